import { unlessUnwalkable } from '../depth.js';
import { Catalog, type Matches } from './catalog.js';
import { equal } from './equal.js';
import { hashOf } from './hash.js';

/** A catalog that interns by `equal`, or by a stricter test. It accepts cyclic and very deep values. */
export function catalogOfEquals(matches: Matches = equal): Catalog {
  const numbers = new Map<unknown, number>();
  const known = new Map<unknown, number>();
  const numberOf = (opaque: unknown): number => {
    if (!numbers.has(opaque)) numbers.set(opaque, numbers.size);
    return numbers.get(opaque)!;
  };
  // A value that cannot be hashed gets the hash 0, and can still be matched by identity.
  return new Catalog(matches, (value) => unlessUnwalkable(() => hashOf(value, numberOf, known), 0));
}
