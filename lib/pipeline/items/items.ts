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

/** What a keyed step remembers of its items. All of it is persistent, so a re-run shares what it does not change. */
export interface Items extends LastCollection {
  /** Whether the ids are the keys of a Map or an object, which the action is told. */
  readonly keyed: boolean;
  /** The ids that the option `id` gave, if the collection is a List or a large Set. */
  readonly ids: Ids;
  /** The entries that are up to date, by the questions that they asked. */
  readonly readers: ReaderIndex<Entries>;
  /** The whole value of each key in `readers`. The answer to every question follows from these. */
  readonly reads: readonly Read[];
  /** The entries that a failed run left out of date. */
  readonly unfinished: readonly Entry[];
  /** What the step gave when it last finished. After a failure, that was for older entries. */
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

/** The ids of the items that have finished, for a step that is now `each`. O(n). */
export function idsIn({ entries, keyed }: Items, each: Each): unknown[] {
  // If the step has lost its option `id`, the old ids would all seem to be gone.
  const isByContent = !keyed && each.id === undefined;
  return rowsOf(entries)
    .filter(hasMemo)
    .map((entry) => (isByContent ? entry.item : idOf(entry)));
}

/** What became of the items of one step in one run. */
export interface ItemReport {
  /** Those that were not reused, in order, and for each why it ran, or why it did not finish. */
  readonly entries: readonly Entry[];
  readonly reasons: readonly Reason[];
  /** The ids that once had a result, and have lost it or left the collection since the step last finished. */
  readonly dropped: readonly unknown[];
  /** Whether some of those may be there all the same: one has come back, or was there twice. */
  readonly mayStillExist: boolean;
}

/** The reason in `report` for `entry`, unless that was reused. O(log n). */
export function reasonFor({ entries, reasons }: ItemReport, entry: Entry): Reason | undefined {
  for (let at = indexOfRank(entries, entry.rank); entries[at]?.rank === entry.rank; at++) {
    if (entries[at] === entry) return reasons[at];
  }
  return undefined;
}
