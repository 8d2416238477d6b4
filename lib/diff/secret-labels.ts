import { Catalog } from '../core/compare/catalog.js';
import { equal } from '../core/compare/equal.js';
import { hashOf } from '../core/compare/hash.js';

// A test runner prints what it compares. It gets a number for each secret, which tells two apart
// and, unlike a hash, gives nothing to guess from.

interface Known {
  readonly catalog: Catalog;
  readonly numbers: Map<unknown, number>;
}

/**
 * The two sides of a comparison are printed apart, so the numbers have to be the process's. They
 * are held weakly, so that no secret is kept for good; a comparison ends before they can be freed.
 */
const shared: { known?: WeakRef<Known> } = {};

/** `[secret 1]`, `[secret 2]` and so on: within one comparison, the same for equal secrets only. */
export function labelOf(secret: unknown): string {
  const known = shared.known?.deref() ?? {
    catalog: new Catalog(equal, hashOf),
    numbers: new Map<unknown, number>(),
  };
  if (known.numbers.size === 0) shared.known = new WeakRef(known);
  const first = known.catalog.firstLike(secret);
  if (!known.numbers.has(first)) known.numbers.set(first, known.numbers.size + 1);
  return `[secret ${known.numbers.get(first)}]`;
}
