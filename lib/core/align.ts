import { itemAt, lengthOf, matchingRun, type Sequence } from './sequence.js';

/** `removed` items of the old sequence at `from` give way to `added` items of the new one at `to`. */
export interface Hunk {
  readonly from: number;
  readonly removed: number;
  readonly to: number;
  readonly added: number;
}

type Matches = (x: unknown, y: unknown) => boolean;

/** The search is quadratic in the number of edits. Beyond this many, items pair up by position. */
const MOST_EDITS = 512;

/**
 * Where two sequences differ, in order. The list is as short as can be (Myers's algorithm) up to
 * {@link MOST_EDITS} insertions and removals. It is written here because no library skips the
 * nodes that two Lists share.
 */
export function align(a: Sequence, b: Sequence, matches: Matches): Hunk[] {
  const start = matchingRun(a, 0, b, 0, matches);
  const [removed, added] = [lengthOf(a) - start, lengthOf(b) - start];
  if (removed === 0 && added === 0) return [];
  if (removed === 0 || added === 0) return [{ from: start, removed, to: start, added }];
  return shortest(a, b, start, matches) ?? byPosition(a, b, start, matches);
}

/** The end of an edit script: one edit at (`x`, `y`), then matching items up to `reach` in `a`. */
interface Route {
  readonly previous: Route | undefined;
  readonly x: number;
  readonly y: number;
  readonly inserts: boolean;
  readonly reach: number;
}

function shortest(a: Sequence, b: Sequence, start: number, matches: Matches): Hunk[] | undefined {
  const [n, m] = [lengthOf(a), lengthOf(b)];
  if (Math.abs(n - m) > MOST_EDITS) return undefined;
  // After d edits, routes[i] is the furthest route with i removals and d - i insertions.
  let routes: (Route | undefined)[] = [
    { previous: undefined, x: 0, y: 0, inserts: false, reach: start },
  ];
  for (let edits = 1; edits <= MOST_EDITS; edits++) {
    const next: (Route | undefined)[] = [];
    for (let removals = 0; removals <= edits; removals++) {
      const diagonal = 2 * removals - edits;
      let [byRemoval, byInsertion] = [
        removals > 0 ? routes[removals - 1] : undefined,
        routes[removals],
      ];
      if (byRemoval && byRemoval.reach >= n) byRemoval = undefined;
      if (byInsertion && byInsertion.reach - diagonal > m) byInsertion = undefined;
      const inserts = !byRemoval || (!!byInsertion && byInsertion.reach > byRemoval.reach);
      const previous = inserts ? byInsertion : byRemoval;
      if (!previous) {
        next.push(undefined);
        continue;
      }
      const x = previous.reach;
      const after = inserts ? x : x + 1;
      const reach = after + matchingRun(a, after, b, after - diagonal, matches);
      const route = { previous, x, y: after - diagonal - (inserts ? 1 : 0), inserts, reach };
      if (reach === n && reach - diagonal === m) return hunksOf(route);
      next.push(route);
    }
    routes = next;
  }
  return undefined;
}

function hunksOf(last: Route): Hunk[] {
  const hunks: Hunk[] = [];
  for (let route = last; route.previous; route = route.previous) {
    let [removed, added] = route.inserts ? [0, 1] : [1, 0];
    const later = hunks.at(-1);
    if (later?.from === route.x + removed && later.to === route.y + added) {
      hunks.pop();
      removed += later.removed;
      added += later.added;
    }
    hunks.push({ from: route.x, removed, to: route.y, added });
  }
  return hunks.reverse();
}

function byPosition(a: Sequence, b: Sequence, start: number, matches: Matches): Hunk[] {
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
