import { Map, Set } from 'immutable';
import { PRICE, type Meter } from '../core/meter.js';
import { withEntries, withMember } from '../core/values/keyed.js';
import { changedKeys, lookUp, membersOf } from '../core/values/shared-nodes.js';
import { ABSENT, type Absent } from '../core/values/values.js';
import { Forest, type ForestNode } from '../focus-tree/forest.js';

/**
 * A scope tree keeps its bindings in a tree of layers, beside its tree of scopes. A lookup starts
 * at the scope's *top* layer, which is the only one that `set` writes to, and goes from parent to
 * parent.
 *
 * A scope has one layer until it is forked. `fork` *seals* that layer and gives it two children:
 * the top of the new scope, and a new empty top for the old scope. So the fork shares what was set
 * before, but not what is set later. A scope's top and its sealed layers are together its *run*.
 *
 *     sealed { a }          after ScopeTree.from({ a }).fork({ b })
 *     ├─ { b }              the top of the fork
 *     └─ { } continues      the new top of the root
 */
export interface Layer<K, V> extends ForestNode {
  /** The scope whose top it is or was. */
  readonly scope: number;
  /**
   * It is no longer the top of any scope. Its keys and flags are fixed, but `assign` still changes
   * its values.
   */
  readonly sealed: boolean;
  /** Its parent belongs to the same run. */
  readonly continues: boolean;
  readonly locked: boolean;
  readonly readonly: boolean;
  readonly bindings: Map<K, V>;
  /**
   * Keys that the scope deleted, but that a sealed layer of its run still binds for a fork. A
   * lookup of such a key skips the rest of the run.
   */
  readonly hidden: Set<K>;
}

/** A layer with fewer ancestors is not indexed: walking so few is quicker than keeping an index. */
const UNINDEXED_DEPTH = 6;

/**
 * The ancestors of an indexed layer. A child's id is greater than its parent's, so of any ids in a
 * chain, the greatest is the nearest.
 */
interface Ancestry {
  /**
   * The layer and all its ancestors. It may also hold *stale* ids, of layers that `mergeIntoParent`
   * has since removed.
   */
  readonly chain: Set<number>;
  /** The outermost layer of the same run. */
  readonly runStart: number;
  /** The ancestors too near the root to be indexed, nearest first. These too may be stale. */
  readonly unindexed: readonly number[];
}

/**
 * The `Layers` whose chains are known to hold no stale id, so that `rebuild` need not search for
 * any. An edit may leave stale ids, but `rebuild` adds none. So a version is added here if it was
 * rebuilt from one that has none.
 */
const withoutStaleIds = /* @__PURE__ */ new WeakSet<object>();

/**
 * The layers of a scope tree. The deep ones are indexed by key, so that a lookup need not walk
 * them. Once a layer is indexed it stays so, even if it moves nearer to the root, and so are all
 * its descendants.
 */
export class Layers<K, V> {
  private constructor(
    readonly forest: Forest<Layer<K, V>>,
    private readonly ancestries: Map<number, Ancestry>,
    // The indexed layers that bind or hide each key.
    private readonly layersByKey: Map<K, Set<number>>,
    // The read-only layers.
    private readonly barriers: Set<number>,
  ) {}

  static empty<K, V>(): Layers<K, V> {
    return new Layers<K, V>(Forest.empty(), Map(), Map(), Set());
  }

  get(id: number): Layer<K, V> {
    return this.forest.get(id);
  }

  /** The layer that gives `key` its value, as seen from the layer `from`. */
  find(from: number | null, key: K): number | undefined {
    let id = this.candidateFrom(from, key);
    while (id !== undefined) {
      const layer = this.get(id);
      if (lookUp(layer.bindings, key) !== ABSENT) break;
      id = this.candidateAfter(id, layer, key);
    }
    return id;
  }

  /**
   * The value of `key` in the layer that `find` gives, or `ABSENT`. It repeats the loop of `find`,
   * so that a read looks the key up only once.
   */
  lookUp(from: number, key: K): V | Absent {
    let id = this.candidateFrom(from, key);
    while (id !== undefined) {
      const layer = this.get(id);
      const value = lookUp(layer.bindings, key);
      if (value !== ABSENT) return value;
      id = this.candidateAfter(id, layer, key);
    }
    return ABSENT;
  }

  /** Like `find`, within the run of `from`. */
  findInRun(from: number, key: K): number | undefined {
    const id = this.find(from, key);
    return id !== undefined && id >= this.runStartOf(from) ? id : undefined;
  }

  /** The nearest ancestor of `id` that is outside its run. */
  parentOfRun(id: number): number | null {
    return this.get(this.runStartOf(id)).parent;
  }

  /** The nearest read-only layer from `from` up to, but not including, its ancestor `holder`. */
  barrierBetween(from: number, holder: number): number | undefined {
    const id = this.nearest(from, this.barriers);
    return id !== undefined && id > holder ? id : undefined;
  }

  /** The bindings of `id` and of its ancestors in the same run, as one Map. */
  runBindings(id: number): Map<K, V> {
    const run = [this.get(id)];
    while (run.at(-1)!.continues) run.push(this.get(run.at(-1)!.parent!));
    return run.reduceRight(
      (flat, { bindings, hidden }) => withEntries(flat.deleteAll(hidden), bindings),
      Map<K, V>(),
    );
  }

  /**
   * Every key that reads differently from `top` here and from `olderTop` in `older`, and perhaps
   * others. They are the changed keys of the layers in either chain, and all keys of the layers
   * that are in only one chain. If a layer has moved, all keys of both chains are listed.
   */
  touchedSince(top: number, older: Layers<K, V>, olderTop: number): K[] {
    const [before, after] = [older.chainOf(olderTop), this.chainOf(top)];
    const changes = older.forest.changesTo(this.forest.nodes);
    const edits = changes.filter(([id]) => before.has(id) || after.has(id));
    const unshared = edits.some(([, a, b]) => a && b && !samePosition(a, b))
      ? [...before, ...after]
      : changedKeys(membersOf(before), membersOf(after)).map(([id]) => id);
    return [
      ...edits.flatMap(([, a, b]) => touchedKeys(a, b)),
      ...unshared.flatMap((id) =>
        [older, this].flatMap(({ forest }) => touchedKeys(undefined, forest.find(id))),
      ),
    ];
  }

  /** Adds a layer under a new id. */
  add(id: number, layer: Layer<K, V>): Layers<K, V> {
    return this.reindexed(this.forest.add(id, layer), id, undefined, layer);
  }

  /**
   * Replaces or removes a layer. `keys` are those that were added or removed; without them, the two
   * layers are compared.
   */
  with(id: number, layer: Layer<K, V> | undefined, keys?: readonly K[]): Layers<K, V> {
    return this.reindexed(this.forest.with(id, layer), id, this.get(id), layer, keys);
  }

  /** The layers of a checked `forest`, indexed only where it differs from this one. */
  rebuild(forest: Forest<Layer<K, V>>, previousNextId: number, meter?: Meter): Layers<K, V> {
    const changes = this.forest.changesTo(forest.nodes);
    let layers = new Layers(forest, this.ancestries, this.layersByKey, this.barriers);
    for (const [id, old, layer] of changes) {
      layers = layers.reindexed(forest, id, old, layer, undefined, meter);
    }
    // If a layer has moved, the ancestries of its whole subtree are made again. The same goes for a
    // layer whose chain holds a stale id that is now in use again, as after a patch that undoes a
    // `drop`.
    const moved = changes.filter(([, a, b]) => a && b && !samePosition(a, b)).map(([id]) => id);
    const isClean = this.ancestries.size === 0 || withoutStaleIds.has(this);
    for (const [revived, old] of isClean ? [] : changes) {
      if (old || revived >= previousNextId) continue;
      this.ancestries.forEach(({ chain }, id) => {
        if (chain.has(revived) && forest.find(id)) moved.push(id);
      });
    }
    moved.sort((a, b) => b - a);
    const done = new globalThis.Set<number>();
    for (let id = moved.pop(); id !== undefined; id = moved.pop()) {
      if (done.has(id)) continue;
      done.add(id);
      layers = layers.reindexed(forest, id, forest.get(id), forest.get(id), [], meter, true);
      for (const child of forest.childrenOf(id)) moved.push(child);
    }
    if (isClean) withoutStaleIds.add(layers);
    return layers;
  }

  private isIndexed(id: number): boolean {
    return this.ancestries.size > 0 && this.ancestries.has(id);
  }

  /** Whether the layer `id` is deep enough to be indexed, or has an ancestor that is indexed. */
  private needsIndex(id: number, forest: Forest<Layer<K, V>>): boolean {
    for (let at: number | null = id, depth = 0; at !== null; at = forest.get(at).parent) {
      if (depth++ === UNINDEXED_DEPTH || this.isIndexed(at)) return true;
    }
    return false;
  }

  /** The nearest layer that may bind or hide `key`, among `id` and its ancestors. */
  private candidateFrom(id: number | null, key: K): number | undefined {
    if (id === null) return undefined;
    const ancestry = this.ancestries.size > 0 && this.ancestries.get(id);
    if (!ancestry) return id;
    const holder = this.nearest(id, this.layersByKey.get(key));
    return holder ?? ancestry.unindexed.find((one) => this.forest.find(one));
  }

  /** Where a lookup continues after the layer `id`, which does not bind `key`. */
  private candidateAfter(id: number, { hidden, parent }: Layer<K, V>, key: K): number | undefined {
    return this.candidateFrom(
      hidden.size > 0 && hidden.has(key) ? this.parentOfRun(id) : parent,
      key,
    );
  }

  /**
   * The layers of `forest`, with the indexes updated for one layer that went from `old` to `layer`.
   * Either is `undefined` if the layer was added or removed. `keys` are as in `with`.
   */
  private reindexed(
    forest: Forest<Layer<K, V>>,
    id: number,
    old: Layer<K, V> | undefined,
    layer: Layer<K, V> | undefined,
    keys?: readonly K[],
    meter?: Meter,
    hasMoved = !old || !layer || !samePosition(old, layer),
  ): Layers<K, V> {
    // Indexing a layer writes to two collections: its chain, and `ancestries`.
    meter?.spend(2, PRICE.indexed);
    let { ancestries, layersByKey, barriers } = this;
    if (!old?.readonly !== !layer?.readonly) {
      barriers = layer?.readonly ? barriers.add(id) : barriers.delete(id);
    }
    const before = this.isIndexed(id) ? old : undefined;
    const isDeep = before ?? (layer && hasMoved && this.needsIndex(id, forest));
    if (!isDeep) return new Layers(forest, ancestries, layersByKey, barriers);

    if (hasMoved)
      ancestries = layer ? ancestries.set(id, this.ancestryOf(id, layer)) : ancestries.delete(id);
    for (const key of (before && layer && keys) ?? touchedKeys(before, layer, meter)) {
      meter?.spend(1, PRICE.indexed);
      const held = !!layer && (layer.bindings.has(key) || layer.hidden.has(key));
      layersByKey = withMember(layersByKey, key, id, held);
    }
    return new Layers(forest, ancestries, layersByKey, barriers);
  }

  private ancestryOf(id: number, { parent, continues }: Layer<K, V>): Ancestry {
    const ofParent = parent === null ? undefined : this.ancestries.get(parent);
    const unindexed = ofParent?.unindexed ?? this.unindexedChain(parent);
    const runStart = continues ? this.runStartOf(parent!) : id;
    return { chain: (ofParent?.chain ?? Set(unindexed)).add(id), runStart, unindexed };
  }

  /** The layer `id`, which is not indexed, and its ancestors. */
  private unindexedChain(id: number | null): number[] {
    const ids: number[] = [];
    for (; id !== null && ids.length < UNINDEXED_DEPTH; id = this.get(id).parent) ids.push(id);
    return ids;
  }

  private chainOf(id: number): Set<number> {
    return this.ancestries.get(id)?.chain ?? Set(this.unindexedChain(id));
  }

  private runStartOf(id: number): number {
    const { continues, parent } = this.get(id);
    return continues ? (this.ancestries.get(id)?.runStart ?? this.runStartOf(parent!)) : id;
  }

  // The nearest of `candidates` among `from` and its ancestors. It walks the ancestors for as many
  // steps as there are candidates, and then tests each candidate instead, so it costs the lesser of
  // the two.
  private nearest(from: number, candidates: Set<number> | undefined): number | undefined {
    if (!candidates?.size) return undefined;
    let id: number | null = from;
    for (let steps = candidates.size; steps > 0; steps--) {
      if (candidates.has(id)) return id;
      id = this.get(id).parent;
      if (id === null) return undefined;
    }
    const chain = this.chainOf(from);
    let best = -1;
    candidates.forEach((candidate) => {
      if (candidate > best && chain.has(candidate)) best = candidate;
    });
    return best < 0 ? undefined : best;
  }
}

function samePosition<K, V>(a: Layer<K, V>, b: Layer<K, V>): boolean {
  return a.parent === b.parent && a.continues === b.continues;
}

/** The keys that two versions of a layer bind or hide differently. A missing one has no keys. */
function touchedKeys<K, V>(
  a: Layer<K, V> | undefined,
  b: Layer<K, V> | undefined,
  meter?: Meter,
): K[] {
  const keys: K[] = [];
  const add = (_: unknown, key: K, collection: unknown): void => {
    meter?.lookUp(collection, key);
    keys.push(key);
  };
  if (a && b) {
    for (const [key] of changedKeys(a.bindings, b.bindings, meter)) keys.push(key);
    for (const [key] of changedKeys(membersOf(a.hidden), membersOf(b.hidden), meter))
      keys.push(key);
  } else {
    (a ?? b)?.bindings.forEach(add);
    (a ?? b)?.hidden.forEach(add);
  }
  return keys;
}
