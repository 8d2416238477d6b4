import { Map, Set, Stack } from 'immutable';
import { sortedById } from '../core/compare/key-order.js';
import { PRICE, type Meter } from '../core/meter.js';
import { broken, checkRecord } from '../core/structure/protocol.js';
import { isIndex, isMap } from '../core/values/guards.js';
import { MapDraft } from '../core/values/map-draft.js';
import { changedKeys, lookUp } from '../core/values/shared-nodes.js';
import { ABSENT, type Absent, type PlainObject } from '../core/values/values.js';
import { checkLevel, keysIn, touchedKeys, valueIn, type Level } from './level.js';

/** A level that binds a key, and through `below` the next level out that binds it. */
interface Cell<V> {
  readonly value: V;
  readonly depth: number;
  readonly below: Cell<V> | undefined;
}

type Index<K, V> = Map<K, Cell<V>>;

/**
 * The levels of a scope, with an index from each key to the levels that bind it, so that neither a
 * lookup nor an assignment walks the levels. The root is left out of the index: it is often by far
 * the largest level, and a scope of one level then costs what a bare Map does.
 */
export class Chain<K, V> {
  private constructor(
    // Its entry for the top level may be stale or missing: a write there need not touch it.
    private table: Map<number, Level<K, V>>,
    readonly depth: number,
    readonly top: Level<K, V>,
    readonly root: Level<K, V>,
    private readonly index: Index<K, V>,
    readonly locals: Stack<number>,
  ) {}

  static of<K, V>(root: Level<K, V>): Chain<K, V> {
    return new Chain<K, V>(Map(), 0, root, root, Map(), Stack());
  }

  /** The chain of these unchecked parts, indexed only where it differs from `base`. */
  static rebuild<K, V>(
    parts: PlainObject,
    base: Chain<K, V> | undefined,
    meter?: Meter,
  ): Chain<K, V> {
    const { levels } = checkRecord<{ levels: Map<number, Level<K, V>> }>(parts, { levels: isMap });
    let chain = base ?? Chain.of(checkLevel<K, V>(levels.get(0), ['levels', 0], meter));
    const changes = sortedById(changedKeys(chain.levels, levels, meter));
    const misplaced = changes.some(
      ([depth, , level]) => !isIndex(depth) || (level !== ABSENT) !== depth < levels.size,
    );
    if (misplaced || levels.size === 0) {
      const gaps = changes.filter(([, before, after]) => before === ABSENT || after === ABSENT);
      throw broken('its levels have a gap', ...gaps.slice(0, 100).map(([at]) => ['levels', at]));
    }
    while (chain.depth >= levels.size) chain = chain.pop(meter);
    for (const [depth, , item] of changes) {
      if (item === ABSENT) break;
      const level = checkLevel<K, V>(item, ['levels', depth], meter);
      chain =
        depth > chain.depth
          ? chain.push(level, meter)
          : chain.withLevel(depth, level, undefined, meter);
    }
    return new Chain(levels, chain.depth, chain.top, chain.root, chain.index, chain.locals);
  }

  /** Every level by its depth. */
  get levels(): Map<number, Level<K, V>> {
    return (this.table = this.table.set(this.depth, this.top));
  }

  /** The depth of the nearest level flagged local, or 0. */
  get localDepth(): number {
    return this.locals.peek() ?? 0;
  }

  get isEmpty(): boolean {
    return this.index.size + this.root.bindings.size + this.root.namespaces.length === 0;
  }

  levelAt(depth: number): Level<K, V> {
    return depth === this.depth ? this.top : this.table.get(depth)!;
  }

  /** The nearest value of `key`. */
  lookup(key: K): V | Absent {
    const cell = lookUp(this.index, key);
    return cell !== ABSENT ? cell.value : valueIn(this.root, key);
  }

  /** The depth of the nearest level, from `floor` in, that binds `key`; or -1. */
  depthOf(key: K, floor: number, namespace: string | undefined): number {
    for (let cell = this.index.get(key); cell && cell.depth >= floor; cell = cell.below) {
      if (valueIn(this.levelAt(cell.depth), key, namespace) !== ABSENT) return cell.depth;
    }
    return floor === 0 && valueIn(this.root, key, namespace) !== ABSENT ? 0 : -1;
  }

  /** The depths, from `floor` in, at which `key` may be bound, nearest first. */
  depthsOf(key: K, floor: number): number[] {
    const depths: number[] = [];
    for (let cell = this.index.get(key); cell && cell.depth >= floor; cell = cell.below) {
      depths.push(cell.depth);
    }
    return floor === 0 ? [...depths, 0] : depths;
  }

  /** At least the keys whose nearest values differ in the two chains. */
  touchedSince(older: Chain<K, V>): K[] {
    const indexed = changedKeys(older.index, this.index).map(([key]) => key);
    return indexed.concat(touchedKeys(older.root, this.root));
  }

  push(level: Level<K, V>, meter?: Meter): Chain<K, V> {
    const depth = this.depth + 1;
    const index = reindexed(this.index, keysIn(level, meter), depth, level, meter);
    const locals = level.local ? this.locals.push(depth) : this.locals;
    return new Chain(this.levels, depth, level, this.root, index, locals);
  }

  pop(meter?: Meter): Chain<K, V> {
    const { depth, top } = this;
    const index = reindexed(this.index, keysIn(top, meter), depth, undefined, meter);
    const locals = top.local ? this.locals.pop() : this.locals;
    const table = this.table.delete(depth);
    return new Chain(table, depth - 1, this.levelAt(depth - 1), this.root, index, locals);
  }

  /** Replaces one level. A caller that knows which `keys` differ saves the search for them. */
  withLevel(depth: number, level: Level<K, V>, keys?: readonly K[], meter?: Meter): Chain<K, V> {
    const old = this.levelAt(depth);
    let { table, top, root, index, locals } = this;
    if (depth === this.depth) top = level;
    else table = table.set(depth, level);
    if (depth === 0) root = level;
    else index = reindexed(index, keys ?? touchedKeys(old, level, meter), depth, level, meter);
    if (depth > 0 && old.local !== level.local) {
      meter?.spend(locals.size, PRICE.stored);
      locals = level.local
        ? locals.push(depth).sort((a, b) => b - a)
        : locals.filter((other) => other !== depth);
    }
    return new Chain(table, this.depth, top, root, index, locals);
  }

  /**
   * Replaces levels by others that have the same options and no new key. `withLevel` for each in turn
   * would link the cells of a key again for every level that binds it; this links them once.
   */
  withLevels(changed: readonly (readonly [depth: number, level: Level<K, V>])[]): Chain<K, V> {
    const table = this.levels.merge(changed as [number, Level<K, V>][]);
    const keys = changed.flatMap(([depth, level]) =>
      depth === 0 ? [] : touchedKeys(this.levelAt(depth), level),
    );
    const draft = new MapDraft(this.index);
    for (const key of Set(keys)) {
      const cells = this.depthsOf(key, 1).reduceRight<Cell<V> | undefined>((below, depth) => {
        const value = valueIn(table.get(depth)!, key);
        return value === ABSENT ? below : { value, depth, below };
      }, undefined);
      draft.write(key, cells);
    }
    const [top, root] = [table.get(this.depth)!, table.get(0)!];
    return new Chain(table, this.depth, top, root, draft.finish(), this.locals);
  }
}

function reindexed<K, V>(
  index: Index<K, V>,
  keys: readonly K[],
  depth: number,
  level: Level<K, V> | undefined,
  meter: Meter | undefined,
): Index<K, V> {
  meter?.spend(keys.length, PRICE.checked);
  // A key may be looked for in every namespace.
  meter?.spend(keys.length * (level?.namespaces.length ?? 0));
  const draft = new MapDraft(index);
  for (const key of keys) {
    draft.write(key, relinked(draft.get(key), depth, level ? valueIn(level, key) : ABSENT, meter));
  }
  return draft.finish();
}

function relinked<V>(
  nearest: Cell<V> | undefined,
  depth: number,
  value: V | Absent,
  meter: Meter | undefined,
): Cell<V> | undefined {
  const above: Cell<V>[] = [];
  let cell = nearest;
  for (; cell && cell.depth >= depth; cell = cell.below) if (cell.depth > depth) above.push(cell);
  meter?.spend(above.length, 2 * PRICE.found);
  if (value !== ABSENT) cell = { value, depth, below: cell };
  for (let next = above.pop(); next; next = above.pop()) cell = { ...next, below: cell };
  return cell;
}
