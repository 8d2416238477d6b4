import fc from 'fast-check';

// Seeded and quick by default. For a long run: FC_RUNS=5000 FC_SEED=random npm test
const { FC_RUNS = '50', FC_SEED = '1' } = process.env;
fc.configureGlobal({
  numRuns: Number(FC_RUNS),
  endOnFailure: 'MUTANTS_PART' in process.env, // A mutant needs no shrunk counterexample.
  ...(FC_SEED === 'random' ? {} : { seed: Number(FC_SEED) }),
});
