import { builtInClassOf, withPropertiesOf } from './extras.js';
import { tagOf } from './values.js';

// JavaScript's own Map and Set. A copy of one shares nothing, so copying or comparing costs its size.

export type NativeMap = ReadonlyMap<unknown, unknown>;
export type NativeSet = ReadonlySet<unknown>;

/**
 * Whether `value` is a native Map or Set, whichever realm made it. One of a subclass is not: it may
 * have state beside its entries, as a cache does.
 */
export function isNative(value: unknown, tag = tagOf(value)): value is NativeMap | NativeSet {
  return (tag === 'Map' || tag === 'Set') && builtInClassOf(value as object) === tag;
}

/**
 * A Map of `entries`, or a Set of their keys, whichever `original` is, with the extra properties of
 * `original`.
 */
export function nativeLike(original: NativeMap | NativeSet, entries: NativeMap): unknown {
  const isSet = tagOf(original) === 'Set';
  return withPropertiesOf(original, isSet ? new Set(entries.keys()) : entries);
}
