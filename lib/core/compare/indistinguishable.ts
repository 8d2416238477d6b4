import type { Collection, Map as ImmutableMap, Set as ImmutableSet } from 'immutable';
import { Trail, unlessUnwalkable } from '../depth.js';
import { kindOf, PARTS, type HasParts } from '../structure/protocol.js';
import { isDict } from '../values/dict.js';
import { allExtraKeysOf, builtInClassOf, isEnumerable } from '../values/extras.js';
import type { NativeMap } from '../values/native.js';
import { lengthOf, matchingRun, type Sequence } from '../values/sequence.js';
import { itemsOf, shapeOf, type Shape } from '../values/shape.js';
import { everyUnshared, membersOf } from '../values/shared-nodes.js';
import { isReference, sameItems } from '../values/values.js';
import { equal } from './equal.js';

/**
 * Whether nothing but `===` can tell two values apart. It is stricter than `equal`: the order of
 * keys and members counts, as do symbol keys, classes, properties and holes of arrays, and the sign
 * of zero. Data that cannot be walked or listed counts as different. Shared parts are skipped.
 * Several calls may share `verdicts`.
 */
export function indistinguishable(a: unknown, b: unknown, verdicts?: Verdicts): boolean {
  if (Object.is(a, b)) return true;
  if (!isReference(a) || !isReference(b)) return false;
  return unlessUnwalkable(() => new Inspection(verdicts).alike(a, b), false);
}

/** A cache of the results of costly comparisons, by pair of values. */
export class Verdicts {
  readonly #known = new Map<unknown, Map<unknown, boolean>>();

  get(a: unknown, b: unknown): boolean | undefined {
    return this.#known.get(a)?.get(b);
  }

  set(a: unknown, b: unknown, verdict: boolean): void {
    this.#known.set(a, (this.#known.get(a) ?? new Map<unknown, boolean>()).set(b, verdict));
  }
}

/** A comparison of fewer values is as quick to repeat as to cache. */
const WORTH_REMEMBERING = 64;

class Inspection {
  readonly #trail = new Trail();
  #work = 0;

  // Without the cache, an object that occurs at many paths would be compared once for each.
  constructor(private verdicts?: Verdicts) {}

  readonly alike = (a: unknown, b: unknown): boolean => {
    const before = this.#work++;
    if (Object.is(a, b)) return true;
    const shape = shapeOf(a);
    if (shape === 'leaf' || shape !== shapeOf(b)) return false;
    const known = this.verdicts?.get(a, b);
    if (known !== undefined) return known;
    this.#trail.enter(a);
    const result = this.#compare(a as object, b as object, shape);
    this.#trail.leave();
    if (this.#work - before >= WORTH_REMEMBERING || shape === 'bytes') {
      (this.verdicts ??= new Verdicts()).set(a, b, result);
    }
    return result;
  };

  #compare(a: object, b: object, shape: Exclude<Shape, 'leaf'>): boolean {
    switch (shape) {
      case 'object':
        return this.#objects(a, b);
      case 'date':
      case 'bytes':
        return equal(a, b) && this.#extras(a, b);
      case 'array':
        return this.#items(a as Sequence, b as Sequence) && sameHoles(a, b) && this.#extras(a, b);
      case 'list':
        return this.#items(a as Sequence, b as Sequence);
      case 'map':
        return this.#maps(a as ImmutableMap<unknown, unknown>, b as ImmutableMap<unknown, unknown>);
      case 'set':
        return this.#maps(
          membersOf(a as ImmutableSet<unknown>),
          membersOf(b as ImmutableSet<unknown>),
        );
      case 'nativeMap':
      case 'nativeSet':
        return this.#native(a as NativeMap, b as NativeMap) && this.#extras(a, b);
      case 'structure': {
        const [x, y] = [a, b] as [HasParts, HasParts];
        const partsTell = kindOf(x) === kindOf(y) && !kindOf(x).showsMoreThanParts;
        return partsTell && this.alike(x[PARTS](), y[PARTS]());
      }
      default: {
        const [x, y] = [a, b] as [Collection<unknown, unknown>, Collection<unknown, unknown>];
        return samePrototype(a, b) && this.#items(itemsOf(x), itemsOf(y));
      }
    }
  }

  #objects(a: object, b: object): boolean {
    if (isDict(a) && isDict(b)) {
      const changes = a.changesTo(b);
      if (!changes.every(([, before, after]) => this.alike(before, after))) return false;
      return a.sharesOrder(b) || this.#items(a.keys(), b.keys());
    }
    const sortOf = (object: object): unknown =>
      isDict(object) ? 'dict' : Object.getPrototypeOf(object) === null;
    if (sortOf(a) !== sortOf(b)) return false;
    return this.#properties(a, Reflect.ownKeys(a), b, Reflect.ownKeys(b));
  }

  #extras(a: object, b: object): boolean {
    const name = builtInClassOf(a);
    const sameClass = samePrototype(a, b) || (name !== undefined && name === builtInClassOf(b));
    if (!sameClass) return false;
    const [these, those] = [allExtraKeysOf(a), allExtraKeysOf(b)];
    return these !== undefined && those !== undefined && this.#properties(a, these, b, those);
  }

  #properties(a: object, these: PropertyKey[], b: object, those: PropertyKey[]): boolean {
    this.#work += these.length;
    return (
      these.length === those.length &&
      these.every(
        (key, at) =>
          key === those[at] &&
          this.alike(Reflect.get(a, key), Reflect.get(b, key)) &&
          isEnumerable(a, key) === isEnumerable(b, key),
      )
    );
  }

  #items(a: Sequence, b: Sequence): boolean {
    const length = lengthOf(a);
    return length === lengthOf(b) && matchingRun(a, 0, b, 0, this.alike) === length;
  }

  // Keys are compared by identity, as a native Map does: `has` can tell a key from an equal copy.
  #native(a: NativeMap, b: NativeMap): boolean {
    this.#work += a.size;
    return sameItems([...a.keys()], [...b.keys()]) && this.#items([...a.values()], [...b.values()]);
  }

  // A small Map lists its entries in an order that depends on how it was filled.
  #maps(a: ImmutableMap<unknown, unknown>, b: ImmutableMap<unknown, unknown>): boolean {
    return (
      a.size === b.size &&
      everyUnshared(
        a,
        b,
        (before, after) =>
          before.length === after.length &&
          before.every(
            ([key, value], at) =>
              this.alike(key, after[at]![0]) && this.alike(value, after[at]![1]),
          ),
      )
    );
  }
}

function samePrototype(a: object, b: object): boolean {
  return Object.getPrototypeOf(a) === Object.getPrototypeOf(b);
}

function sameHoles(a: object, b: object): boolean {
  const items = a as unknown[];
  return !items.includes(undefined) || items.findIndex((_, at) => at in a !== at in b) < 0;
}
