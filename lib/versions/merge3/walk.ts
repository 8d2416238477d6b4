import type { Slot } from '../../core/records/census.js';
import { Spot, type Sides } from '../../core/records/spot.js';
import { Conflicts } from './conflicts.js';
import type { MergeSettings, Written } from './merge-settings.js';
import { Places } from './places.js';

/** What the merge of one container needs from the merge as a whole. */
export interface Walk {
  readonly settings: MergeSettings;
  readonly places: Places;
  readonly written: Written | undefined;
  readonly conflicts: Conflicts;
  /** Whether two things that were added in one place merge, as if an empty one had been there. */
  readonly mergesAdditions: boolean;
  /** The kinds of the structures that the walk is inside. */
  readonly openKinds: unknown[];
  /** Their spots that were merged, and then given up. */
  readonly dropped: Set<Spot>;
  slotAt(spot: Spot | undefined): Slot | undefined;
  /** What the result has in the place of three spots, or `ABSENT`. */
  visit(spots: Sides<Spot>): unknown;
  /** One side's value as it is, but that the records in it are merged, and those that go elsewhere are left out. */
  keep(spot: Spot): unknown;
}
