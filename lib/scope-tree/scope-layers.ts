import { Map, Set } from 'immutable';
import { PRICE, type Meter } from '../core/meter.js';
import { withEntries, withMember } from '../core/values/keyed.js';
import { changedKeys, lookUp, membersOf } from '../core/values/shared-nodes.js';
import { ABSENT, type Absent } from '../core/values/values.js';
import { Forest, type ForestNode } from '../focus-tree/forest.js';

/**
 * A scope writes to one layer, its top. A fork seals that layer, and puts on it both the new scope
 * and a fresh top for the old one. So a scope's own bindings are a *run* of layers.
 */
export interface Layer<K, V> extends ForestNode {
  /** The scope whose top it is or was. */
  readonly scope: number;
  /** No scope has it as its top: keys and flags are fixed, and only assignments reach it. */
  readonly sealed: boolean;
  /** Its parent belongs to the same run. */
  readonly continues: boolean;
  readonly locked: boolean;
  readonly readonly: boolean;
  readonly bindings: Map<K, V>;
  /** Keys deleted since a fork: a read skips the rest of the run, which the fork still sees. */
  readonly hidden: Set<K>;
}

/** A layer with fewer beneath it is searched directly, which is quicker than keeping an index. */
const SHALLOW = 6;

/** Where an indexed layer stands. Ids grow along a chain, so the greatest id on it is the nearest. */
interface Place {
  /** The layer and all beneath it. It may also hold ids that have since been merged away. */
  readonly chain: Set<number>;
  readonly runStart: number;
  /** The end of the chain, which is not indexed, nearest first. Some may be merged away too. */
  readonly shallow: readonly number[];
}

/**
 * The versions whose chains hold no id of a layer that is gone. An edit may leave such ids behind, but
 * `rebuild` does not, so a version is exact if it was rebuilt from one that is.
 */
const exact = /* @__PURE__ */ new WeakSet<object>();

/**
 * The layers of a scope tree. The deep ones are indexed, so that a lookup need not walk them. A layer
 * that is indexed stays so wherever it moves, and so are all that stand on it.
 */
export class Layers<K, V> {
  private constructor(
    readonly forest: Forest<Layer<K, V>>,
    private readonly places: Map<number, Place>,
    // The indexed layers that bind or hide each key.
    private readonly holders: Map<K, Set<number>>,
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

  /** The value in the layer that `find` gives, or `ABSENT`. */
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

  /** The first layer under the run of `id`. */
  beneathRun(id: number): number | null {
    return this.get(this.runStartOf(id)).parent;
  }

  /** The nearest read-only layer from `from` down, if it stands above the layer `holder`. */
  barrierAbove(from: number, holder: number): number | undefined {
    const id = this.nearest(from, this.barriers);
    return id !== undefined && id > holder ? id : undefined;
  }

  /** The bindings of the run of `id`, up to that layer. */
  runBindings(id: number): Map<K, V> {
    const run = [this.get(id)];
    while (run.at(-1)!.continues) run.push(this.get(run.at(-1)!.parent!));
    return run.reduceRight(
      (flat, { bindings, hidden }) => withEntries(flat.deleteAll(hidden), bindings),
      Map<K, V>(),
    );
  }

  /** At least the keys that read differently from `top` here and from `olderTop` in `older`. */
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
    return this.indexed(this.forest.add(id, layer), id, undefined, layer);
  }

  /** Replaces or removes a layer. A caller that knows which `keys` came or went may say so. */
  with(id: number, layer: Layer<K, V> | undefined, keys?: readonly K[]): Layers<K, V> {
    return this.indexed(this.forest.with(id, layer), id, this.get(id), layer, keys);
  }

  /** The layers of a checked `forest`, indexed only where it differs from this one. */
  rebuild(forest: Forest<Layer<K, V>>, previousNextId: number, meter?: Meter): Layers<K, V> {
    const changes = this.forest.changesTo(forest.nodes);
    let layers = new Layers(forest, this.places, this.holders, this.barriers);
    for (const [id, old, layer] of changes) {
      layers = layers.indexed(forest, id, old, layer, undefined, undefined, meter);
    }
    // A layer that moves takes its subtree along. So does one whose chain still has an id that comes back.
    const open = changes.filter(([, a, b]) => a && b && !samePosition(a, b)).map(([id]) => id);
    const isExact = this.places.size === 0 || exact.has(this);
    for (const [revived, old] of isExact ? [] : changes) {
      if (old || revived >= previousNextId) continue;
      this.places.forEach(({ chain }, id) => {
        if (chain.has(revived) && forest.find(id)) open.push(id);
      });
    }
    open.sort((a, b) => b - a);
    const done = new globalThis.Set<number>();
    for (let id = open.pop(); id !== undefined; id = open.pop()) {
      if (done.size === done.add(id).size) continue;
      layers = layers.indexed(forest, id, forest.get(id), forest.get(id), [], true, meter);
      for (const child of forest.childrenOf(id)) open.push(child);
    }
    if (isExact) exact.add(layers);
    return layers;
  }

  private isIndexed(id: number): boolean {
    return this.places.size > 0 && this.places.has(id);
  }

  /** Whether the layer `id` is to be indexed, where it stands in `forest`. */
  private needsIndex(id: number, forest: Forest<Layer<K, V>>): boolean {
    for (let at: number | null = id, depth = 0; at !== null; at = forest.get(at).parent) {
      if (depth++ === SHALLOW || this.isIndexed(at)) return true;
    }
    return false;
  }

  /** The first layer, from `id` down, that may bind or hide `key`. */
  private candidateFrom(id: number | null, key: K): number | undefined {
    if (id === null) return undefined;
    const place = this.places.size > 0 && this.places.get(id);
    if (!place) return id;
    const holder = this.nearest(id, this.holders.get(key));
    return holder ?? place.shallow.find((one) => this.forest.find(one));
  }

  private candidateAfter(id: number, { hidden, parent }: Layer<K, V>, key: K): number | undefined {
    return this.candidateFrom(
      hidden.size > 0 && hidden.has(key) ? this.beneathRun(id) : parent,
      key,
    );
  }

  private indexed(
    forest: Forest<Layer<K, V>>,
    id: number,
    old: Layer<K, V> | undefined,
    layer: Layer<K, V> | undefined,
    keys?: readonly K[],
    hasMoved = !old || !layer || !samePosition(old, layer),
    meter?: Meter,
  ): Layers<K, V> {
    // Placing a layer adds to two indexes.
    meter?.spend(2, PRICE.indexed);
    let { places, holders, barriers } = this;
    if (!old?.readonly !== !layer?.readonly) {
      barriers = layer?.readonly ? barriers.add(id) : barriers.delete(id);
    }
    const before = this.isIndexed(id) ? old : undefined;
    const isDeep = before ?? (layer && hasMoved && this.needsIndex(id, forest));
    if (!isDeep) return new Layers(forest, places, holders, barriers);

    if (hasMoved) places = layer ? places.set(id, this.placeOf(id, layer)) : places.delete(id);
    for (const key of (before && layer && keys) ?? touchedKeys(before, layer, meter)) {
      meter?.spend(1, PRICE.indexed);
      const held = !!layer && (layer.bindings.has(key) || layer.hidden.has(key));
      holders = withMember(holders, key, id, held);
    }
    return new Layers(forest, places, holders, barriers);
  }

  private placeOf(id: number, { parent, continues }: Layer<K, V>): Place {
    const under = parent === null ? undefined : this.places.get(parent);
    const shallow = under?.shallow ?? this.shallowFrom(parent);
    const runStart = continues ? this.runStartOf(parent!) : id;
    return { chain: (under?.chain ?? Set(shallow)).add(id), runStart, shallow };
  }

  /** The layer `id`, which is not indexed, and those beneath it. */
  private shallowFrom(id: number | null): number[] {
    const ids: number[] = [];
    for (; id !== null && ids.length < SHALLOW; id = this.get(id).parent) ids.push(id);
    return ids;
  }

  private chainOf(id: number): Set<number> {
    return this.places.get(id)?.chain ?? Set(this.shallowFrom(id));
  }

  private runStartOf(id: number): number {
    const { continues, parent } = this.get(id);
    return continues ? (this.places.get(id)?.runStart ?? this.runStartOf(parent!)) : id;
  }

  // Takes the shorter of two searches: down the chain, or through the candidates.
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
