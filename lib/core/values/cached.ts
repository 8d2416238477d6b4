/** The value that a Map or WeakMap has for `key`. If it has none, `compute` makes one, which is stored. */
export function cached<K, V>(
  cache: { get(key: K): V | undefined; has(key: K): boolean; set(key: K, value: V): unknown },
  key: K,
  compute: (key: K) => NoInfer<V>,
): V {
  let value = cache.get(key);
  if (value === undefined && !cache.has(key)) cache.set(key, (value = compute(key)));
  return value as V;
}

/** `compute`, called once for each different argument. Arguments compare by identity. */
export function memoized<A, B>(compute: (argument: A) => B): (argument: A) => B {
  const known = new Map<A, B>();
  return (argument) => cached(known, argument, compute);
}
