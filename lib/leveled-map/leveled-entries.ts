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
export type Families<K> = Map<K, Set<K>>;

/** The state of a `LeveledMap`. No level is empty, and all but `levels` is derived. */
export interface Forest<K, V> {
  readonly levels: Map<number, Level<K, V>>;
  /** By the level of the children, so from 1. */
  readonly families: Map<number, Families<K>>;
  readonly size: number;
}

export function emptyForest<K, V>(): Forest<K, V> {
  return { levels: Map(), families: Map(), size: 0 };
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
  return forest.families.get(level + 1)?.get(key) ?? Set();
}

/** The forest with new entries at `level`, whose families `regroup` brings up to date. */
export function withLevel<K, V>(
  forest: Forest<K, V>,
  level: number,
  entries: Level<K, V>,
  regroup?: (families: Families<K>) => Families<K>,
): Forest<K, V> {
  const { levels, families, size } = forest;
  return {
    levels: withFilled(levels, level, entries),
    families:
      regroup && level > 0
        ? withFilled(families, level, regroup(families.get(level) ?? Map()))
        : families,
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

/** The forest without an entry and its `generations`. */
export function withoutSubtree<K, V>(
  forest: Forest<K, V>,
  level: number,
  key: K,
  generations: readonly (readonly K[])[],
): Forest<K, V> {
  const entries = forest.levels.get(level)!;
  let result = withLevel(forest, level, entries.delete(key), (families) =>
    withMember(families, entries.get(key)!.parent as K, key, false),
  );
  generations.forEach((keys, index) => {
    const at = level + 1 + index;
    result = withLevel(result, at, forest.levels.get(at)!.deleteAll(keys), (families) =>
      families.deleteAll(generations[index - 1] ?? [key]),
    );
  });
  return result;
}

/** The forest in which the entry at (`level`, `key`) has the unused key `name`, and keeps its children. */
export function withKey<K, V>(forest: Forest<K, V>, level: number, key: K, name: K): Forest<K, V> {
  const entries = forest.levels.get(level)!;
  const entry = entries.get(key)!;
  const parent = entry.parent as K;
  const renamed = withLevel(forest, level, entries.delete(key).set(name, entry), (families) =>
    withMember(withMember(families, parent, key, false), parent, name, true),
  );
  const children = childrenOf(forest, level, key);
  if (children.size === 0) return renamed;
  const adopted = forest.levels.get(level + 1)!.withMutations((draft) => {
    for (const child of children)
      draft.set(child, { parent: name, value: draft.get(child)!.value });
  });
  return withLevel(renamed, level + 1, adopted, (families) =>
    families.delete(key).set(name, children),
  );
}
