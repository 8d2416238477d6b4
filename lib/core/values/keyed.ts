import { isKeyed, Set as ImmutableSet, type Map } from 'immutable';
import { entriesToMap, type Entries } from '../arguments.js';
import { PRICE, type Meter } from '../meter.js';
import { copyOfObject } from './copies.js';
import { isDict, type Dict } from './dict.js';
import { symbolsOf } from './extras.js';
import type { NativeMap, NativeSet } from './native.js';
import { range } from './sequence.js';
import { shapeOf } from './shape.js';
import { changedKeys, membersOf, type KeyChange } from './shared-nodes.js';
import { ABSENT, isPlainObject, isReference, propertyName, same, setOwn } from './values.js';
import type { PlainObject } from './values.js';

// One way to read, write and compare the containers that have keys.

/** A plain object or its persistent stand-in. */
export type ObjectLike = Readonly<PlainObject> | Dict;
/** A value of shape `object`, `map` or `nativeMap`. */
export type Keyed = ObjectLike | Map<unknown, unknown> | NativeMap;

function isObjectLike(container: unknown): container is ObjectLike {
  return isPlainObject(container) || isDict(container);
}

/** A Set as a Map from each member to itself, and a Record as an object. O(1) for Immutable's Set. */
export function keyedView(container: unknown): Keyed {
  switch (shapeOf(container)) {
    case 'set':
    case 'orderedSet':
      return membersOf(container as ImmutableSet<unknown>);
    case 'nativeSet':
      return new globalThis.Map((container as NativeSet).entries());
    case 'record':
      return Object.fromEntries(container as Iterable<[string, unknown]>);
    default:
      return container as Keyed;
  }
}

/** The keys of an object or any Map, in the order in which it lists them. */
export function listedKeys(container: Keyed): readonly unknown[] {
  return isObjectLike(container) ? keysOf(container) : [...container.keys()];
}

/** The entries of an object or any Map, in the order in which it lists them. */
export function childrenIn(container: Keyed): (readonly [key: unknown, value: unknown])[] {
  if (!isObjectLike(container)) return [...container.entries()];
  return keysOf(container).map((key) => [key, valueAt(container, key)]);
}

/** The keys of an object, in order. */
export function keysOf(object: ObjectLike): readonly string[] {
  return isDict(object) ? object.keys() : Object.keys(object);
}

/** The keys of an object, and after them its symbol keys. */
export function allKeysOf(object: ObjectLike): readonly (string | symbol)[] {
  const symbols = isDict(object) ? [] : symbolsOf(object);
  return symbols.length === 0 ? keysOf(object) : [...keysOf(object), ...symbols];
}

/** The value at `key`, or `ABSENT`. Inherited properties are not values. */
export function valueAt(container: Keyed, key: unknown): unknown {
  if (isPlainObject(container)) return ownAt(container, propertyName(key) as string);
  if (isDict(container)) return container.get(propertyName(key) as string);
  if (isKeyed(container)) return container.get(key, ABSENT);
  return container.has(key) ? container.get(key) : ABSENT;
}

function ownAt(object: Readonly<PlainObject>, name: string): unknown {
  return Object.hasOwn(object, name) ? object[name] : ABSENT;
}

/** A copy with these keys set, or removed where the value is `ABSENT`. */
export function withValues(
  container: ObjectLike,
  writes: readonly (readonly [key: unknown, value: unknown])[],
): ObjectLike {
  if (writes.length === 0) return container;
  if (isDict(container)) {
    return writes.reduce((dict, [key, value]) => dict.set(String(key), value), container);
  }
  const copy = copyOfObject(container);
  for (const [key, value] of writes) {
    if (value === ABSENT) Reflect.deleteProperty(copy, propertyName(key));
    else setOwn(copy, propertyName(key), value);
  }
  return copy;
}

/**
 * The keys whose values are not the same (`Object.is`) in two containers of one shape. Dicts and
 * Immutable's Maps cost what changed; plain objects and native Maps cost their size.
 */
export function changesBetween(a: Keyed, b: Keyed): KeyChange[] {
  if (!isObjectLike(a) && isKeyed(a)) {
    return changedKeys(a as Map<unknown, unknown>, b as Map<unknown, unknown>);
  }
  if (isDict(a) && isDict(b)) return a.changesTo(b);
  if (isPlainObject(a) && isPlainObject(b)) return changedProperties(a, b);
  const changes: KeyChange[] = [];
  for (const key of listedKeys(a)) {
    const [before, after] = [valueAt(a, key), valueAt(b, key)];
    if (!Object.is(before, after)) changes.push([key, before, after]);
  }
  for (const key of listedKeys(b)) {
    if (valueAt(a, key) === ABSENT) changes.push([key, ABSENT, valueAt(b, key)]);
  }
  return changes;
}

// Two versions of an object usually list their keys in the same order, so walking both lists
// together saves lookups.
function changedProperties(a: Readonly<PlainObject>, b: Readonly<PlainObject>): KeyChange[] {
  const changes: KeyChange[] = [];
  const others = Object.keys(b);
  let next = 0;
  for (const key of Object.keys(a)) {
    const isListed = key === others[next];
    if (isListed) next++;
    const before = a[key];
    const after = isListed ? b[key] : ownAt(b, key);
    if (!Object.is(before, after)) changes.push([key, before, after]);
  }
  for (; next < others.length; next++) {
    const key = others[next]!;
    if (!Object.hasOwn(a, key)) changes.push([key, ABSENT, b[key]]);
  }
  return changes;
}

/** The changes at the symbol keys of two objects, which {@link changesBetween} leaves out. */
export function symbolChangesBetween(a: ObjectLike, b: ObjectLike): KeyChange<symbol>[] {
  const symbols = [a, b].flatMap((object) => (isDict(object) ? [] : symbolsOf(object)));
  return [...new Set(symbols)]
    .map((key) => [key, valueAt(a, key), valueAt(b, key)] as const)
    .filter(([, before, after]) => !Object.is(before, after));
}

/** The key object that `map` holds for `key`, which may carry data that key equality ignores. */
export function storedKey<K>(map: Map<K, unknown>, key: K): K {
  // Immutable has no method that returns a stored key, but a diff with the Map that lacks it does.
  return isReference(key) ? (changedKeys(map, map.delete(key))[0]?.[0] ?? key) : key;
}

/** Sets one key, keeping the key object already stored. Returns `map` if nothing changes. */
export function withEntry<K, V>(map: Map<K, V>, key: K, value: V): Map<K, V> {
  if (value === value && !isReference(key)) return map.set(key, value);
  return same(map.get(key, ABSENT), value) ? map : map.set(storedKey(map, key), value);
}

/** Sets many keys, as {@link withEntry} does. */
export function withEntries<K, V>(map: Map<K, V>, entries: Entries<K, V>): Map<K, V> {
  const added = entriesToMap(entries);
  if (map.size === 0) return added.size === 0 ? map : added;
  return map.withMutations((draft) => {
    for (const [key, value] of added) {
      if (!same(map.get(key, ABSENT), value)) draft.set(storedKey(map, key), value);
    }
  });
}

/** The keys of `map` from `first` up to before `end`. Costs that range or the Map, whichever is smaller. */
export function idsBetween(
  map: Map<number, unknown>,
  first: number,
  end: number,
  meter?: Meter,
): number[] {
  const count = Math.max(0, Math.min(end - first, map.size));
  meter?.spend(count, PRICE.found);
  const ids = count < end - first ? [...map.keys()] : range(first, count);
  return ids.filter((id) => id >= first && id < end && map.has(id));
}

export type Sized = { readonly size: number };
type Sets<K, T> = Map<K, ImmutableSet<T>>;

/** `map` with `items` at `key`, or without the key if there are none. */
export function withFilled<K, C extends Sized>(map: Map<K, C>, key: K, items: C): Map<K, C> {
  return items.size === 0 ? map.delete(key) : map.set(key, items);
}

/** `sets` with `item` in, or not in, the set at `key`. No empty set is kept. */
export function withMember<K, T>(sets: Sets<K, T>, key: K, item: T, isIn: boolean): Sets<K, T> {
  const old = sets.get(key) ?? ImmutableSet<T>();
  return withFilled(sets, key, isIn ? old.add(item) : old.delete(item));
}
