import { Seq } from 'immutable';

/** A keyed Seq of what `structure` yields. Nothing is listed until it is read, and it can be read again. */
export function lazyEntries<K, V>(structure: Iterable<[K, V]>): Seq.Keyed<K, V> {
  // Given the structure itself, Immutable would ask for its `size` at once, which a scope has to count.
  return Seq.Keyed({ [Symbol.iterator]: () => structure[Symbol.iterator]() });
}
