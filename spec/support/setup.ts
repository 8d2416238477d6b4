import fc from 'fast-check';
import './error-laws';
import { runs, USUAL_RUNS } from './runs';

// Seeded and quick by default. For a long run: FC_RUNS=1000 FC_SEED=random npm test
const { FC_SEED = '1' } = process.env;
fc.configureGlobal({
  ...runs(USUAL_RUNS),
  endOnFailure: 'MUTANTS_PART' in process.env, // A mutant needs no shrunk counterexample.
  ...(FC_SEED === 'random' ? {} : { seed: Number(FC_SEED) }),
});
