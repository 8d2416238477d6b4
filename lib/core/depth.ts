import { hasCode, scopesError, showPath, type ScopesError } from './errors.js';
import { isDict } from './values/dict.js';
import { childrenIn } from './values/keyed.js';
import { isPlainObject } from './values/values.js';

/** How deep data may nest wherever it has to be walked. Chains of scopes or steps have no limit. */
export const MAX_DEPTH = 256;

/** The error `TOO_DEEP`, with a message such as "The data is nested more than 256 deep." */
export function tooDeep(
  what = 'The data is',
  advice = 'Flatten it',
  limit = MAX_DEPTH,
): ScopesError {
  const message = `${what} nested more than ${limit} deep. ${advice}.`;
  return scopesError('TOO_DEEP', message, { limit });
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
  // `leave` does not shorten this array. Overwriting entries is quicker than pushing and popping.
  readonly #open: unknown[] = [];
  #depth = 0;

  /** The number of containers entered and not yet left. */
  get depth(): number {
    return this.#depth;
  }

  enter(container: unknown): void {
    this.#open[this.#depth++] = container;
    if (this.#depth > MAX_DEPTH) this.#refuse();
  }

  leave(): void {
    this.#depth--;
  }

  #refuse(): never {
    const end = this.#open.findIndex((open, at) => this.#open.indexOf(open) < at);
    throw end < 0 ? tooDeep() : cycleAlong(this.#open.slice(0, end + 1));
  }
}

/** The error `CYCLE`. Each of `containers` holds the next, and the last is also an earlier one. */
function cycleAlong(containers: readonly unknown[]): ScopesError {
  const keys = containers.slice(1).map((child, at) => keyTo(containers[at], child));
  const path = keys.flat();
  const start = keys.slice(0, containers.indexOf(containers.at(-1))).flat();
  const message = `The data contains itself: ${showPath(path)} leads back to ${showPath(start)}. Keep an id there in place of the reference.`;
  return scopesError('CYCLE', message, { path });
}

/**
 * The key of `child` in `parent`, as an array of one. The array is empty if there is no such key,
 * as when `child` is the parts of a structure.
 */
function keyTo(parent: unknown, child: unknown): unknown[] {
  // Arrays, Maps and Records have an `entries` method.
  const { entries } = parent as { entries?: unknown };
  let listed: unknown = [];
  if (isDict(parent) || isPlainObject(parent)) listed = childrenIn(parent);
  else if (typeof entries === 'function') listed = entries.call(parent);
  for (const [key, value] of listed as Iterable<unknown[]>) {
    if (value === child) return [key];
  }
  return [];
}
