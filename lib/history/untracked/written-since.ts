import type { List } from 'immutable';
import { equal } from '../../core/compare/equal.js';
import { containerOf } from '../../core/values/containers.js';
import { itemAt, lengthOf, type Sequence } from '../../core/values/sequence.js';
import { shapeOf } from '../../core/values/shape.js';
import { ABSENT, same } from '../../core/values/values.js';
import type { Sides, Written } from '../../versions/merge3/sides.js';
import type { Writes } from '../timeline/timeline.js';
import {
  changedCells,
  differingIndices,
  isId,
  itemName,
  keyName,
  namedChanges,
} from './item-names.js';
import { heldWrites } from './linked-writes.js';
import { isWritten, MOVED, noted, touchedSince, WHOLE } from './writes.js';

/** What the untracked changes after number `seen` wrote, for a merge of these sides. */
export function writtenSince(
  known: Writes,
  seen: number,
  sides: Sides,
  idField: string,
): Written | undefined {
  const linked = heldWrites(sides, idField, touchedSince(known, seen));
  const writes = noted(known, linked, Infinity);
  const isNewer = (place: string): boolean => isWritten(writes, seen, place);
  const isLinked = (place: string): boolean => writes.get(place) === Infinity;

  function narrow(place: string, lists: Sides<Sequence>): Sides<Sequence> {
    const { items, moved } = namedChanges(lists[0], lists[2], idField, isLinked(place));
    const held = new Set<string | undefined>();
    for (const [name, x, y] of items) {
      if ((x === ABSENT || y === ABSENT) && isNewer(place + name)) held.add(name);
    }
    const rivals = [...moved].filter((name) => isNewer(place + name + MOVED));
    if (rivals.length > 0) {
      // The merge itself weighs a move that shows in our list, and has to see an item to edit it.
      const shown = namedChanges(lists[0], lists[1], idField).moved;
      const edited = new Set(items.filter(([, x, y]) => !equal(x, y)).map(([name]) => name));
      for (const name of rivals) if (!shown.has(name) && !edited.has(name)) held.add(name);
    }
    if (held.size === 0) return lists;
    const rest = (list: Sequence): unknown[] =>
      [...list].filter((item) => !held.has(itemName(item, idField)));
    return [rest(lists[0]), lists[1], rest(lists[2])];
  }

  // An alignment may take cells that repeat for ones that moved. The record knows better.
  function cells(place: string, lists: Sides<Sequence>): ReturnType<Written['cells']> {
    if (isLinked(place)) return undefined;
    const [old, ours] = lists;
    const atCell = (index: number): Written | undefined => {
      const [write, cell] = [writes.get(`${place}#${index}`), itemAt(ours, index)];
      const holds =
        typeof write === 'object' ? same(write[1], cell) : containerOf(cell) === 'sequence';
      return holds ? at(`${place}#${index}`) : undefined;
    };
    const indices =
      lengthOf(old) === lengthOf(ours) ? changedCells(old, lists[2], true) : undefined;
    return indices && differingIndices(old, ours).every(atCell)
      ? indices.map((index) => [index, atCell(index)])
      : undefined;
  }

  function at(place: string): Written | undefined {
    if (!isNewer(place)) return undefined;
    return {
      isWhole: isNewer(place + WHOLE),
      filled: (versions) => (isLinked(place + WHOLE) ? undefined : withEmptyCollection(versions)),
      at: (key) => {
        const name = keyName(key);
        return name === undefined ? name : at(place + name);
      },
      atItem: (item) => {
        const name = itemName(item, idField);
        return isId(name) ? at(place + name) : undefined;
      },
      cells: (lists) => cells(place, lists),
      narrow: (lists) => narrow(place, lists),
    };
  }

  return at('');
}

/** The sides, if the base or theirs lacks a collection that ours has: then as an empty one. */
function withEmptyCollection(sides: Sides): Sides | undefined {
  const [base, ours, theirs] = sides;
  const isLacking = (side: unknown): boolean =>
    side === ABSENT || side === null || side === undefined;
  const other = isLacking(base) ? theirs : isLacking(theirs) ? base : undefined;
  const shape = shapeOf(ours);
  if (shape !== shapeOf(other)) return undefined;
  // Numbers are more often the parts of one value, such as a point.
  const isItem = (item: unknown): boolean =>
    typeof item === 'string' || containerOf(item) === 'keyed';
  const isList =
    containerOf(ours) === 'sequence' &&
    [ours, other].every((list) => (list as unknown[]).every(isItem));
  if (!isList && containerOf(ours) !== 'set' && shape !== 'nativeMap') return undefined;
  const empty = EMPTY[shape]?.() ?? (ours as List<unknown>).clear();
  return other === base ? [base, ours, empty] : [empty, ours, theirs];
}

const EMPTY: Partial<Record<string, () => unknown>> = {
  array: () => [],
  nativeSet: () => new Set(),
  nativeMap: () => new Map(),
};
