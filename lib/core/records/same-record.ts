import { equal } from '../compare/equal.js';
import { unlessUnwalkable } from '../depth.js';
import { valueAt, type Keyed } from '../values/keyed.js';
import { isReference } from '../values/values.js';
import { cached } from '../values/cached.js';
import { keyName, namesIn } from './names.js';
import type { Spot } from './spot.js';

// Decides whether records with the same id in two containers are one record. Ids are often numbered by
// table, so that user 1 and tag 1 are unrelated. An `{ id }` rule settles the question. Without one,
// they are the same record if the containers never hold one id at the same time, and the records look
// alike.

/** The versions of one container, in the order base, ours, theirs. Some may be absent. */
export type Versions = readonly Spot[];

/**
 * Whether a record is a _row_ of a table, which means that its key is its own id:
 * `{ c1: { id: 'c1' } }`.
 */
export function isRow({ key, parent, value, isItem }: Spot): boolean {
  return !isItem && !isReference(key) && String(parent!.identities.rawIdOf(value)) === String(key);
}

/** Whether two records with the same id are one record. `versionsOf` gives the versions of a container. */
export function areOneRecord(a: Spot, b: Spot, versionsOf: (container: Spot) => Versions): boolean {
  const [here, there] = [a.parent!, b.parent!];
  const byRule = shareIdsByRule(here, there);
  if (byRule !== undefined) return byRule;
  const [these, those] = [versionsOf(here), versionsOf(there)];
  if (haveCommonId(these, those)) return false;
  return (
    areAlike(fieldNamesOf(a), fieldNamesOf(b)) ||
    areAlike(fieldNamesIn(these), fieldNamesIn(those)) ||
    agreeOnMost(a, b)
  );
}

/**
 * {@link areOneRecord} for a history, which may remember only that another list once had a record with
 * the id of `record`. `these` are the versions of the list that has `record`, and `those` of the other
 * list. `signature` is the {@link signatureOf} the remembered record, if it was saved.
 */
export function wasOneRecord(
  record: Spot,
  these: Versions,
  those: Versions,
  signature: string | undefined,
): boolean {
  const list = those.find(({ isList }) => isList);
  const byRule = list && shareIdsByRule(record.parent!, list);
  if (byRule !== undefined) return byRule;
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

/** Whether two lists share their ids according to an `{ id }` rule, or `undefined` if neither has one. */
export function shareIdsByRule(a: Spot, b: Spot): boolean | undefined {
  return [a, b].some(({ rule }) => typeof rule === 'object') ? a.rule === b.rule : undefined;
}

/** Whether some version has one id in both containers. Costs their length the first time. */
function haveCommonId(these: Versions, those: Versions): boolean {
  return these.some((container, version) => {
    const [a, b] = [surveyOf(container), surveyOf(those[version]!)];
    const [fewer, more] = a.ids.size < b.ids.size ? [a, b] : [b, a];
    return cached(a.overlaps, b, () => [...fewer.ids].some((id) => more.ids.has(id)));
  });
}

/** Whether two sets of field names have more than half of all their names in common. */
function areAlike(a: ReadonlySet<unknown>, b: ReadonlySet<unknown>): boolean {
  const all = new Set([...a, ...b]).size;
  return all === 0 || 2 * (a.size + b.size - all) > all;
}

/** The field names of a record, other than its id. */
function fieldNamesOf(record: Spot): Set<unknown> {
  return new Set(record.parent!.identities.otherFieldsOf(record.value));
}

/** The field names of all the records in all the versions of a container. */
function fieldNamesIn(versions: Versions): Set<unknown> {
  return new Set(versions.flatMap((container) => [...surveyOf(container).fields()]));
}

/**
 * Whether two records have equal values in more than half of the fields of the smaller one. `{ title }`
 * and `{ title, doneAt }` share only half of their field names, but with the same title they are one
 * card.
 */
function agreeOnMost(a: Spot, b: Spot): boolean {
  const [names, others] = [fieldNamesOf(a), fieldNamesOf(b)];
  const agrees = (name: unknown): boolean =>
    others.has(name) &&
    unlessUnwalkable(() => equal(a.child(name).value, b.child(name).value), false);
  return 2 * [...names].filter(agrees).length > Math.min(names.size, others.size);
}

/** Cached facts about the records in one version of a container. */
interface Survey {
  readonly ids: ReadonlySet<unknown>;
  /** For each container that this one was compared with, whether they have an id in common. */
  readonly overlaps: Map<Survey, boolean>;
  fields(): ReadonlySet<unknown>;
}

const surveys = /* @__PURE__ */ new WeakMap<Spot, Survey>();

function surveyOf(container: Spot): Survey {
  return cached(surveys, container, () => {
    const { identities } = container;
    const values = container.isList
      ? container.items
      : container.keys().map((key) => valueAt(container.view as Keyed, key));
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
