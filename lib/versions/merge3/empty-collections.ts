import { eachSide, THEIRS, type Spot, type Sides } from '../../core/records/spot.js';
import { hasFields } from '../../core/values/containers.js';
import { isString } from '../../core/values/guards.js';
import { lengthOf } from '../../core/values/sequence.js';
import { shapeOf } from '../../core/values/shape.js';
import { ABSENT } from '../../core/values/values.js';
import type { Walk } from './walk.js';

// Decides when a missing collection counts as an empty one, so that the other versions can merge item
// by item.

/**
 * Whether these are a record's list of child records that some version omits, as a leaf may omit
 * `children`.
 */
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

/**
 * Whether one version's missing collection counts as empty, because the other two may both have added
 * items to theirs. That is so under `additions: 'both'`, and in a history if an untracked change wrote
 * in the collection.
 */
export function countsAsEmpty(spots: Sides<Spot>, walk: Walk): boolean {
  const [base, ours] = spots;
  const both = collectionsIn(spots);
  const areAdditions = walk.mergesAdditions && !base.isPresent;
  if (both?.length !== 2 || !(areAdditions || (ours.adapter && walk.written?.has(ours))))
    return false;
  if (!ours.isList)
    return areAdditions || ours.adapter!.sort === 'set' || shapeOf(ours.value) === 'nativeMap';
  // A list of numbers is more often one value, such as a point, so its items are not combined.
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

/** The spots, with an empty collection in place of each missing one. */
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
