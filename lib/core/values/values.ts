/** Stands for "no value here", where `undefined` is a value like any other. */
export const ABSENT: unique symbol = Symbol('absent');
/** The type of {@link ABSENT}. */
export type Absent = typeof ABSENT;

/** An object whose keys are data. */
export type PlainObject = Record<string, unknown>;

/** SameValueZero: `===`, except that NaN is the same as NaN. */
export function same(a: unknown, b: unknown): boolean {
  return a === b || (a !== a && b !== b);
}

/** Whether `value` has identity, as objects and functions do. */
export function isReference(value: unknown): value is object {
  return (typeof value === 'object' && value !== null) || typeof value === 'function';
}

/** The built-in class of `value`, such as `'Date'`. Unlike `instanceof`, it works across realms. */
export function tagOf(value: unknown): string {
  return Object.prototype.toString.call(value).slice(8, -1);
}

/** Whether `value` is an object literal or has no prototype, whichever realm made it. */
export function isPlainObject(value: unknown): value is PlainObject {
  if (typeof value !== 'object' || value === null) return false;
  const prototype: unknown = Object.getPrototypeOf(value);
  if (prototype === Object.prototype || prototype === null) return true;
  return (
    Object.getPrototypeOf(prototype) === null && Object.hasOwn(prototype as object, 'isPrototypeOf')
  );
}

/** Whether `value` is a plain object, or one that the host made to look so, as `process.env` is. */
export function hasOnlyProperties(value: unknown): value is PlainObject {
  if (isPlainObject(value)) return true;
  if (typeof value !== 'object' || value === null) return false;
  const prototype = Object.getPrototypeOf(value) as object;
  const maker: unknown = prototype.constructor;
  return (
    isPlainObject(prototype) &&
    Reflect.ownKeys(prototype).length === 1 &&
    typeof maker === 'function' &&
    maker.name === '' &&
    String(maker).includes('[native code]')
  );
}

/** Whether `key` can be the key of an object. A number becomes its digits. */
export function isPropertyKey(key: unknown): key is PropertyKey {
  return typeof key === 'string' || typeof key === 'number' || typeof key === 'symbol';
}

/** `key` as the name of a property: a symbol stays, and anything else becomes a string. */
export function propertyName(key: unknown): string | symbol {
  return typeof key === 'symbol' ? key : String(key);
}

/** Sets an own property. A plain assignment to `__proto__` would change the prototype instead. */
export function setOwn(target: PlainObject, key: string | symbol, value: unknown): void {
  if (key in Object.prototype) {
    Object.defineProperty(target, key, {
      value,
      enumerable: true,
      writable: true,
      configurable: true,
    });
  } else {
    target[key as string] = value;
  }
}

/** `set` on an Immutable Map or List, which by itself does not put -0 over 0, nor 0 over -0. */
export function setExactly<K, C extends { get(key: K): unknown; set(key: K, value: unknown): C }>(
  collection: C,
  key: K,
  value: unknown,
): C {
  const flips = value === 0 && Object.is(collection.get(key), -value);
  return (flips ? collection.set(key, null) : collection).set(key, value);
}

/** Whether two arrays hold the same things in the same order. */
export function sameItems(a: readonly unknown[], b: readonly unknown[]): boolean {
  if (a.length !== b.length) return false;
  for (let at = 0; at < a.length; at++) if (!Object.is(a[at], b[at])) return false;
  return true;
}

/** The bytes behind a typed array, `DataView` or `ArrayBuffer`, uncopied. */
export function bytesOf(value: ArrayBufferView | ArrayBuffer): Uint8Array {
  return ArrayBuffer.isView(value)
    ? new Uint8Array(value.buffer, value.byteOffset, value.byteLength)
    : new Uint8Array(value);
}

/** The list at `key`. If there is none, an empty one is stored there first. */
export function listAt<K, V>(lists: Map<K, V[]>, key: K): V[] {
  let list = lists.get(key);
  if (!list) lists.set(key, (list = []));
  return list;
}
