import { hasCode, scopesError, showPath, type ScopesError } from './errors.js';
import { isDict } from './values/dict.js';
import { isPlainObject } from './values/values.js';

/** How deep data may nest wherever it has to be walked. Chains of scopes or steps have no limit. */
export const MAX_DEPTH = 256;

/** `TOO_DEEP`, for `what` nests beyond `limit`. */
export function tooDeep(
  what = 'The data is',
  advice = 'Flatten it',
  limit = MAX_DEPTH,
): ScopesError {
  return scopesError('TOO_DEEP', `${what} nested more than ${limit} deep. ${advice}.`, {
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
  // It is written over and never shortened, which is quicker than pushing and popping.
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

/** `CYCLE`, for containers that each hold the next, and of which the last has come before. */
function cycleAlong(containers: readonly unknown[]): ScopesError {
  const keys = containers.slice(1).map((child, at) => keyTo(containers[at], child));
  const path = keys.flat();
  const start = keys.slice(0, containers.indexOf(containers.at(-1))).flat();
  const message = `The data contains itself: ${showPath(path)} leads back to ${showPath(start)}. Keep an id there in place of the reference.`;
  return scopesError('CYCLE', message, { path });
}

/** The key at which `parent` holds `child`. A structure holds its parts under none. */
function keyTo(parent: unknown, child: unknown): unknown[] {
  if (isDict(parent))
    return parent
      .keys()
      .filter((key) => parent.get(key) === child)
      .slice(0, 1);
  // Arrays, Maps and Records have the method.
  const { entries } = parent as { entries?: unknown };
  const listed: unknown = isPlainObject(parent)
    ? Object.entries(parent)
    : typeof entries === 'function'
      ? entries.call(parent)
      : [];
  for (const [key, value] of listed as Iterable<unknown[]>) {
    if (value === child) return [key];
  }
  return [];
}
