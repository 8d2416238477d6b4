import { hasExtras, symbolsOf, withExtrasOf } from './extras.js';
import type { PlainObject } from './values.js';

// Shallow copies of plain objects and arrays, which are most of the cost of an update. Rows 37a to 37c
// of the benchmarks show the need for each shortcut here.

/** From this many keys on, V8 stores a parsed object as a hash table, and spreading one is slow. */
const MANY_KEYS = 128;

/** A copy of `object`, with its symbol keys, as a spread makes it. */
export function copyOfObject(object: Readonly<PlainObject>): PlainObject {
  const keys = Object.keys(object);
  if (keys.length < MANY_KEYS) return { ...object };
  // Without a prototype it is a hash table from the start, and `__proto__` is a key like any other.
  const copy = Object.create(null) as Record<string | symbol, unknown>;
  for (const key of keys) copy[key] = object[key];
  for (const key of symbolsOf(object)) copy[key] = Reflect.get(object, key);
  return Object.setPrototypeOf(copy, Object.prototype) as PlainObject;
}

/** From about this length on, looking for an array's properties costs more than remembering that it has none. */
const MANY_ITEMS = 256;

/** Long arrays that are known to have only their items. */
const ordinary = /* @__PURE__ */ new WeakSet<readonly unknown[]>();

/** A copy of `array`, with its class and properties. */
export function copyOfArray(array: readonly unknown[]): unknown[] {
  const copy = [...array];
  if (!ordinary.has(array) && hasExtras(array)) return withExtrasOf(array, copy);
  if (array.length >= MANY_ITEMS) ordinary.add(array).add(copy);
  return copy;
}
