import { equal } from '../../core/compare/equal.js';
import { Trail } from '../../core/depth.js';
import { Census, type Entry, type Slot } from '../../core/records/census.js';
import { changedEntries, type Pair } from '../../core/records/child-pairs.js';
import { BASE, OURS, Spot, THEIRS, type Version } from '../../core/records/spot.js';
import { lengthOf } from '../../core/values/sequence.js';
import { listAt, same } from '../../core/values/values.js';
import type { Written } from './merge-settings.js';

// Where each record of a merge ends up. What theirs did to the place of a record is either done or
// refused, all of it, and a record whose change is refused is exactly where ours has it. Refusing all
// would give our own places, which are well formed, so refusing more always leads to such a result.

/** The verdicts on the records that came, went or moved. */
export class Places {
  /** The records that a conflict has to tell of. */
  readonly disputed = new Set<Entry>();
  /** The side that has its way, for each record whose changes are not simply combined. */
  readonly #winners = new Map<Entry, typeof OURS | typeof THEIRS>();
  /** The slots that lie in each record, and not in a record within that. */
  readonly #held = new Map<Entry, Slot[]>();
  readonly #aboveSlots = new Set<Spot>();
  readonly #aboveRefused = new Set<Spot>();
  /** The containers that cannot be taken from one side as they are, each with the children that are why. */
  readonly #busy = new Map<Spot, Set<Spot>>();

  constructor(
    readonly census: Census,
    private readonly written: Written | undefined,
  ) {
    for (const slot of census.entries.flatMap(({ slots }) => slots)) {
      for (const spot of slot.spots) addLineage(this.#aboveSlots, spot?.parent);
      const holder = this.holderOf(slot);
      if (holder) listAt(this.#held, holder).push(slot);
    }
    for (const entry of census.entries) this.#judge(entry);
  }

  /** How many records have been refused or overruled. A result that was built before this grew is out of date. */
  verdicts = 0;

  /** Whether the result has the record in this slot. */
  isFilled({ entry, spots }: Slot): boolean {
    const winner = this.#winners.get(entry);
    return !!spots[winner ?? (!spots[BASE] === !spots[THEIRS] ? OURS : THEIRS)];
  }

  /** The nearest record around `slot` that has an entry. */
  holderOf({ spots }: Slot): Entry | undefined {
    let spot = (spots[OURS] ?? spots[THEIRS] ?? spots[BASE])!.parent;
    while (spot && !this.census.slotAt(spot)) spot = spot.parent;
    return this.census.slotAt(spot)?.entry;
  }

  /** Whether a record that came, went or moved lies beneath `spot`. */
  holdsSlots(spot: Spot): boolean {
    return this.#aboveSlots.has(spot);
  }

  /** Whether a record stays beneath our `spot` against their will, so that they cannot remove `spot`. */
  holdsRefused(spot: Spot): boolean {
    return this.#aboveRefused.has(spot);
  }

  /** The children for whose sake `spot` has to be entered, even if only one side changed it. */
  busyChildren(spot: Spot): ReadonlySet<Spot> | undefined {
    return this.#busy.get(spot);
  }

  /** Has the merge enter all that holds `spot`. */
  attendTo(start: Spot): void {
    for (let spot = start; spot.parent; spot = spot.parent) {
      const children = this.#busy.get(spot.parent) ?? new Set();
      if (children.has(spot)) return;
      this.#busy.set(spot.parent, children.add(spot));
    }
  }

  /** Leaves a record where ours has it, along with all that depends on that. */
  refuse(first: Entry, isDisputed = true): void {
    if (isDisputed) this.disputed.add(first);
    const queue = [first];
    for (const entry of queue) {
      if (this.#winners.get(entry) === OURS) continue;
      this.#settle(entry, OURS);
      const isKept = isRemovedByThem(entry);
      for (const slot of this.#held.get(entry) ?? []) {
        // What they removed along with a record stays with it. What they put in a new one has no place without it.
        const isHomeless = !entry.versions[BASE] && !entry.versions[OURS];
        if (isHomeless || (isKept && slot.spots[OURS] && isRemovedByThem(slot.entry)))
          queue.push(slot.entry);
      }
      for (const slot of entry.slots.filter(({ spots }) => spots[OURS])) {
        addLineage(this.#aboveRefused, slot.spots[OURS]);
        const holder = this.holderOf(slot);
        if (holder && isRemovedByThem(holder) && queue.push(holder)) this.disputed.add(holder);
      }
    }
  }

  /**
   * Whether a side has changed the content of a value. Records that it took out do not count, nor
   * does an edit of one that the other side took elsewhere, since the edit goes along.
   */
  isEdited(before: Spot, after: Spot, trail = new Trail()): boolean {
    if (same(before.value, after.value)) return false;
    if (!before.isLike(after) || !this.holdsSlots(before)) return !equal(before.value, after.value);
    const hasLeft = (spot: Spot): boolean => {
      const slot = this.census.slotAt(spot);
      if (slot) return !slot.spots[after.version];
      return (
        spot.isList && this.holdsSlots(spot) && spot.keys().every((at) => hasLeft(spot.child(at)))
      );
    };
    const differs = ([old, now]: Pair): boolean => {
      const slot = this.census.slotAt(old);
      if (slot?.entry !== this.census.slotAt(now)?.entry && now.isPresent) return true;
      if (!now.isPresent) return !hasLeft(old);
      const other = after.version === OURS ? THEIRS : OURS;
      const goesAlong = slot?.entry.versions[other] && !slot.spots[other];
      return !goesAlong && this.isEdited(old, now, trail);
    };
    trail.enter(before.value);
    let isEdited: boolean;
    if (before.isList) {
      const olds = before
        .keys()
        .map((at) => before.child(at))
        .filter((old) => !(this.census.slotAt(old) && hasLeft(old)));
      isEdited =
        olds.length !== lengthOf(after.items) ||
        olds.some((old, at) => differs([old, after.child(at)]));
    } else {
      isEdited = changedEntries(before, after).some(differs);
    }
    trail.leave();
    return isEdited;
  }

  #judge(entry: Entry): void {
    const {
      versions: [base, ours, theirs],
      slots,
    } = entry;
    const [mine, others] = [changesOf(entry, OURS), changesOf(entry, THEIRS)];
    const isTouched = (side: typeof OURS | typeof THEIRS, { left, came }: Changes): boolean =>
      left.length + came.length > 0 || entry.versions[side]?.value !== base?.value;
    if (isTouched(OURS, mine) && isTouched(THEIRS, others)) this.#attendToAll(entry);
    const wePlaced = (slot: Slot): boolean =>
      slot.spots.some((spot) => spot && this.written?.hasPlaced(spot));
    // Their change to a slot would overwrite what we wrote there, though it does not show in our state.
    const overwrites = [...others.left, ...others.came].some(
      (slot) => !slot.spots[BASE] === !slot.spots[OURS] && wePlaced(slot),
    );

    if (base && !ours) {
      if (theirs && (others.came.length > 0 || this.isEdited(base, theirs))) this.refuse(entry);
    } else if (overwrites) {
      this.refuse(entry);
    } else if (base && ours && !theirs) {
      if (mine.came.length > 0 || this.written?.hasEdited(ours) || this.isEdited(base, ours))
        this.refuse(entry);
    } else if (areAtOdds(mine, others, !base && !!ours && !!theirs)) {
      // If we never wrote its place, it is where it is only because another step could not be taken back.
      if (this.written && !slots.some(wePlaced)) this.#settle(entry, THEIRS);
      else this.refuse(entry);
    }
  }

  #settle(entry: Entry, winner: typeof OURS | typeof THEIRS): void {
    this.#winners.set(entry, winner);
    this.verdicts++;
    this.#attendToAll(entry);
  }

  #attendToAll({ slots }: Entry): void {
    for (const spot of slots.flatMap(({ spots }) => spots)) if (spot) this.attendTo(spot);
  }
}

/** Whether theirs removed a record that ours still has. */
export function isRemovedByThem({ versions: [base, ours, theirs] }: Entry): boolean {
  return !!base && !!ours && !theirs;
}

/** The slots that one side took a record out of, and put it in. */
interface Changes {
  readonly left: readonly Slot[];
  readonly came: readonly Slot[];
}

function changesOf({ slots }: Entry, side: Version): Changes {
  return {
    left: slots.filter(({ spots }) => spots[BASE] && !spots[side]),
    came: slots.filter(({ spots }) => !spots[BASE] && spots[side]),
  };
}

/**
 * Whether two sides sent a record to different places. A bare id may stand in several lists, so to
 * select it is not at odds with a move; but to take it out of the list that it was moved from is.
 */
function areAtOdds(a: Changes, b: Changes, isNew: boolean): boolean {
  if (!isNew && !a.left.some((slot) => b.left.includes(slot))) return false;
  const goesAlone = (x: Changes, y: Changes): boolean =>
    x.came.some((slot) => !y.came.includes(slot));
  const isStopped = (x: Changes, y: Changes): boolean =>
    x.came.length > 0 && y.came.length === 0 && x.left.every((slot) => y.left.includes(slot));
  return (goesAlone(a, b) && goesAlone(b, a)) || isStopped(a, b) || isStopped(b, a);
}

function addLineage(spots: Set<Spot>, start: Spot | undefined): void {
  for (let spot = start; spot && !spots.has(spot); spot = spot.parent) spots.add(spot);
}
