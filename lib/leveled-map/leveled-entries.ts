import { Map, Set } from 'immutable';
import { withFilled, withMember } from '../core/values/keyed.js';

/** An entry as it is stored. `parent` is `null` at level 0; at any other level it is a key. */
export interface StoredEntry<K, V> {
  readonly parent: K | null;
  readonly value: V;
}

/** The entries of one level, by key. */
export type Level<K, V> = Map<K, StoredEntry<K, V>>;

/** The keys of one level, grouped by parent. A parent without children is left out. */
export type ChildIndex<K> = Map<K, Set<K>>;

/** The state of a `LeveledMap`. No level is empty. The other fields are derived from `levels`. */
export interface Forest<K, V> {
  readonly levels: Map<number, Level<K, V>>;
  /** The index of each level's keys by parent. Level 0 has none. */
  readonly childIndexes: Map<number, ChildIndex<K>>;
  readonly size: number;
}

export function emptyForest<K, V>(): Forest<K, V> {
  return { levels: Map(), childIndexes: Map(), size: 0 };
}

export function entryAt<K, V>(
  forest: Forest<K, V>,
  level: number,
  key: K,
): StoredEntry<K, V> | undefined {
  return forest.levels.get(level)?.get(key);
}

/** The keys under the entry at (`level`, `key`). */
export function childrenOf<K, V>(forest: Forest<K, V>, level: number, key: K): Set<K> {
  return forest.childIndexes.get(level + 1)?.get(key) ?? Set();
}

/**
 * The forest with `entries` as the whole of `level`. If keys or parents have changed, the caller
 * has to pass `updateIndex`, which makes the same change to the level's index.
 */
export function withLevel<K, V>(
  forest: Forest<K, V>,
  level: number,
  entries: Level<K, V>,
  updateIndex?: (childIndex: ChildIndex<K>) => ChildIndex<K>,
): Forest<K, V> {
  const { levels, childIndexes, size } = forest;
  return {
    levels: withFilled(levels, level, entries),
    childIndexes:
      updateIndex && level > 0
        ? withFilled(childIndexes, level, updateIndex(childIndexes.get(level) ?? Map()))
        : childIndexes,
    size: size + entries.size - (levels.get(level)?.size ?? 0),
  };
}

/** The keys beneath an entry, one array for each generation, children first. */
export function generationsOf<K, V>(forest: Forest<K, V>, level: number, key: K): K[][] {
  const generations: K[][] = [];
  for (let keys = [key], at = level; ; at++) {
    keys = keys.flatMap((parent) => childrenOf(forest, at, parent).toArray());
    if (keys.length === 0) return generations;
    generations.push(keys);
  }
}

/** The forest without an entry and its descendants, which a caller may have listed already. */
export function withoutSubtree<K, V>(
  forest: Forest<K, V>,
  level: number,
  key: K,
  generations: readonly (readonly K[])[] = generationsOf(forest, level, key),
): Forest<K, V> {
  const entries = forest.levels.get(level)!;
  let result = withLevel(forest, level, entries.delete(key), (childIndex) =>
    withMember(childIndex, entries.get(key)!.parent as K, key, false),
  );
  generations.forEach((keys, index) => {
    const at = level + 1 + index;
    result = withLevel(result, at, forest.levels.get(at)!.deleteAll(keys), (childIndex) =>
      childIndex.deleteAll(generations[index - 1] ?? [key]),
    );
  });
  return result;
}

/** The forest in which the entry at (`level`, `key`) has another parent. Its subtree is not visited. */
export function withParent<K, V>(
  forest: Forest<K, V>,
  level: number,
  key: K,
  parent: K,
): Forest<K, V> {
  const entries = forest.levels.get(level)!;
  const old = entries.get(key)!;
  return withLevel(forest, level, entries.set(key, { parent, value: old.value }), (childIndex) =>
    withMember(withMember(childIndex, old.parent as K, key, false), parent, key, true),
  );
}

/** Renames the entry at (`level`, `key`) to the unused `newKey`. It keeps its children. */
export function withKey<K, V>(
  forest: Forest<K, V>,
  level: number,
  key: K,
  newKey: K,
): Forest<K, V> {
  const entries = forest.levels.get(level)!;
  const entry = entries.get(key)!;
  const parent = entry.parent as K;
  const renamed = withLevel(forest, level, entries.delete(key).set(newKey, entry), (childIndex) =>
    withMember(withMember(childIndex, parent, key, false), parent, newKey, true),
  );
  const children = childrenOf(forest, level, key);
  if (children.size === 0) return renamed;
  const adopted = forest.levels.get(level + 1)!.withMutations((draft) => {
    for (const child of children)
      draft.set(child, { parent: newKey, value: draft.get(child)!.value });
  });
  return withLevel(renamed, level + 1, adopted, (childIndex) =>
    childIndex.delete(key).set(newKey, children),
  );
}
