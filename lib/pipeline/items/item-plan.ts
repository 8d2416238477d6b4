import { show } from '../../core/errors.js';
import { ABSENT } from '../../core/values/values.js';
import { isFault, type Fault } from '../call/faults.js';
import type { Each } from '../graph/graph.js';
import { changedAt, UNCHANGED, type Comparer } from '../run/reuse.js';
import type { Reason } from '../step-types.js';
import { arrivalOf, isKeyed, type Contents } from './collections.js';
import { entryOf, idOf, type Entry } from './entries.js';
import { idBy, idsAfter, positionsAmong } from './item-ids.js';
import type { ItemReads } from './item-reads.js';
import type { ItemReport, Items } from './items.js';
import { byRank, locate, rowsOf, withChanges, type RowChanges } from './ledger.js';

// Which items of a keyed step have to run. Only those are looked at that differ from the last
// collection, that read something which has changed, or that a failed run left undone.

/** What the plan is made from. */
export interface ItemOccasion {
  readonly each: Each;
  readonly collection: unknown;
  readonly last: Items;
  /** As in a step's memo. */
  readonly former: readonly unknown[];
  readonly reads: ItemReads;
  readonly comparer: Comparer;
  /** Why an item runs that has no memo. */
  readonly ifNew: Reason;
  readonly verify: boolean;
}

/** The entries of the new collection, of which those that are `due` have no result yet. */
export interface ItemPlan
  extends Pick<Items, 'entries' | 'keyed' | 'ids'>, Pick<ItemReport, 'dropped' | 'mayRemain'> {
  readonly contents: Contents;
  readonly changes: RowChanges<Entry>;
  readonly due: readonly Entry[];
  /** Why each of those runs. It is `'unchanged'` for one that runs only to be verified. */
  readonly reasons: readonly Reason[];
}

/** The plan, unless two items have one id. */
export function planItems(occasion: ItemOccasion): ItemPlan | Fault {
  const { each, collection, last, former, reads, comparer, verify } = occasion;
  const arrived = arrivalOf(
    collection,
    last,
    (item) => idBy(each, item),
    `The value of ${show(each.key)}`,
  );
  const { contents, gone, came } = arrived;
  const keyed = isKeyed(contents.shape);
  const suspects = [
    last.undone,
    ...(verify ? [last.entries] : reads.reached()).map((some) => rowsOf(some)),
  ];
  const { changes, renewed } = withRenewed(arrived, suspects, last);
  const entries = withChanges(last.entries, changes);
  const ids = idsAfter(last, arrived, entries, each);
  if (isFault(ids)) return ids;

  const positions =
    gone.length > 0 ? positionsAmong(gone.map(idOf), came.map(idOf), comparer.alikeOnce) : [];
  const [due, reasons] = [[] as Entry[], [] as Reason[]];
  let next = 0;
  for (const entry of changes.came) {
    const old = entry === came[next] ? gone[positions[next++] ?? gone.length] : renewed.get(entry);
    const reason = decide(entry, last.keyed === keyed ? old : undefined, occasion);
    if (!reason) continue;
    due.push(entry);
    reasons.push(reason);
  }

  const isTaken = new Set(positions);
  const left = gone.filter((_, at) => !isTaken.has(at));
  const dropped = [...former, ...left.map(idOf)];
  const mayRemain =
    former.length > 0 ||
    !last.contents ||
    last.keyed !== keyed ||
    left.some(({ key }) => key === ABSENT);
  return { contents, keyed, ids, entries, changes, due, reasons, dropped, mayRemain };
}

/**
 * The changes that `arrived`, and with them a new entry for each of the `suspects` that is still in its place.
 * `renewed` leads from each of those to the old one.
 */
function withRenewed(
  arrived: RowChanges<Entry>,
  suspects: readonly (readonly Entry[])[],
  { entries }: Items,
): { changes: RowChanges<Entry>; renewed: Map<Entry, Entry> } {
  const renewed = new Map<Entry, Entry>();
  if (suspects.every(({ length }) => length === 0)) return { changes: arrived, renewed };
  const ranks = new Set(arrived.gone.map(({ rank }) => rank));
  for (const { rank } of suspects.flat()) {
    if (ranks.has(rank)) continue;
    ranks.add(rank);
    for (const old of locate(entries, rank).rows)
      renewed.set(entryOf(rank, old.key, old.item), old);
  }
  const gone = [...arrived.gone, ...renewed.values()].sort(byRank);
  const came = [...arrived.came, ...renewed.keys()].sort(byRank);
  return { changes: { gone, came }, renewed };
}

/** Why `entry` has to run; or nothing, once it has taken over the result of the `old` entry with its id. */
function decide(entry: Entry, old: Entry | undefined, occasion: ItemOccasion): Reason | undefined {
  const { each, last, reads, comparer, ifNew, verify } = occasion;
  // Keys are matched by `equal`, but the action is told its key, and can see more than that.
  const isKnown = old && (!last.keyed || comparer.alikeOnce(old.key, entry.key));
  const memo = isKnown ? reads.memoOf(old) : undefined;
  if (!memo) return ifNew;
  const keys = reads.changedFor(memo);
  const isSame = comparer.alikeOnce(memo.item, entry.item);
  if (isSame && keys.length === 0 && !verify) {
    entry.result = memo.result;
    entry.questions = old!.earlier ? reads.questionsOf(memo.reads) : old!.questions;
    return undefined;
  }
  entry.earlier = memo;
  if (!isSame) return changedAt([each.key, ...keys]);
  return keys.length > 0 ? changedAt(keys) : UNCHANGED;
}
