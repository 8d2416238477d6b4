import { lengthOfLeaf } from '../core/compare/hash.js';
import { scopesError } from '../core/errors.js';
import { entriesInText, PRICE, type Meter } from '../core/meter.js';
import { PARTS, type HasParts } from '../core/structure/protocol.js';
import { adapterOf } from '../core/values/containers.js';
import { childrenIn, type Keyed } from '../core/values/keyed.js';
import type { Sequence } from '../core/values/sequence.js';
import { shapeOf } from '../core/values/shape.js';
import { rivalsOf } from '../core/values/shared-nodes.js';
import { isReference } from '../core/values/values.js';
import { isCopied } from './delta.js';

// The one account of the work of a load. A reader is stopped by it. A writer has its nodes read too,
// and then makes its text long enough to pay for what the account shows.

/** Any text may cost this much, and each of its characters so much more. */
const FREE = 8_000_000;
const PER_CHARACTER = 32;

/**
 * The writers of formats 1 and 2 held only their copies to that allowance, and not the rebuilding of
 * structures. So a shorter text may cost as much in all as one of this length.
 */
const LEAST_LENGTH = 900_000;

/** Immutable hashes an object by the order in which it met it, so two loads may differ a little. */
const MARGIN = 1.1;

/** So many keys of one hash, or entries in one key, make finding it slower than its price covers. */
const SLOW = 9;

const allowedFor = (length: number): number => FREE + PER_CHARACTER * length;

interface Work {
  /** The entries copied or visited, each counted once. */
  entries: number;
  /** The same, each at its price. */
  cost: number;
  /** What the copies of plain containers and texts come to. It is limited by itself, and known early. */
  copying: number;
}

/** The work that a load has done, and how much it may do. */
export class Budget implements Meter {
  readonly #done: Work = { entries: 0, cost: 0, copying: 0 };
  /** The weight of each container in a key: by Immutable's comparison, and inside a structure by ours. */
  readonly #weights = [new Map<unknown, number>(), new Map<unknown, number>()] as const;
  #hasSlowKeys = false;

  private constructor(private readonly most: Readonly<Work>) {}

  /** What a text of this length gets by default. */
  static forText(length: number): Budget {
    const cost = allowedFor(Math.max(length, LEAST_LENGTH));
    return new Budget({ entries: Infinity, cost, copying: allowedFor(length) });
  }

  /** What the option `maxWork` gives. */
  static ofEntries(entries: number): Budget {
    return new Budget({ entries, cost: Infinity, copying: Infinity });
  }

  get cost(): number {
    return this.#done.cost;
  }

  /** The length of the shortest text that pays for the work so far. */
  get lengthNeeded(): number {
    const { entries, cost, copying } = this.#done;
    return Math.ceil((Math.max(MARGIN * Math.max(entries, cost), copying) - FREE) / PER_CHARACTER);
  }

  spend(entries: number, price = 1): void {
    this.#done.entries += entries;
    this.#done.cost += entries * price;
    this.#check();
  }

  /** Refuses so much `copying` before any of it is done, which would fill the memory first. */
  expect(copying: number): void {
    this.#done.copying = Math.max(this.#done.copying, copying);
    this.#check();
  }

  lookUp(collection: unknown, key: unknown, price = 1): void {
    this.spend(1, this.#hasSlowKeys ? price + this.#searchFor(collection, key) : price);
  }

  /** Pays for writing or removing `key`. Until one is slow to find, `lookUp` need not ask about any. */
  write(collection: unknown, key: unknown): void {
    const search = this.#searchFor(collection, key);
    this.#hasSlowKeys ||= search > SLOW;
    // The text spells out each key that is written, so `maxWork` has no need to count them.
    this.#done.cost += search;
    this.#check();
  }

  /** Immutable may hash the key, and then compares it with each of its rivals. */
  #searchFor(collection: unknown, key: unknown): number {
    const weight = this.#weigh(key, false);
    // This stops a key that is too large before `rivalsOf` hashes it.
    if (isReference(key)) this.spend(weight - 1, PRICE.compared);
    return weight * (1 + rivalsOf(collection, key)) * PRICE.compared;
  }

  /** How many entries a comparison of `value` may visit. Immutable knows plain data by its identity. */
  #weigh(value: unknown, isInStructure: boolean): number {
    if (!isReference(value)) return 1 + entriesInText(lengthOfLeaf(value));
    if (!isInStructure && (isCopied(value) || shapeOf(value) === 'bytes')) return 1;
    const weights = this.#weights[isInStructure ? 1 : 0];
    let weight = weights.get(value);
    if (weight !== undefined) return weight;
    const isStructure = shapeOf(value) === 'structure';
    const children = isStructure ? [(value as HasParts)[PARTS]()] : childrenOf(value);
    this.spend(children.length, PRICE.found);
    weight = children.reduce<number>(
      (sum, child) => sum + this.#weigh(child, isInStructure || isStructure),
      1 + entriesInText(lengthOfLeaf(value)),
    );
    weights.set(value, weight);
    return weight;
  }

  #check(): void {
    const [done, most] = [this.#done, this.most];
    if (done.entries <= most.entries && done.cost <= most.cost && done.copying <= most.copying)
      return;
    throw scopesError('TOO_LARGE', 'It expands to more work than is allowed.', {});
  }
}

/** The items of a container, or its keys and values. */
function childrenOf(value: unknown): unknown[] {
  const adapter = adapterOf(value);
  if (!adapter) return [];
  const view = adapter.view(value);
  if (adapter.sort === 'sequence') return [...(view as Sequence)];
  const entries = childrenIn(view as Keyed);
  return adapter.sort === 'set' ? entries.map(([member]) => member) : entries.flat();
}
