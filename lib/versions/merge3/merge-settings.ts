import type { ReadingSettings } from '../../core/records/reading.js';
import type { Spot, Sides } from '../../core/records/spot.js';

/**
 * The settings of one merge. `merge3`, a history's `revert`, and its undo and redo each use different
 * ones.
 */
export interface MergeSettings extends ReadingSettings {
  /**
   * Which of their new items are kept, without a conflict, where we also inserted items at the same
   * place.
   */
  readonly joins: 'none' | 'records' | 'all';
  /** Whether an OrderedMap, OrderedSet or Stack is merged child by child, and not as one value. */
  readonly entersOrdered?: boolean;
  /**
   * For a history: where its untracked changes, which are our side, have written. It gets the three
   * roots.
   */
  readonly written?: (roots: Sides<Spot>) => Written;
  /**
   * Replaces the usual merge of a text. A history knows who typed what, which three strings do not
   * show.
   */
  readonly mergeText?: ((texts: Sides<Spot>) => string) | undefined;
}

/**
 * Where our side has written. A write counts as a change even if it restored the value of the base,
 * which comparing the three versions cannot show.
 */
export interface Written {
  /** Whether we wrote at or beneath `spot`. */
  has(spot: Spot): boolean;
  /** Whether we replaced, added or removed the whole value at `spot`. */
  hasReplaced(spot: Spot): boolean;
  /** Whether we wrote the value at `spot` or one of its fields. Changes inside its lists do not count. */
  hasEdited(spot: Spot): boolean;
  /** Whether we added this record or bare id to its container, or removed it. */
  hasPlaced(spot: Spot): boolean;
  /**
   * Whether we neither added nor reordered this item. If our list has it and the base does not, it is
   * there only because an earlier undo or redo could not remove it.
   */
  isStranded(spot: Spot): boolean;
  /**
   * The items that theirs would add, remove or reorder, and that we have added, removed or reordered
   * too.
   */
  heldItems(lists: Sides<Spot>): ReadonlySet<Spot>;
  /** Whether both sides only overwrote items of these lists in place, like the cells of a grid. */
  areCells(lists: Sides<Spot>): boolean;
}
