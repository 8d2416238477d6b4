/** The runs of a property that does not ask for a number, unless `FC_RUNS` says otherwise. */
export const USUAL_RUNS = 50;

/**
 * The settings of a property that takes `count` runs in CI to meet the cases that it guards.
 * `FC_RUNS` scales them all alike.
 */
export const runs = (count) => ({
  numRuns: Math.ceil((count * Number(process.env.FC_RUNS ?? USUAL_RUNS)) / USUAL_RUNS),
});

/**
 * The length of a chain that tests for recursion. CI sets `FULL_SIZE`, for the length that the
 * manual promises; the shorter one is still about twice what the stack holds.
 */
export const LONG = process.env.FULL_SIZE ? 100_000 : 20_000;
