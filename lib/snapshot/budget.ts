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
import { isPlainContainer } from './delta.js';

// Limits the work of a load, so that a short forged text cannot use much time or memory. A text has
// an *allowance* that grows with its length, in the units of `PRICE` (core/meter.ts), and the
// reader throws once it has spent more. A save reads its nodes back against a budget too, and pads
// the text until its allowance covers what was spent.

/** The allowance of a text is `FREE`, plus `PER_CHARACTER` for each of its characters. */
const FREE = 8_000_000;
const PER_CHARACTER = 32;

/**
 * For its total cost, a shorter text gets the allowance of this length. That keeps old snapshots
 * loading: the releases that wrote formats 1 and 2 limited only copying, and not the rebuilding of
 * structures.
 */
const LEAST_LENGTH = 900_000;

/**
 * Extra allowance for a save. Immutable numbers objects as it first hashes them, so the cost of two
 * loads of one text can differ a little.
 */
const MARGIN = 1.1;

/**
 * A key whose search costs more than this, through collisions or its own size, is slow: the fixed
 * price of a lookup no longer covers it.
 */
const SLOW = 9;

const allowanceFor = (length: number): number => FREE + PER_CHARACTER * length;

interface Work {
  /** The entries copied or visited, each counted once. */
  entries: number;
  /** The same entries, each multiplied by its price. */
  cost: number;
  /**
   * The allowance needed for copying plain containers and texts. It has its own limit, checked in
   * advance.
   */
  copying: number;
}

/** The work that a load has done, and how much it may do. */
export class Budget implements Meter {
  readonly #done: Work = { entries: 0, cost: 0, copying: 0 };
  /** Caches of `#weigh`: for values outside any structure, and for values inside one. */
  readonly #weights = [new Map<unknown, number>(), new Map<unknown, number>()] as const;
  #hasSlowKeys = false;

  private constructor(private readonly most: Readonly<Work>) {}

  /** The default budget for a text of this length. */
  static forText(length: number): Budget {
    const cost = allowanceFor(Math.max(length, LEAST_LENGTH));
    return new Budget({ entries: Infinity, cost, copying: allowanceFor(length) });
  }

  /** The budget for the option `maxWork`. */
  static ofEntries(entries: number): Budget {
    return new Budget({ entries, cost: Infinity, copying: Infinity });
  }

  get cost(): number {
    return this.#done.cost;
  }

  /** The length of the shortest text whose allowance covers the work so far. */
  get lengthNeeded(): number {
    const { entries, cost, copying } = this.#done;
    return Math.ceil((Math.max(MARGIN * Math.max(entries, cost), copying) - FREE) / PER_CHARACTER);
  }

  spend(entries: number, price = 1): void {
    this.#done.entries += entries;
    this.#done.cost += entries * price;
    this.#check();
  }

  /**
   * Declares the total `copying` to come, so that too much is refused before it fills the memory.
   */
  expect(copying: number): void {
    this.#done.copying = Math.max(this.#done.copying, copying);
    this.#check();
  }

  lookUp(collection: unknown, key: unknown, price = 1): void {
    this.spend(1, this.#hasSlowKeys ? price + this.#costOfFinding(collection, key) : price);
  }

  /**
   * Charges for writing or removing `key`. Until some written key is slow, `lookUp` skips measuring
   * keys.
   */
  write(collection: unknown, key: unknown): void {
    const search = this.#costOfFinding(collection, key);
    this.#hasSlowKeys ||= search > SLOW;
    // This is not added to `entries`, which `maxWork` limits, since each written key takes room in
    // the text.
    this.#done.cost += search;
    this.#check();
  }

  /**
   * The cost of finding `key`: Immutable may hash it, and then compares it with each key that
   * collides with it.
   */
  #costOfFinding(collection: unknown, key: unknown): number {
    const weight = this.#weigh(key, false);
    // Charge first, so that a huge key is refused before `rivalsOf` hashes it.
    if (isReference(key)) this.spend(weight - 1, PRICE.compared);
    return weight * (1 + rivalsOf(collection, key)) * PRICE.compared;
  }

  /**
   * How many entries a comparison of `value` may visit. Immutable compares plain data by identity,
   * which counts as 1, but our structures compare the plain data inside them deeply.
   */
  #weigh(value: unknown, isInStructure: boolean): number {
    if (!isReference(value)) return 1 + entriesInText(lengthOfLeaf(value));
    if (!isInStructure && (isPlainContainer(value) || shapeOf(value) === 'bytes')) return 1;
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
