import { cached } from '../../core/values/cached.js';
import type { Census, Entry, Slot } from '../../core/records/census.js';
import { isRecordEdited } from '../../core/records/content.js';
import { BASE, OURS, THEIRS, type Spot, type Version } from '../../core/records/spot.js';
import { listAt } from '../../core/values/values.js';
import type { Written } from './merge-settings.js';

// Decides which containers each record ends up in. What theirs did to a record's place is either
// accepted in full or _refused_ in full, and a refused record is exactly where ours has it. Refusing
// every record would give our own arrangement, which is well formed. So a problem can always be solved
// by refusing more.

/** The decisions about the records that were added, removed or moved. */
export class Places {
  /** The records for which a conflict has to be reported. */
  readonly disputed = new Set<Entry>();
  /**
   * How many times a winner has been set. If this grows during a build, the result of that build is out
   * of date.
   */
  decisions = 0;
  /** The side that decides the place of a record, where the changes of both cannot be combined. */
  readonly #winners = new Map<Entry, typeof OURS | typeof THEIRS>();
  /** For each record, the slots whose `census.holderOf` it is. */
  readonly #slotsInside = new Map<Entry, Slot[]>();
  readonly #refusedAncestors = new Set<Spot>();
  /** The results of {@link childrenToVisit}. */
  readonly #toVisit = new Map<Spot, Set<Spot>>();

  constructor(
    readonly census: Census,
    private readonly written: Written | undefined,
  ) {
    for (const slot of census.entries.flatMap(({ slots }) => slots)) {
      const holder = this.census.holderOf(slot);
      if (holder) listAt(this.#slotsInside, holder).push(slot);
    }
    for (const entry of census.entries) this.#judge(entry);
  }

  /** Whether the result has the record in this slot. */
  isFilled({ entry, spots }: Slot): boolean {
    // Without a winner, theirs decides if it changed this slot, and ours otherwise.
    const winner = this.#winners.get(entry);
    return !!spots[winner ?? (!spots[BASE] === !spots[THEIRS] ? OURS : THEIRS)];
  }

  isRefused(entry: Entry): boolean {
    return this.#winners.get(entry) === OURS;
  }

  /** Whether our `spot` contains a refused record, in which case they cannot remove or replace `spot`. */
  holdsRefused(spot: Spot): boolean {
    return this.#refusedAncestors.has(spot);
  }

  /** The children of `spot` that the build has to visit, even if only one side changed `spot`. */
  childrenToVisit(spot: Spot): ReadonlySet<Spot> | undefined {
    return this.#toVisit.get(spot);
  }

  /**
   * Makes the build go down to `start`. If a record on the way has moved, the build visits all its
   * other places too.
   */
  requireVisit(start: Spot): void {
    const queue = [start];
    for (const spot of queue) {
      if (!spot.parent || this.#toVisit.get(spot.parent)?.has(spot)) continue;
      cached(this.#toVisit, spot.parent, () => new Set()).add(spot);
      queue.push(spot.parent, ...spotsOf(this.census.slotAt(spot)?.entry));
    }
  }

  /**
   * Leaves a record where ours has it, and likewise the records around it or inside it that depend on
   * that.
   */
  refuse(first: Entry, isDisputed = true): void {
    if (isDisputed) this.disputed.add(first);
    const queue = [first];
    for (const entry of queue) {
      if (this.isRefused(entry)) continue;
      this.#setWinner(entry, OURS);
      // If they removed this record, the records that they removed inside it stay too. If they added
      // it, the records that they put inside it have nowhere to go.
      const isKept = isRemovedByThem(entry);
      const isNeverAdded = !entry.versions[BASE] && !entry.versions[OURS];
      for (const slot of this.#slotsInside.get(entry) ?? []) {
        if (isNeverAdded) this.disputed.add(slot.entry);
        if (isNeverAdded || (isKept && slot.spots[OURS] && isRemovedByThem(slot.entry)))
          queue.push(slot.entry);
      }
      // If they removed a record that holds this one, that has to stay as well.
      for (const slot of entry.slots.filter(({ spots }) => spots[OURS])) {
        slot.spots[OURS]!.addLineageTo(this.#refusedAncestors);
        const holder = this.census.holderOf(slot);
        if (!holder || !isRemovedByThem(holder)) continue;
        queue.push(holder);
        this.disputed.add(holder);
      }
    }
  }

  /** Sets a winner for a record if the two sides' changes to it cannot be combined. */
  #judge(entry: Entry): void {
    const [base, ours, theirs] = entry.versions;
    const [mine, others] = [changesOf(entry, OURS), changesOf(entry, THEIRS)];
    const isTouched = (side: typeof OURS | typeof THEIRS, { left, came }: Changes): boolean =>
      left.length + came.length > 0 || entry.versions[side]?.value !== base?.value;
    if (isTouched(OURS, mine) && isTouched(THEIRS, others)) this.requireVisit(spotsOf(entry)[0]!);
    const wePlaced = (slot: Slot): boolean =>
      slot.spots.some((spot) => spot && this.written?.hasPlaced(spot));
    // They changed a slot that an untracked change wrote to, though that write left it as the base has it.
    const overwrites = [...others.left, ...others.came].some(
      (slot) => !slot.spots[BASE] === !slot.spots[OURS] && wePlaced(slot),
    );

    if (base && !ours) {
      // We removed it, which conflicts if they moved or edited it.
      if (theirs && (others.came.length > 0 || isRecordEdited(this.census, entry, THEIRS)))
        this.refuse(entry);
    } else if (overwrites) {
      this.refuse(entry);
    } else if (base && ours && !theirs) {
      // They removed it, which conflicts if we moved or edited it.
      if (
        mine.came.length > 0 ||
        this.written?.hasEdited(ours) ||
        isRecordEdited(this.census, entry, OURS)
      )
        this.refuse(entry);
    } else if (placesConflict(mine, others, !base && !!ours && !!theirs)) {
      // In a history, if no untracked change put the record where we have it, an earlier undo or redo
      // failed to move it. There is then no write of ours to protect.
      if (this.written && !entry.slots.some(wePlaced)) this.#setWinner(entry, THEIRS);
      else this.refuse(entry);
    }
  }

  #setWinner(entry: Entry, winner: typeof OURS | typeof THEIRS): void {
    this.#winners.set(entry, winner);
    this.decisions++;
    this.requireVisit(spotsOf(entry)[0]!);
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
 * Whether the two sides sent a record to different places. A bare id may be in several lists, so adding
 * it to a selection does not conflict with moving it. Removing it from the list that the other side
 * moved it out of does.
 */
function placesConflict(a: Changes, b: Changes, isNew: boolean): boolean {
  if (!isNew && !a.left.some((slot) => b.left.includes(slot))) return false;
  const goesElsewhere = (x: Changes, y: Changes): boolean =>
    x.came.some((slot) => !y.came.includes(slot));
  const movesWhatOtherRemoves = (x: Changes, y: Changes): boolean =>
    x.came.length > 0 && y.came.length === 0 && x.left.every((slot) => y.left.includes(slot));
  return (
    (goesElsewhere(a, b) && goesElsewhere(b, a)) ||
    movesWhatOtherRemoves(a, b) ||
    movesWhatOtherRemoves(b, a)
  );
}
