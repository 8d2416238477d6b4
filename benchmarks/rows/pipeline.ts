import { Pipeline, Scope } from 'immutable-scopes';
import { cycle, pairs, scattered } from '../inputs.js';
import { row, type Row, type Side } from '../row.js';

/** Each input is read by ten steps, and all steps feed one goal. */
function rerunning(incremental: boolean): Side<number> {
  return (size) => {
    let pipeline: Pipeline = Pipeline.empty().goal('all');
    for (let n = 0; n < size; n++) {
      const [input, output] = [`k${Math.floor(n / 10)}`, `out${n}`];
      pipeline = pipeline
        .step(`s${n}`, (scope) => ({ [output]: (scope.get(input) as number) + n }))
        .connect(`s${n}`, 'all');
    }
    let previous = pipeline.run(Scope.from(pairs(size / 10)));
    const next = cycle(scattered(100, size / 10));
    return () => {
      const n = next();
      const context = previous.context.update(`k${n}`, (value) => (value as number) + 1);
      previous = pipeline.run(context, incremental ? { previous } : {});
      return previous.get('all', `out${10 * n}`);
    };
  };
}

export const pipelineRows: Row[] = [
  row({
    id: '16',
    work: '10,000 cheap steps, one input changed that 10 of them read',
    size: 10_000,
    input: (size) => size,
    operations: 1,
    ours: rerunning(true),
    rivals: [{ name: 'our own full run', is: rerunning(false), target: { better: 50 } }],
  }),
];
