import { heaviestRising } from './rising.js';

// The three-way merge of an order, with no thought for content. Items are numbers: the base is
// 0, 1, 2, … and higher ones are new. The most items that a side has in the order of the base have
// *stayed*. It has *placed* each of the others before the next one that stayed, and that place
// holds whatever the other side does with its neighbours.

/** What both sides added at one place: before the item `place` of the base, or at its end. */
export interface Clash {
  readonly place: number;
  readonly ours: readonly number[];
  readonly theirs: readonly number[];
}

export interface MergedOrder {
  /** Each item once, those that were removed included. */
  readonly order: readonly number[];
  /** False if the two put an item in different places. It is then where ours has it. */
  readonly agreed: boolean;
  readonly clashes: readonly Clash[];
}

type Weights = (item: number) => number;

class Side {
  readonly #positions = new Map<number, number>();
  stayed: Set<number> = new Set();

  constructor(readonly items: readonly number[]) {
    items.forEach((item, at) => this.#positions.set(item, at));
  }

  has(item: number): boolean {
    return this.#positions.has(item);
  }

  placed(item: number): boolean {
    return this.has(item) && !this.stayed.has(item);
  }

  /** Whether `a` comes before `b`, if it has both. */
  leads(a: number, b: number): boolean | undefined {
    const [i, j] = [this.#positions.get(a), this.#positions.get(b)];
    return i === undefined || j === undefined ? undefined : i < j;
  }
}

/**
 * Merges two orders that came from a base of `count` items. An item that stands for several has
 * their number as its weight. O(n log n).
 */
export function mergeOrder(
  count: number,
  ourItems: readonly number[],
  theirItems: readonly number[],
  weightOf: Weights = () => 1,
): MergedOrder {
  const [ours, theirs] = [new Side(ourItems), new Side(theirItems)];
  const agreed = findMoves(count, ours, theirs, weightOf);
  const followers = new Map<number, number[]>();
  const ourRuns = runsOf(count, ours, theirs, followers);
  const theirRuns = runsOf(count, theirs, ours, followers);

  const order: number[] = [];
  const clashes: Clash[] = [];
  for (let place = 0; place <= count; place++) {
    const mine = ourRuns.get(place) ?? [];
    const others = theirRuns.get(place)?.filter((item) => !ours.placed(item)) ?? [];
    for (const item of interleaved(mine, others, ours, theirs)) {
      order.push(item);
      for (const follower of followers.get(item) ?? []) order.push(follower);
    }
    const clash = {
      place,
      ours: mine.filter((item) => item >= count && !theirs.has(item)),
      theirs: others.filter((item) => item >= count),
    };
    if (clash.ours.length > 0 && clash.theirs.length > 0) clashes.push(clash);
    if (place < count && !ours.placed(place) && !theirs.placed(place)) order.push(place);
  }
  return { order, agreed, clashes };
}

/** Decides what has stayed on each side, and tells whether they agree on all that both placed. */
function findMoves(count: number, ours: Side, theirs: Side, weightOf: Weights): boolean {
  const isCommon = (item: number): boolean => item < count && ours.has(item) && theirs.has(item);
  const agree = (): boolean => {
    const counts = (item: number): boolean =>
      ours.has(item) && theirs.has(item) && ours.placed(item) === theirs.placed(item);
    const others = theirs.items.filter(counts);
    return ours.items.filter(counts).every((item, at) => item === others[at]);
  };
  // What the other side removed has no say, so that one order of the rest reads alike on both.
  for (const side of [ours, theirs]) {
    side.stayed = new Set(heaviestRising(side.items.filter(isCommon), weightOf));
  }
  if (!agree()) {
    const common = ours.items.filter(isCommon).sort((a, b) => a - b);
    const nextOf = new Map(common.map((item, at) => [item, common[at + 1]]));
    rereadSwaps(ours, theirs, nextOf, weightOf);
    rereadSwaps(theirs, ours, nextOf, weightOf);
  }
  for (const side of [ours, theirs]) {
    const { items, stayed } = side;
    const free = items.filter((item) => stayed.has(item) || (item < count && !isCommon(item)));
    side.stayed = new Set(heaviestRising(free, (item) => (stayed.has(item) ? count : 1)));
  }
  return agree();
}

/** Of two neighbours that swapped, either may have moved. Blames one that `other` left alone. */
function rereadSwaps(
  side: Side,
  other: Side,
  nextOf: Map<number, number | undefined>,
  weightOf: Weights,
): void {
  const items = side.items.filter((item) => nextOf.has(item));
  items.forEach((first, at) => {
    const second = items[at + 1]!;
    if (nextOf.get(second) !== first || weightOf(first) !== weightOf(second)) return;
    const [moved, still] = side.placed(first) ? [first, second] : [second, first];
    if (other.placed(moved) && !other.placed(still) && side.stayed.delete(still)) {
      side.stayed.add(moved);
    }
  });
}

/**
 * What `side` placed, by place. New items whose neighbours were both moved by `other` go among the
 * `followers` of the first instead.
 */
function runsOf(
  count: number,
  side: Side,
  other: Side,
  followers: Map<number, number[]>,
): Map<number, number[]> {
  const runs = new Map<number, number[]>();
  let [previous, run] = [-1, [] as number[]];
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

/** Two runs at one place as one. A pair is in the order of whichever side knows, or changed it. */
function interleaved(mine: number[], others: number[], ours: Side, theirs: Side): number[] {
  const otherFirst = (other: number, own: number): boolean => {
    const [a, b] = [ours.leads(other, own), theirs.leads(other, own)];
    return a === undefined || b === undefined || a === b ? (a ?? b ?? false) : other > own;
  };
  const all: number[] = [];
  let next = 0;
  for (const own of mine) {
    while (next < others.length && otherFirst(others[next]!, own)) all.push(others[next++]!);
    all.push(own);
  }
  return all.concat(others.slice(next));
}
