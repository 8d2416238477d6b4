export function times<T>(count: number, make: (index: number) => T): T[] {
  return Array.from({ length: count }, (_, index) => make(index));
}

/** `count` whole numbers under `below`, scattered, and the same in every run. */
export function scattered(count: number, below: number, seed = 1): number[] {
  let state = seed;
  return times(count, () => (state = (state * 48_271) % 2_147_483_647) % below);
}

export function sample<T>(count: number, items: readonly T[]): T[] {
  return scattered(count, items.length).map((index) => items[index]!);
}

/** `count` pairs of a short key and a number, from the number `first` on. */
export function pairs(count: number, first = 0): [string, number][] {
  return times(count, (index) => [`k${first + index}`, first + index]);
}

/** Gives the next of `items` at each call, so that a task of one operation varies its input. */
export function cycle<T>(items: readonly T[]): () => T {
  let next = 0;
  return () => items[next++ % items.length]!;
}
