/** An array of `count` items, each made from its index. */
export const times = (count, make) => Array.from({ length: count }, (_, n) => make(n));
