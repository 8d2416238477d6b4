import { hasCode, ScopesError } from './errors.js';

/** How deep data may nest wherever it has to be walked. Chains of scopes or steps have no limit. */
export const MAX_DEPTH = 256;

/** `TOO_DEEP`, for `what` nests beyond `limit`. */
export function tooDeep(
  what = 'The data is',
  advice = 'Flatten it',
  limit = MAX_DEPTH,
): ScopesError {
  return new ScopesError('TOO_DEEP', `${what} nested more than ${limit} deep. ${advice}.`, {
    limit,
  });
}

/** What `walk` gives, or `otherwise` if it meets data that is cyclic, too deep or endless. */
export function unlessUnwalkable<T>(walk: () => T, otherwise: T): T {
  try {
    return walk();
  } catch (error) {
    const codes = ['CYCLE', 'TOO_DEEP', 'TOO_LARGE'] as const;
    if (codes.some((code) => hasCode(error, code))) return otherwise;
    throw error;
  }
}

/**
 * The containers that a recursive walk is inside. It turns runaway recursion into `CYCLE` or
 * `TOO_DEEP`. Cycles are looked for only once the limit is hit, so an ordinary walk pays nothing.
 */
export class Trail {
  readonly #open: unknown[] = [];

  /** The number of containers entered and not yet left. */
  get depth(): number {
    return this.#open.length;
  }

  enter(container: unknown): void {
    if (this.#open.push(container) <= MAX_DEPTH) return;
    if (new Set(this.#open).size < this.#open.length) {
      throw new ScopesError('CYCLE', 'The data contains itself. Remove the circular reference.');
    }
    throw tooDeep();
  }

  leave(): void {
    this.#open.pop();
  }
}
