import { byPosition, fewestEdits, wholeOf, type Hunk } from '../compare/align.js';
import { equal } from '../compare/equal.js';
import { heaviestRising } from '../compare/rising.js';
import { itemAt, range, type Sequence } from '../values/sequence.js';
import { byUniqueKey, type Identities } from './identities.js';
import { editSearchLimit } from './trace.js';

/**
 * Where two lists differ, in order, for `diff` with an `id`. A hunk that both removes and adds never
 * pairs two records with different ids. A record that moved is removed in one hunk and added in
 * another.
 */
export function alignById(a: Sequence, b: Sequence, identities: Identities): Hunk[] {
  const hunks: Hunk[] = [];
  // Aligning by content first skips the unchanged items.
  const outer =
    fewestEdits(a, b, equal, editSearchLimit(a, identities)) ??
    (identities.startsWithRecord(a) ? [wholeOf(a, b)] : byPosition(a, b, equal));
  const indicesById = (list: Sequence, start: number, length: number): Map<number, number> =>
    byUniqueKey(range(start, length), (at) => identities.idOf(itemAt(list, at)));
  for (const hunk of outer) {
    const olds = indicesById(a, hunk.from, hunk.removed);
    const places = new Map<number, number>();
    for (const [id, now] of indicesById(b, hunk.to, hunk.added)) {
      if (olds.has(id)) places.set(olds.get(id)! - hunk.from, now);
    }
    let { from, to } = hunk;
    const advance = (removed: number, added: number): void => {
      if (removed + added > 0) hunks.push({ from, removed, to, added });
      [from, to] = [from + removed, to + added];
    };
    const replaceUpTo = (old: number, now: number): void => {
      while (from < old && to < now && !identities.areStrangers(itemAt(a, from), itemAt(b, to)))
        advance(1, 1);
      advance(old - from, 0);
      advance(0, now - to);
    };
    for (const offset of heaviestRising([...places.keys()])) {
      replaceUpTo(hunk.from + offset, places.get(offset)!);
      advance(1, 1);
    }
    replaceUpTo(hunk.from + hunk.removed, hunk.to + hunk.added);
  }
  return hunks;
}
