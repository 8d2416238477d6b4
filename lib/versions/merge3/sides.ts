import type { Sequence } from '../../core/values/sequence.js';

/** The three versions of one value in a merge. */
export type Sides<T = unknown> = readonly [base: T, ours: T, theirs: T];

export function eachSide<T, U>([base, ours, theirs]: Sides<T>, convert: (side: T) => U): Sides<U> {
  return [convert(base), convert(ours), convert(theirs)];
}

/**
 * Says that our side has written at or beneath a place. That counts as a change even where it put
 * back the value of the base, which the three versions alone cannot show.
 */
export interface Written {
  /** Whether it wrote all that is there. */
  readonly isWhole: boolean;
  /** The sides, with an empty collection for the one that the base or theirs lacks, if that suits. */
  filled(sides: Sides): Sides | undefined;
  /** What it wrote at a key or member. */
  at(key: unknown): Written | undefined;
  /** What it wrote at our `item`. */
  atItem(item: unknown): Written | undefined;
  /** If both sides only filled in cells, as of a grid: the indices that theirs did, and what we wrote there. */
  cells(
    lists: Sides<Sequence>,
  ): (readonly [index: number, written: Written | undefined])[] | undefined;
  /** The lists, without what theirs did to the items that we put in, took out or moved. */
  narrow(lists: Sides<Sequence>): Sides<Sequence>;
}
