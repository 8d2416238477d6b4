import { equal } from '../compare/equal.js';
import { Trail } from '../depth.js';
import { lengthOf } from '../values/sequence.js';
import { same } from '../values/values.js';
import type { Census, Entry } from './census.js';
import { changedEntries, type Pair } from './child-pairs.js';
import { BASE, OURS, THEIRS, type Spot, type Version } from './spot.js';

/**
 * Whether one side of a merge has changed the content of a value. If it has, the other side cannot
 * remove the value without a conflict. Two changes do not count: taking a record out of the value, and
 * editing a record that the other side moved out of it, since that edit follows the record.
 */
export function isEdited(census: Census, before: Spot, after: Spot, trail = new Trail()): boolean {
  if (same(before.value, after.value)) return false;
  if (!before.isLike(after) || !census.holdsSlots(before)) return !equal(before.value, after.value);

  const hasLeft = (spot: Spot): boolean => {
    const slot = census.slotAt(spot);
    if (slot) return !slot.spots[after.version];
    // A list may be removed together with its last record, as when a node becomes a leaf.
    return (
      spot.isList && census.holdsSlots(spot) && spot.keys().every((at) => hasLeft(spot.child(at)))
    );
  };
  const differs = ([old, now]: Pair): boolean => {
    if (!now.isPresent) return !hasLeft(old);
    const slot = census.slotAt(old);
    if (slot?.entry !== census.slotAt(now)?.entry) return true;
    const other = after.version === OURS ? THEIRS : OURS;
    const isMovedOut = slot?.entry.versions[other] && !slot.spots[other];
    return !isMovedOut && isEdited(census, old, now, trail);
  };
  const hasOtherItems = (): boolean => {
    const items = before.keys().map((at) => before.child(at));
    const kept = items.filter((old) => !(census.slotAt(old) && hasLeft(old)));
    return (
      kept.length !== lengthOf(after.items) ||
      kept.some((old, at) => differs([old, after.child(at)]))
    );
  };

  trail.enter(before.value);
  const hasChanged = before.isList ? hasOtherItems() : changedEntries(before, after).some(differs);
  trail.leave();
  return hasChanged;
}

/**
 * {@link isEdited} for a record that the base and `side` both have. An edit of one of its annexes
 * counts too.
 */
export function isRecordEdited(census: Census, entry: Entry, side: Version): boolean {
  return [entry.versions, ...entry.annexes].some((spots) => {
    const [before, after] = [spots[BASE]!, spots[side]!];
    const isLeftOut = before.isList && !after.isPresent;
    return isEdited(census, before, isLeftOut ? after.emptyLike(before) : after);
  });
}
