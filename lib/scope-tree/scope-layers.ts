import { Map, Set } from 'immutable';
import { withEntries, withMember } from '../core/values/keyed.js';
import { changedKeys, membersOf } from '../core/values/shared-nodes.js';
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

/** Where a layer stands. Ids grow along a chain, so the greatest id on it is the nearest. */
interface Place {
  /** The layer and all beneath it. It may also hold ids that have since been merged away. */
  readonly chain: Set<number>;
  readonly runStart: number;
  readonly bottom: number;
}

/** The layers of a scope tree, indexed so that a lookup need not walk them. */
export class Layers<K, V> {
  private constructor(
    readonly forest: Forest<Layer<K, V>>,
    private readonly places: Map<number, Place>,
    // The layers that bind or hide each key. Bottom layers, often the largest, are left out.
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
    const holders = this.holders.get(key);
    for (let start = from; start !== null;) {
      const id = (holders && this.nearest(start, holders)) ?? this.places.get(start)!.bottom;
      const layer = this.get(id);
      if (layer.bindings.has(key)) return id;
      start = layer.hidden.has(key) ? this.beneathRun(id) : null;
    }
    return undefined;
  }

  /** Like `find`, within the run of `from`. */
  findInRun(from: number, key: K): number | undefined {
    const id = this.find(from, key);
    return id !== undefined && id >= this.places.get(from)!.runStart ? id : undefined;
  }

  /** The first layer under the run of `id`. */
  beneathRun(id: number): number | null {
    return this.get(this.places.get(id)!.runStart).parent;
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
    const [before, after] = [older.places.get(olderTop)!.chain, this.places.get(top)!.chain];
    const changes = older.forest.changesTo(this.forest.nodes);
    const edits = changes.filter(([id]) => before.has(id) || after.has(id));
    const unshared = edits.some(([, a, b]) => a && b && !samePosition(a, b))
      ? [...before, ...after]
      : changedKeys(membersOf(before), membersOf(after)).map(([id]) => id);
    return [
      ...edits.flatMap(([, a, b]) => touchedKeys(a, b)),
      ...unshared.flatMap((id) =>
        [older, this].flatMap(({ forest }) => touchedKeys(undefined, forest.nodes.get(id))),
      ),
    ];
  }

  /** Adds, replaces or removes a layer. A caller that knows which `keys` came or went may say so. */
  with(id: number, layer: Layer<K, V> | undefined, keys?: readonly K[]): Layers<K, V> {
    const old = this.forest.nodes.get(id);
    return this.indexed(this.forest.with(id, layer), id, old, layer, keys);
  }

  /** The layers of a checked `forest`, indexed only where it differs from this one. */
  rebuild(forest: Forest<Layer<K, V>>, previousNextId: number): Layers<K, V> {
    const changes = this.forest.changesTo(forest.nodes);
    let layers = new Layers(forest, this.places, this.holders, this.barriers);
    for (const [id, old, layer] of changes) layers = layers.indexed(forest, id, old, layer);
    // An id that comes back may linger in any chain. A layer that moves takes its subtree along.
    const open = changes.some(([id, old]) => !old && id < previousNextId)
      ? forest.childrenOf(null).toArray()
      : changes
          .filter(([, a, b]) => a && b && !samePosition(a, b))
          .map(([id]) => id)
          .reverse();
    let { places } = layers;
    const done = new globalThis.Set<number>();
    for (let id = open.pop(); id !== undefined; id = open.pop()) {
      if (done.size === done.add(id).size) continue;
      places = places.set(id, placeOf(id, forest.get(id), places));
      for (const child of forest.childrenOf(id)) open.push(child);
    }
    return new Layers(forest, places, layers.holders, layers.barriers);
  }

  private indexed(
    forest: Forest<Layer<K, V>>,
    id: number,
    old: Layer<K, V> | undefined,
    layer: Layer<K, V> | undefined,
    keys?: readonly K[],
  ): Layers<K, V> {
    let { places, holders, barriers } = this;
    if (!layer) places = places.delete(id);
    else if (!old || !samePosition(old, layer)) places = places.set(id, placeOf(id, layer, places));
    if (!old?.readonly !== !layer?.readonly) {
      barriers = layer?.readonly ? barriers.add(id) : barriers.delete(id);
    }
    const before = old?.parent === null ? undefined : old;
    const after = layer?.parent === null ? undefined : layer;
    for (const key of (after && keys) ?? touchedKeys(before, after)) {
      const held = !!after && (after.bindings.has(key) || after.hidden.has(key));
      holders = withMember(holders, key, id, held);
    }
    return new Layers(forest, places, holders, barriers);
  }

  // Takes the shorter of two searches: down the chain, or through the candidates.
  private nearest(from: number, candidates: Set<number>): number | undefined {
    let id: number | null = from;
    for (let steps = candidates.size; steps > 0; steps--) {
      if (candidates.has(id)) return id;
      id = this.get(id).parent;
      if (id === null) return undefined;
    }
    const { chain } = this.places.get(from)!;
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

function placeOf<K, V>(id: number, layer: Layer<K, V>, places: Map<number, Place>): Place {
  if (layer.parent === null) return { chain: Set.of(id), runStart: id, bottom: id };
  const { chain, runStart, bottom } = places.get(layer.parent)!;
  return { chain: chain.add(id), runStart: layer.continues ? runStart : id, bottom };
}

function touchedKeys<K, V>(a: Layer<K, V> | undefined, b: Layer<K, V> | undefined): K[] {
  const keys: K[] = [];
  if (a && b) {
    for (const [key] of changedKeys(a.bindings, b.bindings)) keys.push(key);
    for (const [key] of changedKeys(membersOf(a.hidden), membersOf(b.hidden))) keys.push(key);
  } else {
    (a ?? b)?.bindings.forEach((_, key) => void keys.push(key));
    (a ?? b)?.hidden.forEach((key) => void keys.push(key));
  }
  return keys;
}
