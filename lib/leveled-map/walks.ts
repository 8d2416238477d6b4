import { compareKeys } from '../core/compare/key-order.js';
import { sorted } from '../core/values/arrays.js';
import { listAt, same } from '../core/values/values.js';
import { growForest } from './grow-forest.js';
import { childrenOf, entryAt, withLevel, withoutSubtree, type Forest } from './leveled-entries.js';

// The operations that visit every entry of a forest or of a subtree. None of them recurses.

/** An entry, with its level and key. */
export interface Visit<K, V> {
  readonly level: number;
  readonly key: K;
  readonly value: V;
}

/** The entries directly under `parent`, or else the roots, in key order. */
export function entriesUnder<K, V>(forest: Forest<K, V>, parent?: Visit<K, V>): Visit<K, V>[] {
  const level = parent ? parent.level + 1 : 0;
  const entries = forest.levels.get(level);
  if (!entries) return [];
  const keys = parent ? childrenOf(forest, parent.level, parent.key) : entries.keys();
  return sorted(keys, compareKeys).map((key) => ({ level, key, value: entries.get(key)!.value }));
}

/**
 * Every entry, each parent before its subtree. `enters` is asked about an entry after that entry has been
 * yielded, and if it returns `false`, the entry's subtree is skipped.
 */
export function* walk<K, V>(
  forest: Forest<K, V>,
  enters?: (entry: Visit<K, V>) => boolean,
): Generator<Visit<K, V>> {
  const open = entriesUnder(forest).reverse();
  for (let entry = open.pop(); entry; entry = open.pop()) {
    yield entry;
    if (enters && !enters(entry)) continue;
    for (const child of entriesUnder(forest, entry).reverse()) open.push(child);
  }
}

/**
 * A function that gives an entry's chain, as a new array. It builds each chain from the last one, so it
 * has to be called for every entry of a `walk`, in order.
 */
export function chainBuilder<K>(): (entry: Visit<K, unknown>) => K[] {
  const chain: K[] = [];
  return ({ level, key }) => {
    chain.length = level;
    chain.push(key);
    return chain.slice();
  };
}

/** `forest` with each value replaced by the result of `change`. Unchanged entries are shared. */
export function mapped<K, V>(
  forest: Forest<K, V>,
  change: (value: V, chain: K[]) => V,
): Forest<K, V> {
  const chainOf = chainBuilder<K>();
  const writes = new Map<number, [K, V][]>();
  for (const entry of walk(forest)) {
    const value = change(entry.value, chainOf(entry));
    if (!same(value, entry.value)) listAt(writes, entry.level).push([entry.key, value]);
  }
  return [...writes].reduce((result, [level, pairs]) => {
    const entries = forest.levels.get(level)!.withMutations((draft) => {
      for (const [key, value] of pairs) draft.set(key, { parent: draft.get(key)!.parent, value });
    });
    return withLevel(result, level, entries);
  }, forest);
}

/** `forest` without the entries that fail `test`, and their subtrees, which are not tested. */
export function filtered<K, V>(
  forest: Forest<K, V>,
  test: (value: V, chain: K[]) => unknown,
): Forest<K, V> {
  const chainOf = chainBuilder<K>();
  let [result, passed] = [forest, true];
  for (const entry of walk(forest, () => passed)) {
    const { level, key, value } = entry;
    passed = Boolean(test(value, chainOf(entry)));
    if (!passed) result = withoutSubtree(result, level, key);
  }
  return result;
}

/** The forest of the entry at (`top`, `root`) and all beneath it, with that entry at level 0. */
export function subtreeOf<K, V>(forest: Forest<K, V>, top: number, root: K): Forest<K, V> {
  return growForest([root], {
    keyOf: (key) => key,
    valueFor: (key, level) => entryAt(forest, top + level, key)!.value,
    childrenOf: (key, level) => childrenOf(forest, top + level, key).toArray(),
  });
}
