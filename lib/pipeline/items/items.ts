import { Set as ImmutableSet } from 'immutable';
import { NO_READERS, type ReaderIndex } from '../call/reader-index.js';
import type { Read } from '../call/reads.js';
import type { Each } from '../graph/graph.js';
import type { Reason } from '../step-types.js';
import type { LastCollection } from './collections.js';
import { hasMemo, idOf, type Entries, type Entry } from './entries.js';
import type { Ids } from './item-ids.js';
import { indexOfRank, NO_ROWS, rowsOf } from './ledger.js';
import type { Output } from './outputs.js';

/**
 * What a keyed step remembers of its items. All of it is persistent, so a re-run shares what it
 * does not change.
 */
export interface Items extends LastCollection {
  /** Whether the collection is a Map or an object. Its keys are then the ids, and the action gets them. */
  readonly keyed: boolean;
  /**
   * The ids from the option `id`, to detect a duplicate. It is filled only for a List or a large
   * Immutable Set.
   */
  readonly ids: Ids;
  /** The entries that are up to date, by the questions that they asked. */
  readonly readers: ReaderIndex<Entries>;
  /** The whole value of each key in `readers`. The answer to every question follows from these. */
  readonly reads: readonly Read[];
  /** The entries that a failed or stopped run did not finish. */
  readonly unfinished: readonly Entry[];
  /** The output from when the step last finished. After a failure it is older than `entries`. */
  readonly output: Output | undefined;
}

export const NO_ITEMS: Items = {
  contents: undefined,
  entries: NO_ROWS,
  keyed: false,
  ids: /* @__PURE__ */ ImmutableSet(),
  readers: NO_READERS,
  reads: [],
  unfinished: [],
  output: undefined,
};

/** The ids of the items that have a result. `each` is the step's present definition. O(n). */
export function idsIn({ entries, keyed }: Items, each: Each): unknown[] {
  // If the option `id` has been removed since, items are now identified by their content. Give the
  // old items in that form too, or all of them would be reported as removed.
  const isByContent = !keyed && each.id === undefined;
  return rowsOf(entries)
    .filter(hasMemo)
    .map((entry) => (isByContent ? entry.item : idOf(entry)));
}

/** What became of the items of one step in one run. */
export interface ItemReport {
  /** The entries that were not reused, in order. `reasons` says why each ran, or why it did not finish. */
  readonly entries: readonly Entry[];
  readonly reasons: readonly Reason[];
  /**
   * The candidates for `removed`: ids that had a result when the step last finished, and have lost
   * it or left.
   */
  readonly dropped: readonly unknown[];
  /** Whether an id in `dropped` may still be in the collection, because it came back or was there twice. */
  readonly mayStillExist: boolean;
}

/** The reason in `report` for `entry`, unless that was reused. O(log n). */
export function reasonFor({ entries, reasons }: ItemReport, entry: Entry): Reason | undefined {
  for (let at = indexOfRank(entries, entry.rank); entries[at]?.rank === entry.rank; at++) {
    if (entries[at] === entry) return reasons[at];
  }
  return undefined;
}
