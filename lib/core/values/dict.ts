import type { Meter } from '../meter.js';
import type { KeyChange } from './shared-nodes.js';
import { changesIn, NO_ENTRIES, tableOf, type Table } from './table.js';
import { ABSENT, setOwn, type PlainObject } from './values.js';

/**
 * Distinct keys in order, or a function that lists them when they are first needed. Some may have
 * been deleted.
 */
interface Order {
  keys: readonly string[] | (() => readonly string[]);
}

/** A key that was added to a Dict, and those that were added before it. Versions share the older ones. */
interface Added {
  readonly key: string;
  readonly older: Added | undefined;
  readonly count: number;
}

/**
 * `isDict` tests for this base class, so that a bundle which never makes a Dict can leave the
 * `Dict` class out.
 */
abstract class AnyDict {
  abstract get size(): number;
}

export function isDict(value: unknown): value is Dict {
  return value instanceof AnyDict;
}

/**
 * A persistent stand-in for a plain object: string keys in first-written order, an order that
 * equality ignores. Generic code treats the two alike, and shows a Dict to users only as a plain
 * object. (An `OrderedMap` would not do: its order counts in equality.)
 */
export class Dict extends AnyDict {
  /** The entries, unordered. */
  readonly entries: Table;
  // The order of keys is `#first`, which all versions share, followed by `#added`, a linked list
  // with the newest key first. Deleting a key changes neither. A key that is in both, or was added
  // twice, takes its latest position.
  readonly #first: Order;
  readonly #added: Added | undefined;
  #object: Readonly<PlainObject> | undefined;

  private constructor(entries: Table, first: Order, added: Added | undefined) {
    super();
    this.entries = entries;
    this.#first = first;
    this.#added = added;
  }

  // A static field would keep the class in every bundle.
  static get EMPTY(): Dict {
    return EMPTY;
  }

  /** The Dict of these distinct keys, in this order. O(n). */
  static of(keys: readonly string[], valueAt: (key: string) => unknown): Dict {
    if (keys.length === 0) return EMPTY;
    return Dict.ordered(
      tableOf(
        keys,
        keys.map((key) => valueAt(key)),
      ),
      keys,
    );
  }

  /**
   * The Dict of these entries. `keys` names each of them once, and may name others; a function is
   * called only if the order is ever needed. O(1).
   */
  static ordered(entries: Table, keys: Order['keys']): Dict {
    return new Dict(entries, { keys }, undefined);
  }

  get size(): number {
    return this.entries.size;
  }

  /** How many keys its order names, those that are gone included. Listing the keys costs this. */
  get orderSize(): number {
    const { keys } = this.#first;
    return (typeof keys === 'function' ? this.size : keys.length) + (this.#added?.count ?? 0);
  }

  /** The value at `key`, or `ABSENT`. */
  get(key: string): unknown {
    return this.entries.get(key);
  }

  /**
   * Sets `key`, or removes it if `value` is `ABSENT`. A new key goes last. A caller that has just
   * read the key passes what it got as `old`. O(log n) amortised.
   */
  set(key: string, value: unknown, old: unknown = this.get(key)): Dict {
    if (Object.is(old, value)) return this;
    const entries = this.entries.set(key, value);
    if (old !== ABSENT) return this.withEntries(entries);
    const count = this.#added?.count ?? 0;
    const mostlyDeleted = count > 2 * entries.size + 8;
    if (mostlyDeleted) return Dict.ordered(entries, [...this.keys(), key]);
    return new Dict(entries, this.#first, { key, older: this.#added, count: count + 1 });
  }

  /** A Dict with this order and other `entries`, which must have no key that this Dict lacks. O(1). */
  withEntries(entries: Table): Dict {
    return entries === this.entries ? this : new Dict(entries, this.#first, this.#added);
  }

  /** `Dict.EMPTY`, for generic code, where naming the class would pull it into every bundle. */
  cleared(): Dict {
    return EMPTY;
  }

  /** The same entries in the order of `keys`. O(1). */
  inOrder(keys: readonly string[]): Dict {
    return Dict.ordered(this.entries, keys);
  }

  /** The keys in first-written order. O(n). */
  keys(): readonly string[] {
    const order = this.#first;
    const first = typeof order.keys === 'function' ? (order.keys = order.keys()) : order.keys;
    if (!this.#added && first.length === this.size) return first;
    const added = new Set<string>();
    for (let one = this.#added; one; one = one.older) added.add(one.key);
    const all = [...first.filter((key) => !added.has(key)), ...[...added].reverse()];
    return all.filter((key) => this.get(key) !== ABSENT);
  }

  /** The keys whose values are not the same (`Object.is`) in `other`, in no set order. Costs what changed. */
  changesTo(other: Dict, meter?: Meter): KeyChange<string>[] {
    return changesIn(this.entries, other.entries, meter);
  }

  /** Whether `test` passes for each entry, in no set order. */
  every(test: (value: unknown, key: string) => boolean): boolean {
    for (const key of this.entries.names()) if (!test(this.get(key), key)) return false;
    return true;
  }

  /**
   * `true` if the keys that both Dicts have are certainly in the same order, and `false` if that is
   * not known. O(1).
   */
  sharesOrder(other: Dict): boolean {
    return this.#first === other.#first && this.#added === other.#added;
  }

  /**
   * The keys that this has and `base` lacks, in order: `['c']` for `{ a, c }` made from `{ a, b }`. It is
   * `undefined` unless the keys that both have are known to keep their order, and to come first. Costs the
   * keys that were added to either Dict since their common ancestor.
   */
  appendedTo(base: Dict): string[] | undefined {
    if (this.#first !== base.#first) return undefined;
    const appended = new Set<string>();
    for (let [own, other] = [this.#added, base.#added]; own !== other;) {
      const isOwn = (own?.count ?? 0) > (other?.count ?? 0);
      const { key, older } = (isOwn ? own : other)!;
      [own, other] = isOwn ? [older, other] : [own, older];
      if (this.get(key) === ABSENT) continue;
      if (base.get(key) !== ABSENT) return undefined;
      if (isOwn) appended.add(key);
    }
    return [...appended].reverse();
  }

  /** A frozen plain object, nested Dicts included. It is made once, so later calls are O(1). */
  toObject(): Readonly<PlainObject> {
    if (this.#object) return this.#object;
    const object: PlainObject = {};
    for (const key of this.keys()) setOwn(object, key, revealed(this.get(key)));
    return (this.#object = Object.freeze(object));
  }
}

const EMPTY: Dict = /* @__PURE__ */ Dict.ordered(NO_ENTRIES, []);

/** `value` as users may see it: a Dict becomes its plain object, and anything else is itself. */
export function revealed(value: unknown): unknown {
  if (isDict(value)) return value.toObject();
  return isBoxedDict(value) ? Object.freeze([value[0].toObject()]) : value;
}

/**
 * Whether `value` is `[dict]`, which is how a config stores an override that is an object. No other
 * array holds a Dict.
 */
export function isBoxedDict(value: unknown): value is [Dict] {
  return Array.isArray(value) && value.length === 1 && isDict(value[0]);
}
