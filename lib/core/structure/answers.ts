// A cache for `get`. Each version of a structure keeps the results of its frequent lookups in a
// native Map, which is several times quicker than any persistent one. Misses are not cached, so the
// cache never has more keys than the structure.

/** The cached results of one version's lookups, by key. */
export type Answers<V> = Map<unknown, V>;

/**
 * Only every 16th successful lookup is cached. A key that is read often soon gets in, while a
 * version that is read a few times, or once for each key, spends almost no time or memory on its
 * cache.
 */
const KEPT_EVERY = 16;

/**
 * The cache after a version's successful lookup number `count`. Only string keys are cached, since
 * a native Map compares keys by identity and would not find an equal List or Date.
 */
export function afterHit<V>(
  answers: Answers<V> | undefined,
  count: number,
  key: unknown,
  value: V,
): Answers<V> | undefined {
  if (count % KEPT_EVERY !== 0 || typeof key !== 'string') return answers;
  return (answers ?? new Map<unknown, V>()).set(key, value);
}
