import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { Map as ImmutableMap } from 'immutable';
import * as main from 'immutable-scopes';
import * as light from 'immutable-scopes/history';
import { loadConfigSync, loadSnapshot, saveSnapshot } from 'immutable-scopes/node';
import { single } from '../pipeline/samples';
import { temporaryFolder, writerIn } from '../support/child';

// A test of one member says nothing of the rest of its family, so each table here is complete.

const { Config, deserialize, History, Pipeline, Scope, serialize } = main;
const folder = temporaryFolder();
const write = writerIn(folder);

const TypedArray = Object.getPrototypeOf(Int8Array);
const TYPED_ARRAYS = Object.getOwnPropertyNames(globalThis).filter(
  (name) => /.Array$/.test(name) && Object.getPrototypeOf(globalThis[name]) === TypedArray,
);

test('every kind of typed array that the engine has comes back as itself', () => {
  expect(TYPED_ARRAYS).toContain('Uint8ClampedArray');
  const bytes = Array.from({ length: 24 }, (_, at) => at * 9);
  for (const name of [...TYPED_ARRAYS, 'DataView']) {
    // The view starts within its buffer.
    const loaded = deserialize(serialize(new globalThis[name](Uint8Array.from(bytes).buffer, 8)));
    expect([loaded.constructor.name, ...new Uint8Array(loaded.buffer)]).toEqual([
      name,
      ...bytes.slice(8),
    ]);
  }
});

describe('one feature alone sets the format', () => {
  const long = 'x'.repeat(300);
  const historyWith = (options, notes?) => History.of({ a: 0 }, options).push({ a: 1 }, notes);
  const keyed = (kind, action) => Pipeline.empty()[kind]('step', 'items', action);
  const same = (item) => item;
  const codecs = [
    { name: 'f', test: (it) => typeof it === 'function', encode: () => 0, decode: () => same },
  ];
  const loaded = (options, file = write('app.json', '{ "a": 1, "l": [1, 2] }')) =>
    loadConfigSync(file, options);
  const cacheOf = (action) =>
    single(action, { version: 1 })
      .run({ a: { b: 1 } })
      .toCache();

  test.each([
    [1, 'plain data', () => [{ a: long }, ImmutableMap({ a: 1 }), new Date(0), 1n]],
    [1, 'a history', () => historyWith({ limit: 5, ignore: ['b'] }, { label: 'a' })],
    [1, 'a pipeline', () => single(same)],
    [1, 'a config of a file', () => loaded({})],
    [2, 'a native Map', () => new Map([[1, 2]])],
    [2, 'a native Set', () => new Set([1])],
    [2, 'a repeated string', () => [long, long]],
    [2, 'an edited string', () => [long, `${long}y`]],
    [2, 'idField', () => historyWith({ id: 'key' })],
    [2, 'groupWithin', () => historyWith({ groupWithin: 5 })],
    [2, 'a * to ignore', () => historyWith({ ignore: ['*.b'] })],
    [2, "a step's time", () => historyWith({}, { at: 1 })],
    [2, "a step's meta", () => historyWith({}, { meta: 1 })],
    [2, 'an untracked change', () => historyWith({}).push({ a: 2 }, { track: false })],
    [2, 'a strict pipeline', () => Pipeline.strict()],
    [2, 'each', () => keyed('each', same)],
    ...Object.entries({ version: 1, when: same, always: true, retry: 1, timeout: 1 }).map(
      ([name, value]) => [2, `a step's ${name}`, () => single(same, { [name]: value })],
    ),
    [2, 'a cache', () => cacheOf((s) => ({ c: s.get('a') }))],
    [2, 'a variable', () => loaded({ env: { A: '2' } })],
    [2, 'expand', () => Config.from({ a: 1 }, { expand: true })],
    [3, 'compact', () => historyWith({ compact: true })],
    [3, 'rules', () => historyWith({ rules: { a: 'whole' } })],
    [3, 'skipEmpty', () => historyWith({ skipEmpty: true })],
    [3, 'a ** to ignore', () => historyWith({ ignore: ['**.b'] })],
    [3, 'filter', () => keyed('filter', same)],
    [3, 'groupBy', () => keyed('groupBy', same)],
    [3, 'a cache of one part', () => cacheOf((s) => ({ c: s.getIn(['a', 'b']) }))],
    [3, 'expand: false', () => Config.from({ a: 1 }, { expand: false })],
    [3, 'an edited item', () => loaded({}).set('l.0', 9)],
    [3, 'a repeated flag', () => loaded({ argv: ['--l=3', '--l=4'] })],
  ])('%i for %s', (format, _, make) => {
    const value = make();
    for (const held of [value, [[], { value }], Scope.from({ value })]) {
      expect(JSON.parse(serialize(held, { codecs })).version).toBe(format);
    }
  });
});

const file = join(folder, 'saved.json');
const WAYS_TO_SAVE = {
  'serialize of the main entry': main.serialize,
  'serialize of /history': light.serialize,
  'SnapshotLog of the main entry': (value, options?) =>
    main.SnapshotLog.empty(options).add(value).text,
  'SnapshotLog of /history': (value, options?) => light.SnapshotLog.empty(options).add(value).text,
  saveSnapshot: async (value, options?) => {
    await saveSnapshot(file, value, options);
    return readFileSync(file, 'utf8');
  },
};
const WAYS_TO_LOAD = {
  'deserialize of the main entry': main.deserialize,
  'deserialize of /history': light.deserialize,
  loadSnapshot: (text, options?) => loadSnapshot(write('saved.json', text), options),
};

class Point {
  constructor(readonly x) {}
}
const codecs = [
  {
    name: 'Point',
    test: (value) => value instanceof Point,
    encode: ({ x }) => x,
    decode: (x) => new Point(x),
  },
];
const failureOf = (action) =>
  (async () => action())().then(
    () => 'none',
    ({ code }) => code,
  );

test.each(Object.entries(WAYS_TO_SAVE))('%s heeds its options', async (_, save) => {
  expect(deserialize(await save(new Point(1), { codecs }), { codecs })).toStrictEqual(new Point(1));
  expect(await failureOf(() => save(new Point(1)))).toBe('NOT_SERIALIZABLE');
  expect(await failureOf(() => save(1, { secrets: 'hide' }))).toBe('INVALID_ARGUMENT');
});

test.each(Object.entries(WAYS_TO_LOAD))('%s heeds its options', async (_, load) => {
  const text = serialize(new Point(1), { codecs });
  expect(await load(text, { codecs })).toStrictEqual(new Point(1));
  expect(await failureOf(() => load(text))).toBe('UNKNOWN_CODEC');
  const items = [...Array(100).keys()];
  const edits = serialize([items, [...items, 1]]);
  expect(await failureOf(() => load(edits))).toBe('none');
  expect(await failureOf(() => load(edits, { maxWork: 1 }))).toBe('BAD_SNAPSHOT');
});
