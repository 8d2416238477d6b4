import { bytesOf, isPlainObject, setOwn, tagOf, type PlainObject } from './values.js';

// The *extras* of an object, array, Date, byte array or native collection are what it has beyond
// the content that `equal` compares: a subclass, symbol keys, or other properties, such as the
// `index` of a RegExp match.

/** Whether `object` has an own property `key` that listing it would show. */
export function isEnumerable(object: object, key: PropertyKey): boolean {
  return Object.prototype.propertyIsEnumerable.call(object, key);
}

/** The enumerable symbol keys of `object`, in order. */
export function symbolsOf(object: object): symbol[] {
  const symbols = Object.getOwnPropertySymbols(object);
  return symbols.length === 0 ? symbols : symbols.filter((key) => isEnumerable(object, key));
}

/** Listing a typed array's properties also lists each index, which takes too long beyond this length. */
const MOST_BYTES_LISTED = 2 ** 20;

/** Whether `value` is a typed array, and not an `ArrayBuffer` or a `DataView`. */
export function isTypedArray(value: object): value is ArrayLike<unknown> {
  return ArrayBuffer.isView(value) && 'length' in value;
}

/** The enumerable keys that are no part of the content, such as the `index` of a match. */
function extraKeysOf(value: object): (string | symbol)[] {
  const symbols = symbolsOf(value);
  const isArray = Array.isArray(value);
  if (!isArray && isPlainObject(value)) return symbols;
  if (!isArray && !isTypedArray(value)) return [...Object.keys(value), ...symbols];
  const { length } = value;
  if (!isArray && length > MOST_BYTES_LISTED) return symbols;
  // Counting the values is several times quicker than spelling out every index as a key.
  const mayHaveHoles = isArray && value.includes(undefined);
  if (!mayHaveHoles && Object.values(value).length === length) return symbols;
  const isItem = (key: string): boolean => String(Number(key) >>> 0) === key;
  return [...Object.keys(value).filter((key) => !isItem(key)), ...symbols];
}

/**
 * As `extraKeysOf` for an array, Date or byte array, but including keys that are not enumerable,
 * such as the `count` that a database driver puts on its rows. It is `undefined` for a typed array
 * that is too long to list.
 */
export function allExtraKeysOf(value: object): (string | symbol)[] | undefined {
  if (isTypedArray(value)) {
    if (value.length > MOST_BYTES_LISTED) return undefined;
    // Non-enumerable names are skipped here. Listing them takes twenty times as long, for every
    // buffer that is compared.
    const names = extraKeysOf(value).filter((key) => typeof key === 'string');
    return [...names, ...Object.getOwnPropertySymbols(value)];
  }
  const keys = Reflect.ownKeys(value);
  // An array lists its items first, and then `length`.
  return Array.isArray(value) ? keys.slice(keys.lastIndexOf('length') + 1) : keys;
}

/**
 * The name of the class of an array, Date, byte array, Map or Set, whichever realm made it; `undefined`
 * for a subclass, Node's `Buffer` aside.
 */
export function builtInClassOf(value: object): string | undefined {
  const prototype = Object.getPrototypeOf(value) as object | null;
  // `Array.prototype` is itself an array, and the prototype of a subclass is not.
  if (Array.isArray(value)) return Array.isArray(prototype) ? 'Array' : undefined;
  const name = prototype?.constructor?.name;
  return name === tagOf(value) || name === 'Buffer' ? name : undefined;
}

/** The name of a property, for a message. */
function showProperty(key: string | symbol): string {
  return typeof key === 'string' ? JSON.stringify(key) : String(key);
}

/**
 * Describes, for an error message, the subclass or first enumerable extra of `value`. `undefined`
 * if it has none.
 */
export function beyondContent(value: object): string | undefined {
  const isPlain = isPlainObject(value);
  if (!isPlain && !builtInClassOf(value)) return `a subclass of ${tagOf(value)}`;
  const key = extraKeysOf(value)[0];
  if (key === undefined) return undefined;
  return `the property ${showProperty(key)} of ${isPlain ? 'an object' : `one ${tagOf(value)}`}`;
}

/** Gives `copy` the properties that `original` has beyond its content. */
export function withPropertiesOf<T extends object>(original: object, copy: T): T {
  for (const key of extraKeysOf(original)) {
    setOwn(copy as PlainObject, key, Reflect.get(original, key));
  }
  return copy;
}

/** Whether `array` is of a subclass, or has properties beside its items. */
export function hasExtras(array: readonly unknown[]): boolean {
  return !builtInClassOf(array) || extraKeysOf(array).length > 0;
}

/** Gives the new array `items` the class and the properties of the one that it stands in for. */
export function withExtrasOf(original: readonly unknown[], items: unknown[]): unknown[] {
  withPropertiesOf(original, items);
  if (builtInClassOf(original)) return items;
  return Object.setPrototypeOf(items, Object.getPrototypeOf(original) as object) as unknown[];
}

/** A copy of a Date or byte array. */
export function copyOf(value: object): unknown {
  switch (tagOf(value)) {
    case 'Date':
      // An instance of a subclass is not copied, like any other class instance.
      return value.constructor.name === 'Date' ? new Date((value as Date).getTime()) : value;
    case 'ArrayBuffer':
      return (value as ArrayBuffer).slice(0);
    case 'DataView':
      return new DataView(bytesOf(value as DataView).slice().buffer);
    default:
      // A Buffer's own `slice` does not copy.
      return Uint8Array.prototype.slice.call(value);
  }
}

/** Whether `value` is an object without a prototype. */
export function isBare(value: unknown): boolean {
  return isPlainObject(value) && Object.getPrototypeOf(value) === null;
}

/** As {@link beyondContent}, for a non-enumerable property or the holes of an array. */
export function hiddenIn(value: object): string | undefined {
  const keys = isPlainObject(value) ? Reflect.ownKeys(value) : allExtraKeysOf(value);
  const key = keys?.find((one) => !isEnumerable(value, one));
  if (key !== undefined) return `the hidden property ${showProperty(key)}`;
  const hasHoles = Array.isArray(value) && value.findIndex((_, at) => !(at in value)) >= 0;
  return hasHoles ? 'an array with holes' : undefined;
}
