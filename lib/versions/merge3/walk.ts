import type { Census } from '../../core/records/census.js';
import type { Spot, Sides } from '../../core/records/spot.js';
import type { Conflicts } from './conflicts.js';
import type { MergeSettings, Written } from './merge-settings.js';
import type { Places } from './places.js';

/** What the code that merges one container needs from the `Build` that calls it. */
export interface Walk {
  readonly settings: MergeSettings;
  readonly census: Census;
  readonly places: Places;
  readonly written: Written | undefined;
  readonly conflicts: Conflicts;
  /**
   * Whether two values that the sides added in one place are merged, as if the base had an empty one
   * there.
   */
  readonly mergesAdditions: boolean;
  /** The kinds of the structures that the walk is inside. */
  readonly openKinds: unknown[];
  /**
   * Spots of theirs whose changes were discarded after merging, because they would have broken a
   * structure.
   */
  readonly dropped: Set<Spot>;
  /** Merges the three versions of one position. It returns `ABSENT` if the result has nothing there. */
  visit(spots: Sides<Spot>): unknown;
  /** Takes one side's value, except that records in it are merged, and removed if they end up elsewhere. */
  keep(spot: Spot): unknown;
}
