import { cached } from '../../core/records/cached.js';
import type { Census, Entry, Slot } from '../../core/records/census.js';
import { isRecordEdited } from '../../core/records/content.js';
import { BASE, OURS, THEIRS, type Spot, type Version } from '../../core/records/spot.js';
import { listAt } from '../../core/values/values.js';
import type { Written } from './merge-settings.js';

// Where each record of a merge ends up. What theirs did to the place of a record is either done or
// refused, all of it, and a record whose change is refused is exactly where ours has it. Refusing all
// would give our own places, which are well formed, so refusing more always leads to such a result.

/** The verdicts on the records that came, went or moved. */
export class Places {
  /** The records that a conflict has to tell of. */
  readonly disputed = new Set<Entry>();
  /** How many records have been refused or overruled. A result that was built before this grew is out of date. */
  verdicts = 0;
  /** The side that has its way, for each record whose changes are not simply combined. */
  readonly #winners = new Map<Entry, typeof OURS | typeof THEIRS>();
  /** The slots that lie in each record, and not in a record within that. */
  readonly #held = new Map<Entry, Slot[]>();
  readonly #aboveRefused = new Set<Spot>();
  /** The containers that must be merged though only one side changed them, and the children that need it. */
  readonly #busy = new Map<Spot, Set<Spot>>();

  constructor(
    readonly census: Census,
    private readonly written: Written | undefined,
  ) {
    for (const slot of census.entries.flatMap(({ slots }) => slots)) {
      const holder = this.census.holderOf(slot);
      if (holder) listAt(this.#held, holder).push(slot);
    }
    for (const entry of census.entries) this.#judge(entry);
  }

  /** Whether the result has the record in this slot. */
  isFilled({ entry, spots }: Slot): boolean {
    const winner = this.#winners.get(entry);
    return !!spots[winner ?? (!spots[BASE] === !spots[THEIRS] ? OURS : THEIRS)];
  }

  isRefused(entry: Entry): boolean {
    return this.#winners.get(entry) === OURS;
  }

  /** Whether a record stays beneath our `spot` against their will, so that they cannot remove `spot`. */
  holdsRefused(spot: Spot): boolean {
    return this.#aboveRefused.has(spot);
  }

  /** The children for whose sake `spot` has to be entered, even if only one side changed it. */
  busyChildren(spot: Spot): ReadonlySet<Spot> | undefined {
    return this.#busy.get(spot);
  }

  /** Makes the build enter each ancestor of `start`. If one is a record that moved, also those of its other places. */
  attendTo(start: Spot): void {
    const queue = [start];
    for (const spot of queue) {
      if (!spot.parent || this.#busy.get(spot.parent)?.has(spot)) continue;
      cached(this.#busy, spot.parent, () => new Set()).add(spot);
      queue.push(spot.parent, ...spotsOf(this.census.slotAt(spot)?.entry));
    }
  }

  /** Leaves a record where ours has it, along with all that depends on that. */
  refuse(first: Entry, isDisputed = true): void {
    if (isDisputed) this.disputed.add(first);
    const queue = [first];
    for (const entry of queue) {
      if (this.isRefused(entry)) continue;
      this.#settle(entry, OURS);
      // What they removed along with a record stays with it. What they put in a new one has no place without it.
      const isKept = isRemovedByThem(entry);
      const isHomeless = !entry.versions[BASE] && !entry.versions[OURS];
      for (const slot of this.#held.get(entry) ?? []) {
        if (isHomeless) this.disputed.add(slot.entry);
        if (isHomeless || (isKept && slot.spots[OURS] && isRemovedByThem(slot.entry)))
          queue.push(slot.entry);
      }
      for (const slot of entry.slots.filter(({ spots }) => spots[OURS])) {
        slot.spots[OURS]!.addLineageTo(this.#aboveRefused);
        const holder = this.census.holderOf(slot);
        if (!holder || !isRemovedByThem(holder)) continue;
        queue.push(holder);
        this.disputed.add(holder);
      }
    }
  }

  #judge(entry: Entry): void {
    const [base, ours, theirs] = entry.versions;
    const [mine, others] = [changesOf(entry, OURS), changesOf(entry, THEIRS)];
    const isTouched = (side: typeof OURS | typeof THEIRS, { left, came }: Changes): boolean =>
      left.length + came.length > 0 || entry.versions[side]?.value !== base?.value;
    if (isTouched(OURS, mine) && isTouched(THEIRS, others)) this.attendTo(spotsOf(entry)[0]!);
    const wePlaced = (slot: Slot): boolean =>
      slot.spots.some((spot) => spot && this.written?.hasPlaced(spot));
    // Their change to a slot would overwrite what we wrote there, though it does not show in our state.
    const overwrites = [...others.left, ...others.came].some(
      (slot) => !slot.spots[BASE] === !slot.spots[OURS] && wePlaced(slot),
    );

    if (base && !ours) {
      if (theirs && (others.came.length > 0 || isRecordEdited(this.census, entry, THEIRS)))
        this.refuse(entry);
    } else if (overwrites) {
      this.refuse(entry);
    } else if (base && ours && !theirs) {
      if (
        mine.came.length > 0 ||
        this.written?.hasEdited(ours) ||
        isRecordEdited(this.census, entry, OURS)
      )
        this.refuse(entry);
    } else if (areAtOdds(mine, others, !base && !!ours && !!theirs)) {
      // If we never wrote its place, it is where it is only because another step could not be taken back.
      if (this.written && !entry.slots.some(wePlaced)) this.#settle(entry, THEIRS);
      else this.refuse(entry);
    }
  }

  #settle(entry: Entry, winner: typeof OURS | typeof THEIRS): void {
    this.#winners.set(entry, winner);
    this.verdicts++;
    this.attendTo(spotsOf(entry)[0]!);
  }
}

function spotsOf(entry: Entry | undefined): Spot[] {
  const places = entry ? [...entry.slots.map(({ spots }) => spots), ...entry.annexes] : [];
  return places.flat().filter((spot) => spot !== undefined);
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
