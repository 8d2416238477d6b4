import { equal } from '../compare/equal.js';
import { unlessUnwalkable } from '../depth.js';
import { valueAt, type Keyed } from '../values/keyed.js';
import { isReference } from '../values/values.js';
import { cached } from './cached.js';
import { keyName, namesIn } from './names.js';
import type { Spot } from './spot.js';

// Whether one id in two containers names one record. Ids are often numbered by table, so that user 1
// and tag 1 have nothing to do with each other.

/** The versions of one container, in the order base, ours, theirs. Some may be absent. */
export type Versions = readonly Spot[];

/** Whether a record is a row of a table: it stands under its own id. */
export function isRow({ key, parent, value, isItem }: Spot): boolean {
  return !isItem && !isReference(key) && String(parent!.identities.rawIdOf(value)) === String(key);
}

/** Whether two records with one id are the same, given the versions of the containers that hold them. */
export function areOneRecord(a: Spot, b: Spot, versionsOf: (home: Spot) => Versions): boolean {
  const [here, there] = [a.parent!, b.parent!];
  const ruling = rulingOn(here, there);
  if (ruling !== undefined) return ruling;
  const [these, those] = [versionsOf(here), versionsOf(there)];
  if (haveCommonId(these, those)) return false;
  return (
    areAlike(fieldNamesOf(a), fieldNamesOf(b)) ||
    areAlike(fieldNamesIn(these), fieldNamesIn(those)) ||
    agreeOnMost(a, b)
  );
}

/**
 * The same for `record` and one with its id that was once in another list, and may now be in no version
 * of that. `signature` is its {@link signatureOf}, if that was noted.
 */
export function wasOneRecord(
  record: Spot,
  these: Versions,
  those: Versions,
  signature: string | undefined,
): boolean {
  const list = those.find(({ isList }) => isList);
  const ruling = list && rulingOn(record.parent!, list);
  if (ruling !== undefined) return ruling;
  if (haveCommonId(these, those)) return false;
  const named = (fields: Set<unknown>): Set<unknown> => new Set([...fields].map(keyName));
  const own = [fieldNamesOf(record), fieldNamesIn(these)].map(named);
  const others = [named(fieldNamesIn(those))].filter(({ size }) => size > 0);
  if (signature !== undefined) others.push(new Set(namesIn(signature)));
  return others.length === 0 || others.some((a) => own.some((b) => areAlike(a, b)));
}

/** The names of a record's fields, as one text. */
export function signatureOf(record: Spot): string {
  return [...fieldNamesOf(record)].map(keyName).join('');
}

/** Whether two lists share their ids, if an `{ id }` rule says. */
export function rulingOn(a: Spot, b: Spot): boolean | undefined {
  return [a, b].some(({ rule }) => typeof rule === 'object') ? a.rule === b.rule : undefined;
}

/** Whether, in some version, both containers have a record with one id. Costs their length, once. */
function haveCommonId(these: Versions, those: Versions): boolean {
  return these.some((home, version) => {
    const [a, b] = [surveyOf(home), surveyOf(those[version]!)];
    const [fewer, more] = a.ids.size < b.ids.size ? [a, b] : [b, a];
    return cached(a.overlaps, b, () => [...fewer.ids].some((id) => more.ids.has(id)));
  });
}

/** Whether records with these fields beside their ids have more than half of them in common. */
function areAlike(a: ReadonlySet<unknown>, b: ReadonlySet<unknown>): boolean {
  const all = new Set([...a, ...b]).size;
  return all === 0 || 2 * (a.size + b.size - all) > all;
}

/** The names of the fields of a record, but for its id. */
function fieldNamesOf(record: Spot): Set<unknown> {
  return new Set(record.parent!.identities.otherFieldsOf(record.value));
}

/** Those of all the records in any version of a container. */
function fieldNamesIn(versions: Versions): Set<unknown> {
  return new Set(versions.flatMap((home) => [...surveyOf(home).fields()]));
}

/**
 * Whether two records have equal values in most fields of the smaller. `{ title }` and `{ title, doneAt }`
 * share only half of their field names, but with one title they are one card.
 */
function agreeOnMost(a: Spot, b: Spot): boolean {
  const [names, others] = [fieldNamesOf(a), fieldNamesOf(b)];
  const agrees = (name: unknown): boolean =>
    others.has(name) &&
    unlessUnwalkable(() => equal(a.child(name).value, b.child(name).value), false);
  return 2 * [...names].filter(agrees).length > Math.min(names.size, others.size);
}

/** What is known of the records in a container. Each part is worked out once. */
interface Survey {
  readonly ids: ReadonlySet<unknown>;
  /** Whether it has an id in common with each container that it was compared with. */
  readonly overlaps: Map<Survey, boolean>;
  fields(): ReadonlySet<unknown>;
}

const surveys = /* @__PURE__ */ new WeakMap<Spot, Survey>();

function surveyOf(home: Spot): Survey {
  return cached(surveys, home, () => {
    const { identities } = home;
    const values = home.isList
      ? home.items
      : home.keys().map((key) => valueAt(home.view as Keyed, key));
    const [ids, records] = [new Set<unknown>(), [] as unknown[]];
    for (const value of values) {
      const id = identities.keyOf(value);
      if (id === undefined) continue;
      ids.add(id);
      records.push(value);
    }
    let fields: Set<unknown> | undefined;
    return {
      ids,
      overlaps: new Map(),
      fields: () => (fields ??= new Set(records.flatMap((one) => identities.otherFieldsOf(one)))),
    };
  });
}
