import { itemAt, lengthOf, matchingRun, range, type Sequence } from '../values/sequence.js';
import type { Matches } from './catalog.js';
import { searchEdits, type Hunk } from './edit-search.js';
import { equal } from './equal.js';

export type { Hunk };

/**
 * Where two sequences differ, in order, by the fewest insertions, removals and replacements
 * (Ukkonen's algorithm). That search is quadratic in the edits, so beyond `mostEdits` items pair up
 * by position. It is written here because no library skips the nodes that two Lists share.
 */
export function align(a: Sequence, b: Sequence, matches: Matches, mostEdits = MOST_EDITS): Hunk[] {
  return fewestEdits(a, b, matches, mostEdits) ?? byPosition(a, b, matches);
}

export const MOST_EDITS = 512;

/** The kinds of edit that a search may use. */
type Edits = 'any' | 'insert or remove';

/** Without replacements, the fewest edits keep as many items as can be kept. */
export const INSERT_OR_REMOVE: Edits = 'insert or remove';

/** {@link align} without its fallback: `undefined` if it takes more than `mostEdits`, or than `mostMatches` comparisons. */
export function fewestEdits(
  a: Sequence,
  b: Sequence,
  matches: Matches,
  mostEdits = MOST_EDITS,
  kinds: Edits = 'any',
  mostMatches = Infinity,
): Hunk[] | undefined {
  const start = matchingRun(a, 0, b, 0, matches);
  const [removed, added] = [lengthOf(a) - start, lengthOf(b) - start];
  if (removed === 0 && added === 0) return [];
  if (removed === 0 || added === 0) return [{ from: start, removed, to: start, added }];
  const mayReplace = kinds === 'any';
  // To rewrite all that follows `start` takes this many edits, so the search never needs more.
  const enough = mayReplace ? Math.max(removed, added) : removed + added;
  return searchEdits(a, b, start, matches, mayReplace, Math.min(mostEdits, enough), mostMatches);
}

/**
 * Where two sequences differ, assuming that all insertions or removals are in one place. Other
 * items pair up by position.
 */
export function byPosition(a: Sequence, b: Sequence, matches: Matches): Hunk[] {
  const start = matchingRun(a, 0, b, 0, matches);
  let [n, m] = [lengthOf(a), lengthOf(b)];
  while (n !== m && Math.min(n, m) > start && matches(itemAt(a, n - 1), itemAt(b, m - 1))) {
    n--;
    m--;
  }
  const hunks: Hunk[] = [];
  const end = Math.min(n, m);
  for (let at = start; at < end; at += 1 + matchingRun(a, at + 1, b, at + 1, matches)) {
    hunks.push({ from: at, removed: 1, to: at, added: 1 });
  }
  if (n !== m) hunks.push({ from: end, removed: n - end, to: end, added: m - end });
  return hunks;
}

/** The hunk that replaces all of `a` by all of `b`. */
export function wholeOf(a: Sequence, b: Sequence): Hunk {
  return { from: 0, removed: lengthOf(a), to: 0, added: lengthOf(b) };
}

/** The indices in the old sequence that `hunks` remove. */
export function removedBy(hunks: readonly Hunk[]): number[] {
  return hunks.flatMap(({ from, removed }) => range(from, removed));
}

/** The indices in the new sequence that `hunks` add. */
export function addedBy(hunks: readonly Hunk[]): number[] {
  return hunks.flatMap(({ to, added }) => range(to, added));
}

/** The indices at which two sequences of one length differ. */
export function differingIndices(a: Sequence, b: Sequence): number[] {
  return addedBy(byPosition(a, b, equal));
}
