import type { ReadingSettings } from '../../core/records/reading.js';
import type { Spot, Sides } from '../../core/records/spot.js';

/** How one merge treats what it meets. `merge3`, `revert` and a move of a history each have their own. */
export interface MergeSettings extends ReadingSettings {
  /** Which of their new items may join ours at one place without a conflict. */
  readonly joins: 'none' | 'records' | 'all';
  /** Whether it goes inside an OrderedMap, OrderedSet or Stack. */
  readonly entersOrdered?: boolean;
  /** What is known of our side beyond its state. It is given the tops of the three versions. */
  readonly written?: (roots: Sides<Spot>) => Written;
  /** Merges three versions of a text, for a caller that knows more of its edits than they show. */
  readonly mergeText?: ((texts: Sides<Spot>) => string) | undefined;
}

/**
 * Where our side has written. A write counts as a change even if it put back the value of the base,
 * which the three versions alone cannot show.
 */
export interface Written {
  /** Whether it wrote at or beneath `spot`. */
  has(spot: Spot): boolean;
  /** Whether it replaced, added or removed the value under a key. */
  hasReplaced(spot: Spot): boolean;
  /** Whether it wrote the value at `spot` or one of its fields, lists aside. */
  hasEdited(spot: Spot): boolean;
  /** Whether it put a record or a bare id into its container, or took it out. */
  hasPlaced(spot: Spot): boolean;
  /** Whether it has a record in a list, but has neither put it there nor changed its order. */
  isStranded(spot: Spot): boolean;
  /** The items of the base and of theirs that it has put in, taken out or reordered, as theirs would. */
  heldItems(lists: Sides<Spot>): ReadonlySet<Spot>;
  /** Whether both sides only filled in cells of these lists, as of a grid. */
  areCells(lists: Sides<Spot>): boolean;
}
