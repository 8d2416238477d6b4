import { listAt } from '../values/values.js';
import { equalsOnlyItself } from './value-objects.js';

/**
 * A comparison by content. It is a parameter so that a comparison in progress can pass itself, with
 * its depth and cache.
 */
export type Matches = (a: unknown, b: unknown) => boolean;

/** Up to this many values are quicker to compare with each other, which skips what they share, than to hash. */
const FEW = 4;

/**
 * Interns values: `firstLike` returns the first value that it was given which is equal to its
 * argument. So its result can be used to key a native Map by content.
 */
export class Catalog {
  readonly #firsts = new Map<unknown, unknown>();
  readonly #byHash = new Map<number, unknown[]>();
  #few: unknown[] | undefined = [];

  constructor(
    private readonly matches: Matches,
    private readonly hash: (value: unknown) => number,
  ) {}

  firstLike(value: unknown): unknown {
    if (equalsOnlyItself(value)) return value;
    let first = this.#firsts.get(value);
    if (first === undefined) {
      const candidates = this.#candidatesFor(value);
      first = candidates.find((candidate) => this.matches(candidate, value));
      if (first === undefined) candidates.push((first = value));
      this.#firsts.set(value, first);
    }
    return first;
  }

  #candidatesFor(value: unknown): unknown[] {
    const few = this.#few;
    if (few && few.length < FEW) return few;
    this.#few = undefined;
    for (const known of few ?? []) this.#candidatesFor(known).push(known);
    return listAt(this.#byHash, this.hash(value));
  }
}
