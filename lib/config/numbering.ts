import { Catalog } from '../core/catalog.js';
import { equal } from '../core/equal.js';
import { hashOf } from '../core/hash.js';
import { PARTS } from '../core/protocol.js';
import type { PlainObject } from '../core/values.js';
import type { Parts } from './parts.js';
import { replaceInOverrides, replaceInSpellings, replaceInVariables } from './secret-parts.js';
import type { Secrets } from './secrets.js';

// A test runner prints what it compares. It gets a number for each secret, which tells two apart
// and, unlike a hash, gives nothing to guess from.

class Numbers {
  readonly #catalog = new Catalog(equal, hashOf);
  readonly #numbers = new Map<unknown, number>();

  readonly labelOf = (secret: unknown): string => {
    const first = this.#catalog.firstLike(secret);
    if (!this.#numbers.has(first)) this.#numbers.set(first, this.#numbers.size + 1);
    return `[secret ${this.#numbers.get(first)}]`;
  };
}

/** Weak, so that no secret is kept for good. A comparison ends before the next turn can free it. */
let current: WeakRef<Numbers> | undefined;

/** The parts of a config and of its layers, with a number in place of each secret. O(size). */
export function numbered(parts: Parts, secrets: Secrets): PlainObject {
  if (secrets.isEmpty) return parts;
  const numbers = current?.deref() ?? new Numbers();
  current = new WeakRef(numbers);
  const { labelOf } = numbers;
  const { values, overrides, variables, spellings, layers } = parts;
  return {
    ...parts,
    values: secrets.replace(values, labelOf),
    overrides: replaceInOverrides(secrets, overrides, labelOf),
    layers: layers.toArray().map((layer) => numbered(layer[PARTS](), secrets)),
    ...(variables && { variables: replaceInVariables(secrets, variables, (v) => labelOf(v.text)) }),
    ...(spellings && { spellings: replaceInSpellings(secrets, spellings, labelOf) }),
  };
}
