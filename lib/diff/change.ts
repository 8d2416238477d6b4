import { Set } from 'immutable';
import { equal } from '../core/compare/equal.js';
import { compareKeys } from '../core/compare/key-order.js';
import type { HasParts, KeyPath } from '../core/structure/protocol.js';
import { revealed } from '../core/values/dict.js';
import { ABSENT } from '../core/values/values.js';
import { isMasked, markMasked } from './sealed.js';

/**
 * One difference between two versions. `path` leads to it from the top; an `add` has `after`, a
 * `remove` has `before`, and a `replace` has both.
 */
export interface Change<V = unknown, Key = unknown> {
  readonly op: 'add' | 'remove' | 'replace';
  readonly path: readonly Key[];
  readonly before?: V;
  readonly after?: V;
}

/**
 * The paths from `diff` that have no equivalent in the JSON form of a value, such as one into a Set,
 * each with the reason. `toJsonPatch` refuses them. They are kept here because a `Change` has no field
 * for this.
 */
export const notInJson: WeakMap<object, string> = /* @__PURE__ */ new WeakMap();

/** The change from `before` to `after`, either of which may be `ABSENT`. */
export function changeAt<V>(path: readonly unknown[], before: unknown, after: unknown): Change<V> {
  if (before === ABSENT) return { op: 'add', path, after: revealed(after) as V };
  if (after === ABSENT) return { op: 'remove', path, before: revealed(before) as V };
  return { op: 'replace', path, before: revealed(before) as V, after: revealed(after) as V };
}

/** `changes`, with `path` put in front of each of their paths. */
export function beneath<C extends Change>(path: KeyPath, changes: C[]): C[] {
  if (path.length === 0) return changes;
  return changes.map((change) => {
    const moved = { ...change, path: [...path, ...change.path] };
    return isMasked(change) ? markMasked(moved) : moved;
  });
}

/** The hook by which `History.log` describes a change to a structure that may hold secrets. */
export interface LogsChanges<S = HasParts> {
  /** The changes at and beneath `key` that a reader would notice, safe to show. */
  logChanges(older: S | undefined, newer: S | undefined, key: string | KeyPath): Change[];
}

/** The changes to `keys` between two lookups, in key order. A lookup gives `ABSENT` for a miss. */
export function visibleChanges<K, V>(
  keys: Iterable<K>,
  before: (key: K) => unknown,
  after: (key: K) => unknown,
): Change<V>[] {
  return [...Set(keys)].sort(compareKeys).flatMap((key) => {
    const [old, now] = [before(key), after(key)];
    return equal(old, now) ? [] : [changeAt<V>([key], old, now)];
  });
}
