/** The runs of a property that does not ask for a number, unless `FC_RUNS` says otherwise. */
export const USUAL_RUNS = 50;

/**
 * The settings of a property that takes `count` runs in CI to meet the cases that it guards.
 * `FC_RUNS` scales them all alike.
 */
export const runs = (count) => ({
  numRuns: Math.ceil((count * Number(process.env.FC_RUNS ?? USUAL_RUNS)) / USUAL_RUNS),
});
