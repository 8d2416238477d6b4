import { List, Map as ImmutableMap, OrderedMap } from 'immutable';
import { diff, Pipeline } from 'immutable-scopes';
import { codeOf, thrown } from '../../support/errors';
import { portrait } from '../../support/lookalikes';
import { pagesOf, rejection, site } from '../samples';

const render = (page, s) => (page.path === 'plain' ? page.text : s.get('theme') + page.text);
const byPath = site(render, { id: 'path' });
const rerun = (pipeline, before, after) =>
  pipeline.run({ theme: '*', ...after }, { previous: pipeline.run({ theme: '*', ...before }) });

const PAIRS = [
  ['z', 1],
  ['__proto__', 2],
  ['constructor', 3],
];
test.each([
  ['an array', (pairs) => pairs.map(([, n]) => n), false],
  ['a List', (pairs) => List(pairs.map(([, n]) => n)), false],
  ['an object', Object.fromEntries, true],
  ['a native Map', (pairs) => new Map(pairs), true],
  ['a Map', ImmutableMap, true],
  ['an OrderedMap', OrderedMap, true],
])('%s keeps its shape and order, and only a changed item runs', (_, make, isKeyed) => {
  const pipeline = site((n, _, key) => `${key} ${n}`);
  const expected = (pairs) =>
    make(pairs.map(([key, n]) => [key, `${isKeyed ? key : undefined} ${n}`]));
  for (const pairs of [PAIRS.with(1, ['__proto__', 9]), [['new', 9], ...PAIRS.toReversed()]]) {
    const run = rerun(pipeline, { pages: make(PAIRS) }, { pages: make(pairs) });
    expect(portrait(run.outputs.out.html)).toBe(portrait(expected(pairs)));
    expect(run.why('html').items).toEqual([isKeyed ? pairs.find(([, n]) => n === 9)[0] : 9]);
  }
  expect(pipeline.run({ pages: make([]) }).outputs.out.html).toEqual(make([]));
});

test('why explains each item', () => {
  const pages = [{ path: 'b', text: 'edited' }, ...pagesOf('plain', 'c', 'a')];
  const run = rerun(byPath, { pages: pagesOf('a', 'b', 'gone', 'plain') }, { pages, theme: '#' });
  expect(run.outputs.out.html).toEqual(['#edited', 'PLAIN', '#C', '#A']);
  expect(run.why('html')).toEqual({
    ran: true,
    reason: 'changed',
    keys: ['pages', 'theme'],
    items: ['b', 'c', 'a'],
  });
  expect(pages.map(({ path }) => run.why('html', path))).toEqual([
    { ran: true, reason: 'changed', keys: ['pages', 'theme'] },
    { ran: false, reason: 'unchanged' },
    { ran: true, reason: 'new' },
    { ran: true, reason: 'changed', keys: ['theme'] },
  ]);
  const idle = byPath.run(run.context, { previous: run });
  expect([idle.ran, idle.why('html', 'a').reason]).toEqual([[], 'unchanged']);
  expect(codeOf(() => run.why('html', 'gone'))).toBe('KEY_NOT_FOUND');
  expect(['out'].map(run.why, run)).toEqual([{ ran: false, reason: 'goal' }]);
});

test('a key that only a removed item read is no longer watched', () => {
  const previous = rerun(byPath, { pages: pagesOf('a', 'plain') }, { pages: pagesOf('plain') });
  expect(byPath.run(previous.context.set('theme', '#'), { previous }).ran).toEqual([]);
});

test.each([
  ['its content', undefined, (page) => page],
  ['a field', 'path', ({ path }) => path],
  ['a function', ({ path }) => ['page', path], ({ path }) => ['page', path]],
])('an item that is known by %s is followed when it moves, and is a copy', (_, id, idOf) => {
  const pages = pagesOf('f', 'e', 'new', 'd', 'c', 'b', 'a');
  const run = rerun(site(render, { id }), { pages: pagesOf(...'abcdef') }, { pages });
  expect(run.why('html').items).toEqual([idOf(pages[2])]);
  expect(run.why('html', idOf({ ...pages[0] })).reason).toBe('unchanged');
});

test('items without an id may repeat, be holes, or contain themselves', () => {
  const loop = () => ((self) => Object.assign(self, { self }))({});
  const pages = () => Object.assign(Array(6), { 0: 1, 1: 1, 2: {}, 3: {}, 5: loop() });
  const run = rerun(
    site((item) => typeof item, { id: 'path' }),
    { pages: pages() },
    { pages: pages() },
  );
  expect(run.outputs.out.html.join()).toBe('number,number,object,object,undefined,object');
  expect(run.why('html').items).toHaveLength(1);
});

test('an item whose key alone differs runs again', () => {
  const pipeline = site((_, __, key) => key, { id: 'path' });
  const [page] = pagesOf('a');
  expect(rerun(pipeline, { pages: [page] }, { pages: { a: page } }).outputs.out.html).toEqual({
    a: 'a',
  });
  const keyed = (key) => ({ pages: new Map([[key, 1]]) });
  const [key] = rerun(
    pipeline,
    keyed({ a: 1, b: 1 }),
    keyed({ b: 1, a: 1 }),
  ).outputs.out.html.values();
  expect(Object.keys(key)).toEqual(['b', 'a']);
});

test('results that come out the same stop the change, and the rest are shared', () => {
  const pipeline = site((n) => ({ isOdd: n % 2 }))
    .each('text', 'html', JSON.stringify, { from: ['html'] })
    .connect('text', 'out');
  const pages = ImmutableMap(Array.from({ length: 200 }, (_, n) => [n, n]));
  const previous = pipeline.run({ pages });
  expect(pipeline.run({ pages: pages.set(1, 3) }, { previous }).ran).toEqual(['html']);
  const [before, after] = [
    previous,
    pipeline.run({ pages: pages.set(1, 3).set(2, 3) }, { previous }),
  ].map((run) => run.outputs.out.html);
  expect(after.get(1)).toBe(before.get(1));
  expect(diff(before, after).map(({ path }) => path)).toEqual([[2, 'isOdd']]);
});

test('redefine keeps it an each, and replaces its options', () => {
  const context = { theme: '*', pages: pagesOf('a') };
  expect(byPath.redefine('html', render, { id: 'path' })).toBe(byPath);
  const run = byPath
    .redefine('html', (page) => page.path, { id: 'text' })
    .run(context, { previous: byPath.run(context) });
  expect([run.outputs.out.html, run.why('html', 'A')]).toEqual([
    ['a'],
    { ran: true, reason: 'redefined' },
  ]);
});

describe('bad input', () => {
  test('two items with one id are an error that names it, and nothing is lost', () => {
    const previous = byPath.run({ theme: '*', pages: pagesOf('a', 'b') });
    const error = thrown(() =>
      byPath.run(previous.context.set('pages', pagesOf('a', 'b', 'a')), { previous }),
    );
    expect([error.code, error.step, error.item]).toEqual(['STEP_FAILED', 'html', 'a']);
    expect(error.message).toMatch(/two items with the id "a", at index 0 and 2 of "pages"/);
    expect(byPath.run(previous.context, { previous: error.run }).ran).toEqual([]);
    const compound = site(render, { id: ({ path }) => [path] });
    expect(thrown(() => compound.run({ pages: pagesOf('a', 'a') })).message).toContain(
      'the id ["a"]',
    );
  });

  test.each(['secret', 1, null, new Date(0)])('%p is no collection', (pages) => {
    expect(thrown(() => byPath.run({ pages })).message).toMatch(
      /"pages" must be an array, a List, a Map or a plain object, but got (a|null)/,
    );
  });

  test('a missing collection is MISSING_INPUT, in any pipeline', () => {
    const loose = Pipeline.empty().each('html', 'pages', render);
    expect(thrown(() => loose.run({}, { goals: ['html'] }))).toMatchObject({
      code: 'MISSING_INPUT',
      key: 'pages',
    });
  });

  test.each([
    [1, render],
    ['k', byPath],
    ['k', render, { id: 1 }],
    ['k', render, { key: 'id' }],
  ])('each(name, %p, %p) is refused', (...args) => {
    const [key, action, options] = args;
    expect(codeOf(() => Pipeline.strict().each('x', key, action, options))).toBe(
      'INVALID_ARGUMENT',
    );
  });
});

describe('failures', () => {
  let broken;
  const fragile = site(
    (page) => {
      if (broken.includes(page.path)) throw new Error('broken');
      return page.text;
    },
    { id: 'path', version: 1 },
  );
  const context = { pages: pagesOf(...'abcd') };
  const reasonsIn = (run) => [...'abcd'].map((path) => run.why('html', path).reason);

  test('an item fails by itself, and finished ones are kept, in the run and in its cache', () => {
    broken = ['b', 'd'];
    const error = thrown(() => fragile.run(context));
    expect(error).toMatchObject({
      code: 'STEP_FAILED',
      step: 'html',
      item: 'b',
      message: 'The item "b" of the step "html" failed: broken',
    });
    expect(reasonsIn(error.run)).toEqual(['new', 'failed', 'not-reached', 'not-reached']);
    expect([error.run.why('html').reason, error.run.outputs]).toEqual(['failed', {}]);
    broken = [];
    for (const previous of [error.run, error.run.toCache()]) {
      expect(fragile.run(context, { previous }).why('html').items).toEqual(['b', 'c', 'd']);
    }
  });

  test('keepGoing runs the others, and lists every failure', async () => {
    broken = ['b', 'd'];
    const { errors, run } = await rejection(fragile.runAsync(context, { keepGoing: true }));
    expect([errors.map(({ item }) => item), reasonsIn(run)]).toEqual([
      ['b', 'd'],
      ['new', 'failed', 'new', 'failed'],
    ]);
  });

  test('one without an id is named by its index, and a promise under run is refused', () => {
    const error = thrown(() => site(async () => 1).run(context));
    expect([error.code, error.message]).toEqual([
      'ASYNC_STEP',
      expect.stringMatching(/^The item at index 0 of/),
    ]);
  });

  test('the first in order is reported, though a later one failed sooner', async () => {
    const late = site((ms) => new Promise((_, reject) => setTimeout(reject, ms)));
    expect((await rejection(late.runAsync({ pages: [10, 1] }))).item).toBe(10);
  });

  test('no more items start once an earlier step has failed', async () => {
    const action = jest.fn(() => new Promise(setImmediate));
    const pipeline = Pipeline.strict()
      .step('first', () => Promise.reject(new Error('early')))
      .each('html', 'pages', action)
      .goal('out', { from: ['first', 'html'] });
    const { step, run } = await rejection(pipeline.runAsync(context, { concurrency: 2 }));
    expect([step, run.why('html').reason]).toEqual(['first', 'not-reached']);
    expect(action.mock.calls.length).toBeLessThan(4);
  });

  test('a result that throws when it is compared fails its item', async () => {
    const trap = site(
      async () => ({
        get n() {
          throw new Error('trap');
        },
      }),
      { id: 'path' },
    );
    const previous = await trap.runAsync(context);
    expect((await rejection(trap.runAsync({ pages: [{ path: 'a' }] }, { previous }))).item).toBe(
      'a',
    );
  });

  test('a signal stops it at once, and keeps what has finished', async () => {
    const controller = new AbortController();
    const hanging = site((n) => (n === 2 ? new Promise(() => controller.abort()) : n));
    const { code, run } = await rejection(
      hanging.runAsync({ pages: [1, 2, 3] }, { signal: controller.signal }),
    );
    expect([code, ...[1, 2, 3].map((n) => run.why('html', n).reason)]).toEqual([
      'ABORTED',
      'new',
      'not-reached',
      'not-reached',
    ]);
  });
});

test('items and steps share the limit on concurrency, and use all of it', async () => {
  let [running, most] = [0, 0];
  const work = async () => {
    most = Math.max(most, ++running);
    await new Promise(setImmediate);
    running--;
  };
  const pipeline = site(work)
    .each('more', 'pages', work)
    .step('one', work)
    .order('more', 'out')
    .order('one', 'out');
  for (const [concurrency, expected] of [
    [1, 1],
    [4, 4],
    [Infinity, 11],
  ]) {
    most = 0;
    await pipeline.runAsync({ pages: [1, 2, 3, 4, 5] }, { concurrency });
    expect(most).toBe(expected);
  }
});

test('items report through onStep', () => {
  const events = [];
  const onStep = ({ step, item = '-', items, status, done }) =>
    events.push(`${step} ${item} ${status} ${items ? `${items.done}/${items.total}` : done}`);
  const previous = byPath.run({ theme: '*', pages: pagesOf('b') });
  byPath.run({ theme: '*', pages: pagesOf('a', 'b') }, { previous, onStep });
  expect(events).toEqual([
    'html - started 0',
    'html b reused 1/2',
    'html a started 1/2',
    'html a finished 2/2',
    'html - finished 1',
  ]);
});

test.each([
  ['items with an id', 'n', (site) => (n) => ({ n, site })],
  ['items without one', undefined, (site) => (n) => ({ n, site })],
  ['results', undefined, () => (n) => n],
])('a large part that all %s share is not compared once for each', (_, id, itemOf) => {
  const size = 200;
  let looks = 0;
  const contextAt = (turn) => {
    const nav = Array.from({ length: size }, (_, n) => ({
      get n() {
        looks++;
        return n;
      },
    }));
    return { pages: Array.from(nav.keys(), itemOf(nav)).concat(turn), settings: { turn, nav } };
  };
  const pipeline = site((_, s) => ({ nav: s.get('settings').nav }), { id });
  const previous = pipeline.run(contextAt(-1));
  pipeline.run(contextAt(-2), { previous });
  expect(looks).toBeLessThan(10 * size);
});

test('a key that only one item read is watched, wherever that item is', () => {
  const pipeline = site((key, s) => s.get(key));
  const context = { pages: ['a', 'b', 'c'], a: 0, b: 0, c: 0 };
  const ran = context.pages.map(
    (key) => rerun(pipeline, context, { ...context, [key]: 1 }).why('html').items,
  );
  expect(ran).toEqual([['a'], ['b'], ['c']]);
});
