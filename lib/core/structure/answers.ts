// A version that is read again and again remembers its answers in a native Map, which is several
// times quicker to ask than anything persistent. Misses are never kept, so it cannot outgrow its keys.

/** What one version has answered, by key. */
export type Answers<V> = Map<unknown, V>;

/**
 * One hit in so many is kept. The keys that matter soon are, while a version that is read a few
 * times, or once for each key, pays next to nothing in time or in memory.
 */
const KEPT_EVERY = 16;

/** `answers` after the lookup numbered `count` has found `value`. Only text is known by `===`. */
export function afterHit<V>(
  answers: Answers<V> | undefined,
  count: number,
  key: unknown,
  value: V,
): Answers<V> | undefined {
  if (count % KEPT_EVERY !== 0 || typeof key !== 'string') return answers;
  return (answers ?? new Map<unknown, V>()).set(key, value);
}
