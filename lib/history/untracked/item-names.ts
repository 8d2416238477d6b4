import { byPosition } from '../../core/compare/align.js';
import { equal } from '../../core/compare/equal.js';
import { heaviestRising } from '../../core/compare/rising.js';
import { containerOf } from '../../core/values/containers.js';
import { idIn } from '../../core/values/item-id.js';
import { itemAt, lengthOf, range, type Sequence } from '../../core/values/sequence.js';
import { ABSENT, isReference } from '../../core/values/values.js';
import { byUniqueKey, DEFAULT_ID, Identities } from '../../versions/merge3/identities.js';
import { unsharedItems } from '../changed-items.js';

// A place in a state is a text, with one name for each level. docs/snapshots.md lists the forms.

/** The name of a key, a member or an id, unless it is an object or a symbol. */
export function keyName(key: unknown): string | undefined {
  if (isReference(key) || typeof key === 'symbol') return undefined;
  return typeof key === 'string' ? JSON.stringify(key) : `(${String(key)})`;
}

/** The id of a record, if it has one. */
export function idOf(item: unknown, idField: string): unknown {
  return idIn(item, idField) ?? idIn(item, DEFAULT_ID);
}

/** A longer string is a text that gets edited, and a name for each version would fill the record. */
const LONGEST_NAME = 256;

/** The name of an item, wherever it stands: its id, or else its value. A blank line has none. */
export function itemName(item: unknown, idField: string): string | undefined {
  if (typeof item === 'string' && (item === '' || item.length > LONGEST_NAME)) return undefined;
  const isValue = !isReference(item);
  const name = keyName(isValue ? item : (idOf(item, idField) ?? item));
  return name && (isValue ? '=' : ':') + name;
}

/** Whether the name of an item comes from its id. */
export function isId(name: string | undefined): name is string {
  return name?.[0] === ':';
}

/** What happened to the items of a list that have names. */
export interface NamedChanges {
  /**
   * The records that may differ, with `ABSENT` where a list lacks one. If the lengths differ and
   * no value repeats, also the values that only one list has.
   */
  readonly items: (readonly [name: string, before: unknown, after: unknown])[];
  /** Those whose order changed. Of two that swapped, both count. */
  readonly moved: ReadonlySet<string>;
}

type Places = Map<string, number>;

/**
 * With `swaps`, a value in the place of another is no edit of it. Costs what differs, and the length of
 * the lists if an item moved, or a value came or went.
 */
export function namedChanges(
  a: Sequence,
  b: Sequence,
  idField: string,
  swaps = false,
): NamedChanges {
  const placesIn = (list: Sequence, indices: Iterable<number>): Places =>
    byUniqueKey(indices, (at) => itemName(itemAt(list, at), idField));
  const unshared = unsharedItems(a, b);
  const [olds, news] = [placesIn(a, unshared[0]), placesIn(b, unshared[1])];
  const mayHaveMoved = [...olds].some(([name, at]) => (news.get(name) ?? at) !== at);
  const moved = mayHaveMoved
    ? movedBetween(placesIn(a, a.keys()), placesIn(b, b.keys()))
    : new Set<string>();

  let areSets: boolean | undefined;
  const isSet = (list: Sequence): boolean => new Set(list).size === lengthOf(list);
  const items = [...new Set([...olds.keys(), ...news.keys()])].flatMap((name) => {
    const before = olds.has(name) ? itemAt(a, olds.get(name)!) : ABSENT;
    const after = news.has(name) ? itemAt(b, news.get(name)!) : ABSENT;
    const counts = isId(name)
      ? before !== after
      : olds.has(name) !== news.has(name) &&
        (areSets ??= (swaps || lengthOf(a) !== lengthOf(b)) && isSet(a) && isSet(b));
    return counts ? [[name, before, after] as const] : [];
  });
  return { items, moved };
}

function movedBetween(a: Places, b: Places): Set<string> {
  const outOfOrder = (olds: Places, news: Places): string[] => {
    const common = [...news.keys()].filter((name) => olds.has(name));
    const stayed = new Set(heaviestRising(common.map((name) => olds.get(name)!)));
    return common.filter((name) => !stayed.has(olds.get(name)!));
  };
  return new Set([...outOfOrder(a, b), ...outOfOrder(b, a)]);
}

/** The indices at which two lists of one length differ. */
export function differingIndices(a: Sequence, b: Sequence): number[] {
  return byPosition(a, b, equal).flatMap(({ to, added }) => range(to, added));
}

/**
 * Where `b` differs from `a`, if that is only values or rows that were filled in where they stand. In
 * a `tuple`, a number that turns up at another index has not moved there.
 */
export function changedCells(a: Sequence, b: Sequence, tuple = false): number[] | undefined {
  if (lengthOf(a) !== lengthOf(b)) return undefined;
  const indices = differingIndices(a, b);
  const isCell = (item: unknown): boolean => !isReference(item) || containerOf(item) === 'sequence';
  if (!indices.every((at) => isCell(itemAt(a, at)) && isCell(itemAt(b, at)))) return undefined;
  const isNumber = (at: number): boolean => typeof itemAt(b, at) === 'number';
  if (indices.length < 2 || (tuple && indices.every(isNumber))) return indices;
  const identities = new Identities(DEFAULT_ID);
  const olds = new Set(indices.map((at) => identities.of(itemAt(a, at))));
  const hasMoved = (item: number): boolean =>
    olds.has(item) && identities.countsIn(a).get(item) === 1;
  return indices.some((at) => hasMoved(identities.of(itemAt(b, at)))) ? undefined : indices;
}
