import { hash, isImmutable } from 'immutable';
import { equal } from '../../core/compare/equal.js';
import { hashOf } from '../../core/compare/hash.js';
import { MAX_DEPTH, unlessUnwalkable } from '../../core/depth.js';
import { shapeOf } from '../../core/values/shape.js';
import { isReference } from '../../core/values/values.js';

// A pipeline treats a copy of plain data as the same value, so no output may depend on the identity
// of such data. But Immutable's Maps and Sets compare plain data by identity. These helpers make
// them compare by content, or detect the values for which that matters.

/**
 * Wraps `value` so that, as a key of an Immutable Map or Set, it matches every value that is
 * `equal` to it.
 */
export function byContent(value: unknown): unknown {
  return isReference(value) ? new Content(value) : value;
}

class Content {
  readonly #value: object;
  readonly #hash: number;

  constructor(value: object) {
    this.#value = value;
    this.#hash = unlessUnwalkable(() => hashOf(value, hash), undefined) ?? hash(value);
  }

  equals(other: unknown): boolean {
    return (
      other instanceof Content && unlessUnwalkable(() => equal(this.#value, other.#value), false)
    );
  }

  hashCode(): number {
    return this.#hash;
  }
}

const PLAIN = ['object', 'array', 'bytes', 'nativeMap', 'nativeSet'];

/**
 * Whether Immutable would tell `value` from a copy of it: it is plain data, or a collection that
 * holds some.
 */
export function hasPlainData(value: unknown, depth = 0): boolean {
  if (!isReference(value)) return false;
  const shape = shapeOf(value);
  if (PLAIN.includes(shape) || depth > MAX_DEPTH) return true;
  if (shape === 'seq' || !isImmutable(value)) return false;
  return value
    .toSeq()
    .some((item, key) => hasPlainData(item, depth + 1) || hasPlainData(key, depth + 1));
}
