/**
 * One side's order of items, and which of them count as having stayed (see `merge-order.ts`). Items are
 * small whole numbers, so this uses typed arrays, which are much faster than Maps and Sets.
 */
export class SideOrder {
  /** The items that all three versions have, in this side's order. */
  readonly common: readonly number[];
  /** The position of each item, counted from 1, so that 0 means that this side lacks it. */
  readonly #positions: Int32Array;
  readonly #stayed: Uint8Array;

  private constructor(
    count: number,
    readonly items: readonly number[],
    positions: Int32Array,
    otherPositions: Int32Array,
  ) {
    this.common = items.filter((item) => item < count && otherPositions[item]);
    this.#positions = positions;
    this.#stayed = new Uint8Array(count);
  }

  /** The two sides of a merge whose base has `count` items. Nothing has stayed yet. */
  static both(
    count: number,
    ours: readonly number[],
    theirs: readonly number[],
  ): [SideOrder, SideOrder] {
    const [mine, others] = [positionsOf(ours), positionsOf(theirs)];
    return [new SideOrder(count, ours, mine, others), new SideOrder(count, theirs, others, mine)];
  }

  has(item: number): boolean {
    return Boolean(this.#positions[item]);
  }

  stayed(item: number): boolean {
    return this.#stayed[item] === 1;
  }

  placed(item: number): boolean {
    return this.has(item) && !this.stayed(item);
  }

  /** Whether `a` comes before `b`, or `undefined` if this side lacks either. */
  isBefore(a: number, b: number): boolean | undefined {
    const [i, j] = [this.#positions[a], this.#positions[b]];
    return i && j ? i < j : undefined;
  }

  setStayed(item: number, stayed: boolean): void {
    this.#stayed[item] = Number(stayed);
  }

  /** Marks exactly these items as having stayed. */
  setAllStayed(items: readonly number[]): void {
    this.#stayed.fill(0);
    for (const item of items) this.setStayed(item, true);
  }
}

function positionsOf(items: readonly number[]): Int32Array {
  const positions = new Int32Array(items.reduce((most, item) => Math.max(most, item), 0) + 1);
  items.forEach((item, at) => (positions[item] = at + 1));
  return positions;
}
