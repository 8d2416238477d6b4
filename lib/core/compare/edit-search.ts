import { itemAt, lengthOf, matchingRun, type Sequence } from '../values/sequence.js';
import type { Matches } from './catalog.js';

/** `removed` items of the old sequence at `from` are replaced by `added` items of the new one at `to`. */
export interface Hunk {
  readonly from: number;
  readonly removed: number;
  readonly to: number;
  readonly added: number;
}

// Ukkonen's search for the fewest edits between two sequences.
//
// A _diagonal_ is an index in the old sequence less one in the new: a removal leads to the next
// diagonal, an insertion to the one before, and a replacement stays. The _reach_ on a diagonal is
// the furthest index in the old sequence that some number of edits gets to there. The search makes
// one row of reaches for each number of edits, until a reach is at the end of both sequences.

/** Marks a diagonal that no edits have got to yet. It is -2, so that adding 1 gives no index either. */
const UNREACHED = -2;

/** A row has this many diagonals to spare at each end, so that the next row can read its neighbours. */
const MARGIN = 2;

/**
 * The fewest edits between two sequences that match up to `start`. It is `undefined` if there are more
 * than `mostEdits`, or if more than `mostMatches` items match on the way.
 */
export function searchEdits(
  a: Sequence,
  b: Sequence,
  start: number,
  matches: Matches,
  mayReplace: boolean,
  mostEdits: number,
  mostMatches: number,
): Hunk[] | undefined {
  const [oldLength, newLength] = [lengthOf(a), lengthOf(b)];
  const goal = oldLength - newLength;
  if (Math.abs(goal) > mostEdits) return undefined;
  const rows = [Int32Array.of(UNREACHED, UNREACHED, start, UNREACHED, UNREACHED)];
  for (let edits = 1, matched = 0; edits <= mostEdits && matched <= mostMatches; edits++) {
    const previous = rows[edits - 1]!;
    const row = new Int32Array(2 * (edits + MARGIN) + 1).fill(UNREACHED);
    rows.push(row);
    // An edit moves by one diagonal at most, so those far from the goal can no longer get there.
    const spare = mostEdits - edits;
    const first = Math.max(-edits, -newLength, goal - spare);
    const last = Math.min(edits, oldLength, goal + spare);
    for (let diagonal = first; diagonal <= last; diagonal++) {
      const at = diagonal + edits - 1 + MARGIN;
      const end = Math.min(oldLength, newLength + diagonal);
      let reach = afterOneEdit(previous, at, end, mayReplace);
      if (reach <= previous[at]! || reach < 0) {
        reach = previous[at]!;
      } else if (reach < end && matches(itemAt(a, reach), itemAt(b, reach - diagonal))) {
        // In unrelated sequences few items match, so testing one pair first spares most of these calls.
        const run = 1 + matchingRun(a, reach + 1, b, reach + 1 - diagonal, matches);
        matched += run;
        reach += run;
      }
      row[at + 1] = reach;
    }
    if (row[goal + edits + MARGIN] === oldLength)
      return hunksOf(rows, oldLength, newLength, mayReplace);
  }
  return undefined;
}

/** Follows the edits back from the last row, and joins those that touch. */
function hunksOf(
  rows: readonly Int32Array[],
  oldLength: number,
  newLength: number,
  mayReplace: boolean,
): Hunk[] {
  const hunks: Hunk[] = [];
  for (let edits = rows.length - 1, diagonal = oldLength - newLength; edits > 0; edits--) {
    const [previous, at] = [rows[edits - 1]!, diagonal + edits - 1 + MARGIN];
    const reach = afterOneEdit(previous, at, Math.min(oldLength, newLength + diagonal), mayReplace);
    if (reach <= previous[at]!) continue;
    // A replacement comes last, so that a tie keeps more items matched.
    const [removed, added] =
      previous[at - 1]! + 1 === reach ? [1, 0] : previous[at + 1] === reach ? [0, 1] : [1, 1];
    const [from, to] = [reach - removed, reach - diagonal - added];
    const touches = hunks.at(-1)?.from === from + removed && hunks.at(-1)?.to === to + added;
    const later = touches ? hunks.pop()! : { removed: 0, added: 0 };
    hunks.push({ from, removed: removed + later.removed, to, added: added + later.added });
    diagonal += added - removed;
  }
  return hunks.reverse();
}

/** The furthest that one more edit gets, up to `end`, on the diagonal that `row` has at index `at`. */
function afterOneEdit(row: Int32Array, at: number, end: number, mayReplace: boolean): number {
  const removing = row[at - 1]! + 1;
  const inserting = row[at + 1]!;
  const replacing = mayReplace ? row[at]! + 1 : UNREACHED;
  return Math.max(
    removing > end ? UNREACHED : removing,
    inserting > end ? UNREACHED : inserting,
    replacing > end ? UNREACHED : replacing,
  );
}
