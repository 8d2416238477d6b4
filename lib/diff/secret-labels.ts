import { Catalog } from '../core/compare/catalog.js';
import { equal } from '../core/compare/equal.js';
import { hashOf } from '../core/compare/hash.js';

// A test runner prints what it compares. It gets a number for each secret, which tells two apart
// and, unlike a hash, gives nothing to guess from.

interface Known {
  readonly catalog: Catalog;
  readonly numbers: Map<unknown, number>;
}

/** Weak, so that no secret is kept for good. A comparison ends before the next turn can free it. */
let current: WeakRef<Known> | undefined;

/** `[secret 1]`, `[secret 2]` and so on: within one comparison, the same for equal secrets only. */
export function labelOf(secret: unknown): string {
  const known = current?.deref() ?? {
    catalog: new Catalog(equal, hashOf),
    numbers: new Map<unknown, number>(),
  };
  if (known.numbers.size === 0) current = new WeakRef(known);
  const first = known.catalog.firstLike(secret);
  if (!known.numbers.has(first)) known.numbers.set(first, known.numbers.size + 1);
  return `[secret ${known.numbers.get(first)}]`;
}
