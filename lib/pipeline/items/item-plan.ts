import { show } from '../../core/errors.js';
import { ABSENT } from '../../core/values/values.js';
import { isFault, type Fault } from '../call/faults.js';
import type { Each } from '../graph/graph.js';
import { changedAt, UNCHANGED, type Comparer } from '../run/reuse.js';
import type { Reason } from '../step-types.js';
import { changesIn, isKeyed, type Contents } from './collections.js';
import { entryOf, hasMemo, idOf, type Entries, type Entry } from './entries.js';
import { idBy, idsAfter, positionsAmong } from './item-ids.js';
import type { ItemReads } from './item-reads.js';
import type { ItemReport, Items } from './items.js';
import { byRank, hasRank, rowsAt, rowsOf, withChanges, type RowChanges } from './ledger.js';

// Finds the items of a keyed step that have to run. It looks only at items that differ from the
// last collection, that read something which has changed, or that a failed run left unfinished.

export interface PlanInput {
  readonly each: Each;
  readonly collection: unknown;
  /** The items of the last run, whose results may be reused. */
  readonly last: Items;
  /** See `Memo.former`. */
  readonly former: readonly unknown[];
  readonly reads: ItemReads;
  readonly comparer: Comparer;
  /** The reason to report for an item that has no memo. */
  readonly reasonIfNew: Reason;
  readonly verify: boolean;
}

/** The entries of the new collection, of which those that are `due` have no result yet. */
export interface ItemPlan
  extends Pick<Items, 'entries' | 'keyed' | 'ids'>, Pick<ItemReport, 'dropped' | 'mayStillExist'> {
  readonly contents: Contents;
  readonly changes: RowChanges<Entry>;
  readonly due: readonly Entry[];
  /** Why each of those runs. It is `'unchanged'` for one that runs only to be verified. */
  readonly reasons: readonly Reason[];
}

/** The plan, unless two items have one id. */
export function planItems(input: PlanInput): ItemPlan | Fault {
  const { each, collection, former, reads, comparer, verify } = input;
  // `verify` has to reach every item, so it does not skip what the last collection shares with this
  // one.
  const last = verify ? { ...input.last, contents: undefined } : input.last;
  const edits = changesIn(
    collection,
    last,
    (item) => idBy(each, item),
    `The value of ${show(each.key)}`,
  );
  const { contents, gone, came } = edits;
  const keyed = isKeyed(contents.shape);
  const suspects = [last.unfinished, ...reads.reached().map((some) => rowsOf(some))];
  const rechecked = entriesToRecheck(suspects, gone, last.entries);
  const renewed = rechecked.map(({ rank, key, item }) => entryOf(rank, key, item));
  const changes = { gone: merged(gone, rechecked), came: merged(came, renewed) };
  const entries = withChanges(last.entries, changes);
  const { olds, left, joined } = matched(edits, comparer);
  const ids = idsAfter(last, { contents, entries }, { left, joined }, each);
  if (isFault(ids)) return ids;

  const [due, reasons] = [[] as Entry[], [] as Reason[]];
  // The ids of items whose old result cannot be used, as when an array has become a Map.
  const forgotten: unknown[] = [];
  let [nextCame, nextRechecked] = [0, 0];
  for (const entry of changes.came) {
    const old = entry === came[nextCame] ? olds[nextCame++] : rechecked[nextRechecked++];
    const reason = decide(entry, last.keyed === keyed ? old : undefined, input);
    if (!reason) continue;
    if (old && hasMemo(old) && !hasMemo(entry)) forgotten.push(idOf(old));
    due.push(entry);
    reasons.push(reason);
  }

  const dropped = [...former, ...forgotten, ...left.filter(hasMemo).map(idOf)];
  // `dropped` is exact if items have unique ids and the two collections were compared directly. In
  // every other case, `why` has to check each id against the new collection.
  const mayStillExist =
    former.length + forgotten.length > 0 ||
    !last.contents ||
    last.keyed !== keyed ||
    (left.length > 0 && [left, joined].some((some) => some.some(({ key }) => key === ABSENT)));
  return { contents, keyed, ids, entries, changes, due, reasons, dropped, mayStillExist };
}

/**
 * The old entries whose items are unchanged, but which have to be checked again. Those are the
 * `suspects`, whose reads changed or which are unfinished, and any entry that shares a rank with
 * one, since a ledger replaces all the rows of a rank together.
 */
function entriesToRecheck(
  suspects: readonly (readonly Entry[])[],
  gone: readonly Entry[],
  entries: Entries,
): Entry[] {
  const ranks: number[] = [];
  for (const some of suspects) for (const { rank } of some) ranks.push(rank);
  return rowsAt(entries, Int32Array.from(ranks).sort()).filter(({ rank }) => !hasRank(gone, rank));
}

/** Two sorted lists that have no rank in common, as one. */
function merged(a: readonly Entry[], b: readonly Entry[]): readonly Entry[] {
  return a.length === 0 ? b : b.length === 0 ? a : a.concat(b).sort(byRank);
}

/**
 * Matches old and new entries by id. An item that was edited or moved is in both `gone` and `came`.
 *
 * - `olds` has, for each entry of `came`, the old entry with the same id, if any.
 * - `left` has the old entries that no new one continues.
 * - `joined` has the new entries that continue no old one.
 */
function matched(
  { gone, came }: RowChanges<Entry>,
  comparer: Comparer,
): { olds: readonly (Entry | undefined)[]; left: readonly Entry[]; joined: readonly Entry[] } {
  if (gone.length === 0) return { olds: [], left: gone, joined: came };
  const positions = positionsAmong(gone.map(idOf), came.map(idOf), comparer.alikeOnce);
  const olds = positions.map((at) => (at === undefined ? undefined : gone[at]));
  const isTaken = new Uint8Array(gone.length);
  // At most one new entry continues an old one, so a second with the same id counts as joined. So
  // does an item whose id equals the content of an old item without an id, as `{ id: 'a' }` and
  // `'a'` do.
  const joined = came.filter(({ key }, at) => {
    const old = olds[at];
    if (!old || isTaken[positions[at]!] || (key === ABSENT) !== (old.key === ABSENT)) return true;
    isTaken[positions[at]!] = 1;
    return false;
  });
  return { olds, left: gone.filter((_, at) => !isTaken[at]), joined };
}

/**
 * Why `entry` has to run. If it need not, this copies the result of `old` into it, and returns
 * `undefined`.
 */
function decide(entry: Entry, old: Entry | undefined, input: PlanInput): Reason | undefined {
  const { each, last, reads, comparer, reasonIfNew, verify } = input;
  // Keys were matched by `equal`. But the action gets the key, and could see a difference that
  // `equal` ignores.
  const isKnown = old && (!last.keyed || comparer.alikeOnce(old.key, entry.key));
  const memo = isKnown ? reads.memoOf(old) : undefined;
  if (!memo) return reasonIfNew;
  const change = reads.changeOf(memo.reads);
  const isSame = comparer.alikeOnce(memo.item, entry.item);
  if (isSame && !change && !verify) {
    entry.result = memo.result;
    entry.questions = old!.earlier ? reads.questionsOf(memo.reads) : old!.questions;
    return undefined;
  }
  entry.earlier = memo;
  return isSame ? (change ?? UNCHANGED) : changedAt([each.key, ...(change?.keys ?? [])]);
}
