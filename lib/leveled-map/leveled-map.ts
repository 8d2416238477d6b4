import { is, List, Map, Set, type Seq } from 'immutable';
import { checkCount, checkType, eachEntry, entriesToMap, type Entries } from '../core/arguments.js';
import { invalidArgument, scopesError, show, showPath } from '../core/errors.js';
import { drawTree } from '../core/structure/drawing.js';
import { lazyEntries } from '../core/structure/lazy-entries.js';
import { KIND, PARTS, type Kind } from '../core/structure/protocol.js';
import { Structure } from '../core/structure/structure.js';
import { plainOf } from '../core/structure/to-plain.js';
import type { PlainObject } from '../core/values/values.js';
import {
  chainAlong,
  chainTo,
  checkChain,
  find,
  put,
  resolve,
  resolveAbove,
  resolveParent,
} from './key-chains.js';
import {
  childrenOf,
  emptyForest,
  entryAt,
  generationsOf,
  withKey,
  withoutSubtree,
  withParent,
  type Forest,
  type StoredEntry,
} from './leveled-entries.js';
import { forestOfNodes, nodesOf, type GivenNode, type LeveledNode } from './nested-nodes.js';
import { rebuildForest } from './rebuild-entries.js';
import { forestOfRows } from './rows.js';
import { chainBuilder, entriesUnder, filtered, mapped, subtreeOf, walk } from './walks.js';

/** A value with the key of its parent, which is `undefined` at level 0. */
export interface LeveledEntry<K, V> {
  readonly parent: K | undefined;
  readonly value: V;
}

/** What `take` removed, and the map without it. */
export interface Taken<K, V> extends LeveledEntry<K, V> {
  readonly map: LeveledMap<K, V>;
  /** One Map for each generation beneath the entry, children first. */
  readonly descendants: List<Map<K, LeveledEntry<K, V>>>;
}

/** The name of a field of a row, or a function of the row. */
type Column<Row> = (keyof Row & string) | ((row: Row) => unknown);

/**
 * A persistent forest addressed by level and key. A key is unique within its level, so a key and
 * its level reach any entry at once.
 *
 * A *chain* is an array of keys, each the child of the one before, and `start` is the level of its
 * first key. In costs, c is the length of the chain and n the number of entries.
 *
 * @example
 * const menu = LeveledMap.empty().set(['food'], 'Food').set(['food', 'cake'], 'Cake');
 * menu.get(['cake'], 1); // => 'Cake'
 * menu.chainOf('cake', 1); // => ['food', 'cake']
 */
export class LeveledMap<K = unknown, V = unknown> extends Structure {
  /** @internal */
  static readonly [KIND]: Kind<LeveledMap> = {
    name: 'LeveledMap',
    addressing: 'path',
    keyAlong: (_, path, at) => [chainAlong(path, at), at + 1],
    visibleKeys: ([, level, key, field, ...rest], map) =>
      field === 'value' ? [...chainTo(map.#forest, level as number, key), ...rest] : undefined,
    plain: (map, convert) =>
      convert(Array.from({ length: map.depth }, (_, at) => map.#forest.levels.get(at))),
    vacant: (path) => (path.length === 2 ? Map() : undefined),
    rebuild: (parts, base, _, meter) =>
      new LeveledMap(rebuildForest(parts, base ? base.#forest : emptyForest(), meter)),
    draw: (map, format) =>
      drawTree(
        `LeveledMap (size ${map.size}, depth ${map.depth})`,
        entriesUnder(map.#forest),
        (entry) => entriesUnder(map.#forest, entry),
        ({ key, value }) => `${format(key)}: ${format(value)}`,
      ),
  };

  readonly #forest: Forest<K, V>;

  private constructor(forest: Forest<K, V>) {
    super();
    this.#forest = forest;
  }

  /** A map with no entries. O(1). */
  static empty<K = unknown, V = unknown>(): LeveledMap<K, V> {
    return new LeveledMap(emptyForest());
  }

  /**
   * A map of `[chain, value]` pairs in any order, such as those that iteration gives. A key that is
   * not an array counts as a chain of one, so a plain object fills level 0. Costs one `set` for
   * each.
   *
   * @example
   * LeveledMap.from([[['a'], 1], [['a', 'b'], 2]]).get(['a', 'b']); // => 2
   */
  static from<K, V>(entries: Iterable<readonly [readonly K[], V]>): LeveledMap<K, V>;
  static from<K, V>(entries: Iterable<readonly [K, V]>): LeveledMap<K, V>;
  static from<V>(entries: Readonly<Record<string, V>>): LeveledMap<string, V>;
  static from(entries: Entries<unknown, unknown>): LeveledMap {
    const pairs: [unknown[], unknown][] = [];
    eachEntry(entries, (key, value) => pairs.push([Array.isArray(key) ? key : [key], value]));
    return pairs
      .sort(([a], [b]) => a.length - b.length)
      .reduce((map, [chain, value]) => map.set(chain, value), LeveledMap.empty());
  }

  /**
   * A map whose values are these rows, in any order. `key` and `parent` each name a field, or are a
   * function of the row. A row whose parent is `null` or `undefined` is at level 0. O(rows).
   *
   * @throws `KEY_NOT_FOUND` for a parent that no row has as its key, `CYCLE` for a row that is its own
   * ancestor, and `INVALID_ARGUMENT` for a key that is missing or repeated. Each has the row's `index`.
   * @example
   * const rows = [{ id: 2, boss: 1 }, { id: 1, boss: null }];
   * LeveledMap.fromRows(rows, { key: 'id', parent: 'boss' }).chainOf(2, 1); // => [1, 2]
   */
  static fromRows<Row, Field extends keyof Row & string>(
    rows: Iterable<Row>,
    columns: { readonly key: Field; readonly parent: Column<Row> },
  ): LeveledMap<NonNullable<Row[Field]>, Row>;
  static fromRows<Row, K>(
    rows: Iterable<Row>,
    columns: { readonly key: (row: Row) => K; readonly parent: Column<Row> },
  ): LeveledMap<NonNullable<K>, Row>;
  static fromRows(...given: Parameters<typeof forestOfRows>): LeveledMap {
    return new LeveledMap(forestOfRows(...given));
  }

  /**
   * A map of nested `{ key, value, children }` nodes, as `toNested` gives them. `children` may be left
   * out. O(nodes).
   *
   * @throws `INVALID_ARGUMENT` if a level has a key twice, or a node has another field; `CYCLE` if a node contains itself.
   * @example
   * LeveledMap.fromNested([{ key: 'a', value: 1, children: [{ key: 'b', value: 2 }] }]).size; // => 2
   */
  static fromNested<K, V>(nodes: readonly GivenNode<K, V>[]): LeveledMap<K, V> {
    return new LeveledMap(forestOfNodes(nodes));
  }

  /** The number of entries on all levels. O(1). */
  get size(): number {
    return this.#forest.size;
  }

  /** The number of levels that hold something. O(1). */
  get depth(): number {
    return this.#forest.levels.size;
  }

  /** Whether there are no entries. O(1). */
  isEmpty(): boolean {
    return this.size === 0;
  }

  /** The value at the end of `chain`, or `undefined` if the chain leads nowhere. O(c log n). */
  get(chain: readonly K[], start = 0): V | undefined {
    return find(this.#forest, chain, start)?.value;
  }

  /** Whether `chain` leads to an entry. O(c log n). */
  has(chain: readonly K[], start = 0): boolean {
    return find(this.#forest, chain, start) !== undefined;
  }

  /**
   * Like `get`, but a chain that leads nowhere throws `KEY_NOT_FOUND`, with the chain as its `key`.
   * Use `getEntry` to learn what is wrong with the chain.
   */
  getOrThrow(chain: readonly K[], start = 0): V {
    const entry = find(this.#forest, chain, start);
    if (entry) return entry.value;
    const message = `There is no entry at ${showPath(chain)} from level ${start}. Set it first, or ask with has().`;
    throw scopesError('KEY_NOT_FOUND', message, { key: chain });
  }

  /**
   * The value at the end of `chain`, with its parent's key. O(c log n).
   *
   * @throws One of the four *chain errors*. `KEY_CHAIN_EMPTY` is checked first, and then
   * `KEY_TOO_MANY`. After that, each key from the left is checked for `KEY_NOT_EXIST` and then
   * `KEY_CHAIN_INCORRECT`. Their `level` counts from the top of the map, whatever `start` is. A
   * chain that is not an array, or a level that is not a whole number, is `INVALID_ARGUMENT` in
   * every method.
   */
  getEntry(chain: readonly K[], start = 0): LeveledEntry<K, V> {
    return entryOf(resolve(this.#forest, chain, start), start + chain.length - 1);
  }

  /** The chain from level 0 to `key` at `level`, or `undefined`. O(level · log n). */
  chainOf(key: K, level: number): K[] | undefined {
    if (!entryAt(this.#forest, checkCount('level', level), key)) return undefined;
    return chainTo(this.#forest, level, key) as K[];
  }

  /**
   * The keys directly under an entry. O(c log n). The empty chain gives the keys of level 0, and
   * costs their number.
   *
   * @throws A chain error.
   */
  children(chain: readonly K[], start = 0): Set<K> {
    resolveParent(this.#forest, chain, start);
    if (chain.length === 0) return Set(this.#forest.levels.get(0)?.keys());
    return childrenOf(this.#forest, ...endOf(chain, start));
  }

  /**
   * A Map from each key of `level` to the Set of its children, or `undefined` if the map has no
   * such level. Linear in the level's size.
   */
  keys(level: number): Map<K, Set<K>> | undefined {
    const entries = this.#forest.levels.get(checkCount('level', level));
    if (!entries) return undefined;
    return Map<K, Set<K>>().withMutations((draft) => {
      for (const key of entries.keys()) draft.set(key, childrenOf(this.#forest, level, key));
    });
  }

  /**
   * A map of one entry and its s descendants, with that entry at level 0. The empty chain gives the
   * whole map. O((c + s) log n).
   *
   * @throws A chain error.
   * @example
   * LeveledMap.from([[['a'], 1], [['a', 'b'], 2]]).subtree(['a', 'b']).get(['b']); // => 2
   */
  subtree(chain: readonly K[], start = 0): LeveledMap<K, V> {
    resolveParent(this.#forest, chain, start);
    const [level, key] = endOf(chain, start);
    const isWhole = level < 0 || (level === 0 && this.#forest.levels.get(0)!.size === 1);
    return isWhole ? this : new LeveledMap(subtreeOf(this.#forest, level, key));
  }

  /**
   * Adds the entry at the end of `chain`, which starts at level 0, or replaces its value and keeps
   * its children. O(c log n).
   *
   * @throws A chain error if the parent is not there, or the key is under another parent.
   */
  set(chain: readonly K[], value: V): LeveledMap<K, V> {
    const above = resolveAbove(this.#forest, chain);
    return this.#with(put(this.#forest, above.length, parentIn(above), chain.at(-1) as K, value));
  }

  /**
   * Sets m entries under one parent, all or none. The empty chain writes level 0. O((c + m) log n).
   *
   * @throws A chain error if the parent is not there, or a key is under another parent.
   */
  setAll(parentChain: readonly K[], entries: Entries<K, V>, start = 0): LeveledMap<K, V> {
    resolveParent(this.#forest, parentChain, start);
    const [level, parent] = [start + parentChain.length, parentIn(parentChain)];
    let forest = this.#forest;
    // `entriesToMap` keeps only the last value of a repeated key. So if that is the value that the
    // key already has, the result is `this`.
    for (const [key, value] of entriesToMap(entries)) {
      forest = put(forest, level, parent, key, value);
    }
    return this.#with(forest);
  }

  /**
   * Replaces a value with what `updater` returns for it. O(c log n).
   *
   * @throws A chain error.
   */
  update(chain: readonly K[], updater: (value: V) => V, start = 0): LeveledMap<K, V> {
    checkType('The updater', updater, 'function');
    const { parent, value } = resolve(this.#forest, chain, start);
    const [level, key] = endOf(chain, start);
    return this.#with(put(this.#forest, level, parent, key, updater(value)));
  }

  /**
   * Gives an entry another parent on the same level as its present one. The subtree goes along
   * without being visited. Both chains begin at `start`. O(c log n).
   *
   * @throws A chain error, or `INVALID_ARGUMENT` if the entry would change level.
   * @example
   * const map = LeveledMap.from({ food: 1, drink: 2 }).set(['food', 'tea'], 3);
   * map.move(['food', 'tea'], ['drink']).chainOf('tea', 1); // => ['drink', 'tea']
   */
  move(chain: readonly K[], newParentChain: readonly K[], start = 0): LeveledMap<K, V> {
    const forest = this.#forest;
    const entry = resolve(forest, chain, start);
    checkChain(newParentChain, start);
    if (newParentChain.length !== chain.length - 1) {
      const expected = 'one key shorter than the chain, since an entry stays on its level';
      throw invalidArgument('The new parent chain', expected, newParentChain);
    }
    resolveParent(forest, newParentChain, start);
    const parent = parentIn(newParentChain);
    if (is(parent, entry.parent)) return this;
    return this.#with(withParent(forest, ...endOf(chain, start), parent as K));
  }

  /**
   * Gives an entry another key. It keeps its value, its parent and its m children. O((c + m) log n).
   *
   * @throws A chain error, or `INVALID_ARGUMENT` if its level has that key already.
   */
  rename(chain: readonly K[], key: K, start = 0): LeveledMap<K, V> {
    resolve(this.#forest, chain, start);
    const [level, old] = endOf(chain, start);
    if (is(key, old)) return this;
    const isFree = !entryAt(this.#forest, level, key);
    if (isFree) return this.#with(withKey(this.#forest, level, old, key));
    const message = `Cannot rename ${show(old)} to ${show(key)}: level ${level} has that key already, and keys are unique within a level.`;
    throw scopesError('INVALID_ARGUMENT', message, { argument: 'key', value: key });
  }

  /**
   * Removes an entry and its s descendants. If the chain leads nowhere, it returns `this`. O((c +
   * s) log n).
   */
  delete(chain: readonly K[], start = 0): LeveledMap<K, V> {
    const forest = this.#forest;
    if (!find(forest, chain, start)) return this;
    return this.#with(withoutSubtree(forest, ...endOf(chain, start)));
  }

  /**
   * Like `delete`, at the same cost, but it also returns what was removed.
   *
   * @throws A chain error.
   */
  take(chain: readonly K[], start = 0): Taken<K, V> {
    const forest = this.#forest;
    const entry = this.getEntry(chain, start);
    const [level, key] = endOf(chain, start);
    const generations = generationsOf(forest, level, key);
    const descendants = generations.map((keys, index) => {
      const at = level + 1 + index;
      return Map(keys.map((child) => [child, entryOf(entryAt(forest, at, child)!, at)] as const));
    });
    const map = this.#with(withoutSubtree(forest, level, key, generations));
    return { map, ...entry, descendants: List(descendants) };
  }

  /**
   * Replaces each value with what `change` returns, which is called in the order of iteration.
   * Unchanged entries are shared. Costs what iteration does.
   *
   * @example
   * LeveledMap.from([[['a'], 0], [['a', 'b'], 0]]).map((_, chain) => chain.join('/')).get(['b'], 1); // => 'a/b'
   */
  map<W>(change: (value: V, chain: K[]) => W): LeveledMap<K, W> {
    checkType('change', change, 'function');
    const forest = mapped(this.#forest, change as (value: V, chain: K[]) => never);
    return this.#with(forest) as LeveledMap<K> as LeveledMap<K, W>;
  }

  /**
   * Keeps only the entries that pass `test`. An entry that fails is removed with its descendants,
   * which are not tested. Costs what iteration does.
   */
  filter<W extends V>(test: (value: V, chain: K[]) => value is W): LeveledMap<K, W>;
  filter(test: (value: V, chain: K[]) => unknown): LeveledMap<K, V>;
  filter(test: (value: V, chain: K[]) => unknown): LeveledMap<K, V> {
    return this.#with(filtered(this.#forest, checkType('test', test, 'function')));
  }

  /**
   * Every `[chain, value]`, each parent before its subtree and siblings in key order. Each pair
   * costs O(log n) and the length of its chain; `keys` and `toNested` walk a very deep map for less.
   */
  *[Symbol.iterator](): IterableIterator<[chain: K[], value: V]> {
    const chainOf = chainBuilder<K>();
    for (const entry of walk(this.#forest)) yield [chainOf(entry), entry.value];
  }

  /**
   * What iteration gives, as a lazy Seq. Its keys are chains, which the Seq's own `get` cannot look
   * up, since arrays compare by identity. O(1) until it is read.
   */
  toSeq(): Seq.Keyed<K[], V> {
    return lazyEntries(this);
  }

  /**
   * The entries of level 0 as new `{ key, value, children }` nodes, with siblings in key order.
   * Values are not copied. O(n log n).
   */
  toNested(): LeveledNode<K, V>[] {
    return nodesOf(this.#forest);
  }

  /** The levels in order, each an object (or pairs) from key to `{ parent, value }`. */
  toJSON(): unknown {
    return plainOf(this);
  }

  /** @internal */
  [PARTS](): PlainObject {
    return { levels: this.#forest.levels };
  }

  #with(forest: Forest<K, V>): LeveledMap<K, V> {
    return forest === this.#forest ? this : new LeveledMap(forest);
  }
}

function entryOf<K, V>({ parent, value }: StoredEntry<K, V>, level: number): LeveledEntry<K, V> {
  return { parent: level === 0 ? undefined : (parent as K), value };
}

/** The level and the key of the entry at the end of `chain`. */
function endOf<K>(chain: readonly K[], start: number): [level: number, key: K] {
  return [start + chain.length - 1, chain.at(-1) as K];
}

/** The `parent` to store in a child of `chain`: its last key, or `null` for level 0. */
function parentIn<K>(chain: readonly K[]): K | null {
  return chain.length === 0 ? null : (chain[chain.length - 1] as K);
}
