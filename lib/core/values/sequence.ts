import type { List } from 'immutable';
import { isIndex } from './guards.js';
import { sharedRun } from './shared-nodes.js';
import { ABSENT } from './values.js';

/** A value of shape `array` or `list`. */
export type Sequence = readonly unknown[] | List<unknown>;

export function lengthOf(items: Sequence): number {
  return Array.isArray(items) ? items.length : (items as List<unknown>).size;
}

export function itemAt(items: Sequence, index: number): unknown {
  return Array.isArray(items) ? items[index] : (items as List<unknown>).get(index);
}

/** The item at `index`, or `ABSENT` if that is no index of `items`. */
export function itemIn(items: Sequence, index: unknown): unknown {
  return isIndex(index) && index < lengthOf(items) ? itemAt(items, index) : ABSENT;
}

/** `length` numbers in a row, from `start`. */
export function range(start: number, length: number): number[] {
  // Quicker than `Array.from({ length })`, which shows in merges of long lists.
  return new Array<number>(length).fill(start).map((first, offset) => first + offset);
}

/** The indices at which `a` and `b` do not have the very same item, in order. What two Lists share is skipped. */
export function changedIndices(a: Sequence, b: Sequence): number[] {
  const [changed, end] = [[] as number[], Math.max(lengthOf(a), lengthOf(b))];
  for (let at = 0; at < end; at++) {
    at += Math.max(0, matchingRun(a, at, b, at, Object.is));
    if (at < end) changed.push(at);
  }
  return changed;
}

/** How many items match from `a[i]` and `b[j]` on, up to `limit`. What they share is skipped. */
export function matchingRun(
  a: Sequence,
  i: number,
  b: Sequence,
  j: number,
  matches: (x: unknown, y: unknown) => boolean,
  limit = Infinity,
): number {
  const most = Math.min(lengthOf(a) - i, lengthOf(b) - j, limit);
  let run = 0;
  if (Array.isArray(a) && Array.isArray(b)) {
    while (run < most && (Object.is(a[i + run], b[j + run]) || matches(a[i + run], b[j + run])))
      run++;
    return Math.min(run, most);
  }
  const lists = !Array.isArray(a) && !Array.isArray(b);
  while (run < most) {
    const shared = lists ? sharedRun(a as List<unknown>, i + run, b as List<unknown>, j + run) : 0;
    if (shared > 0) run += shared;
    else if (matches(itemAt(a, i + run), itemAt(b, j + run))) run++;
    else break;
  }
  return Math.min(run, most);
}
