/**
 * The increasing subsequence of `values` with the greatest total weight. If `values` are the old
 * positions of items in their new order, it is the items that did not move: `[2, 0, 1]` gives
 * `[0, 1]`. The values are distinct whole numbers from 0. O(n log n) for values below n.
 */
export function heaviestRising(
  values: readonly number[],
  weightOf: (value: number) => number = () => 1,
): readonly number[] {
  if (values.every((value, at) => at === 0 || values[at - 1]! < value)) return values;
  const size = values.reduce((most, value) => Math.max(most, value)) + 2;
  // Values are numbered from 1, so that 0 can be the empty subsequence. `ends` is a Fenwick tree
  // that gives the last value of the heaviest subsequence below any bound.
  const totals = new Float64Array(size);
  const [previous, ends] = [new Int32Array(size), new Int32Array(size)];
  const bestBelow = (bound: number): number => {
    let best = 0;
    for (let at = bound; at > 0; at -= at & -at) {
      if (totals[ends[at]!]! > totals[best]!) best = ends[at]!;
    }
    return best;
  };
  for (const value of values) {
    const own = value + 1;
    previous[own] = bestBelow(value);
    totals[own] = totals[previous[own]]! + weightOf(value);
    for (let at = own; at < size; at += at & -at) {
      if (totals[own] > totals[ends[at]!]!) ends[at] = own;
    }
  }
  const rising: number[] = [];
  for (let own = bestBelow(size - 1); own > 0; own = previous[own]!) rising.push(own - 1);
  return rising.reverse();
}
