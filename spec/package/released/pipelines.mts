import assert from 'node:assert/strict';
import { Phases, Pipeline, PipelineRun } from 'immutable-scopes';
import type {
  Action,
  AsyncOptions,
  PhaseOptions,
  PhaseRuns,
  PipelineOptions,
  Reason,
  RunOptions,
  StepEvent,
  StepOptions,
  StepScope,
} from 'immutable-scopes';

interface Order {
  qty: number;
  unit: number;
  rate: number;
}

const order: Order = { qty: 2, unit: 5, rate: 0.5 };
const price = (s: StepScope<Order>) => ({ net: s.get('qty') * s.getOrThrow('unit') });

// Building and running

const merging: PipelineOptions = { strategy: 'replace', arrays: 'concat' };
const invoice = Pipeline.empty<Order>(merging)
  .step('price', price, { needs: ['qty'] })
  .step('tax', (s) => ({ gross: s.get('net') * (1 + s.get('rate')) }))
  .goal('total')
  .connect('price', 'tax')
  .connect('tax', 'total');

assert.deepEqual([...invoice], ['price', 'tax', 'total']);
assert.deepEqual([invoice.size, invoice.isEmpty(), invoice.has('tax')], [3, false, true]);
assert.deepEqual([invoice.goals, invoice.defaultGoal], [['total'], 'total']);
assert.deepEqual([invoice.sourcesOf('tax'), invoice.targetsOf('tax')], [['price'], ['total']]);
assert.deepEqual(invoice.disconnect('price', 'tax').remove('total').targetsOf('price'), []);
// @ts-expect-error: a misspelt step does not compile
assert.throws(() => invoice.connect('price', 'tux'), { code: 'UNKNOWN_STEP', step: 'tux' });

const first = invoice.run(order);
assert.ok(first instanceof PipelineRun && first.isComplete && first.pipeline === invoice);
assert.equal(first.outputs.total.gross.toFixed(), '15');
assert.equal(first.get('price', 'net')?.toFixed(), '10');
assert.equal(first.outputsOf('price')?.net?.toFixed(), '10');
assert.match(invoice.toMermaid(first), /^flowchart/);

const again: RunOptions<'total'> = { goals: ['total'], previous: first };
const next = invoice.run(first.context.set('rate', 0), again);
const reason: Reason = next.why('tax');
assert.deepEqual([again.previous?.ran, next.ran], [['price', 'tax'], ['tax']]);
assert.deepEqual(reason, { ran: true, reason: 'changed', keys: ['rate'] });

// Editing

const fee: StepOptions<{ fee: number }> = { bindings: { fee: 1 } };
const flatTax = invoice.redefine('tax', (s) => ({ gross: s.get('net') + s.get('fee') }), fee);
assert.equal(flatTax.run(order, { previous: first }).outputs.total.gross, 11);

const halve: Action<{ net: number }, { net: number }> = (s) => ({ net: s.get('net') / 2 });
const discounted = invoice.inject('price', 'tax', 'discount', halve, 'after');
assert.equal(discounted.run(order).outputs.total.gross, 7.5);

const report = invoice
  .goal<'report'>('report')
  .connect('price', 'report', { from: 'net', to: 'subtotal' })
  .connect('tax', 'report', { link: (s) => ({ text: `${s.get('gross')} EUR` }) })
  .withDefaultGoal('report');
assert.deepEqual(report.run<'report'>(order).outputs.report, { subtotal: 10, text: '15 EUR' });

const outer = Pipeline.empty<Order>()
  .step('invoice', invoice)
  .goal('all')
  .connect('invoice', 'all');
assert.equal(outer.run(order).outputs.all.total.gross, 15);

// Names that are known only at run time, and helpers for any pipeline

const isNumber = (value: unknown): value is number => typeof value === 'number';
let chain: Pipeline = Pipeline.from({ s0: () => ({ n: 0 }) });
for (const n of [1, 2]) {
  chain = chain
    .step(`s${n}`, (s) => ({ n: s.getAs('n', isNumber) + n }))
    .connect(`s${n - 1}`, `s${n}`);
}
assert.equal(
  chain
    .order('s0', 's2')
    .run([], { goals: ['s2'] })
    .get('s2', 'n'),
  3,
);

function rerun<V, N>(pipeline: Pipeline<V, N>, previous: PipelineRun<V, N>): PipelineRun<V, N> {
  return pipeline.run(previous.context, { previous });
}
assert.deepEqual(rerun(invoice, first).ran, []);

function scopeOf<V extends object>(values: V): StepScope<V> {
  return {
    signal: undefined,
    get: (key) => values[key],
    getOrThrow: (key) => values[key],
    getAs: () => assert.fail(),
    has: (key) => key in values,
    keys: () => Object.keys(values),
    toObject: () => values,
  };
}
assert.deepEqual(price(scopeOf(order)), { net: 10 });

// Async steps

const events: StepEvent[] = [];
const watching: AsyncOptions = {
  concurrency: 2,
  keepGoing: true,
  signal: new AbortController().signal,
  onStep: (event) => events.push(event),
};
const remote = invoice.redefine('price', async (s) => {
  s.signal?.throwIfAborted();
  assert.deepEqual([s.has('qty'), s.keys({ levels: 'local' })], [true, []]);
  return { net: s.toObject().qty };
});
assert.equal((await remote.runAsync(order, watching)).outputs.total.gross, 3);
assert.deepEqual(
  events.map(({ step, status, done, total }) => `${step} ${status} ${done}/${total}`),
  ['price started 0/2', 'price finished 1/2', 'tax started 1/2', 'tax finished 2/2'],
);

// Phases

const phases: Phases<'check' | 'gen'> = Phases.from(['check', 'gen']);
assert.deepEqual([...phases], phases.names);
assert.deepEqual([phases.current, phases.after(), phases.indexOf('GEN')], ['check', 'gen', 1]);
assert.ok(phases.has('gen') && phases.advance().isLast() && phases.at('gen').isLast());

const build = Pipeline.empty<{ phase: Phases; compiler: string }>()
  .step('cc', (s) =>
    s
      .get('phase')
      .on({ check: { compiler: 'gcc' }, gen: () => ({ command: `${s.get('compiler')} main.c` }) }),
  )
  .goal('all')
  .connect('cc', 'all');
const runs: PhaseRuns<'check' | 'gen'> = phases.run(build);
const resuming: PhaseOptions = { goals: ['all'], previous: runs };
assert.deepEqual(runs.gen.outputs.all, { command: 'gcc main.c' });
assert.deepEqual((await phases.runAsync(build, {}, resuming)).gen.ran, []);
