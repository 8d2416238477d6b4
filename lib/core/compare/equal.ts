import { Trail } from '../depth.js';
import { kindOf, type HasParts } from '../structure/protocol.js';
import { changesBetween, keyedView, type Keyed } from '../values/keyed.js';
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

const REMEMBER_FROM_DEPTH = 6;

class Comparison {
  readonly #trail = new Trail();
  // Without this, a part that is reached by many routes would be compared once for each route.
  #proven: Map<unknown, unknown> | undefined;

  equal(a: unknown, b: unknown): boolean {
    if (same(a, b)) return true;
    const shape = shapeOf(a);
    if (shape === 'leaf' || shape !== shapeOf(b)) return false;
    if (this.#proven?.get(a) === b) return true;
    this.#trail.enter(a);
    const result = this.#compare(a, b, shape);
    this.#trail.leave();
    if (result && this.#trail.depth >= REMEMBER_FROM_DEPTH) (this.#proven ??= new Map()).set(a, b);
    return result;
  }

  #compare(a: unknown, b: unknown, shape: Exclude<Shape, 'leaf'>): boolean {
    switch (shape) {
      case 'date':
        return same((a as Date).getTime(), (b as Date).getTime());
      case 'bytes':
        return tagOf(a) === tagOf(b) && sameBytes(a as ArrayBuffer, b as ArrayBuffer);
      case 'array':
      case 'list':
        return this.#sameItems(a as Sequence, b as Sequence);
      case 'object':
        return this.#settled(changesBetween(a as Keyed, b as Keyed));
      case 'map':
      case 'set':
      case 'nativeMap':
      case 'nativeSet':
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

  #sameItems(a: Sequence, b: Sequence): boolean {
    const length = lengthOf(a);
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
