import { Map, Set, Stack } from 'immutable';
import { sortedById } from '../core/compare/key-order.js';
import { PRICE, type Meter } from '../core/meter.js';
import { broken, checkRecord } from '../core/structure/protocol.js';
import { isIndex, isMap } from '../core/values/guards.js';
import { MapDraft } from '../core/values/map-draft.js';
import { changedKeys, lookUp } from '../core/values/shared-nodes.js';
import { ABSENT, type Absent, type PlainObject } from '../core/values/values.js';
import { checkLevel, keysIn, touchedKeys, valueIn, type Level } from './level.js';

/** A linked list of the levels that bind one key, innermost first. */
interface Cell<V> {
  readonly value: V;
  readonly depth: number;
  readonly outer: Cell<V> | undefined;
}

type Index<K, V> = Map<K, Cell<V>>;

/**
 * The levels of a scope, numbered by depth from the `root` (0) to the `top` (the innermost). An
 * index leads from each key to the levels that bind it, so that neither a lookup nor an assignment
 * walks the levels. The root is left out of the index: it is often by far the largest level, and a
 * scope of one level then costs no more than a bare Map.
 */
export class Chain<K, V> {
  private constructor(
    // Its entry for the top level may be stale or missing, which saves a Map write on each `set`.
    // The getter `levels` brings it up to date.
    private table: Map<number, Level<K, V>>,
    readonly depth: number,
    readonly top: Level<K, V>,
    readonly root: Level<K, V>,
    private readonly index: Index<K, V>,
    // The depths of the levels that have the option `local`, innermost first.
    private readonly localDepths: Stack<number>,
  ) {}

  static of<K, V>(root: Level<K, V>): Chain<K, V> {
    return new Chain<K, V>(Map(), 0, root, root, Map(), Stack());
  }

  /** Checks `parts` and makes their chain. Only levels that differ from `base` are indexed. */
  static rebuild<K, V>(
    parts: PlainObject,
    base: Chain<K, V> | undefined,
    meter?: Meter,
  ): Chain<K, V> {
    const { levels } = checkRecord<{ levels: Map<number, Level<K, V>> }>(parts, { levels: isMap });
    let chain = base ?? Chain.of(checkLevel<K, V>(levels.get(0), ['levels', 0], meter));
    const changes = sortedById(changedKeys(chain.levels, levels, meter));
    // The depths have to be exactly 0 to `size - 1`: a level is present if and only if its depth is
    // less than the size.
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
    return new Chain(levels, chain.depth, chain.top, chain.root, chain.index, chain.localDepths);
  }

  /** Every level by its depth. */
  get levels(): Map<number, Level<K, V>> {
    return (this.table = this.table.set(this.depth, this.top));
  }

  /** The depth of the nearest level that has the option `local`, or 0. */
  get localDepth(): number {
    return this.localDepths.peek() ?? 0;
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

  /** The depth of the nearest level that binds `key`, no less than `minDepth`; or else -1. */
  depthOf(key: K, minDepth: number, namespace: string | undefined): number {
    for (let cell = this.index.get(key); cell && cell.depth >= minDepth; cell = cell.outer) {
      if (valueIn(this.levelAt(cell.depth), key, namespace) !== ABSENT) return cell.depth;
    }
    return minDepth === 0 && valueIn(this.root, key, namespace) !== ABSENT ? 0 : -1;
  }

  /**
   * The depths, no less than `minDepth`, that bind `key`, nearest first. The root is not indexed,
   * so it is included whether or not it binds the key.
   */
  depthsOf(key: K, minDepth: number): number[] {
    const depths: number[] = [];
    for (let cell = this.index.get(key); cell && cell.depth >= minDepth; cell = cell.outer) {
      depths.push(cell.depth);
    }
    return minDepth === 0 ? [...depths, 0] : depths;
  }

  /** Every key whose nearest value differs in the two chains. It may list other keys too. */
  touchedSince(older: Chain<K, V>): K[] {
    const indexed = changedKeys(older.index, this.index).map(([key]) => key);
    return indexed.concat(touchedKeys(older.root, this.root));
  }

  push(level: Level<K, V>, meter?: Meter): Chain<K, V> {
    const depth = this.depth + 1;
    const index = reindexed(this.index, keysIn(level, meter), depth, level, meter);
    const localDepths = level.local ? this.localDepths.push(depth) : this.localDepths;
    return new Chain(this.levels, depth, level, this.root, index, localDepths);
  }

  pop(meter?: Meter): Chain<K, V> {
    const { depth, top } = this;
    const index = reindexed(this.index, keysIn(top, meter), depth, undefined, meter);
    const localDepths = top.local ? this.localDepths.pop() : this.localDepths;
    const table = this.table.delete(depth);
    return new Chain(table, depth - 1, this.levelAt(depth - 1), this.root, index, localDepths);
  }

  /** Replaces one level. A caller that knows which `keys` differ saves the search for them. */
  withLevel(depth: number, level: Level<K, V>, keys?: readonly K[], meter?: Meter): Chain<K, V> {
    const old = this.levelAt(depth);
    let { table, top, root, index, localDepths } = this;
    if (depth === this.depth) top = level;
    else table = table.set(depth, level);
    if (depth === 0) root = level;
    else index = reindexed(index, keys ?? touchedKeys(old, level, meter), depth, level, meter);
    if (depth > 0 && old.local !== level.local) {
      meter?.spend(localDepths.size, PRICE.stored);
      localDepths = level.local
        ? localDepths.push(depth).sort((a, b) => b - a)
        : localDepths.filter((other) => other !== depth);
    }
    return new Chain(table, this.depth, top, root, index, localDepths);
  }

  /**
   * Replaces several levels at once. Each new level must have the same options as the old one, and
   * no new key. Calling `withLevel` for each would rebuild a key's list of cells once for every
   * level that binds it; this rebuilds it once.
   */
  withLevels(changed: readonly (readonly [depth: number, level: Level<K, V>])[]): Chain<K, V> {
    const table = this.levels.merge(changed as [number, Level<K, V>][]);
    const keys = changed.flatMap(([depth, level]) =>
      depth === 0 ? [] : touchedKeys(this.levelAt(depth), level),
    );
    const draft = new MapDraft(this.index);
    for (const key of Set(keys)) {
      const cells = this.depthsOf(key, 1).reduceRight<Cell<V> | undefined>((outer, depth) => {
        const value = valueIn(table.get(depth)!, key);
        return value === ABSENT ? outer : { value, depth, outer };
      }, undefined);
      draft.write(key, cells);
    }
    const [top, root] = [table.get(this.depth)!, table.get(0)!];
    return new Chain(table, this.depth, top, root, draft.finish(), this.localDepths);
  }
}

/** `index` after `keys` have changed at `depth`. `level` is `undefined` if it was removed. */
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

/**
 * A key's list of cells with `value` at `depth`, or with no cell there if it is `ABSENT`. The cells
 * of inner levels are copied, and those of outer levels are shared.
 */
function relinked<V>(
  nearest: Cell<V> | undefined,
  depth: number,
  value: V | Absent,
  meter: Meter | undefined,
): Cell<V> | undefined {
  const inner: Cell<V>[] = [];
  let cell = nearest;
  for (; cell && cell.depth >= depth; cell = cell.outer) if (cell.depth > depth) inner.push(cell);
  meter?.spend(inner.length, 2 * PRICE.found);
  if (value !== ABSENT) cell = { value, depth, outer: cell };
  for (let next = inner.pop(); next; next = inner.pop()) cell = { ...next, outer: cell };
  return cell;
}
