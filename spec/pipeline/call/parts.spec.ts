import { List, Map as ImmutableMap, Set as ImmutableSet } from 'immutable';
import {
  Config,
  deserialize,
  LeveledMap,
  Pipeline,
  Scope,
  serialize,
  setIn,
} from 'immutable-scopes';
import { attempt, thrown } from '../../support/errors';
import { fanIn, single, site } from '../samples';

const strict = (action, options?) =>
  Pipeline.strict()
    .step('only', action, options)
    .goal('out', { from: ['only'] });
const rerun = (pipeline, before, after) => pipeline.run(after, { previous: pipeline.run(before) });
const rows = Array.from({ length: 10 }, (_, n) => [`a${n}`, { name: `Author ${n}`, visits: 0 }]);

describe.each([
  ['an object', Object.fromEntries(rows), (n) => [`a${n}`]],
  ['a Map', ImmutableMap(rows), (n) => [`a${n}`]],
  [
    'a Map with Lists as keys',
    ImmutableMap(rows.map(([, row], n) => [List([n]), row])),
    (n) => [List([n])],
  ],
  ['a native Map', new Map(rows), (n) => [`a${n}`]],
  ['a List', List(rows.map(([, row]) => row)), (n) => [n % 2 ? `${n}` : n]],
  ['a Scope', Scope.from(rows), (n) => [`a${n}`]],
  ['a Config', Config.from({ staff: Object.fromEntries(rows) }), (n) => ['staff', `a${n}`]],
  ['a LeveledMap', LeveledMap.from(rows), (n) => [[`a${n}`]]],
])('91 pages that look up their authors in %s', (_, authors, keysOf) => {
  const pages = Array.from({ length: 91 }, (_, n) => n);
  const pipeline = site((n, s) => s.getIn(['authors', ...keysOf(n % 10), 'name']), { version: 1 });
  const first = pipeline.run({ pages, authors });
  const edited = (field) => ({ pages, authors: setIn(authors, [...keysOf(3), field], 'new') });

  test.each([
    ['a run', first],
    ['a saved cache', deserialize(serialize(first.toCache()))],
  ])("from %s, one author's change runs that author's pages", (_, previous) => {
    const run = pipeline.run(edited('name'), { previous });
    const theirs = pages.filter((n) => n % 10 === 3);
    expect(run.why('html')).toEqual({
      ran: true,
      reason: 'changed',
      keys: ['authors'],
      items: theirs,
    });
    expect(run.outputs.out.html.slice(2, 5)).toEqual(['Author 2', 'new', 'Author 4']);
    expect(pipeline.run(edited('visits'), { previous }).ran).toEqual([]);
  });
});

test('a part that nobody read can change, and the next change is still seen', () => {
  const pipeline = site((key, s) => s.getIn(['table', key]));
  const tables = [
    { a: 1, b: 1 },
    { a: 1, b: 2 },
    { a: 2, b: 2 },
  ];
  const last = tables.reduce(
    (previous, table) => pipeline.run({ pages: ['a'], table }, { previous }),
    undefined,
  );
  expect(last.outputs.out.html).toEqual([2]);
});

test('hasIn depends on whether the part is there, and not on what it is', () => {
  const pipeline = site((key, s) => s.hasIn(['table', key]));
  const itemsAfter = (before, after) =>
    rerun(
      pipeline,
      { pages: [...'abcdef'], table: before },
      { pages: [...'abcdef'], table: after },
    ).why('html').items;
  expect(itemsAfter({ a: 1 }, { a: 2 })).toBeUndefined();
  expect(itemsAfter({ a: 1 }, { a: 1, b: undefined })).toEqual(['b']);
  expect(itemsAfter(ImmutableSet('ab'), ImmutableSet('bc'))).toEqual(['a', 'c']);
});

test('equal keys that a native Map tells apart are watched apart', () => {
  const dates = [new Date(0), new Date(0)];
  const pipeline = site((n, s) => s.getIn(['table', dates[n]]));
  const contextOf = (value) => ({
    pages: [0, 1],
    table: new Map([
      [dates[0], 'a'],
      [dates[1], value],
    ]),
  });
  const run = rerun(pipeline, contextOf('b'), contextOf('c'));
  expect([run.outputs.out.html, run.why('html').items]).toEqual([['a', 'c'], [1]]);
});

test('a missing part is undefined, and a missing first key is as for get', () => {
  const read = (s) => ({ found: s.getIn(['table', 'x', 'y']), has: s.hasIn(['other', 'x']) });
  const previous = strict(read).run({ table: {} });
  expect(previous.outputs.out).toEqual({ found: undefined, has: false });
  expect(thrown(() => previous.pipeline.run({}, { previous }))).toMatchObject({
    code: 'MISSING_INPUT',
    key: 'table',
  });
  expect(rerun(single(read), {}, { table: {} }).ran).toEqual([]);
  const local = (s) => ({ found: s.getIn(['table', 'x'], { levels: 'local' }) });
  expect(single(local).run({ table: { x: 1 } }).outputs.out.found).toBeUndefined();
});

test('a path into an instance is an error, and a step that catches it is not reused once the path works', () => {
  const host = (s) => ({ host: s.getIn(['links', 'home', 'host']) });
  const blocked = { links: { home: new URL('https://example.org/') } };
  expect(thrown(() => strict(host).run(blocked)).cause).toMatchObject({
    code: 'WRONG_TYPE',
    path: ['links', 'home'],
  });
  const guarded = strict((s) => ({ code: attempt(() => host(s)).code }));
  for (const open of [{ links: { home: { host: 'a' } } }, { links: {} }]) {
    expect(rerun(guarded, blocked, open).outputs).toEqual(guarded.run(open).outputs);
    expect(rerun(guarded, open, blocked).outputs.out.code).toBe('WRONG_TYPE');
  }
});

test.each([['table.x'], [[]], [[1]], [Array(300).fill('table')]])(
  'a bad path is refused (%#)',
  (path) => {
    const { cause } = thrown(() => strict((s) => void s.getIn(path)).run({ table: {} }));
    expect(cause.message).toMatch(/^The path /);
  },
);

test('a path that the step changes afterwards is remembered as it was', () => {
  const pipeline = strict((s) => {
    const path = ['table', 'a'];
    const found = s.getIn(path);
    path[1] = 'b';
    return { found };
  });
  expect(
    rerun(pipeline, { table: { a: 1, b: 1 } }, { table: { a: 2, b: 1 } }).outputs.out.found,
  ).toBe(2);
});

test('a change visits only the steps that read that part', () => {
  const pipeline = fanIn(
    rows.map(([key]) => (s) => ({ [key]: s.getIn(['authors', key, 'name']) })),
  );
  const previous = pipeline.run({ authors: ImmutableMap(rows) });
  const events = [];
  const context = setIn(previous.context, ['authors', 'a4', 'name'], 'new');
  pipeline.run(context, {
    previous,
    onStep: ({ step, status }) => events.push(`${step} ${status}`),
  });
  expect(events).toEqual(['s4 started', 's4 finished']);
});

test.each([
  ['a step', strict((s) => ({ host: s.getIn(['settings', 'host']) }), { version: 1 })],
  ['an item', site((key, s) => s.getIn(['settings', key]), { version: 1 })],
  [
    'a nested item',
    strict(
      site((key, s) => s.getIn(['settings', key]), { version: 1 }),
      { version: 1 },
    ),
  ],
])('the cache of %s holds the part that it read, and no other', (_, pipeline) => {
  const contextOf = (host, token) => ({ pages: ['host'], settings: { host, token } });
  const run = pipeline.run(contextOf('example.org', 'swordfish'));
  const text = serialize(run.toCache());
  expect([
    text.includes('example.org'),
    text.includes('swordfish'),
    JSON.parse(text).version,
  ]).toEqual([true, false, 3]);
  for (const previous of [run, deserialize(text)]) {
    expect(pipeline.run(contextOf('example.org', 'other'), { previous }).ran).toEqual([]);
    expect(
      JSON.stringify(pipeline.run(contextOf('example.com', 'swordfish'), { previous }).outputs),
    ).toContain('example.com');
  }
});

test('a step that has turned to another part is watched there', () => {
  const pipeline = strict((s) => ({ found: s.getIn(['table', s.get('key')]) }));
  const turned = rerun(
    pipeline,
    { key: 'a', table: { a: 1, b: 1 } },
    { key: 'b', table: { a: 1, b: 1 } },
  );
  expect(
    pipeline.run({ key: 'b', table: { a: 1, b: 2 } }, { previous: turned }).outputs.out.found,
  ).toBe(2);
});

test('hasIn fails in a re-run, as in a fresh one, once its path leads into an instance', () => {
  const pipeline = site((key, s) => s.hasIn(['table', key]));
  const contexts = [{ host: 1 }, new URL('https://example.org/')].map((table) => ({
    pages: ['host'],
    table,
  }));
  expect(thrown(() => rerun(pipeline, ...contexts)).cause.code).toBe('WRONG_TYPE');
});
