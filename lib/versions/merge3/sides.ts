/** The three versions of one value in a merge. */
export type Sides<T = unknown> = readonly [base: T, ours: T, theirs: T];

export function eachSide<T, U>([base, ours, theirs]: Sides<T>, convert: (side: T) => U): Sides<U> {
  return [convert(base), convert(ours), convert(theirs)];
}
