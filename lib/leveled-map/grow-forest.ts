import { Map, Set } from 'immutable';
import { emptyForest, withLevel, type Forest, type StoredEntry } from './leveled-entries.js';

/** How to read a tree whose nodes are of any type `N`. */
export interface TreeSource<N, K, V> {
  keyOf(node: N): K;
  valueFor(node: N, level: number): V;
  childrenOf(node: N, level: number): readonly N[];
  /**
   * The error for a node whose key is already on its level. It may be left out if the keys are
   * known to be unique.
   */
  repeated?(node: N, level: number): Error;
}

/** The nodes under one parent. */
type Siblings<N, K> = readonly [parent: K | null, siblings: readonly N[]];

/** Builds a forest from `roots` and their descendants, one level at a time, without recursion. */
export function growForest<N, K, V>(
  roots: readonly N[],
  source: TreeSource<N, K, V>,
): Forest<K, V> {
  let forest = emptyForest<K, V>();
  let generation: Siblings<N, K>[] = roots.length > 0 ? [[null, roots]] : [];
  for (let level = 0; generation.length > 0; level++) {
    const entries = Map<K, StoredEntry<K, V>>().asMutable();
    const childIndex = Map<K, Set<K>>().asMutable();
    const next: Siblings<N, K>[] = [];
    for (const [parent, siblings] of generation) {
      for (const node of siblings) {
        const [key, { size }] = [source.keyOf(node), entries];
        entries.set(key, { parent, value: source.valueFor(node, level) });
        if (entries.size === size) throw source.repeated!(node, level);
        const children = source.childrenOf(node, level);
        if (children.length > 0) next.push([key, children]);
      }
      if (level > 0) childIndex.set(parent as K, Set(siblings.map((node) => source.keyOf(node))));
    }
    forest = withLevel(forest, level, entries.asImmutable(), () => childIndex.asImmutable());
    generation = next;
  }
  return forest;
}
