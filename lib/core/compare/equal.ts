import { Trail } from '../depth.js';
import { PRICE, type Meter } from '../meter.js';
import { kindOf, type HasParts } from '../structure/protocol.js';
import { isDict, type Dict } from '../values/dict.js';
import { changesBetween, keyedView, type ObjectLike, type Sized } from '../values/keyed.js';
import { matchingRun, type Sequence } from '../values/sequence.js';
import { contentOf, shapeOf, type Shape } from '../values/shape.js';
import type { KeyChange } from '../values/shared-nodes.js';
import { ABSENT, bytesOf, isReference, same, tagOf } from '../values/values.js';
import { withoutTwins } from './twins.js';
import { areEqualValueObjects } from './value-objects.js';

/**
 * Structural equality. The structures of this library, Immutable collections, plain objects,
 * arrays, native Maps and Sets, Dates and byte arrays compare by content. Instances that have
 * `equals` and `hashCode` compare by those, as in Immutable, and anything else by
 * SameValueZero. Key order is ignored, except in an `OrderedMap` or `OrderedSet`. So are an
 * object's symbol keys, properties and subclasses of arrays, and the sign of zero. A Date never
 * equals a number.
 *
 * Shared parts are skipped, so two versions of one value cost what changed between them.
 *
 * @throws `TOO_DEEP` or `CYCLE` for data that cannot be walked; `TOO_LARGE` for an endless Seq.
 * @example
 * equal({ a: [1], b: new Date(0) }, { b: new Date(0), a: [1] }); // => true
 */
export function equal(a: unknown, b: unknown): boolean {
  if (same(a, b)) return true;
  return isReference(a) && isReference(b) && new Comparison().equal(a, b);
}

/** `equal`, which charges its work to `meter`. */
export function equalOn(meter: Meter | undefined, a: unknown, b: unknown): boolean {
  meter?.spend(1, PRICE.found);
  return new Comparison(Infinity, meter).equal(a, b);
}

/** Whether two values are `equal` and small. It gives up on large ones with `false`, so it is always cheap. */
export function isSmallCopy(a: unknown, b: unknown): boolean {
  return new Comparison(SMALL).equal(a, b);
}

/** A comparison of up to this many values is as quick to repeat as to cache. */
const SMALL = 128;

class Comparison {
  readonly #trail = new Trail();
  #work = 0;
  // The large pairs that were found equal. Without this cache, an object that occurs at many paths
  // would be compared once for each.
  #proven: Map<unknown, unknown> | undefined;

  /** It gives up, with `false`, once the containers that it has entered hold more than `most` values. */
  constructor(
    private readonly most = Infinity,
    private readonly meter?: Meter,
  ) {}

  equal(a: unknown, b: unknown): boolean {
    if (same(a, b)) return true;
    const shape = shapeOf(a);
    if (shape === 'leaf') return areEqualValueObjects(a, b);
    if (shape !== shapeOf(b)) return false;
    if (this.#proven?.get(a) === b) return true;
    const before = this.#work++;
    this.#trail.enter(a);
    const result =
      shape === 'object'
        ? this.#objects(a as ObjectLike, b as ObjectLike)
        : shape === 'array'
          ? this.#arrays(a as unknown[], b as unknown[])
          : this.#others(a, b, shape);
    this.#trail.leave();
    if (result && this.#work - before > SMALL && this.#trail.depth > 0) {
      (this.#proven ??= new Map()).set(a, b);
    }
    return result;
  }

  /** Counts `values` as work, and returns whether the total is still within `most`. */
  #spend(values: number): boolean {
    this.meter?.spend(values);
    return (this.#work += values) <= this.most;
  }

  #sameSize(a: Sized, b: Sized): boolean {
    return a.size === b.size && this.#spend(a.size);
  }

  #objects(a: ObjectLike, b: ObjectLike): boolean {
    if (isDict(a) || isDict(b)) {
      return (
        this.#spend(isDict(a) ? a.size : (b as Dict).size) &&
        this.#areAllEqual(changesBetween(a, b))
      );
    }
    // This does what `changesBetween` does, but builds no list and stops at the first difference.
    // V8 has a fast path for `for in` with `hasOwnProperty`.
    const keys = Object.keys(b);
    if (!this.#spend(keys.length)) return false;
    let next = 0;
    for (const key in a) {
      if (!Object.prototype.hasOwnProperty.call(a, key)) continue;
      if (key === keys[next]) next++;
      else if (!Object.hasOwn(b, key)) return false;
      const x = a[key];
      const y = b[key];
      if (x !== y && !this.equal(x, y)) return false;
    }
    while (next < keys.length && Object.hasOwn(a, keys[next]!)) next++;
    return next === keys.length;
  }

  #arrays(a: readonly unknown[], b: readonly unknown[]): boolean {
    const { length } = a;
    if (length !== b.length || !this.#spend(length)) return false;
    for (let at = 0; ; at++) {
      // A tight loop without calls skips shared items faster.
      while (at < length && a[at] === b[at]) at++;
      if (at === length) return true;
      if (!this.equal(a[at], b[at])) return false;
    }
  }

  #others(a: unknown, b: unknown, shape: Exclude<Shape, 'leaf' | 'object' | 'array'>): boolean {
    switch (shape) {
      case 'date':
        return same((a as Date).getTime(), (b as Date).getTime());
      case 'bytes':
        return (
          tagOf(a) === tagOf(b) &&
          this.#spend((a as ArrayBuffer).byteLength) &&
          sameBytes(a as ArrayBuffer, b as ArrayBuffer)
        );
      case 'list':
        return (
          this.#sameSize(a as Sized, b as Sized) &&
          matchingRun(a as Sequence, 0, b as Sequence, 0, (x, y) => this.equal(x, y)) ===
            (a as Sized).size
        );
      case 'map':
      case 'set':
      case 'nativeMap':
      case 'nativeSet':
        return (
          this.#sameSize(a as Sized, b as Sized) &&
          this.#areAllEqual(changesBetween(keyedView(a), keyedView(b)))
        );
      default:
        if (shape === 'structure' && kindOf(a as HasParts).name !== kindOf(b as HasParts).name) {
          return false;
        }
        return this.equal(contentOf(a, shape), contentOf(b, shape));
    }
  }

  /**
   * Whether these entries, which differ by identity, are equal by content. Keys that are objects
   * are matched by content too.
   */
  #areAllEqual(changes: readonly KeyChange[]): boolean {
    let unmatched: KeyChange[] | undefined;
    for (const change of changes) {
      const [key, before, after] = change;
      if (before !== ABSENT && after !== ABSENT) {
        if (!this.equal(before, after)) return false;
      } else if (isReference(key)) {
        (unmatched ??= []).push(change);
      } else {
        return false;
      }
    }
    return !unmatched || withoutTwins(unmatched, (x, y) => this.equal(x, y)).length === 0;
  }
}

function sameBytes(a: ArrayBuffer, b: ArrayBuffer): boolean {
  const [x, y] = [bytesOf(a), bytesOf(b)];
  return x.length === y.length && x.every((byte, index) => byte === y[index]);
}
