import { listAt } from '../values/values.js';
import { equalsOnlyItself } from './value-objects.js';

/** A comparison by content, which the caller may be in the middle of. */
export type Matches = (a: unknown, b: unknown) => boolean;

/** Up to so many containers are quicker to compare, which skips what they share, than to hash. */
const FEW = 4;

/**
 * Finds, for any value, the first equal one that it was shown. That one stands for them all, and so
 * can be the key of a native Map.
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
