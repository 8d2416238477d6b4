import { itemAt, lengthOf, matchingRun, range, type Sequence } from '../values/sequence.js';
import type { Matches } from './catalog.js';
import { equal } from './equal.js';

/** `removed` items of the old sequence at `from` give way to `added` items of the new one at `to`. */
export interface Hunk {
  readonly from: number;
  readonly removed: number;
  readonly to: number;
  readonly added: number;
}

/**
 * Where two sequences differ, in order, by the fewest insertions, removals and replacements
 * (Ukkonen's algorithm). That search is quadratic in the edits, so beyond `mostEdits` items pair up
 * by position. It is written here because no library skips the nodes that two Lists share.
 */
export function align(a: Sequence, b: Sequence, matches: Matches, mostEdits = MOST_EDITS): Hunk[] {
  return fewestEdits(a, b, matches, mostEdits) ?? byPosition(a, b, matches);
}

export const MOST_EDITS = 512;

/** The kinds of edit that a search may use, each as the number of items that it removes and adds. */
type Edits = readonly (readonly [removed: number, added: number])[];

/** With only these, the fewest edits keep as many items as can be kept. */
export const INSERT_OR_REMOVE: Edits = [
  [1, 0],
  [0, 1],
];
// Replacement comes last, so that a tie keeps more items matched.
const ANY_EDIT: Edits = [
  [1, 0],
  [0, 1],
  [1, 1],
];

/** {@link align} without its fallback: `undefined` if it takes more than `mostEdits`, or than `mostMatches` comparisons. */
export function fewestEdits(
  a: Sequence,
  b: Sequence,
  matches: Matches,
  mostEdits = MOST_EDITS,
  kinds = ANY_EDIT,
  mostMatches = Infinity,
): Hunk[] | undefined {
  const start = matchingRun(a, 0, b, 0, matches);
  const [removed, added] = [lengthOf(a) - start, lengthOf(b) - start];
  if (removed === 0 && added === 0) return [];
  if (removed === 0 || added === 0) return [{ from: start, removed, to: start, added }];
  return shortest(a, b, start, matches, mostEdits, kinds, mostMatches);
}

/** The end of an edit script: one edit, then matching items up to `reach` in the old sequence. */
interface Route extends Hunk {
  readonly previous: Route | undefined;
  readonly reach: number;
}

function shortest(
  a: Sequence,
  b: Sequence,
  start: number,
  matches: Matches,
  mostEdits: number,
  kinds: Edits,
  mostMatches: number,
): Hunk[] | undefined {
  const [n, m] = [lengthOf(a), lengthOf(b)];
  if (Math.abs(n - m) > mostEdits) return undefined;
  // The furthest route on each diagonal, which is the old index less the new one.
  const routes = new Map<number, Route>();
  routes.set(0, { previous: undefined, from: 0, removed: 0, to: 0, added: 0, reach: start });
  for (let edits = 1, matched = 0; edits <= mostEdits && matched <= mostMatches; edits++) {
    const further: [number, Route][] = [];
    for (let diagonal = Math.max(-edits, -m); diagonal <= Math.min(edits, n); diagonal++) {
      let best: Route | undefined;
      for (const [removed, added] of kinds) {
        const previous = routes.get(diagonal - removed + added);
        if (!previous) continue;
        const reach = previous.reach + removed;
        const toBeat = (best ?? routes.get(diagonal))?.reach ?? -1;
        if (reach <= toBeat || reach > n || reach - diagonal > m) continue;
        const to = reach - diagonal - added;
        best = { previous, from: previous.reach, removed, to, added, reach };
      }
      if (!best) continue;
      const reach = best.reach + matchingRun(a, best.reach, b, best.reach - diagonal, matches);
      if (reach === n && reach - diagonal === m) return hunksOf(best);
      matched += reach - best.reach;
      further.push([diagonal, { ...best, reach }]);
    }
    for (const [diagonal, route] of further) routes.set(diagonal, route);
  }
  return undefined;
}

function hunksOf(last: Route): Hunk[] {
  const hunks: Hunk[] = [];
  for (let route = last; route.previous; route = route.previous) {
    const { from, removed, to, added } = route;
    const touches = hunks.at(-1)?.from === from + removed && hunks.at(-1)?.to === to + added;
    const later = touches ? hunks.pop()! : { removed: 0, added: 0 };
    hunks.push({ from, removed: removed + later.removed, to, added: added + later.added });
  }
  return hunks.reverse();
}

/** Where two sequences differ, if all that was inserted or removed is in one place. */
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
