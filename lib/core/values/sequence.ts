import type { List } from 'immutable';
import { sharedRun } from './shared-nodes.js';

/** A value of shape `array` or `list`. */
export type Sequence = readonly unknown[] | List<unknown>;

export function lengthOf(items: Sequence): number {
  return Array.isArray(items) ? items.length : (items as List<unknown>).size;
}

export function itemAt(items: Sequence, index: number): unknown {
  return Array.isArray(items) ? items[index] : (items as List<unknown>).get(index);
}

/** How many items match from `a[i]` and `b[j]` on, up to `limit`. Shared nodes are skipped. */
export function matchingRun(
  a: Sequence,
  i: number,
  b: Sequence,
  j: number,
  matches: (x: unknown, y: unknown) => boolean,
  limit = Infinity,
): number {
  const most = Math.min(lengthOf(a) - i, lengthOf(b) - j, limit);
  const lists = !Array.isArray(a) && !Array.isArray(b);
  let run = 0;
  while (run < most) {
    const shared = lists ? sharedRun(a as List<unknown>, i + run, b as List<unknown>, j + run) : 0;
    if (shared > 0) run += shared;
    else if (matches(itemAt(a, i + run), itemAt(b, j + run))) run++;
    else break;
  }
  return Math.min(run, most);
}
