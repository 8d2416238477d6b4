import { hash, type Collection } from 'immutable';
import { Trail } from '../depth.js';
import { hasCode } from '../errors.js';
import { entriesInText, type Meter } from '../meter.js';
import { keysOf, valueAt, type ObjectLike } from '../values/keyed.js';
import { contentOf, shapeOf, type Shape } from '../values/shape.js';
import { bytesOf, isReference } from '../values/values.js';
import { hasOwnEquality, ownHashOf } from './value-objects.js';

/**
 * A 31-bit hash that is the same for any two values that `equal` calls equal. O(size). Values that
 * are compared by identity all get one hash, unless `numberOf` gives each its own number. `known`
 * caches the hashes of containers, and calls with the same `numberOf` may share it.
 */
export function hashOf(
  value: unknown,
  numberOf?: (opaque: unknown) => number,
  known = new Map<unknown, number>(),
  meter?: Meter,
): number {
  const trail = new Trail();

  function visit(item: unknown): number {
    const shape = shapeOf(item);
    meter?.spend(1 + entriesInText(lengthOfLeaf(item)));
    if (shape === 'leaf') {
      if (hasOwnEquality(item)) return ownHashOf(item);
      // Any other instance equals only itself, and its `valueOf` may be unstable.
      return isReference(item) || typeof item === 'symbol' ? (numberOf?.(item) ?? 1) : hash(item);
    }
    let result = known.get(item);
    if (result === undefined) {
      trail.enter(item);
      known.set(item, (result = combine(item, shape)));
      trail.leave();
    }
    return result;
  }

  function combine(item: unknown, shape: Exclude<Shape, 'leaf'>): number {
    let sum = 0;
    switch (shape) {
      case 'date':
        return hash((item as Date).getTime());
      case 'bytes':
        return bytesOf(item as ArrayBuffer).reduce(mix, 0);
      case 'array':
      case 'list':
        for (const child of item as Iterable<unknown>) sum = mix(sum, visit(child));
        return sum;
      case 'object':
        for (const key of keysOf(item as ObjectLike)) {
          sum = (sum + mix(hash(key), visit(valueAt(item as ObjectLike, key)))) | 0;
        }
        return sum;
      case 'map':
      case 'set':
      case 'nativeMap':
      case 'nativeSet':
        for (const [key, child] of (item as Collection<unknown, unknown>).entries()) {
          sum = (sum + mix(visit(key), visit(child))) | 0;
        }
        return sum;
      default:
        return visit(contentOf(item, shape));
    }
  }

  return visit(value) >> 1;
}

/**
 * Returns `walk()`. If that throws `CYCLE`, the error's path may start somewhere inside `roots`. So
 * `roots` are then walked from the top, to throw the error with the full path.
 */
export function locatingCycles<T>(roots: readonly unknown[], walk: () => T): T {
  try {
    return walk();
  } catch (error) {
    if (hasCode(error, 'CYCLE')) for (const root of roots) hashOf(root);
    throw error;
  }
}

/** The length of a text or of a byte array, and else 0. */
export function lengthOfLeaf(value: unknown): number {
  if (typeof value === 'string') return value.length;
  return shapeOf(value) === 'bytes' ? (value as ArrayBuffer).byteLength : 0;
}

/** A hash of two numbers in this order. */
export function mix(a: number, b: number): number {
  const product = Math.imul(Math.imul(a, 31) ^ b, 0x9e3779b1) + 1;
  return product ^ (product >>> 15);
}
