import { is, Map as ImmutableMap } from 'immutable';
import { MapDraft } from '../../core/values/map-draft.js';
import type { Entries, Entry } from './entries.js';
import { byRank, firstOf, locate, NO_ROWS, rowsAt, withChanges } from './ledger.js';
import type { Ledger, Ranked, RowChanges } from './ledger.js';
import type { Listing } from './listing.js';

// Sorts entries into groups by their results. `groupBy` outputs these groups. An `each` over a Set
// uses them too, and outputs only their keys: several members may have the same result, which has
// to stay in the output until the last of them is gone.

/** One group: its entries, and their collection. */
export interface Group extends Listing<Entry>, Ranked {
  /** The key as the group's first entry gave it. Later ones may give an equal copy. */
  readonly key: unknown;
  /**
   * Where the key first occurs: the rank of that entry, and the key's index among all the keys of
   * that rank.
   */
  readonly firstSeen: readonly [rank: number, offset: number];
}

export interface Groups {
  readonly byName: ImmutableMap<unknown, Group>;
  /** The same groups, in the order of the output. */
  readonly rows: Ledger<Group>;
}

export interface Grouping {
  readonly keysOf: (entry: Entry) => readonly unknown[];
  /**
   * The key of a group in `byName`: the key itself, or `byContent(key)` if Immutable would compare
   * it by identity.
   */
  readonly nameOf: (key: unknown) => unknown;
  readonly rankOf: (key: unknown, first: Entry) => number;
  /** The order of groups that have one rank. */
  readonly order: (a: Group, b: Group) => number;
  readonly valueOf: (rows: Entries, last: Group | undefined) => unknown;
}

/** The order in which groups first occur. */
export function byFirstSeen({ firstSeen: a }: Group, { firstSeen: b }: Group): number {
  return a[0] - b[0] || a[1] - b[1];
}

/** The entries that leave and join one group, or one set of readers. */
export class EntryChanges implements RowChanges<Entry> {
  readonly gone: Entry[] = [];
  readonly came: Entry[] = [];

  /** Call it for the entries in order. A repeat is ignored, as for a page with the tags `['a', 'a']`. */
  note(side: 'gone' | 'came', entry: Entry): void {
    const entries = this[side];
    if (entries[entries.length - 1] !== entry) entries.push(entry);
  }
}

/**
 * The groups of `entries`, given the `last` groups and the `changes` since. It touches only the
 * groups of those.
 */
export function regrouped(
  how: Grouping,
  entries: Entries,
  changes: RowChanges<Entry>,
  last: Groups = { byName: ImmutableMap(), rows: NO_ROWS },
): Groups {
  const changesByName = ImmutableMap<unknown, EntryChanges>().asMutable();
  for (const side of ['gone', 'came'] as const) {
    for (const entry of changes[side]) {
      for (const key of how.keysOf(entry)) {
        const name = how.nameOf(key);
        let memberChanges = changesByName.get(name);
        if (!memberChanges) changesByName.set(name, (memberChanges = new EntryChanges()));
        memberChanges.note(side, entry);
      }
    }
  }

  const [byName, outdated, fresh] = [new MapDraft(last.byName), new Set<Group>(), [] as Group[]];
  for (const [name, memberChanges] of changesByName) {
    const old = byName.get(name);
    const rows = withChanges(old?.rows ?? NO_ROWS, memberChanges);
    const group = rows.size > 0 ? groupOf(how, name, rows, old, entries) : undefined;
    byName.write(name, group);
    if (old) outdated.add(old);
    if (group) fresh.push(group);
  }

  // A ledger replaces all the rows of a rank together. So an unchanged group that shares its rank
  // with a changed one is removed and added again.
  const ranks = Int32Array.from([...outdated, ...fresh], ({ rank }) => rank);
  const gone = rowsAt(last.rows, ranks.sort());
  const came = [...gone.filter((group) => !outdated.has(group)), ...fresh];
  came.sort((a, b) => byRank(a, b) || how.order(a, b));
  return { byName: byName.finish(), rows: withChanges(last.rows, { gone, came }) };
}

function groupOf(
  how: Grouping,
  name: unknown,
  rows: Entries,
  old: Group | undefined,
  entries: Entries,
): Group {
  const first = firstOf(rows);
  const keys = locate(entries, first.rank).rows.flatMap((entry) => how.keysOf(entry));
  const offset = keys.length === 1 ? 0 : keys.findIndex((key) => is(how.nameOf(key), name));
  const key = keys[offset];
  return {
    rank: how.rankOf(key, first),
    key,
    firstSeen: [first.rank, offset],
    rows,
    value: how.valueOf(rows, old),
  };
}
