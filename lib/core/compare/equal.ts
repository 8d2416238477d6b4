import { Trail } from '../depth.js';
import { kindOf, type HasParts } from '../structure/protocol.js';
import { Dict } from '../values/dict.js';
import { changesBetween, keyedView, type ObjectLike } from '../values/keyed.js';
import { lengthOf, matchingRun, type Sequence } from '../values/sequence.js';
import { contentOf, shapeOf, type Shape } from '../values/shape.js';
import type { KeyChange } from '../values/shared-nodes.js';
import { ABSENT, bytesOf, isReference, same, tagOf } from '../values/values.js';
import { withoutTwins } from './twins.js';

/**
 * Structural equality. The structures of this library, Immutable collections, plain objects,
 * arrays, native Maps and Sets, Dates and byte arrays compare by content, and anything else by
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

/** A comparison of fewer values is as quick to make again as to remember. */
const WORTH_REMEMBERING = 256;

class Comparison {
  readonly #trail = new Trail();
  #work = 0;
  // Without this, a part that is reached by many routes would be compared once for each route.
  #proven: Map<unknown, unknown> | undefined;

  equal(a: unknown, b: unknown): boolean {
    if (same(a, b)) return true;
    const shape = shapeOf(a);
    if (shape === 'leaf' || shape !== shapeOf(b)) return false;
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
    if (result && this.#work - before >= WORTH_REMEMBERING && this.#trail.depth > 0) {
      (this.#proven ??= new Map()).set(a, b);
    }
    return result;
  }

  #objects(a: ObjectLike, b: ObjectLike): boolean {
    if (a instanceof Dict || b instanceof Dict) {
      this.#work += a instanceof Dict ? a.size : (b as Dict).size;
      return this.#settled(changesBetween(a, b));
    }
    // Two versions nearly always list the same keys in the same order. V8 makes such a `for in` quick.
    const keys = Object.keys(b);
    this.#work += keys.length;
    let at = 0;
    for (const key in a) {
      const isInStep = key === keys[at++] && Object.prototype.hasOwnProperty.call(a, key);
      if (!isInStep) return this.#settled(changesBetween(a, b));
      const x = a[key];
      const y = b[key];
      if (x !== y && !this.equal(x, y)) return false;
    }
    return at === keys.length || this.#settled(changesBetween(a, b));
  }

  #arrays(a: readonly unknown[], b: readonly unknown[]): boolean {
    const { length } = a;
    if (length !== b.length) return false;
    this.#work += length;
    for (let at = 0; ; at++) {
      // A loop that calls nothing passes shared items twice as fast.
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
        this.#work += (a as ArrayBuffer).byteLength;
        return tagOf(a) === tagOf(b) && sameBytes(a as ArrayBuffer, b as ArrayBuffer);
      case 'list':
        return this.#lists(a as Sequence, b as Sequence);
      case 'map':
      case 'set':
      case 'nativeMap':
      case 'nativeSet':
        this.#work += (a as Set<unknown>).size;
        return (
          (a as Set<unknown>).size === (b as Set<unknown>).size &&
          this.#settled(changesBetween(keyedView(a), keyedView(b)))
        );
      default:
        if (shape === 'structure' && kindOf(a as HasParts).name !== kindOf(b as HasParts).name) {
          return false;
        }
        return this.equal(contentOf(a, shape), contentOf(b, shape));
    }
  }

  #lists(a: Sequence, b: Sequence): boolean {
    const length = lengthOf(a);
    this.#work += length;
    return length === lengthOf(b) && matchingRun(a, 0, b, 0, (x, y) => this.equal(x, y)) === length;
  }

  /** Whether entries that are not the same objects are equal all the same. */
  #settled(changes: readonly KeyChange[]): boolean {
    let strays: KeyChange[] | undefined;
    for (const change of changes) {
      const [key, before, after] = change;
      if (before !== ABSENT && after !== ABSENT) {
        if (!this.equal(before, after)) return false;
      } else if (isReference(key)) {
        (strays ??= []).push(change);
      } else {
        return false;
      }
    }
    return !strays || withoutTwins(strays, (x, y) => this.equal(x, y)).length === 0;
  }
}

function sameBytes(a: ArrayBuffer, b: ArrayBuffer): boolean {
  const [x, y] = [bytesOf(a), bytesOf(b)];
  return x.length === y.length && x.every((byte, index) => byte === y[index]);
}
