import { eachSide, THEIRS, type Spot, type Sides } from '../../core/records/spot.js';
import { hasFields } from '../../core/values/containers.js';
import { isString } from '../../core/values/guards.js';
import { lengthOf } from '../../core/values/sequence.js';
import { shapeOf } from '../../core/values/shape.js';
import { ABSENT } from '../../core/values/values.js';
import type { Walk } from './walk.js';

// Where a version lacks a collection that another has, it may count as having an empty one.

/** Whether these are a record's list of records, which some version leaves out, as a leaf may its `children`. */
export function areOptionalLists(spots: Sides<Spot>, walk: Walk): boolean {
  const isRecord = (item: Spot): boolean => item.id !== undefined || !!walk.census.slotAt(item);
  const holdsRecords = (list: Spot): boolean =>
    list.isList && list.keys().every((at) => isRecord(list.child(at)));
  const lists = collectionsIn(spots);
  // If they removed the only list, there is nothing to merge.
  if (lists?.length === 1 && !spots[THEIRS].isList) return false;
  return (
    !!lists?.some((list) => walk.census.isChildList(list)) &&
    lists.every(holdsRecords) &&
    lists.some(({ items }) => lengthOf(items) > 0)
  );
}

/** Whether the two that have it may both have put things in: as additions, or a step and an untracked change. */
export function countsAsEmpty(spots: Sides<Spot>, walk: Walk): boolean {
  const [base, ours] = spots;
  const both = collectionsIn(spots);
  const areAdditions = walk.mergesAdditions && !base.isPresent;
  if (both?.length !== 2 || !(areAdditions || (ours.adapter && walk.written?.has(ours))))
    return false;
  if (!ours.isList)
    return areAdditions || ours.adapter!.sort === 'set' || shapeOf(ours.value) === 'nativeMap';
  // Numbers are more often the parts of one value, such as a point.
  const isItem = (item: Spot): boolean =>
    isString(item.value) ||
    hasFields(item.value) ||
    !!walk.census.slotAt(item) ||
    ours.rule === 'items';
  return (
    ours.rule !== 'positions' &&
    both.every((list) => list.keys().every((at) => isItem(list.child(at))))
  );
}

/** The spots, with an empty collection for the one that has none. */
export function withEmpty(spots: Sides<Spot>): Sides<Spot> {
  const [model] = collectionsIn(spots)!;
  return eachSide(spots, (spot) => (spot.adapter ? spot : spot.emptyLike(model!)));
}

/** The one or two spots that have a collection of one kind, if the rest have nothing, `null` or `undefined`. */
function collectionsIn(spots: Sides<Spot>): Spot[] | undefined {
  const isLacking = ({ value, adapter }: Spot): boolean =>
    !adapter && (value === ABSENT || value === null || value === undefined);
  const others = spots.filter((spot) => !isLacking(spot));
  const [a, b = a] = others;
  return a && others.length < 3 && a.isLike(b!) && !a.isStructure ? others : undefined;
}
