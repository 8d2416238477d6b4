import { ABSENT, sameItems } from '../../core/values/values.js';

// A ledger is a persistent list of rows, sorted by a 32-bit number, their rank. It is a binary tree
// in which each branch splits its range of ranks in half. So the shape of the tree depends only on
// the ranks that it holds, and not on the edits that led there. `reduce` combines results along the
// tree, so a sum of floats is exactly the same in a re-run as in a fresh run.

/**
 * Rows may share a rank, as keys with one hash do. Those keep their order, and are always edited
 * together.
 */
export interface Ranked {
  /** A signed 32-bit integer. */
  readonly rank: number;
}

/** A leaf has `rows`, and a branch has `left` and `right`. */
export interface Ledger<Row> {
  readonly size: number;
  readonly rows: readonly Row[] | undefined;
  readonly left: Ledger<Row> | undefined;
  readonly right: Ledger<Row> | undefined;
  /** What {@link folded} gave for these rows, or `ABSENT`. */
  total: unknown;
}

/**
 * An edit of a ledger. For each rank that changes, `gone` has all its old rows and `came` all its
 * new ones. Both lists are sorted by rank.
 */
export interface RowChanges<Row> {
  readonly gone: readonly Row[];
  readonly came: readonly Row[];
}

const MOST_IN_LEAF = 16;
const [LOWEST, ALL_RANKS] = [-(2 ** 31), 2 ** 32];

export const NO_ROWS: Ledger<never> = /* @__PURE__ */ leafOf([]);

function leafOf<Row>(rows: readonly Row[]): Ledger<Row> {
  return { size: rows.length, rows, left: undefined, right: undefined, total: ABSENT };
}

function branchOf<Row>(left: Ledger<Row>, right: Ledger<Row>): Ledger<Row> {
  return { size: left.size + right.size, rows: undefined, left, right, total: ABSENT };
}

export function byRank(a: Ranked, b: Ranked): number {
  return a.rank - b.rank;
}

/** The index of the first of the sorted `rows` whose rank is at least `rank`, within `start` and `end`. */
export function indexOfRank(
  rows: readonly Ranked[],
  rank: number,
  start = 0,
  end = rows.length,
): number {
  while (start < end) {
    const middle = (start + end) >>> 1;
    if (rows[middle]!.rank < rank) start = middle + 1;
    else end = middle;
  }
  return start;
}

export function hasRank(rows: readonly Ranked[], rank: number): boolean {
  return rows[indexOfRank(rows, rank)]?.rank === rank;
}

/**
 * Builds the tree for `rows.slice(start, end)`, which are sorted, and have ranks from `low` to
 * below `low + span`.
 */
function built<Row extends Ranked>(
  rows: readonly Row[],
  start: number,
  end: number,
  low: number,
  span: number,
): Ledger<Row> {
  if (start === end) return NO_ROWS;
  if (end - start <= MOST_IN_LEAF || span === 1) return leafOf(rows.slice(start, end));
  const half = span / 2;
  const cut = indexOfRank(rows, low + half, start, end);
  return branchOf(built(rows, start, cut, low, half), built(rows, cut, end, low + half, half));
}

/**
 * The ledger after `changes`, whose `gone` must be exactly the rows that it has at the changed
 * ranks. Only the nodes on the way to those ranks are new. O(changes · log n).
 */
export function withChanges<Row extends Ranked>(
  ledger: Ledger<Row>,
  { gone, came }: RowChanges<Row>,
): Ledger<Row> {
  /**
   * Applies `gone.slice(g, gEnd)` and `came.slice(c, cEnd)` to `node`, which covers `span` ranks
   * from `low`.
   */
  function edited(
    node: Ledger<Row>,
    low: number,
    span: number,
    g: number,
    gEnd: number,
    c: number,
    cEnd: number,
  ): Ledger<Row> {
    if (g === gEnd && c === cEnd) return node;
    if (gEnd - g === node.size) return built(came, c, cEnd, low, span);
    if (node.rows) {
      const kept = node.rows.filter(({ rank }) => !hasRank(gone, rank));
      const rows = kept.concat(came.slice(c, cEnd)).sort(byRank);
      return built(rows, 0, rows.length, low, span);
    }
    const half = span / 2;
    const gCut = indexOfRank(gone, low + half, g, gEnd);
    const cCut = indexOfRank(came, low + half, c, cEnd);
    const branch = branchOf(
      edited(node.left!, low, half, g, gCut, c, cCut),
      edited(node.right!, low + half, half, gCut, gEnd, cCut, cEnd),
    );
    return branch.size > MOST_IN_LEAF ? branch : leafOf(rowsOf(branch));
  }
  return edited(ledger, LOWEST, ALL_RANKS, 0, gone.length, 0, came.length);
}

/** The changes from one ledger to another. Rows compare by identity, and shared nodes are skipped. */
export function changesBetween<Row extends Ranked>(
  before: Ledger<Row>,
  after: Ledger<Row>,
): RowChanges<Row> {
  if (before.size === 0) return { gone: [], came: rowsOf(after) };
  const [gone, came]: [Row[], Row[]] = [[], []];
  function compare(a: Ledger<Row>, b: Ledger<Row>): void {
    if (a === b) return;
    if (!a.rows && !b.rows) {
      compare(a.left!, b.left!);
      return compare(a.right!, b.right!);
    }
    const [old, now] = [a.rows ?? rowsOf(a), b.rows ?? rowsOf(b)];
    for (let i = 0, j = 0; i < old.length || j < now.length;) {
      const rank = Math.min(old[i]?.rank ?? Infinity, now[j]?.rank ?? Infinity);
      const [oldStart, nowStart] = [i, j];
      while (old[i]?.rank === rank) i++;
      while (now[j]?.rank === rank) j++;
      const mayBeSame = old[oldStart] === now[nowStart];
      const areSingle = i === oldStart + 1 && j === nowStart + 1;
      if (mayBeSame && (areSingle || sameItems(old.slice(oldStart, i), now.slice(nowStart, j))))
        continue;
      for (let at = oldStart; at < i; at++) gone.push(old[at]!);
      for (let at = nowStart; at < j; at++) came.push(now[at]!);
    }
  }
  compare(before, after);
  return { gone, came };
}

/** The rows in order, leaving out the first `skipped`. */
export function rowsOf<Row>(ledger: Ledger<Row>, skipped = 0, into: Row[] = []): Row[] {
  const { size, rows, left, right } = ledger;
  if (skipped >= size) return into;
  if (!rows) return rowsOf(right!, skipped - left!.size, rowsOf(left!, skipped, into));
  for (let at = Math.max(0, skipped); at < size; at++) into.push(rows[at]!);
  return into;
}

/** The rows that have one of the sorted `ranks`, in order. O(ranks · log n), and O(n) at most. */
export function rowsAt<Row extends Ranked>(ledger: Ledger<Row>, ranks: ArrayLike<number>): Row[] {
  const found: Row[] = [];
  let next = 0;
  const skipBelow = (rank: number): void => {
    while (next < ranks.length && ranks[next]! < rank) next++;
  };
  function visit(node: Ledger<Row>, low: number, span: number): void {
    skipBelow(low);
    if (next === ranks.length || ranks[next]! >= low + span) return;
    if (!node.rows) {
      visit(node.left!, low, span / 2);
      return visit(node.right!, low + span / 2, span / 2);
    }
    for (const row of node.rows) {
      skipBelow(row.rank);
      if (ranks[next] === row.rank) found.push(row);
    }
  }
  visit(ledger, LOWEST, ALL_RANKS);
  return found;
}

/** The rows that have this rank, and the number of rows before them. O(log n). */
export function locate<Row extends Ranked>(
  ledger: Ledger<Row>,
  rank: number,
): { rows: readonly Row[]; position: number } {
  let [node, position] = [ledger, 0];
  for (let low = LOWEST, half = ALL_RANKS / 2; !node.rows; half /= 2) {
    if (rank < low + half) {
      node = node.left!;
    } else {
      low += half;
      position += node.left!.size;
      node = node.right!;
    }
  }
  const start = indexOfRank(node.rows, rank);
  const rows = node.rows.slice(start, indexOfRank(node.rows, rank + 1, start));
  return { rows, position: position + start };
}

/**
 * The results of one or more rows, combined in order. Each node remembers its total, so after an
 * edit only the new nodes are combined. A ledger and its versions must always get the same
 * `combine`.
 */
export function folded(
  ledger: Ledger<{ readonly result: unknown }>,
  combine: (a: unknown, b: unknown) => unknown,
): unknown {
  const { rows, left, right } = ledger;
  if (ledger.total !== ABSENT) return ledger.total;
  const totals = rows
    ? rows.map(({ result }) => result)
    : [left!, right!].filter(({ size }) => size > 0).map((half) => folded(half, combine));
  return (ledger.total = totals.reduce((a, b) => combine(a, b)));
}

/** The first row of a ledger that has one. */
export function firstOf<Row>({ rows, left, right }: Ledger<Row>): Row {
  return rows ? rows[0]! : firstOf(left!.size > 0 ? left! : right!);
}
