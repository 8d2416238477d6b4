import type { Map } from 'immutable';

/**
 * A batch of edits to a Map, for when it both deletes and replaces. Immutable's own batches are not
 * safe for that: after one of two keys with the same hash is deleted, setting the other writes into
 * the Map that the batch began from. So here a `set` that follows a `delete` starts a new batch.
 */
export class MapDraft<K, V> {
  #finished: Map<K, V>;
  #batch: Map<K, V>;
  #hasDeleted = false;

  constructor(base: Map<K, V>) {
    this.#finished = base;
    this.#batch = base.asMutable();
  }

  get(key: K): V | undefined {
    return this.#batch.get(key);
  }

  /** Sets `key`, or deletes it if `value` is `undefined`. */
  write(key: K, value: V | undefined): void {
    if (value === undefined) {
      this.#batch.delete(key);
    } else {
      if (this.#hasDeleted) this.#batch = this.finish().asMutable();
      this.#batch.set(key, value);
    }
    this.#hasDeleted = value === undefined;
  }

  /** The edited Map, which is the base if nothing changed. Write nothing after this. */
  finish(): Map<K, V> {
    if (this.#batch.wasAltered()) this.#finished = this.#batch.asImmutable();
    return this.#finished;
  }
}
