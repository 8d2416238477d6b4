/** CI sets `FULL_SIZE`. Without it the longest tests are shorter, to keep `npm test` quick. */
const IS_FULL = !!(process.env.FULL_SIZE ?? process.env.FC_RUNS);

/** The runs of a property that does not ask for a number, unless `FC_RUNS` says otherwise. */
export const USUAL_RUNS = 50;

/**
 * The settings of a property that takes `count` runs in CI to meet the cases that it guards.
 * `FC_RUNS` scales them all alike. Outside CI they are also divided by `share`, which suits a property
 * that is slow, or is tested in several ways.
 */
export function runs(count, share = 1) {
  const scaled = (count * Number(process.env.FC_RUNS ?? USUAL_RUNS)) / USUAL_RUNS;
  const shortened = Math.max(count / 5, Math.min(count, USUAL_RUNS) / 2.5);
  return { numRuns: Math.ceil(IS_FULL ? scaled : shortened / share) };
}

/** The length of a chain that tests for recursion. The shorter is about twice what the stack holds. */
export const LONG = IS_FULL ? 100_000 : 20_000;

/** A size that shows a fault in CI, and a smaller one that still tries the same code. */
export const sized = (full, quick) => (IS_FULL ? full : quick);
