/** The value that a Map or WeakMap has for `key`. If it has none, `compute` makes one, which is stored. */
export function cached<K, V>(
  cache: { get(key: K): V | undefined; set(key: K, value: V): unknown },
  key: K,
  compute: () => NoInfer<V>,
): V {
  let value = cache.get(key);
  if (value === undefined) cache.set(key, (value = compute()));
  return value;
}
