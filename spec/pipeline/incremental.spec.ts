import { Pipeline, Scope } from 'immutable-scopes';
import { fanIn, invoice, ORDER, single } from './samples';

const first = invoice.run(ORDER);
const again = (context, pipeline = invoice, previous = first) =>
  pipeline.run(context, { previous });

test('only the readers of a changed key run again, and why says which key', () => {
  const next = again(first.context.set('rate', 0));
  expect([next.ran, next.outputs.invoice.gross]).toEqual([['tax'], 10]);
  expect(next.why('tax')).toEqual({ ran: true, reason: 'changed', keys: ['rate'] });
  expect(next.why('price')).toEqual({ ran: false, reason: 'unchanged' });
  expect(again({ ...ORDER, qty: 1, rate: 0 }).why('tax').keys).toEqual(['net', 'rate']);
  expect(again({ ...ORDER, unread: 1 }).ran).toEqual([]);
  expect(first.outputs.invoice.gross).toBe(15);
});

test('an equal result stops the ripple, and stays the same object', () => {
  const next = again({ ...ORDER, qty: 5, unit: 2 });
  expect(next.ran).toEqual(['price']);
  expect(next.outputs.invoice).toBe(first.outputs.invoice);
});

test.each([
  ['a miss', (s) => s.get('k'), {}, { k: undefined }, { other: 1 }],
  ['has', (s) => s.has('k'), { k: 1 }, {}, { k: 2 }],
  ['a listing', (s) => s.keys(), { a: 1 }, { a: 1, k: 1 }, { a: 2 }],
  ['a value, by content', (s) => s.get('k'), { k: [{ a: 1 }] }, { k: [] }, { k: [{ a: 1 }] }],
])('%s is a read', (_, read, context, reaching, sparing) => {
  const pipeline = single((s) => ({ seen: read(s) }));
  const previous = pipeline.run(context);
  expect(again(reaching, pipeline, previous).why('only').keys).toEqual(['k']);
  expect(again(sparing, pipeline, previous).ran).toEqual([]);
});

test('a step that gave nothing may give something later', () => {
  const pipeline = fanIn([(s) => (s.has('on') ? { a: 1 } : undefined), { b: 2 }]);
  expect(again({ on: true }, pipeline, pipeline.run()).outputs.out).toEqual({ a: 1, b: 2 });
});

test('an edit of the graph spares the untouched steps', () => {
  const redefined = again(
    ORDER,
    invoice.redefine('tax', (s) => ({ gross: s.get('net') })),
  );
  expect([redefined.ran, redefined.why('tax').reason]).toEqual([['tax'], 'redefined']);
  const injected = invoice.inject('price', 'tax', 'same', (s) => ({ net: s.get('net') }));
  expect(again(ORDER, injected).ran).toEqual(['same']);
});

test('a run for other goals keeps the results that it did not need', () => {
  const between = invoice.run({ ...ORDER, rate: 7 }, { goals: ['price'], previous: first });
  expect([between.ran, again(ORDER, invoice, between).ran]).toEqual([[], []]);
  expect(again(between.context, invoice, between).outputs.invoice.gross).toBe(80);
});

test('inside a nested pipeline too, only the readers run again', () => {
  const price = jest.fn(() => ({ net: 10 }));
  const outer = single(invoice.redefine('price', price));
  const next = again({ rate: 1 }, outer, outer.run({ rate: 0 }));
  expect([next.outputs.out.invoice.gross, next.why('only').keys]).toEqual([20, ['rate']]);
  expect(again({ rate: 1, net: 0 }, outer, next).ran).toEqual([]);
  expect(price).toHaveBeenCalledTimes(1);
});

test('data that cannot be compared counts as changed', () => {
  const loop = (n) => {
    const node = { self: null, n };
    return Object.assign(node, { self: node });
  };
  const pipeline = single((s) => ({ node: s.get('node') }));
  const next = again({ node: loop(2) }, pipeline, pipeline.run({ node: loop(1) }));
  expect(next.outputs.out.node.n).toBe(2);
});

describe('the reads of other steps are not even checked', () => {
  const reader = (n) => (s) => ({ [`out${n}`]: s.get(n % 100 === 0 ? 'hot' : `cold${n}`) });
  const pipeline = fanIn(Array.from({ length: 500 }, (_, n) => reader(n)));
  const previous = pipeline.run({ hot: 0 });
  const keysAsked = async (run) => {
    const get = jest.spyOn(Scope.prototype, 'get');
    await run();
    const keys = new Set(get.mock.calls.map(([key]) => key));
    get.mockRestore();
    return [...keys];
  };

  test.each(['run', 'runAsync'])('by %s, after a change of the context', async (method) => {
    expect(await keysAsked(() => pipeline[method]({ hot: 1 }, { previous }))).toEqual(['hot']);
  });

  test('after a step is redefined', async () => {
    const edited = pipeline.redefine('s1', reader(-1));
    expect(await keysAsked(() => edited.run({ hot: 0 }, { previous }))).toEqual(['cold-1']);
  });
});

test('a step that takes the name of a removed one does not take its result', () => {
  const reborn = Pipeline.from({ price: () => ({ net: 1 }) });
  const run = reborn.run(ORDER, { goals: ['price'], previous: first });
  expect(run.outputs).toEqual({ price: { net: 1 } });
  expect(again(ORDER, invoice, run).why('tax').reason).toBe('new');
});
