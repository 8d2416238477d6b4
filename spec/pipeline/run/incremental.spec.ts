import { diff, patch, Pipeline, Scope } from 'immutable-scopes';
import { thrown } from '../../support/errors';
import { fanIn, invoice, ORDER, single } from '../samples';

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
  expect(next.outputsOf('price')).toBe(first.outputsOf('price'));
  expect(next.outputs.invoice).toBe(first.outputs.invoice);
});

test('merged outputs stay the same object while no source changes', () => {
  const pipeline = fanIn([(s) => ({ odd: s.get('n') % 2 }), { b: 2 }]);
  const previous = pipeline.run({ n: 1 });
  expect(again({ n: 3 }, pipeline, previous).outputs.out).toBe(previous.outputs.out);
});

test('why lists each changed key once, in sorted order', () => {
  const pipeline = single((s) => void [s.has('z'), s.get('z'), s.get('a'), s.keys()]);
  expect(again({ z: 1, a: 1 }, pipeline, pipeline.run()).why('only').keys).toEqual(['a', 'z']);
});

test('a read follows the context once no input hides it', () => {
  const pipeline = single((s) => ({ seen: [s.get('other'), s.get('k')] }))
    .step('source', (s) => (s.get('hide') ? { k: 'same' } : {}))
    .connect('source', 'only');
  const hidden = pipeline.run({ hide: true, k: 'same' });
  const shown = again(hidden.context.set('hide', false), pipeline, hidden);
  const changed = again(shown.context.set('k', 'new'), pipeline, shown);
  expect([shown.ran, changed.outputs.out.seen]).toEqual([['source'], [undefined, 'new']]);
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

test.each([
  [{ strategy: 'keep' }, [1]],
  [{ strategy: 'replace', arrays: 'concat' }, [1, 2]],
])('a change of the way of merging, to %j, merges the inputs again', (options, list) => {
  const sources = [() => ({ list: [1] }), () => ({ list: [2] })];
  const before = fanIn(sources, { strategy: 'replace' });
  const after = patch(before, diff(before, fanIn(sources, options)));
  const next = again({}, after, before.run());
  expect([next.ran, next.outputs.out]).toEqual([[], { list }]);
});

test('a removed step is no goal, though the previous run reached it', () => {
  const pipeline = Pipeline.from({ a: () => ({}), b: () => ({}) });
  const options = { goals: ['a'], previous: pipeline.run({}, { goals: ['a'] }) };
  expect(thrown(() => pipeline.remove('a').run({}, options))).toMatchObject({
    code: 'UNKNOWN_STEP',
    step: 'a',
  });
});

test('a step that takes the place of a goal gives its own outputs', () => {
  const pipeline = fanIn([{ a: 1 }, { b: 2 }]);
  const replaced = pipeline.remove('out').step('out', () => ({}));
  const next = replaced.run({}, { goals: ['out'], previous: pipeline.run() });
  expect([next.ran, next.outputs]).toEqual([['out'], { out: {} }]);
});

test('a run for other goals keeps the result of a link', () => {
  const link = jest.fn((s) => ({ total: s.get('net') }));
  const pipeline = invoice.goal('quote').connect('price', 'quote', { link });
  const quoted = pipeline.run(ORDER, { goals: ['quote'] });
  const back = pipeline.run(ORDER, { goals: ['quote'], previous: again(ORDER, pipeline, quoted) });
  expect([back.outputs.quote, link.mock.calls.length]).toEqual([{ total: 10 }, 1]);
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

test('a nested pipeline keeps its results through edits around it, and loses them with its step', () => {
  const price = jest.fn(() => ({ net: 10 }));
  const outer = single(invoice.redefine('price', price));
  const grown = outer.step('extra', () => ({})).connect('extra', 'out');
  const kept = again({ rate: 1 }, grown, outer.run({ rate: 0 }));
  expect([kept.outputs.out.invoice.gross, price.mock.calls.length]).toEqual([20, 1]);

  again({ rate: 1 }, grown, again({}, grown.remove('only'), kept));
  expect(price).toHaveBeenCalledTimes(2);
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

  test('nor those of a step that no longer reads the key', async () => {
    const turning = single((s) => void s.get(s.get('which')));
    const before = turning.run({ which: 'a', a: 1, b: 1 });
    const turned = turning.run(before.context.set('which', 'b'), { previous: before });
    const context = turned.context.set('a', 2);
    expect(await keysAsked(() => turning.run(context, { previous: turned }))).toEqual([]);
  });

  test('nor those of a step that lists the keys, while they are the same', async () => {
    const lister = single((s) => void [s.keys(), s.get('cold')]);
    const before = lister.run({ cold: [1], hot: 0 });
    const context = { cold: [1], hot: 1 };
    expect(await keysAsked(() => lister.run(context, { previous: before }))).toEqual([]);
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
