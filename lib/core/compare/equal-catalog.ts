import { unlessUnwalkable } from '../depth.js';
import { Catalog, type Matches } from './catalog.js';
import { equal } from './equal.js';
import { hashOf } from './hash.js';

/** A catalog of the values that are `equal`, or that pass a test which is no laxer. */
export function catalogOfEquals(matches: Matches = equal): Catalog {
  const numbers = new Map<unknown, number>();
  const known = new Map<unknown, number>();
  const numberOf = (opaque: unknown): number => {
    if (!numbers.has(opaque)) numbers.set(opaque, numbers.size);
    return numbers.get(opaque)!;
  };
  // A value that cannot be walked may still be known by being the same object.
  return new Catalog(matches, (value) => unlessUnwalkable(() => hashOf(value, numberOf, known), 0));
}
