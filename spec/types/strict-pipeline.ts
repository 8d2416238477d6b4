import { List, Map as ImmutableMap } from 'immutable';
import {
  deserialize,
  History,
  Phases,
  Pipeline,
  type PipelineCache,
  type PipelineRun,
  type StepOptions,
  type StepScope,
  type Wiring,
} from 'immutable-scopes';
import { exactly } from './exactly.js';

interface Order {
  qty: number;
  unit: number;
  rate: number;
  note?: string;
}
const order: Order = { qty: 2, unit: 5, rate: 0.5 };

const priced = Pipeline.strict<Order>().step('price', (s) => ({
  net: s.get('qty') * s.get('unit'),
}));
const invoice = priced
  .step('tax', async ({ get }) => ({ gross: get('net') * (1 + get('rate')) }), { from: ['price'] })
  .step('log', (s) => void s.get('gross').toFixed(), { from: ['tax'], always: true })
  .step('label', (s) => ({ text: s.get('sign').trim() }), { bindings: { sign: '€' }, version: 1 })
  .goal('invoice', { from: ['tax', 'label', 'log'] })
  .goal('audit', { from: ['price'] });

const first = invoice.run(order);
exactly<{ readonly gross: number; readonly text: string }>()(first.outputs.invoice);
exactly<number>()(invoice.run(order, { goals: ['audit'] }).outputs.audit.net);
exactly<number>()(invoice.run(order, { goals: ['price'] }).outputs.price.net);
exactly<number>()(invoice.withDefaultGoal('audit').run(order).outputs.audit.net);
exactly<number | undefined>()(invoice.run(order, { goals: invoice.goals }).outputs.audit?.net);
exactly<number | undefined>()(first.get('price', 'net'));
exactly<string | undefined>()(first.outputsOf('label')?.text);
exactly<number>()(first.pipeline.run(first.context, { previous: first }).outputs.invoice.gross);
exactly<number>()(History.of(first).present.outputs.invoice.gross);
invoice.run(order, {
  previous: first.toCache(),
  force: ['tax'],
  onStep: ({ ms }) => ms?.toFixed(),
});
invoice.run(order, { previous: deserialize<PipelineCache>('') });
export const widened: [Pipeline, PipelineRun, PipelineRun<unknown, unknown>] = [
  invoice,
  first,
  first,
];
export { invoice, first };

// @ts-expect-error: a read with no edge
priced.step('tax', (s) => ({ gross: s.get('net') }));
// @ts-expect-error: a source passes its own outputs, and not those that it got
invoice.step('x', (s) => ({ y: s.get('net') }), { from: ['tax'] });
// @ts-expect-error: nor can a step claim what it does not get
priced.step('tax', (s: StepScope<{ net: number }>) => ({ gross: s.get('net') }));
priced.step('tax', (s: StepScope<{ net: number }>) => ({ gross: s.get('net') }), {
  from: ['price'],
});
// @ts-expect-error: nor can its when
priced.step('tax', () => ({}), { when: (s) => s.get('net') > 0 });
// @ts-expect-error: a misspelt source
priced.step('tax', () => ({}), { from: ['prize'] });
// @ts-expect-error: a misspelt source of the first step
Pipeline.strict().step('tax', () => ({}), { from: ['price'] });
// @ts-expect-error: a misspelt source of a goal
priced.goal('all', { from: ['price', 'tax'] });
// @ts-expect-error: a misspelt option
priced.step('tax', () => ({}), { form: ['price'] });
// @ts-expect-error: an output that does not reach the goal
void first.outputs.invoice.net;
// @ts-expect-error: nor does the context
void first.outputs.invoice.qty;
// @ts-expect-error: a goal that this run did not reach
void first.outputs.audit;
// @ts-expect-error: no such output
first.get('price', 'gross');
// @ts-expect-error: a misspelt step to force
invoice.run(order, { force: ['tux'] });
// @ts-expect-error: the context is not whole
invoice.run({ qty: 1 });
// @ts-expect-error: nothing is merged
Pipeline.strict({ strategy: 'keep' });

// A nearer level hides a farther one, unless it may be absent.
const shadowed = Pipeline.strict<{ n: number; m: number }>()
  .step('a', () => ({ n: 'text' }))
  .step('b', () => ({ m: 'text' }), { when: (s) => s.get('n') > 0 })
  .step('c', (s) => ({ n: s.get('n'), m: s.get('m') }), { from: ['a', 'b'] })
  .step('d', (s) => ({ k: s.get('n') }), { from: ['a'], bindings: { n: [1] } })
  .goal('all', { from: ['c', 'd'] })
  .run({ n: 1, m: 1 }).outputs.all;
exactly<string>()(shadowed.n);
exactly<string | number>()(shadowed.m);
exactly<number[]>()(shadowed.k);

// What a step may not output is optional.
const options: StepOptions = { version: 1 };
const branches = priced
  .step('big', () => ({ size: 'big', extra: 1 }), {
    from: ['price'],
    when: (s) => s.get('net') > 9,
  })
  .step('small', () => ({ size: 0 }), { when: () => false })
  .step('maybe', (s) => (s.has('note') ? { noted: true } : undefined))
  .step('either', (s) => (s.get('qty') > 1 ? { a: 1, both: 1 } : { both: 2 }))
  .step('sure', () => ({ sure: 1 }), options)
  .goal('all', { from: ['big', 'small', 'maybe', 'either', 'sure'] });
const { all } = branches.run(order).outputs;
exactly<number | undefined>()(all.extra);
exactly<string | number | undefined>()(all.size);
exactly<boolean | undefined>()(all.noted);
exactly<number | undefined>()(all.a);
exactly<[number, number]>()([all.both, all.sure] as [typeof all.both, typeof all.sure]);
const some: ('big' | 'sure')[] = [];
exactly<number | undefined>()(
  branches.goal('some', { from: some }).run(order, { goals: ['some'] }).outputs.some.sure,
);
const loose = Pipeline.empty().step('a', () => ({ n: 1 }), { when: () => true });
exactly<number | undefined>()(loose.goal('all', { from: ['a'] }).run().outputs.all.n);
// @ts-expect-error: when has to answer at once
priced.step('x', () => ({}), { when: async () => true });

// Edits of the graph.
const edited = invoice
  .connect('price', 'invoice', { from: 'net', to: 'before' })
  .connect('price', 'invoice', { link: (s) => ({ half: s.get('net') / s.get('qty') }) })
  .inject('price', 'tax', 'round', (s) => ({ net: Math.round(s.get('net')) }))
  .redefine('tax', (s) => ({ gross: s.get('net') }), { version: 2 })
  .redefine('log', () => {}, { when: (s) => s.get('gross') > 0 })
  .disconnect('label', 'invoice');
exactly<{ readonly gross: number; readonly before: number; readonly half: number }>()(
  edited.run(order).outputs.invoice,
);
exactly<number>()(invoice.connect('price', 'invoice').run(order).outputs.invoice.net);
// @ts-expect-error: it no longer reaches the goal
void invoice.remove('label').run(order).outputs.invoice.text;
// @ts-expect-error: no such output
invoice.connect('price', 'invoice', { from: 'nett' });
// @ts-expect-error: later steps count on gross
invoice.redefine('tax', () => ({ other: 1 }));
// @ts-expect-error: and on its being there
invoice.redefine('tax', () => ({ gross: 1 }), { when: () => false });
// @ts-expect-error: tax counts on net
invoice.inject('price', 'tax', 'round', () => ({}));

// Items.
interface Page {
  path: string;
  text: string;
}
interface Site {
  pages: readonly Page[];
  list: List<number>;
  map: ImmutableMap<string, number>;
  native: Map<number, string>;
  files: Record<string, string>;
  theme: string;
}
declare const context: Site;
const site = Pipeline.strict<Site>()
  .each('html', 'pages', async (page, s) => page.text + s.get('theme'), { id: 'path', version: 1 })
  .each('sizes', 'html', (html) => html.length, { from: ['html'], id: (html) => html.trim() })
  .each('a', 'list', (n) => n.toFixed())
  .each('b', 'map', (n, _, key) => key.repeat(n))
  .each('c', 'native', (text, _, key) => text.length + key)
  .each('d', 'files', (text, _, name) => [name, text], { when: (s) => s.get('theme') !== '' })
  .goal('site', { from: ['html', 'sizes', 'a', 'b', 'c', 'd'] })
  .redefine('html', (page, s) => page.path + s.get('theme'), { id: 'path', version: 2 });
const built = site.run(context).outputs.site;
exactly<string[]>()(built.html);
exactly<number[]>()(built.sizes);
exactly<List<string>>()(built.a);
exactly<ImmutableMap<string, string>>()(built.b);
exactly<Map<number, number>>()(built.c);
exactly<Record<string, string[]> | undefined>()(built.d);
export { site };
// @ts-expect-error: a collection with no edge
site.each('x', 'sizes', (n) => n);
// @ts-expect-error: no such field
site.each('x', 'pages', (page) => page, { id: 'name' });
// @ts-expect-error: later steps count on strings
site.redefine('html', () => 1);
Pipeline.empty().each('x', 'anything', (item, s) => [item, s.get('other')], { id: 'id' });

// A nested pipeline outputs all its goals, and needs its context.
const outer = Pipeline.strict<Order>()
  .step('inner', invoice)
  .goal('top', { from: ['inner'] });
exactly<number>()(outer.run(order).outputs.top.invoice.gross);
exactly<number>()(outer.run(order).outputs.top.audit.net);
Pipeline.strict<{ qty: number }>().step('inner', invoice, { bindings: { unit: 1, rate: 0 } });
// @ts-expect-error: nobody supplies unit and rate
Pipeline.strict<{ qty: number }>().step('inner', invoice);
exactly<number | undefined>()(Phases.from().run(invoice, order).gen.outputs.invoice?.gross);

// Graphs built in a loop.
let grown = priced;
for (let i = 0; i < 9; i++)
  grown = grown.step(`s${i}`, (s) => ({ n: s.get('net') }), { from: ['price'] });

// Functions that are generic over a pipeline's types.
function withTax<V, N, W extends Wiring<{ rate: number }, { price: { net: number } }>>(
  pipeline: Pipeline<V, N, W>,
) {
  return pipeline
    .step('tax', (s) => ({ tax: s.get('net') * s.get('rate') }), { from: ['price'] })
    .step('sum', (s) => ({ sum: s.get('net') + s.get('tax') }), { from: ['price', 'tax'] })
    .each('shares', 'parts', (part, s) => part * s.get('sum'), {
      from: ['sum'],
      bindings: { parts: [1] },
    })
    .goal('taxed', { from: ['sum', 'shares'] });
}
exactly<{ readonly sum: number; readonly shares: number[] }>()(
  withTax(priced).run(order).outputs.taxed,
);
// @ts-expect-error: it has no price
withTax(Pipeline.strict<Order>());

function withClock<V, N, W>(pipeline: Pipeline<V, N, W>) {
  return pipeline
    .step('clock', () => ({ now: Date.now() }), { always: true })
    .goal('time', { from: ['clock'] });
}
exactly<number>()(withClock(priced).run(order).outputs.time.now);
exactly<number>()(withClock(loose).run().outputs.time.now);

function withDouble<V extends { qty: number }, N>(pipeline: Pipeline<V, N>) {
  return pipeline
    .step('double', (s) => ({ twice: s.get('qty') * 2 }))
    .step('triple', (s) => ({ thrice: s.get('twice') + s.get('qty') }), { from: ['double'] })
    .goal('more')
    .connect('triple', 'more');
}
exactly<number>()(withDouble(Pipeline.empty<Order>()).run().outputs.more.thrice);
exactly<number>()(withDouble(priced).run().outputs.more.thrice);

export function withLog<V, N, W>(pipeline: Pipeline<V, N, W>, source: string): Pipeline<V, N, W> {
  return pipeline.step('log', () => ({ logged: true }), { from: [source] }).order(source, 'log');
}
export function withNote<V>(pipeline: Pipeline<V>): Pipeline<V> {
  return pipeline.step('note', (s: StepScope<{ own: 1 }>) => ({ note: s.get('own') }));
}
export function withTaxDeclared<
  V,
  N,
  W extends Wiring<{ rate: number }, { price: { net: number } }>,
>(pipeline: Pipeline<V, N, W>): Pipeline<V, N, W & Wiring<unknown, { tax: { tax: number } }>> {
  return pipeline.step('tax', (s) => ({ tax: s.get('net') * s.get('rate') }), { from: ['price'] });
}
exactly<number>()(
  withTaxDeclared(priced)
    .goal('bill', { from: ['tax'] })
    .run(order).outputs.bill.tax,
);

// A name that is chosen when the program runs may be missing.
declare const flag: boolean;
const chosen = invoice
  .goal('a', { from: flag ? ['price'] : [] })
  .goal('b', { from: [flag ? 'price' : 'tax', 'label'] })
  .goal('c')
  .connect(flag ? 'price' : 'tax', 'c')
  .run(order, { goals: ['a', 'b', 'c', flag ? 'audit' : 'invoice'] }).outputs;
exactly<number | undefined>()(chosen.a.net);
exactly<number | undefined>()(chosen.b.net);
exactly<string>()(chosen.b.text);
exactly<number | undefined>()(chosen.c.net);
// @ts-expect-error: it may not have been reached
void chosen.audit.net;
// @ts-expect-error: nor may this
void invoice.withDefaultGoal(flag ? 'audit' : 'invoice').run(order).outputs.audit.net;

// What is passed through has no context in it.
const passed = priced
  .step('local', (s) => s.toObject({ levels: 'local' }), { from: ['price'] })
  .step('whole', (s) => s.toObject())
  .goal('all', { from: ['local'] });
exactly<{ readonly net: number }>()(passed.run(order).outputs.all);
exactly<number | undefined>()(passed.run(order).get('whole', 'qty'));

// @ts-expect-error: it is called for each item, and has to give a string
site.redefine('html', () => ({ html: ['text'] }));
// @ts-expect-error: only an each has ids
invoice.redefine('tax', () => ({ gross: 1 }), { id: 'path' });
site.step('n', () => ({ n: 1 })).redefine('n', (s) => ({ n: s.get('theme').length }));
Pipeline.empty<Site>()
  .each('n', 'pages', () => 1)
  .redefine('n', (page) => page.text.length, { id: 'path' });
