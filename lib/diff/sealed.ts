import { Catalog } from '../core/compare/catalog.js';
import { equal } from '../core/compare/equal.js';
import { hashOf } from '../core/compare/hash.js';
import { kindOf, type HasParts } from '../core/structure/protocol.js';
import { isReference } from '../core/values/values.js';

/** What is shown in place of a secret. */
export const MASK = '[secret]';

// The mark is a registered symbol on the change itself, so that another copy of the package sees it too.
const MASKED: unique symbol = Symbol.for('immutable-scopes.masked');

/** Marks a change that has a mask where a secret was, and so must not be applied. */
export function markMasked<C extends object>(change: C): C {
  return Object.defineProperty(change, MASKED, { value: true });
}

/** Whether {@link markMasked} has marked `change`. */
export function isMasked(change: object): boolean {
  return MASKED in change;
}

const LABEL: unique symbol = Symbol.for('immutable-scopes.label');

/**
 * A value in a change or a conflict that is, or holds, a secret. It prints as a mask, and only
 * `patch` can take it out.
 */
export class Sealed {
  /**
   * The only field that survives JSON or `structuredClone`. By it, `patch` recognises such a copy and
   * refuses it.
   */
  readonly $sealed: string = MASK;
  readonly #value: unknown;

  constructor(value: unknown) {
    this.#value = value;
    // Without it, a test runner would find any two sealed values equal.
    Object.defineProperty(this, LABEL, { enumerable: true, get: () => labelOf(value) });
  }

  /** What `value` holds if it is sealed, and otherwise `value`. */
  static open(value: unknown): unknown {
    return value instanceof Sealed ? value.#value : value;
  }

  /** Whether `value` is sealed, or a copy of a sealed value. */
  static marks(value: unknown): boolean {
    return isReference(value) && '$sealed' in value && value.$sealed === MASK;
  }

  /** Keeps Vue from wrapping it in a Proxy, which would have no value to open. */
  get __v_skip(): boolean {
    return true;
  }

  toString(): string {
    return MASK;
  }

  [Symbol.for('nodejs.util.inspect.custom')](): string {
    return this.toString();
  }
}

/** Whether `value`, at `path` in the parts of a structure, is or holds a secret. */
export type SecretTest = (path: readonly unknown[], value: unknown) => boolean;

/** The hook of a kind that may hold secrets. */
export interface HasSecrets<S = HasParts> {
  /** A test for the secrets in the parts of these versions, or `undefined` if they have none. */
  secretsIn(versions: readonly S[]): SecretTest | undefined;
}

/**
 * Seals the secrets in `reports`, from index `start` on. Those are changes or conflicts inside the
 * structure whose `versions` are given, and the first `depth` keys of their paths lead to that
 * structure.
 */
export function sealFrom<R extends { readonly path: readonly unknown[] }>(
  reports: R[],
  start: number,
  depth: number,
  versions: readonly HasParts[],
): void {
  const isSecret = start < reports.length && kindOf<HasSecrets>(versions[0]!).secretsIn?.(versions);
  for (let at = start; isSecret && at < reports.length; at++) {
    const path = reports[at]!.path.slice(depth);
    const fields = Object.entries(reports[at]!).map(([field, value]: [string, unknown]) => {
      const open = field === 'op' || field === 'path' || value instanceof Sealed;
      return [field, !open && isSecret(path, value) ? new Sealed(value) : value];
    });
    reports[at] = Object.fromEntries(fields) as R;
  }
}

// A test runner prints what it compares. It gets a number for each secret, which tells two apart
// and, unlike a hash, gives nothing to guess from.

interface Known {
  readonly catalog: Catalog;
  readonly numbers: Map<unknown, number>;
}

/**
 * A test runner prints the two sides of a comparison separately, so the numbering has to be global. It
 * is held weakly, so that no secret stays in memory for good. A WeakRef is not cleared during
 * synchronous code, so it lasts through one comparison.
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
