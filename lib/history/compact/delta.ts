import { broken, type KeyPath } from '../../core/structure/protocol.js';
import { adapterOf, type Child } from '../../core/values/containers.js';
import { isBare } from '../../core/values/extras.js';
import { isIndex, isString } from '../../core/values/guards.js';
import { childrenIn, type Keyed } from '../../core/values/keyed.js';
import { lengthOf, type Sequence } from '../../core/values/sequence.js';
import { ABSENT } from '../../core/values/values.js';
import { fitsIn, splicedItems, splicedText, type Splice } from '../../diff/splices.js';

/**
 * How one value became another, in a form that can be followed both ways. It is flat plain data, which
 * is small in memory and can be saved as it is. A *hunk* is three items: an index in the older value,
 * what was removed there, and what was added.
 *
 * - `null`: nothing changed.
 * - `['value', before, after]`
 * - `['text', ...hunks]`, with strings in its hunks.
 * - `['items', count, ...edits, ...hunks]` for a list. Each of the `count` edits is two items, an index
 *   in the older list and the delta of that item. The hunks have arrays of items.
 * - `['entries', count, ...edits, ...hunks]` for a container with keys. An edit has a key, and the
 *   hunks have arrays of `[key, value]`.
 */
export type Delta = readonly [tag: string, ...operands: unknown[]] | null;

/** Which way a delta is followed. */
export type Way = 'forward' | 'back';

/**
 * Applies `delta` to `value`, or takes it back. The result shares with `value` whatever the delta
 * leaves alone.
 *
 * @throws `INVALID_STRUCTURE` if the delta does not fit the value, as after a state was mutated or
 * a snapshot forged.
 */
export function follow(value: unknown, delta: Delta, way: Way): unknown {
  if (delta === null) return value;
  checkFit(Array.isArray(delta));
  const [tag, count] = delta;
  if (tag === 'value') return delta[way === 'forward' ? 2 : 1];
  if (tag === 'text') {
    const splices = splicesIn(delta, 1, way, isString);
    checkFit(isString(value) && fitsIn(value.length, splices));
    return splicedText(value, splices);
  }
  const sort = adapterOf(value)?.sort;
  checkFit(!!sort && tag === (sort === 'sequence' ? 'items' : 'entries') && isIndex(count));
  const firstHunk = 2 + 2 * count;
  const splices = splicesIn(delta, firstHunk, way, Array.isArray);
  // The keys of the edits are those of the older value.
  const result =
    way === 'forward'
      ? spliced(edited(value, delta, firstHunk, way), splices)
      : edited(spliced(value, splices), delta, firstHunk, way);
  return isBare(value) ? Object.setPrototypeOf(result, null) : result;
}

function checkFit(condition: boolean): asserts condition {
  if (!condition)
    throw broken('a step does not fit the state beside it, as after a state was mutated');
}

function splicesIn<T extends ArrayLike<unknown>>(
  delta: readonly unknown[],
  first: number,
  way: Way,
  isRun: (run: unknown) => run is T,
): Splice<T>[] {
  const splices: Splice<T>[] = [];
  for (let i = first, shift = 0; i < delta.length; i += 3) {
    const [at, removed, added] = [delta[i], delta[i + 1], delta[i + 2]];
    checkFit(isIndex(at) && isRun(removed) && isRun(added));
    splices.push(
      way === 'forward' ? [at, removed.length, added] : [at + shift, added.length, removed],
    );
    shift += added.length - removed.length;
  }
  return splices;
}

function edited(container: unknown, delta: readonly unknown[], end: number, way: Way): unknown {
  if (end === 2) return container;
  const draft = adapterOf(container)!.draft(container);
  for (let i = 2; i < end; i += 2) {
    const child = draft.get(delta[i]);
    checkFit(child !== ABSENT);
    draft.set(delta[i], follow(child, delta[i + 1] as Delta, way));
  }
  return draft.done();
}

function spliced(container: unknown, splices: readonly Splice<unknown[]>[]): unknown {
  if (splices.length === 0) return container;
  const adapter = adapterOf(container)!;
  const view = adapter.view(container);
  const children = adapter.sort === 'sequence' ? (view as Sequence) : childrenIn(view as Keyed);
  checkFit(fitsIn(lengthOf(children), splices));
  const result = splicedItems(children, splices);
  if (adapter.sort === 'sequence') return result;
  checkFit((result as unknown[]).every(Array.isArray));
  return adapter.refill(container, result as Child[]);
}

/**
 * Converts a path inside the array `delta` to the path of the same value in the state that the delta
 * describes.
 */
export function pathInState(delta: Delta, path: KeyPath): KeyPath {
  const [at, ...rest] = path as [number, ...number[]];
  if (delta![0] === 'value') return rest;
  const firstHunk = 2 + 2 * (delta![1] as number);
  if (at < firstHunk)
    return at % 2 ? [delta![at - 1], ...pathInState(delta![at] as Delta, rest)] : [];
  const [nth = 0, ...inner] = rest;
  if (delta![0] === 'entries') return [(delta![at] as Child[])[nth]![0], ...inner.slice(1)];
  return [(delta![at - ((at - firstHunk) % 3)] as number) + nth, ...inner];
}
