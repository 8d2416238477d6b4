import type { Census } from '../../core/records/census.js';
import type { Spot, Sides } from '../../core/records/spot.js';
import type { Conflicts } from './conflicts.js';
import type { MergeSettings, Written } from './merge-settings.js';
import type { Places } from './places.js';

/** What the merge of one container needs from the merge as a whole. */
export interface Walk {
  readonly settings: MergeSettings;
  readonly census: Census;
  readonly places: Places;
  readonly written: Written | undefined;
  readonly conflicts: Conflicts;
  /** Whether two things that were added in one place merge, as if an empty one had been there. */
  readonly mergesAdditions: boolean;
  /** The kinds of the structures that the walk is inside. */
  readonly openKinds: unknown[];
  /** Their spots that were merged, and then given up. */
  readonly dropped: Set<Spot>;
  /** What the result has in the place of three spots, or `ABSENT`. */
  visit(spots: Sides<Spot>): unknown;
  /** One side's value as it is, but that the records in it are merged, and those that go elsewhere are left out. */
  keep(spot: Spot): unknown;
}
