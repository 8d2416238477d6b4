import { Set, type Map } from 'immutable';
import { withEntries } from '../core/values/keyed.js';
import type { Layer, Layers } from './scope-layers.js';

// The edits of a scope tree that have to keep runs of layers in order.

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

/** Gives a layer new `bindings`, among which `keys` are the ones just set. */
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

/** Removes `key` from the run that ends at `id`, leaving the lower layers to those who share them. */
export function unbind<K, V>(layers: Layers<K, V>, id: number, key: K): Layers<K, V> {
  if (layers.findInRun(id, key) === undefined) return layers;
  const layer = layers.get(id);
  const beneath = layer.continues && layers.findInRun(layer.parent!, key) !== undefined;
  const hidden = beneath ? layer.hidden.add(key) : layer.hidden;
  return layers.with(id, { ...layer, bindings: layer.bindings.delete(key), hidden }, [key]);
}

/** Whether a top adds nothing to the sealed layer under it, so that a fork can stand on that one. */
export function isBlank<K, V>(layers: Layers<K, V>, id: number): boolean {
  const { continues, locked, readonly, bindings, hidden } = layers.get(id);
  const content = bindings.size + hidden.size + layers.forest.countChildren(id);
  return continues && !locked && !readonly && content === 0;
}

/** Gives up the top `id`, and frees every layer that nothing stands on any more. */
export function release<K, V>(layers: Layers<K, V>, id: number): Layers<K, V> {
  if (layers.forest.countChildren(id) > 0) {
    return layers.with(id, { ...layers.get(id), sealed: true }, []);
  }
  let rest = layers;
  let lowest = id;
  let { parent } = layers.get(id);
  do {
    rest = rest.with(lowest, undefined);
    if (parent === null) return rest;
    const under = rest.get(parent);
    // Only a sealed layer is freed, merged, or merged into.
    if (!under.sealed) return rest;
    lowest = parent;
    parent = under.parent;
  } while (rest.forest.countChildren(lowest) === 0);
  const above = onlyChild(rest, lowest);
  return above === undefined ? rest : mergeDown(mergeDown(rest, above), lowest);
}

function onlyChild<K, V>({ forest }: Layers<K, V>, id: number): number | undefined {
  return forest.countChildren(id) === 1 ? forest.childrenOf(id).first() : undefined;
}

/**
 * Each fork adds a layer to a run. Once the forks between two sealed layers are gone, the two
 * become one, unless their flags protect their keys differently.
 */
function mergeDown<K, V>(layers: Layers<K, V>, id: number): Layers<K, V> {
  const upper = layers.get(id);
  const child = upper.sealed && upper.continues ? onlyChild(layers, id) : undefined;
  if (child === undefined) return layers;
  const lowerId = upper.parent!;
  const lower = layers.get(lowerId);
  if (lower.scope !== upper.scope || onlyChild(layers, lowerId) === undefined) return layers;
  const locked = upper.bindings.size > 0 ? upper.locked : lower.locked;
  if (lower.bindings.size > 0 && (upper.readonly || locked !== lower.locked)) return layers;

  let merged = layers.with(
    lowerId,
    { ...lower, locked, readonly: lower.readonly || upper.readonly },
    [],
  );
  for (const key of upper.hidden) merged = unbind(merged, lowerId, key);
  const bindings = withEntries(merged.get(lowerId).bindings, upper.bindings);
  return bind(merged, lowerId, bindings, [...upper.bindings.keys()])
    .with(child, { ...layers.get(child), parent: lowerId }, [])
    .with(id, undefined);
}
