import { Set, type Map } from 'immutable';
import { withEntries } from '../core/values/keyed.js';
import type { Layer, Layers } from './scope-layers.js';

// Edits of the layers of a scope tree. `Layer`, in scope-layers.ts, explains top, sealed and run.

export function newLayer<K, V>(
  scope: number,
  parent: number | null,
  bindings: Map<K, V>,
  continues = false,
): Layer<K, V> {
  const hidden = Set<K>();
  return {
    parent,
    scope,
    sealed: false,
    continues,
    locked: false,
    readonly: false,
    bindings,
    hidden,
  };
}

/** Gives a layer new `bindings`. `keys` are those just set, which are no longer hidden. */
export function bind<K, V>(
  layers: Layers<K, V>,
  id: number,
  bindings: Map<K, V>,
  keys: readonly K[],
): Layers<K, V> {
  const layer = layers.get(id);
  if (bindings === layer.bindings) return layers;
  const hidden = layer.hidden.size === 0 ? layer.hidden : layer.hidden.subtract(keys);
  // Spelt out because a spread is slower, and every write comes through here.
  const { parent, scope, sealed, continues, locked, readonly } = layer;
  const bound = { parent, scope, sealed, continues, locked, readonly, bindings, hidden };
  return layers.with(id, bound, keys);
}

/**
 * Deletes `key` for the scope whose top is `id`. If a sealed layer of the run binds it, a fork may
 * still need that binding, so it is hidden instead of removed.
 */
export function unbind<K, V>(layers: Layers<K, V>, id: number, key: K): Layers<K, V> {
  if (layers.findInRun(id, key) === undefined) return layers;
  const layer = layers.get(id);
  const isInRestOfRun = layer.continues && layers.findInRun(layer.parent!, key) !== undefined;
  const hidden = isInRestOfRun ? layer.hidden.add(key) : layer.hidden;
  return layers.with(id, { ...layer, bindings: layer.bindings.delete(key), hidden }, [key]);
}

/**
 * Whether the top `id` is unused since the last fork: it has no keys, flags or children. Another
 * fork can then share the same sealed layer, and need not seal this one.
 */
export function isBlank<K, V>(layers: Layers<K, V>, id: number): boolean {
  const { continues, locked, readonly, bindings, hidden } = layers.get(id);
  const content = bindings.size + hidden.size + layers.forest.countChildren(id);
  return continues && !locked && !readonly && content === 0;
}

/**
 * Releases the top layer of a scope that is dropped. If the layer has children, it is only sealed.
 * Otherwise it is removed, as is each sealed ancestor that this leaves childless.
 */
export function release<K, V>(layers: Layers<K, V>, id: number): Layers<K, V> {
  if (layers.forest.countChildren(id) > 0) {
    return layers.with(id, { ...layers.get(id), sealed: true }, []);
  }
  let rest = layers;
  let current = id;
  let { parent } = layers.get(id);
  do {
    rest = rest.with(current, undefined);
    if (parent === null) return rest;
    const parentLayer = rest.get(parent);
    // A layer that is not sealed is the top of a live scope, and has to stay as it is.
    if (!parentLayer.sealed) return rest;
    current = parent;
    parent = parentLayer.parent;
  } while (rest.forest.countChildren(current) === 0);
  const child = onlyChild(rest, current);
  return child === undefined ? rest : mergeIntoParent(mergeIntoParent(rest, child), current);
}

function onlyChild<K, V>({ forest }: Layers<K, V>, id: number): number | undefined {
  return forest.countChildren(id) === 1 ? forest.childrenOf(id).first() : undefined;
}

/**
 * Merges the sealed layer `id` into its parent, if they belong to one run and each has only one
 * child. This undoes the layer that a fork added, once the fork is dropped, so runs do not grow for
 * ever. The two stay apart if one layer could not give their keys the same `locked` and `readonly`
 * protection.
 */
function mergeIntoParent<K, V>(layers: Layers<K, V>, id: number): Layers<K, V> {
  const layer = layers.get(id);
  const child = layer.sealed && layer.continues ? onlyChild(layers, id) : undefined;
  if (child === undefined) return layers;
  const parentId = layer.parent!;
  const parent = layers.get(parentId);
  if (parent.scope !== layer.scope || onlyChild(layers, parentId) === undefined) return layers;
  const locked = layer.bindings.size > 0 ? layer.locked : parent.locked;
  if (parent.bindings.size > 0 && (layer.readonly || locked !== parent.locked)) return layers;

  let merged = layers.with(
    parentId,
    { ...parent, locked, readonly: parent.readonly || layer.readonly },
    [],
  );
  for (const key of layer.hidden) merged = unbind(merged, parentId, key);
  const bindings = withEntries(merged.get(parentId).bindings, layer.bindings);
  return bind(merged, parentId, bindings, [...layer.bindings.keys()])
    .with(child, { ...layers.get(child), parent: parentId }, [])
    .with(id, undefined);
}
