import {
  LeveledMap,
  Phases,
  Pipeline,
  Scope,
  type PhaseOptions,
  type PipelineRun,
  type RunOptions,
  type StepScope,
} from 'immutable-scopes';
import { exactly } from './exactly.js';

// Reads are typed from the declared context and from the steps so far.
const invoice = Pipeline.empty<{ qty: number; unit: number; rate: number }>()
  .step('price', (s) => ({ net: s.get('qty') * s.get('unit') }))
  .step('tax', async (s) => ({ gross: s.get('net') * (1 + s.get('rate')) }))
  .step('log', (s) => void s.get('gross').toFixed())
  .step('label', (s) => ({ text: s.get('sign').trim() }), { bindings: { sign: '€' } })
  .goal('invoice')
  .connect('price', 'tax')
  .connect('tax', 'invoice', { from: 'gross', to: 'total' })
  .connect('label', 'invoice', { link: (s) => ({ width: s.get('text').length }) })
  .inject('price', 'tax', 'round', (s) => ({ net: Math.round(s.get('net')) }));

const first = invoice.run({ qty: 2, unit: 5, rate: 0.5 });
exactly<number>()(first.outputs.invoice.total);
exactly<number>()(first.outputs.invoice.width);
exactly<string | undefined>()(first.get('label', 'text'));
invoice.run(first.context.set('rate', 0), { previous: first, goals: ['invoice'] });
invoice.run(Scope.from({ qty: 1 }));
invoice.run(new Map([['qty', 1]]));
first.why('round');
export const widened: [Pipeline, PipelineRun] = [invoice, first];

// @ts-expect-error: no such value
invoice.step('x', (s) => ({ y: s.get('qyt') }));
// @ts-expect-error: a binding belongs to its step
invoice.step('x', (s) => ({ y: s.get('sign') }));
// @ts-expect-error: outputs have names
invoice.step('x', () => 1);
// @ts-expect-error: wrong type in the context
invoice.run({ qty: '2' });
// @ts-expect-error: no such goal
void first.outputs.invioce;
// @ts-expect-error: no such step
invoice.connect('prize', 'tax');
// @ts-expect-error: no such step
invoice.order('price', 'tux');
// @ts-expect-error: no such step
invoice.remove('tux');
// @ts-expect-error: no such step
invoice.redefine('tux', () => ({}));
// @ts-expect-error: no such goal
invoice.run({}, { goals: ['invioce'] });
// @ts-expect-error: no such step
first.why('tux');
// @ts-expect-error: a rename or a link, not both
invoice.connect('price', 'tax', { from: 'net', link: () => ({}) });

// Without a declaration the context is unknown, and outputs are still typed.
const untyped = Pipeline.empty()
  .step('a', (s) => ({ n: 1, other: s.get('anything') }))
  .step('b', (s) => ({ m: s.get('n') + 1 }))
  .step('c', (s) => ({ n: s.get('m').toFixed() }))
  .step('d', (s: StepScope<{ sizes: number[] }>) => ({ count: s.get('sizes').length }))
  .goal('all');
exactly<number | string>()(untyped.run({ anything: 1 }).outputs.all.n);
exactly<unknown>()(untyped.run().outputs.all.other);

// A context that is declared by an interface widens too.
interface Inputs {
  csv: string;
}
const declared = Pipeline.empty<Inputs>().step('a', (s) => ({ n: s.get('csv').length }));
export const widenedToo: [Pipeline, Pipeline<Inputs>, PipelineRun] = [
  declared,
  declared,
  declared.run(),
];

// A nested pipeline outputs its goals.
const outer = Pipeline.empty().step('inner', invoice).goal('top');
exactly<number>()(outer.run().outputs.top.invoice.total);

// Graphs built in a loop.
let chain = Pipeline.empty<{ n: number }>();
let fan = Pipeline.empty().goal('all');
let annotated: Pipeline<{ n: number }> = Pipeline.empty<{ n: number }>().step('s0', () => ({}));
for (let i = 1; i < 9; i++) {
  chain = chain.step(`s${i}`, (s) => ({ n: s.get('n') + 1 })).connect(`s${i - 1}`, `s${i}`);
  fan = fan.step(`s${i}`, (s) => ({ [`k${i}`]: s.get(`in${i}`) })).connect(`s${i}`, 'all');
  annotated = annotated.step(String(i), () => ({ extra: i })).connect('s0', String(i));
}
exactly<number>()(chain.goal('end').connect('s8', 'end').run({ n: 0 }).outputs.end.n);
exactly<unknown>()(fan.run().outputs.all.k1);
annotated.goal('end').connect('8', 'end');
Pipeline.from<{ n: number }>({ a: (s) => ({ n: s.get('n') + 1 }), b: invoice }).connect('a', 'b');

// Phases.
const phases = Phases.from();
exactly<'check' | 'gen'>()(phases.advance().current);
exactly<number | string | undefined>()(phases.on({ check: 1, gen: () => String(1) }));
const phased = Pipeline.empty<{ phase: Phases }>()
  .step('a', (s) => ({ name: s.get('phase').current }))
  .goal('all');
const runs = phases.run(phased);
exactly<string>()(runs.gen.outputs.all.name);
void phases.runAsync(phased, {}, { previous: runs, concurrency: 2 });
export const anyPhases: Phases = phases;

// LeveledMap.
exactly<LeveledMap<string, number>>()(LeveledMap.from({ a: 1 }));
exactly<LeveledMap<string, number>>()(LeveledMap.from([[['a', 'b'] as string[], 1]]));
exactly<LeveledMap<string, number>>()(LeveledMap.from(LeveledMap.from({ a: 1 })));
// @ts-expect-error: a chain is an array
LeveledMap.from({ a: 1 }).get('a');

// Options and scopes that a program has typed, or made, by itself.
export const ranIn = (options: RunOptions, phased: PhaseOptions) => [
  options.previous?.ran,
  phased.previous?.gen?.ran,
];
export const runWith = (options: RunOptions<'invoice'>) => invoice.run<'invoice'>({}, options);
export const mock: Pick<StepScope<{ n: number }>, 'has' | 'keys' | 'toObject'> = {
  has(key) {
    return this.keys().includes(key);
  },
  keys: () => ['n'],
  toObject: () => ({ n: 1 }),
};
declare const either: Pipeline<{ a: 1 }> | Pipeline<{ b: 1 }>;
either.redefine('z', () => ({}));
