import { areNumberTuples, isReordering } from '../../core/records/child-pairs.js';
import { eachSide, OURS, type Spot, type Sides } from '../../core/records/spot.js';
import { areColumns, traceByIndex } from '../../core/records/trace.js';
import { lengthOf } from '../../core/values/sequence.js';
import { same } from '../../core/values/values.js';
import { mergeLists } from './merge-lists.js';
import type { Walk } from './walk.js';

// Chooses how a list merges: as items, which can move, or index by index, as the x and y of a point must.

/** The merge of three arrays, Lists or Stacks, or `undefined` if they conflict as a whole. */
export function mergeSequences(lists: Sides<Spot>, walk: Walk): unknown {
  const [base, ours, theirs] = lists;
  const items = eachSide(lists, (list) => list.items);
  const hasOneLength = items.every((list) => lengthOf(list) === lengthOf(base.items));
  if (ours.rule === 'positions') return hasOneLength ? byIndex(lists, walk) : undefined;
  const hasColumns = (side: Spot): boolean => areColumns(base.items, side.items, base.identities);
  if (hasColumns(ours) && hasColumns(theirs)) return byIndex(lists, walk);
  const mayBePositions =
    hasOneLength && !ours.rule && !lists.some((list) => walk.census.holdsSlots(list));
  const areNumbers = mayBePositions && areNumberTuples(items);
  const isReordered = areNumbers && items.slice(1).some((list) => isReordering(base.items, list));
  if ((areNumbers && !isReordered) || (mayBePositions && walk.written?.areCells(lists)))
    return byIndex(lists, walk);

  const earlier = walk.conflicts.list.length;
  const merged = mergeLists(lists, walk);
  // Three lists of numbers with one length must give that length. If merging them as items does not,
  // start again.
  if (areNumbers && (!merged || lengthOf(merged) !== lengthOf(base.items))) {
    walk.conflicts.list.length = earlier;
    return byIndex(lists, walk);
  }
  walk.conflicts.sortFrom(earlier, base.depth);
  if (merged === ours.items) return ours.inside;
  return merged && ours.items !== ours.inside
    ? ours.adapter!.refill(ours.inside, [...merged.entries()])
    : merged;
}

function byIndex(lists: Sides<Spot>, walk: Walk): unknown {
  const [base, ours, theirs] = lists;
  const required = [...(walk.places.childrenToVisit(ours) ?? [])].map(({ key }) => key as number);
  const indices = new Set([...traceByIndex(base.items, theirs.items).origins.keys(), ...required]);
  const draft = ours.adapter!.draft(ours.inside);
  for (const index of [...indices].sort((a, b) => a - b)) {
    const cells = eachSide(lists, (list) => list.child(index));
    const merged = walk.visit(cells);
    if (!same(merged, cells[OURS].value)) draft.set(index, merged);
  }
  return draft.done();
}
