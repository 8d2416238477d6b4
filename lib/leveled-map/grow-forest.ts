import { Map, Set } from 'immutable';
import { emptyForest, withLevel, type Forest, type StoredEntry } from './leveled-entries.js';

/** How to read a tree whose nodes are of any type `N`. */
export interface TreeSource<N, K, V> {
  keyOf(node: N): K;
  valueFor(node: N, level: number): V;
  childrenOf(node: N, level: number): readonly N[];
  /** The error for a node whose key its level already has. A source whose keys are known to be unique leaves it out. */
  repeated?(node: N, level: number): Error;
}

/** The nodes under one parent. */
type Family<N, K> = readonly [parent: K | null, members: readonly N[]];

/** The forest of these trees. It is built level by level, without recursion, in one batch for each. */
export function growForest<N, K, V>(
  roots: readonly N[],
  source: TreeSource<N, K, V>,
): Forest<K, V> {
  let forest = emptyForest<K, V>();
  let generation: Family<N, K>[] = roots.length > 0 ? [[null, roots]] : [];
  for (let level = 0; generation.length > 0; level++) {
    const entries = Map<K, StoredEntry<K, V>>().asMutable();
    const families = Map<K, Set<K>>().asMutable();
    const next: Family<N, K>[] = [];
    for (const [parent, members] of generation) {
      for (const node of members) {
        const [key, { size }] = [source.keyOf(node), entries];
        entries.set(key, { parent, value: source.valueFor(node, level) });
        if (entries.size === size) throw source.repeated!(node, level);
        const children = source.childrenOf(node, level);
        if (children.length > 0) next.push([key, children]);
      }
      if (level > 0) families.set(parent as K, Set(members.map((node) => source.keyOf(node))));
    }
    forest = withLevel(forest, level, entries.asImmutable(), () => families.asImmutable());
    generation = next;
  }
  return forest;
}
