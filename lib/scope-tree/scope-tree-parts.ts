import type { Map } from 'immutable';
import { PRICE, type Meter } from '../core/meter.js';
import { broken, checkRecord, type FieldTests, type KeyPath } from '../core/structure/protocol.js';
import { isBoolean, isIndex, isMap, isSet, orNull } from '../core/values/guards.js';
import type { PlainObject } from '../core/values/values.js';
import { FocusTree, type TreeNode } from '../focus-tree/focus-tree.js';
import { Layers, type Layer } from './scope-layers.js';

export interface ScopeNode extends TreeNode {
  /** The layer that the scope writes to. It means nothing once the scope is dropped. */
  readonly top: number;
}

/** The whole state of a scope tree. Scopes and layers take their ids from one counter. */
type TreeState<K, V> = [tree: FocusTree<ScopeNode>, layers: Layers<K, V>];

export interface Parts<K, V> {
  readonly focus: number;
  readonly nextId: number;
  readonly scopes: Map<number, ScopeNode>;
  readonly layers: Map<number, Layer<K, V>>;
}

/** Checks the parts of a scope tree where they differ from `base`, and makes its state. */
export function rebuildState<K, V>(
  unchecked: PlainObject,
  base: TreeState<K, V> | undefined,
  meter?: Meter,
): TreeState<K, V> {
  const [oldTree, old = Layers.empty<K, V>()] = base ?? [];
  const tests = { focus: isIndex, nextId: isIndex, scopes: isMap, layers: isMap };
  const parts = checkRecord<Parts<K, V>>(unchecked, tests);
  const scopeTests = { parent: orNull(isIndex), dropped: isBoolean, top: isIndex };
  const asScope = (node: unknown, path: KeyPath): ScopeNode =>
    checkRecord<ScopeNode>(node, scopeTests, path);
  const tree = FocusTree.rebuild(parts.scopes, 'scopes', parts, oldTree, asScope, meter);
  const layerTests: FieldTests<Layer<K, V>> = {
    parent: orNull(isIndex),
    scope: isIndex,
    sealed: isBoolean,
    continues: isBoolean,
    locked: isBoolean,
    readonly: isBoolean,
    bindings: isMap,
    hidden: isSet,
  };
  const ids = { next: parts.nextId, previous: oldTree?.nextId ?? 0 };
  const asLayer = (layer: unknown, path: KeyPath): unknown => checkRecord(layer, layerTests, path);
  const forest = old.forest.rebuild(parts.layers, 'layers', ids, asLayer, meter);

  const changedScopes = oldTree?.forest.changesTo(parts.scopes);
  for (const [id, before] of changedScopes ?? []) {
    checkScope(parts, id);
    if (before) checkLayer(parts, before.top);
  }
  if (!base) for (const id of parts.scopes.keys()) checkScope(parts, id);
  for (const [id, before, after] of old.forest.changesTo(parts.layers)) {
    checkLayer(parts, id);
    if (before) checkScope(parts, before.scope);
    if (before?.sealed && !after?.sealed) {
      meter?.spend(forest.countChildren(id), PRICE.stored);
      for (const child of forest.childrenOf(id)) checkLayer(parts, child);
    }
  }
  return [tree, old.rebuild(forest, ids.previous, meter)];
}

/** A scope that is not dropped needs a top that belongs to it and is not sealed. */
function checkScope<K, V>({ scopes, layers }: Parts<K, V>, id: number): void {
  const scope = scopes.get(id);
  if (!scope || scope.dropped) return;
  const top = layers.get(scope.top);
  if (!top || top.sealed || top.scope !== id) {
    throw broken('a scope has no layer of its own', ['scopes', id], ['layers', scope.top]);
  }
}

/**
 * A layer that is not sealed has to be the top of a live scope, and a run continues only from a
 * sealed one.
 */
function checkLayer<K, V>({ scopes, layers }: Parts<K, V>, id: number): void {
  const layer = layers.get(id);
  if (!layer) return;
  const scope = scopes.get(layer.scope);
  if (!layer.sealed && (scope?.top !== id || scope.dropped)) {
    throw broken('an open layer has no scope', ['layers', id], ['scopes', layer.scope]);
  }
  if (layer.continues && (layer.parent === null || !layers.get(layer.parent)!.sealed)) {
    throw broken('a layer continues an open one', ['layers', id], ['layers', layer.parent]);
  }
}
