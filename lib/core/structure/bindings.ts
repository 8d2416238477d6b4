import type { Map, Seq } from 'immutable';
import { sortedByKey } from '../compare/key-order.js';
import { keyNotFound } from '../errors.js';
import { lazyEntries } from './lazy-entries.js';
import { Structure } from './structure.js';
import { plainOf, toObject } from './to-plain.js';

/** The reads that scopes and boards have in common, given `get`, `has` and `toMap`. */
export abstract class Bindings<K, V, Options = never>
  extends Structure
  implements Iterable<[K, V]>
{
  #size: number | undefined;

  abstract get(key: K, options?: Options): V | undefined;
  abstract has(key: K, options?: Options): boolean;
  abstract toMap(options?: Options): Map<K, V>;

  /** The number of visible keys. It costs a `toMap()` once, and then O(1). */
  get size(): number {
    return (this.#size ??= this.toMap().size);
  }

  /**
   * Like `get`, for a key that has to be bound.
   *
   * @throws `KEY_NOT_FOUND`
   */
  getOrThrow(key: K, options?: Options): V {
    const value = this.get(key, options);
    if (value === undefined && !this.has(key, options)) throw keyNotFound(key);
    return value as V;
  }

  /** The visible keys, sorted. O(n log n). */
  keys(options?: Options): K[] {
    return sortedByKey(this.toMap(options)).map(([key]) => key);
  }

  /**
   * The visible bindings as a new plain object with sorted keys. O(n log n).
   *
   * Values are not copied. For a deep copy of plain data, pass the result to `structuredClone`.
   * Immutable collections, paths and other instances do not survive that; `toJSON()` turns those of
   * Immutable and of this library into plain data.
   *
   * @throws `WRONG_TYPE` if a key is neither a string nor a number, or two keys have one name.
   */
  toObject(options?: Options): Record<string, V> {
    return toObject(this.toMap(options));
  }

  /**
   * The visible bindings as a lazy Seq, sorted by key, which has Immutable's `reduce`, `groupBy`
   * and the rest. O(1), and O(n log n) each time that it is read.
   *
   * The Seq's `toObject` and `groupBy` drop the keys `constructor` and `__proto__`. This class's
   * own `toObject()` keeps them.
   *
   * @example
   * Scope.from({ a: 1, b: 2 }).extend({ b: 5 }).toSeq().reduce((sum, n) => sum + n, 0); // => 6
   */
  toSeq(): Seq.Keyed<K, V> {
    return lazyEntries(this);
  }

  /** The visible bindings as plain data. O(size of the values). */
  toJSON(): unknown {
    return plainOf(this);
  }

  /** The visible bindings, sorted by key. O(n log n). */
  [Symbol.iterator](): IterableIterator<[K, V]> {
    return sortedByKey(this.toMap()).values();
  }
}
