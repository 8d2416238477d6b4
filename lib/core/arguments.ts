import { Map } from 'immutable';
import { invalidArgument, show } from './errors.js';
import { symbolsOf } from './values/extras.js';
import { isMap } from './values/guards.js';
import { hasOnlyProperties, isPlainObject, same } from './values/values.js';

/**
 * Key-value pairs in any usual form: a plain object, a native or Immutable Map, or an iterable of
 * pairs. If a key is repeated, its last value is used. An object's symbol keys are included.
 */
export type Entries<K, V> =
  | Iterable<readonly [K, V]>
  | (string extends K ? Readonly<Record<string, V>> : { readonly [P in K & string]?: V });

/** Calls `visit` for each pair of `entries`, refusing anything that is not pairs. */
export function eachEntry<K, V>(entries: Entries<K, V>, visit: (key: K, value: V) => void): void {
  const source: unknown = entries;
  const iterable = typeof source === 'object' && source !== null && Symbol.iterator in source;
  if (iterable) {
    for (const pair of source as Iterable<unknown>) {
      if (!Array.isArray(pair) || pair.length !== 2) {
        throw invalidArgument('Each entry', 'a [key, value] pair', pair);
      }
      visit(pair[0] as K, pair[1] as V);
    }
  } else if (hasOnlyProperties(source)) {
    for (const key of Object.keys(source)) visit(key as K, source[key] as V);
    for (const key of symbolsOf(source)) visit(key as K, Reflect.get(source, key) as V);
  } else {
    throw invalidArgument('Entries', 'a plain object, a Map or an iterable of pairs', source);
  }
}

/** `entries` as an unordered Immutable Map. One that already is such a Map is shared, not copied. */
export function entriesToMap<K, V>(entries: Entries<K, V>): Map<K, V> {
  // Inside `withMutations`, `asMutable` returns the Map itself. Such a Map may still change, so it
  // has to be copied.
  if (isMap(entries) && entries.asMutable() !== entries) return entries as Map<K, V>;
  return Map<K, V>().withMutations((map) =>
    eachEntry(entries, (key, value) => map.set(key, value)),
  );
}

/** Returns `value` if it is a whole number from 0, or `Infinity`. */
export function checkCount(argument: string, value: unknown): number {
  if (value === Infinity || (Number.isInteger(value) && (value as number) >= 0)) {
    return value as number;
  }
  throw invalidArgument(argument, 'a whole number from 0', value);
}

/** Returns `value` if it is one of `choices`. */
export function checkChoice<T>(argument: string, value: T, choices: readonly T[]): T {
  if (choices.some((choice) => same(choice, value))) return value;
  throw invalidArgument(argument, `one of ${choices.map(show).join(', ')}`, value);
}

/**
 * Returns `value` if it has the given `typeof`. If the value may be a secret, pass `invalidType` as
 * `refusal`, which keeps it out of the error.
 */
export function checkType<T>(
  argument: string,
  value: T,
  type: 'string' | 'boolean' | 'function',
  refusal = invalidArgument,
): T {
  if (typeof value === type) return value;
  throw refusal(argument, `a ${type}`, value);
}

/** Returns `options` if it is a plain object with only `known` keys, which catches typos. */
export function checkOptions<T extends object>(
  options: T,
  known: readonly string[],
  refusal = invalidArgument,
): T {
  if (!isPlainObject(options)) throw refusal('The options', 'a plain object', options);
  for (const key of Object.keys(options)) checkChoice('Each option', key, known);
  return options;
}
