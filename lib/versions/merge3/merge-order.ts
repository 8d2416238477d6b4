import { heaviestRising } from '../../core/compare/rising.js';
import { reversed, sorted } from '../../core/values/arrays.js';
import { listAt } from '../../core/values/values.js';
import { SideOrder } from './side-order.js';

// The three-way merge of an order, without regard to content. Items are numbers: the base is 0, 1, 2,
// …, and higher numbers are new items.
//
// On each side, the longest subsequence that is still in the order of the base has _stayed_. The side
// has _placed_ every other item, by moving or adding it. The _place_ of such an item is the next item
// that stayed, or the end. In [0, 3, 1, 2], the items 0, 1 and 2 stayed, and 3 has the place 1. A place
// means that position in the base, even if the other side moves or removes the item there.

/** The new items that both sides added at one place: before the base's item `place`, or at the end. */
export interface Clash {
  readonly place: number;
  readonly ours: readonly number[];
  readonly theirs: readonly number[];
}

export interface MergedOrder {
  /** Each item once, those that were removed included. */
  readonly order: readonly number[];
  /**
   * False if the sides put an item in different places, or one's move cancels the other's. Our order
   * then wins.
   */
  readonly agreed: boolean;
  readonly clashes: readonly Clash[];
}

/** For each place, in order, the items that a side placed there. */
type Runs = Map<number, number[]>;
type Weights = (item: number, isOurs: boolean) => number;

const NONE = -1;

/** How two orders merge. */
export interface OrderOptions {
  /** How many real items a number stands for. A larger one is more likely to have stayed. */
  readonly sizeOf?: (item: number) => number;
  /**
   * Whether a side also edited the item. If moving either of two items explains an order, the edited
   * one moved.
   */
  readonly isEdited?: (item: number, isOurs: boolean) => boolean;
  /**
   * Whether theirs undoes or redoes a step of a history. Their items then go first where both sides
   * insert. Also, cancelling the move of an edited item is then no conflict, since the edit shows that
   * the two sides moved different records.
   */
  readonly isStep?: boolean;
}

/** Merges two orders that came from a base of `count` items. O(n log n). */
export function mergeOrder(
  count: number,
  ourItems: readonly number[],
  theirItems: readonly number[],
  { sizeOf = () => 1, isEdited = () => false, isStep = false }: OrderOptions = {},
): MergedOrder {
  const [ours, theirs] = SideOrder.both(count, ourItems, theirItems);
  const weightOf: Weights = (item, isOurs) =>
    sizeOf(item) - Number(isEdited(item, isOurs)) / (count + 1);
  findMoves(count, ours, theirs, weightOf);
  const merged = arranged(count, ours, theirs, isStep);
  const hasMoves = (side: SideOrder): boolean => side.common.some((item) => side.placed(item));
  if (!hasMoves(ours) && !hasMoves(theirs)) return merged;

  const order = merged.order.filter((item) => item < count && ours.has(item) && theirs.has(item));
  const [undone, theirsUndone] = [ours, theirs].map(
    (side) =>
      new Set(undoneIn(order, side).filter((item) => !(isStep && isEdited(item, side === ours)))),
  ) as [Set<number>, Set<number>];
  if (undone.size === 0) return theirsUndone.size === 0 ? merged : { ...merged, agreed: false };

  // Their moves would cancel some of ours. To keep our order, treat the items that we moved as having
  // stayed, and the items that they jumped over as moved.
  const free = ourItems.filter((item) => ours.stayed(item) || undone.has(item));
  ours.setAllStayed(heaviestRising(free, (item) => (undone.has(item) ? count : 1)));
  return { ...arranged(count, ours, theirs, isStep), agreed: false };
}

/** Builds the order, by inserting what each side placed among the items that stayed. */
function arranged(
  count: number,
  ours: SideOrder,
  theirs: SideOrder,
  theirsFirst: boolean,
): MergedOrder {
  const agreed = agree(ours, theirs);
  const followers = new Map<number, number[]>();
  const ourRuns = runsOf(count, ours, theirs, followers);
  const theirRuns = runsOf(count, theirs, ours, followers);
  const fitted = agreed ? fittedTo(ourRuns, theirRuns) : theirRuns;

  const order: number[] = [];
  const clashes: Clash[] = [];
  for (let place = 0; place <= count; place++) {
    const mine = ourRuns.get(place) ?? [];
    const others = fitted.get(place)?.filter((item) => !ours.placed(item)) ?? [];
    for (const item of interleaved(mine, others, [ours, theirs], theirsFirst)) {
      order.push(item);
      followers.get(item)?.forEach((follower) => order.push(follower));
    }
    if (place < count && !ours.placed(place) && !theirs.placed(place)) order.push(place);

    const added = mine.filter((item) => item >= count && !theirs.has(item));
    const rivals = theirRuns.get(place)?.filter((item) => item >= count && !ours.has(item));
    if (added.length > 0 && rivals?.length) clashes.push({ place, ours: added, theirs: rivals });
  }
  return { order, agreed, clashes };
}

/** Decides what has stayed on each side. */
function findMoves(count: number, ours: SideOrder, theirs: SideOrder, weightOf: Weights): void {
  // Items that the other side removed are ignored at first, so that the same order gives the same moves
  // on both sides.
  for (const side of [ours, theirs])
    side.setAllStayed(heaviestRising(side.common, (item) => weightOf(item, side === ours)));
  const nextIn = (items: readonly number[]): Int32Array => {
    const next = new Int32Array(count).fill(NONE);
    items.slice(1).forEach((item, at) => (next[items[at]!] = item));
    return next;
  };
  const inBase = nextIn(sorted(ours.common, (a, b) => a - b));
  const rereadSwaps = (side: SideOrder, other: SideOrder): void => {
    const inOther = nextIn(other.common);
    side.common.slice(1).forEach((second, at) => {
      const first = side.common[at]!;
      const isOwnSwap = inBase[second] === first && inOther[first] !== second;
      const isTie = weightOf(first, side === ours) === weightOf(second, side === ours);
      if (isOwnSwap && isTie) rereadSwap(side, other, first, second);
    });
  };
  rereadSwaps(ours, theirs);
  rereadSwaps(theirs, ours);
  // Last, an item that the other side removed counts as having stayed, if it fits among those that did.
  const keepRemoved = (side: SideOrder, other: SideOrder): void => {
    const free = side.items.filter(
      (item) => side.stayed(item) || (item < count && !other.has(item)),
    );
    side.setAllStayed(heaviestRising(free, (item) => (side.stayed(item) ? count : 1)));
  };
  keepRemoved(ours, theirs);
  keepRemoved(theirs, ours);
}

/**
 * Chooses which of two neighbours that `side` swapped has moved, when `other` moved one of them too. If
 * `other` also has them swapped, choose the one that it did not move, so that there is no conflict. If
 * it has them in the old order, choose the one that it moved, so that the swap is not silently lost.
 */
function rereadSwap(side: SideOrder, other: SideOrder, first: number, second: number): void {
  if (side.placed(first) === side.placed(second)) return;
  if (other.placed(first) === other.placed(second)) return;
  const firstMoved = other.placed(first) !== other.isBefore(first, second);
  side.setStayed(first, !firstMoved);
  side.setStayed(second, firstMoved);
}

/**
 * The items whose move by `side` has no effect in the merged `order`, because the other side also moved
 * everything that they jumped over.
 */
function undoneIn(order: readonly number[], side: SideOrder): number[] {
  const undone = new Set(side.common.filter((item) => side.placed(item)));
  for (const jumpersIn of [behindHigher, aheadOfLower]) {
    const kept = new Set(jumpersIn(order));
    for (const item of jumpersIn(side.common)) if (kept.has(item)) undone.delete(item);
  }
  return [...undone];
}

function behindHigher(items: readonly number[]): number[] {
  let highest = -Infinity;
  return items.filter((item) => item < (highest = Math.max(highest, item)));
}

function aheadOfLower(items: readonly number[]): number[] {
  let lowest = Infinity;
  return reversed(items).filter((item) => item > (lowest = Math.min(lowest, item)));
}

/** Whether the sides agree on the order of the items that both placed or that stayed on both. */
function agree(ours: SideOrder, theirs: SideOrder): boolean {
  const counts = (item: number): boolean =>
    ours.has(item) && theirs.has(item) && ours.placed(item) === theirs.placed(item);
  const others = theirs.items.filter(counts);
  return ours.items.filter(counts).every((item, at) => item === others[at]);
}

/**
 * Their runs, with places adjusted so that each item stays before or after the items that both sides
 * placed.
 */
function fittedTo(ourRuns: Runs, theirRuns: Runs): Runs {
  const listed = (runs: Runs): [item: number, place: number][] =>
    [...runs].flatMap(([place, run]) => run.map((item): [number, number] => [item, place]));
  const [fixed, entries] = [new Map(listed(ourRuns)), listed(theirRuns)];
  let [floor, ceiling] = [0, Infinity];
  for (const entry of reversed(entries)) {
    entry[1] = Math.min(entry[1], (ceiling = fixed.get(entry[0]) ?? ceiling));
  }
  const fitted: Runs = new Map();
  for (const [item, place] of entries) {
    listAt(fitted, Math.max(place, (floor = fixed.get(item) ?? floor))).push(item);
  }
  return fitted;
}

/**
 * The runs of `side`. New items between two neighbours that `other` both moved should travel with
 * those, so they go into `followers`, under the first neighbour, instead.
 */
function runsOf(
  count: number,
  side: SideOrder,
  other: SideOrder,
  followers: Map<number, number[]>,
): Runs {
  const runs: Runs = new Map();
  let [previous, run] = [NONE, [] as number[]];
  for (const item of side.items) {
    if (side.placed(item)) {
      run.push(item);
      continue;
    }
    const isNew = run.every((added) => added >= count && !other.has(added));
    if (isNew && other.placed(previous) && other.placed(item)) followers.set(previous, run);
    else runs.set(item, run);
    [previous, run] = [item, []];
  }
  return runs.set(count, run);
}

/**
 * Combines the two sides' runs at one place. Two items go in the order of a side that has both. If the
 * sides have them in different orders, the side that changed the order of the base wins.
 */
function interleaved(
  mine: number[],
  others: number[],
  [ours, theirs]: [SideOrder, SideOrder],
  theirsFirst: boolean,
): number[] {
  const otherFirst = (other: number, own: number): boolean => {
    const [a, b] = [ours.isBefore(other, own), theirs.isBefore(other, own)];
    return a === undefined || b === undefined || a === b ? (a ?? b ?? theirsFirst) : other > own;
  };
  const all: number[] = [];
  let next = 0;
  for (const own of mine) {
    while (next < others.length && otherFirst(others[next]!, own)) all.push(others[next++]!);
    all.push(own);
  }
  return all.concat(others.slice(next));
}
