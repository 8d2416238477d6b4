import { equal } from '../../core/compare/equal.js';
import { itemAt, lengthOf, type Sequence } from '../../core/values/sequence.js';
import { containerOf } from '../../core/values/shape.js';
import { ABSENT, listAt, same } from '../../core/values/values.js';
import type { Sides, Written } from '../../versions/merge3/sides.js';
import type { Writes } from '../timeline.js';
import {
  changedCells,
  differingIndices,
  isId,
  itemName,
  keyName,
  namedChanges,
} from './item-names.js';
import { MOVED, noted, WHOLE, writesBetween, type Write } from './writes.js';

/** What the untracked changes after number `seen` wrote, for a merge of these sides. */
export function writtenSince(
  known: Writes,
  seen: number,
  [base, , theirs]: Sides,
  idField: string,
): Written | undefined {
  let writes = known;
  const isNewer = (place: string): boolean => {
    const write = writes.get(place, 0);
    return (typeof write === 'number' ? write : write[0]) > seen;
  };

  // Lists merge one by one. So an item that is kept from leaving one must not arrive in another.
  for (const ends of transfersIn(writesBetween(base, theirs, idField))) {
    if (ends.some(({ places }) => isNewer(places.at(-2)!))) writes = noted(writes, ends, Infinity);
  }

  function narrow(place: string, lists: Sides<Sequence>): Sides<Sequence> {
    const { items, moved } = namedChanges(lists[0], lists[2], idField);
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
    const [old, ours] = lists;
    const atCell = (index: number): Written | undefined => {
      const [write, cell] = [writes.get(`${place}#${index}`), itemAt(ours, index)];
      const holds =
        typeof write === 'object' ? same(write[1], cell) : containerOf(cell) === 'sequence';
      return holds ? at(`${place}#${index}`) : undefined;
    };
    const indices = lengthOf(old) === lengthOf(ours) ? changedCells(old, lists[2]) : undefined;
    return indices && differingIndices(old, ours).every(atCell)
      ? indices.map((index) => [index, atCell(index)])
      : undefined;
  }

  function at(place: string): Written | undefined {
    if (!isNewer(place)) return undefined;
    return {
      isWhole: isNewer(place + WHOLE),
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

/** The pairs of `writes` that take one item out of a list and put it into another. */
function transfersIn(writes: readonly Write[]): Write[][] {
  const byName = new Map<string, Write[]>();
  for (const write of writes) if (write.item) listAt(byName, write.item[0]).push(write);
  return [...byName.values()].filter(
    (ends) => ends.length === 2 && ends[0]!.item![1] !== ends[1]!.item![1],
  );
}
