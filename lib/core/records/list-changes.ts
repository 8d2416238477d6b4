import { differingIndices } from '../compare/align.js';
import { equal } from '../compare/equal.js';
import { heaviestRising } from '../compare/rising.js';
import { areNumberTuples, isReordering, unsharedItems } from './child-pairs.js';
import { byUniqueKey } from './identities.js';
import type { Spot } from './spot.js';
import { containerOf } from '../values/containers.js';
import { itemAt, lengthOf } from '../values/sequence.js';
import { isReference } from '../values/values.js';
import { isRecordName, itemName } from './names.js';

// Describes a change to a list in the terms that a history saves for an untracked change: values that
// were added or removed, items that were reordered, and cells that were overwritten. See `names.ts` for
// the names.

/**
 * The simple values that were added to a list or removed from it. There are none unless its length
 * changed and neither version repeats an item, since only then does a value identify an item.
 */
export function changedValues(before: Spot, after: Spot): Spot[] {
  if (lengthOf(before.items) === lengthOf(after.items)) return [];
  const lists = [before, after] as const;
  const named = unsharedItems(before.items, after.items).map((indices, side) =>
    namedIn(lists[side]!, indices),
  );
  const values = lists.flatMap((list, side) =>
    [...named[side]!].flatMap(([name, at]) =>
      isRecordName(name) || named[1 - side]!.has(name) ? [] : list.child(at),
    ),
  );
  const isSet = ({ items }: Spot): boolean => new Set(items).size === lengthOf(items);
  return values.length > 0 && lists.every(isSet) ? values : [];
}

/**
 * The items of `before` that were reordered, by name. If two items swapped, both count as moved, unless
 * one was also edited: then only that one does. Costs what differs, and the length of the lists if an
 * item moved.
 */
export function reorderedItems(before: Spot, after: Spot): Map<string, Spot> {
  const [gone, come] = unsharedItems(before.items, after.items);
  const places = namedIn(after, come);
  if ([...namedIn(before, gone)].every(([name, at]) => (places.get(name) ?? at) === at))
    return new Map();
  const [olds, news] = [namedIn(before, before.items.keys()), namedIn(after, after.items.keys())];
  const isEdited = (name: string): boolean =>
    places.has(name) &&
    !equal(itemAt(before.items, olds.get(name)!), itemAt(after.items, news.get(name)!));
  const outOfOrder = (from: Map<string, number>, to: Map<string, number>): string[] => {
    const common = new Map(
      [...to.keys()].flatMap((name) => (from.has(name) ? [[from.get(name)!, name]] : [])),
    );
    const weightOf = (at: number): number => common.size + Number(!isEdited(common.get(at)!));
    for (const stayed of heaviestRising([...common.keys()], weightOf)) common.delete(stayed);
    return [...common.values()];
  };
  const moved = [...outOfOrder(olds, news), ...outOfOrder(news, olds)];
  return new Map(moved.map((name) => [name, before.child(olds.get(name))]));
}

function namedIn(list: Spot, indices: Iterable<number>): Map<string, number> {
  return byUniqueKey(indices, (at) => itemName(itemAt(list.items, at), list));
}

/**
 * The changed indices, if the only change is that values or inner lists were overwritten in place, as
 * the cells of a grid are. It is `undefined` if the length changed, an item moved, or an object
 * changed.
 */
export function changedCells(before: Spot, after: Spot): number[] | undefined {
  const [a, b] = [before.items, after.items];
  if (lengthOf(a) !== lengthOf(b)) return undefined;
  const indices = differingIndices(a, b);
  if (after.rule === 'positions' || (!after.rule && areNumberTuples([a, b]) && !isReordering(a, b)))
    return indices;
  const isCell = (item: unknown): boolean => !isReference(item) || containerOf(item) === 'sequence';
  if (!indices.every((at) => isCell(itemAt(a, at)) && isCell(itemAt(b, at)))) return undefined;
  if (indices.length < 2) return indices;
  const { identities } = before;
  const olds = new Set(indices.map((at) => identities.of(itemAt(a, at))));
  const hasMoved = (item: number): boolean =>
    olds.has(item) && identities.countsIn(a).get(item) === 1;
  return indices.some((at) => hasMoved(identities.of(itemAt(b, at)))) ? undefined : indices;
}
