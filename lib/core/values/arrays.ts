// Stand-ins for the array methods of ES2023. The library keeps to ES2022, since React Native's
// engine and older browsers lack them.

type Test<T> = (item: T, index: number) => unknown;

/** A sorted copy of `items`. */
export function sorted<T>(items: Iterable<T>, compare?: (a: T, b: T) => number): T[] {
  return [...items].sort(compare);
}

/** A copy of `items`, last first. */
export function reversed<T>(items: Iterable<T>): T[] {
  return [...items].reverse();
}

/** A copy of `items` with `added` in place of the one at `index`. */
export function spliced<T>(items: readonly T[], index: number, ...added: T[]): T[] {
  const copy = [...items];
  copy.splice(index, 1, ...added);
  return copy;
}

/** The index of the last item that passes `test`, or -1. */
export function lastIndexWhere<T>(items: readonly T[], test: Test<T>): number {
  let index = items.length - 1;
  while (index >= 0 && !test(items[index]!, index)) index--;
  return index;
}

/** The last item that passes `test`. */
export function lastWhere<T>(items: readonly T[], test: Test<T>): T | undefined {
  return items[lastIndexWhere(items, test)];
}
