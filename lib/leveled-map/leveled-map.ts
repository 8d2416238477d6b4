import { is, List, Map, Set } from 'immutable';
import { checkCount, checkType, eachEntry, entriesToMap, type Entries } from '../core/arguments.js';
import { compareKeys } from '../core/compare/key-order.js';
import { invalidArgument, scopesError, showPath } from '../core/errors.js';
import { drawTree } from '../core/structure/drawing.js';
import { KIND, PARTS, type Kind } from '../core/structure/protocol.js';
import { Structure } from '../core/structure/structure.js';
import { plainOf } from '../core/structure/to-plain.js';
import { withMember } from '../core/values/keyed.js';
import type { PlainObject } from '../core/values/values.js';
import {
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
  withLevel,
  withoutSubtree,
  type Forest,
  type StoredEntry,
} from './leveled-entries.js';
import { rebuildForest } from './rebuild-entries.js';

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
        map.#nodesUnder(undefined),
        (node) => map.#nodesUnder(node),
        ({ level, key }) => `${format(key)}: ${format(entryAt(map.#forest, level, key)!.value)}`,
      ),
  };

  readonly #forest: Forest<K, V>;

  private constructor(forest: Forest<K, V>) {
    super();
    this.#forest = forest;
  }

  /** A map with no entries. */
  static empty<K = unknown, V = unknown>(): LeveledMap<K, V> {
    return new LeveledMap(emptyForest());
  }

  /**
   * A map of `[chain, value]` pairs in any order, such as those that iteration gives. A key that is
   * not an array stands for a chain of one, so a plain object fills level 0.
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

  /** As `get`, but a chain that leads nowhere throws `KEY_NOT_FOUND`. `getEntry` tells why. */
  getOrThrow(chain: readonly K[], start = 0): V {
    const entry = find(this.#forest, chain, start);
    if (entry) return entry.value;
    const message = `There is no entry at ${showPath(chain)} from level ${start}. Set it first, or ask with has().`;
    throw scopesError('KEY_NOT_FOUND', message, { key: chain });
  }

  /**
   * The value at the end of `chain`, with its parent's key. O(c log n).
   *
   * @throws `KEY_CHAIN_EMPTY`, `KEY_TOO_MANY`, `KEY_NOT_EXIST` or `KEY_CHAIN_INCORRECT`: the first
   * that applies. These are the *chain errors*.
   */
  getEntry(chain: readonly K[], start = 0): LeveledEntry<K, V> {
    return entryOf(resolve(this.#forest, chain, start), start + chain.length - 1);
  }

  /** The chain from level 0 to `key` at `level`, or `undefined`. O(level · log n). */
  chainOf(key: K, level: number): K[] | undefined {
    if (!entryAt(this.#forest, checkCount('level', level), key)) return undefined;
    const chain = [key];
    for (let at = level; at > 0; at--) {
      chain.push(entryAt(this.#forest, at, chain.at(-1) as K)!.parent as K);
    }
    return chain.reverse();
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
    return childrenOf(this.#forest, start + chain.length - 1, chain.at(-1) as K);
  }

  /** Each key of `level` with its children, or `undefined` from `depth` on. Costs the level's size. */
  keys(level: number): Map<K, Set<K>> | undefined {
    const entries = this.#forest.levels.get(checkCount('level', level));
    if (!entries) return undefined;
    return Map<K, Set<K>>().withMutations((draft) => {
      for (const key of entries.keys()) draft.set(key, childrenOf(this.#forest, level, key));
    });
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
    // Repeated keys are settled first, so that writing a value and then the old one is no change.
    for (const [key, value] of entriesToMap(entries)) {
      forest = put(forest, level, parent, key, value);
    }
    return this.#with(forest);
  }

  /**
   * Replaces a value with what `updater` makes of it. O(c log n).
   *
   * @throws A chain error.
   */
  update(chain: readonly K[], updater: (value: V) => V, start = 0): LeveledMap<K, V> {
    checkType('The updater', updater, 'function');
    const { parent, value } = resolve(this.#forest, chain, start);
    const [level, key] = [start + chain.length - 1, chain.at(-1) as K];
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
    const [level, key] = [start + chain.length - 1, chain.at(-1) as K];
    const entries = forest.levels.get(level)!.set(key, { parent, value: entry.value });
    return this.#with(
      withLevel(forest, level, entries, (families) =>
        withMember(withMember(families, entry.parent as K, key, false), parent as K, key, true),
      ),
    );
  }

  /** Removes an entry and the s beneath it. A chain that leads nowhere gives `this`. O((c + s) log n). */
  delete(chain: readonly K[], start = 0): LeveledMap<K, V> {
    const forest = this.#forest;
    if (!find(forest, chain, start)) return this;
    const [level, key] = [start + chain.length - 1, chain.at(-1) as K];
    return this.#with(withoutSubtree(forest, level, key, generationsOf(forest, level, key)));
  }

  /**
   * As `delete`, but it also hands back what was removed.
   *
   * @throws A chain error.
   */
  take(chain: readonly K[], start = 0): Taken<K, V> {
    const forest = this.#forest;
    const entry = this.getEntry(chain, start);
    const [level, key] = [start + chain.length - 1, chain.at(-1) as K];
    const generations = generationsOf(forest, level, key);
    const descendants = generations.map((keys, index) => {
      const at = level + 1 + index;
      return Map(keys.map((child) => [child, entryOf(entryAt(forest, at, child)!, at)] as const));
    });
    const map = this.#with(withoutSubtree(forest, level, key, generations));
    return { map, ...entry, descendants: List(descendants) };
  }

  /**
   * Every `[chain, value]`, each parent before its subtree and siblings in key order. Each pair
   * costs the length of its chain; `keys` walks a very deep map for less.
   */
  *[Symbol.iterator](): IterableIterator<[chain: K[], value: V]> {
    const chain: K[] = [];
    const open = this.#nodesUnder(undefined).reverse();
    for (let node = open.pop(); node; node = open.pop()) {
      chain.length = node.level;
      chain.push(node.key);
      yield [[...chain], entryAt(this.#forest, node.level, node.key)!.value];
      for (const child of this.#nodesUnder(node).reverse()) open.push(child);
    }
  }

  /** The levels in order, each an object (or pairs) from key to `{ parent, value }`. */
  toJSON(): unknown {
    return plainOf(this);
  }

  /** @internal */
  [PARTS](): PlainObject {
    return { levels: this.#forest.levels };
  }

  #nodesUnder(node: Node<K> | undefined): Node<K>[] {
    const keys = node ? childrenOf(this.#forest, node.level, node.key) : this.children([]);
    const level = node ? node.level + 1 : 0;
    return Array.from(keys, (key) => ({ level, key })).sort((a, b) => compareKeys(a.key, b.key));
  }

  #with(forest: Forest<K, V>): LeveledMap<K, V> {
    return forest === this.#forest ? this : new LeveledMap(forest);
  }
}

interface Node<K> {
  readonly level: number;
  readonly key: K;
}

function entryOf<K, V>({ parent, value }: StoredEntry<K, V>, level: number): LeveledEntry<K, V> {
  return { parent: level === 0 ? undefined : (parent as K), value };
}

/** What the children of the end of `chain` store as their parent. */
function parentIn<K>(chain: readonly K[]): K | null {
  return chain.length === 0 ? null : (chain[chain.length - 1] as K);
}
