import type { Map } from 'immutable';
import { ABSENT, same, type Absent } from '../core/values/values.js';
import { namespacesOf, withBindings, type Level } from './level.js';
import type { Chain } from './level-chain.js';

/** The new value of a binding, or `ABSENT` to remove it. */
type Rewrite<K, V> = (value: V, key: K) => V | Absent;

/** `chain` with every binding rewritten, outermost level first. What stays the same is shared. */
export function rewritten<K, V>(chain: Chain<K, V>, rewrite: Rewrite<K, V>): Chain<K, V> {
  const changed: [depth: number, level: Level<K, V>][] = [];
  for (let depth = 0; depth <= chain.depth; depth++) {
    const old = chain.levelAt(depth);
    const level = namespacesOf(old).reduce((result, { name, bindings }) => {
      const next = rewrittenMap(bindings, rewrite);
      return next === bindings ? result : withBindings(result, name, next);
    }, old);
    if (level !== old) changed.push([depth, level]);
  }
  return changed.length === 0 ? chain : chain.withLevels(changed);
}

// This does not use Immutable's `filter`, whose result shares no node with the original Map.
function rewrittenMap<K, V>(map: Map<K, V>, rewrite: Rewrite<K, V>): Map<K, V> {
  const removed: K[] = [];
  const replaced = map.withMutations((draft) => {
    for (const [key, old] of map) {
      const value = rewrite(old, key);
      if (value === ABSENT) removed.push(key);
      else if (!same(value, old)) draft.set(key, value);
    }
  });
  return replaced.deleteAll(removed);
}
