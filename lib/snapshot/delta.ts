import { is, isCollection, Map, type Set } from 'immutable';
import { indistinguishable } from '../core/compare/indistinguishable.js';
import { sortedByKey } from '../core/compare/key-order.js';
import { isDict } from '../core/values/dict.js';
import {
  changesBetween,
  childrenIn,
  keyedView,
  listedKeys,
  valueAt,
} from '../core/values/keyed.js';
import type { Keyed } from '../core/values/keyed.js';
import { isNative } from '../core/values/native.js';
import { shapeOf } from '../core/values/shape.js';
import { everyUnshared, type KeyChange } from '../core/values/shared-nodes.js';
import { ABSENT, isPlainObject, isReference, type PlainObject } from '../core/values/values.js';

// Lists the entries of objects, Maps and Sets for the writer: all of them, or those that differ
// from a base.

export type Entry = readonly [key: unknown, value: unknown];

/**
 * Removing these keys from a base and then setting these entries gives the value, in its key order.
 */
export interface KeyedDelta {
  readonly removed: readonly unknown[];
  readonly written: readonly Entry[];
}

export function isSetLike(value: unknown): value is Set<unknown> {
  const shape = shapeOf(value);
  return shape === 'set' || shape === 'orderedSet' || shape === 'nativeSet';
}

/** Whether `value` has no order of its own. Its entries are then written sorted by key. */
function isUnordered(value: unknown): boolean {
  return shapeOf(value) === 'map' || shapeOf(value) === 'set';
}

/** The number of entries in a container. Anything else has none. */
export function sizeOf(value: unknown): number {
  if (Array.isArray(value)) return value.length;
  if (isPlainObject(value)) return Object.keys(value).length;
  return isDict(value) || isCollection(value) || isNative(value)
    ? (value as { size: number }).size
    : 0;
}

/**
 * Whether `container` is an array, a plain object or a native collection. An edit copies all of
 * such a one.
 */
export function isPlainContainer(container: unknown): boolean {
  return Array.isArray(container) || isPlainObject(container) || isNative(container);
}

/** Every entry, in an order that does not depend on hashing. */
export function entriesOf(value: unknown): readonly Entry[] {
  const view = keyedView(value);
  return isUnordered(value) ? sortedByKey(view as Map<unknown, unknown>) : childrenIn(view);
}

/**
 * Whether the keys that both containers have are indistinguishable, and not merely equal. Loading a
 * difference keeps the key objects of the base, so replacing the key `0` by `-0` would be lost.
 */
function keepsKeys(base: Keyed, value: Keyed): boolean {
  if (shapeOf(value) === 'object' || isNative(value)) return true;
  const mayDiffer = ([key]: Entry): boolean => key === 0 || isReference(key);
  return everyUnshared(
    base as Map<unknown, unknown>,
    value as Map<unknown, unknown>,
    (before, after) => {
      const newer = after.filter(mayDiffer);
      if (newer.length === 0) return true;
      const older = Map(before.filter(mayDiffer).map(([key]) => [key, key]));
      return newer.every(([key]) => indistinguishable(older.get(key, key), key));
    },
  );
}

/** Whether the two objects have the same value under at least half of `keys`. */
export function sharesHalf(
  base: PlainObject,
  object: PlainObject,
  keys: readonly string[],
): boolean {
  let shared = 0;
  for (const key of keys) if (Object.is(base[key], object[key])) shared++;
  return 2 * shared >= keys.length;
}

/**
 * The difference from `base` to `value`, or `undefined` if it has more than `most` changes or
 * cannot reproduce the keys and their order.
 */
export function keyedDelta(base: unknown, value: unknown, most: number): KeyedDelta | undefined {
  if (Math.abs(sizeOf(base) - sizeOf(value)) > most) return undefined;
  const view = keyedView(value);
  const old = keyedView(base);
  const changes = changesBetween(old, view);
  if (changes.length > most || !keepsKeys(old, view)) return undefined;
  const sorted = sortedByKey(changes);
  const removed = sorted.filter(([, , after]) => after === ABSENT).map(([key]) => key);
  const isAdded = ([, before]: KeyChange): boolean => before === ABSENT;
  const set = sorted.filter(([, , after]) => after !== ABSENT);
  const entryOf = ([key, , after]: KeyChange): Entry => [key, after];
  if (isUnordered(value)) return { removed, written: set.map(entryOf) };

  const appended = appendedKeys(old, view, set.filter(isAdded).length);
  const replaced = set.filter((change) => !isAdded(change)).map(entryOf);
  return (
    appended && {
      removed,
      written: [...replaced, ...appended.map((key): Entry => [key, valueAt(view, key)])],
    }
  );
}

/** The `count` keys that `value` has and `base` lacks, if they come last and the others keep their order. */
function appendedKeys(base: Keyed, value: Keyed, count: number): readonly unknown[] | undefined {
  const known = isDict(base) && isDict(value) ? value.appendedTo(base) : undefined;
  if (known?.length === count) return known;
  const [was, now] = [listedKeys(base), listedKeys(value)];
  const kept =
    was.length + count === now.length ? was : was.filter((key) => valueAt(value, key) !== ABSENT);
  const isKey = isNative(value) ? Object.is : is;
  return kept.every((key, index) => isKey(key, now[index])) ? now.slice(kept.length) : undefined;
}
