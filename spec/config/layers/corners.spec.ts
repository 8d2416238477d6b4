import { Config, getIn, History, merge3, setIn, UNSET } from 'immutable-scopes';
import { Map as ImmutableMap } from 'immutable';

const named = (name, values, options?) => Config.from(values, { name, ...options });

test('an array rule with a wildcard covers one segment, and the more exact rule wins', () => {
  const lists = (n) => ({ a: { x: [n], y: [n], z: { x: [n] } }, b: { x: [n], y: [n] }, x: [n] });
  const arrays = { '*.x': 'concat', 'b.*': 'union' };
  expect(
    Config.from(lists(1), { arrays })
      .push(Config.from(lists(1)))
      .toObject(),
  ).toEqual({
    ...lists(1),
    a: { ...lists(1).a, x: [1, 1] },
  });
  const exact = { '*.*': 'concat', 'a.*': 'replace' };
  expect(
    Config.from(lists(1), { arrays: exact })
      .push(Config.from(lists(2)))
      .toObject(),
  ).toEqual({
    ...lists(2),
    b: { x: [1, 2], y: [1, 2] },
  });
});

test('the order in which patterns are given does not matter', () => {
  const secrets = ['a.b', 'a', '*.b', 'a.*', 'b'];
  expect(Config.empty({ secrets }).equals(Config.empty({ secrets: secrets.toReversed() }))).toBe(
    true,
  );
});

test.each([
  ['a(1)', 'a(2)'],
  ['(9)', '(10)'],
  ['a(1)b', 'a(1)b(1)'],
  ['a(x1)', 'a(x1)(1)'],
])('a second layer called %s is called %s', (name, second) => {
  const layer = Config.empty({ name });
  expect(Config.empty().push(layer, layer).layers.last().name).toBe(second);
});

describe('origins', () => {
  const config = Config.from({ tags: ['a', 'b'] }, { arrays: { tags: 'union' } }).push(
    named('one', { tags: ['b', 'c'] }),
    named('two', { tags: ['a'] }),
  );
  const layersOf = (one) => one.get('tags').map((_, at) => one.explain(['tags', at]).layer);

  test('an item of a union comes from the first layer that has it', () => {
    expect(layersOf(config)).toEqual([[], [], ['one']]);
    expect(config.explain('tags.3')).toBeUndefined();
  });

  test('items keep theirs when another is overridden', () => {
    const edited = config.set('tags.0', 'x');
    expect(layersOf(edited)).toEqual([[], [], ['one']]);
    expect([0, 1].map((at) => edited.explain(['tags', at]).override)).toEqual([true, undefined]);
  });

  test('a key inside a section that was overridden whole comes from that override', () => {
    const edited = Config.from({ db: { a: 1, b: 1 } }).set('db', { a: { c: 2 } });
    expect(edited.explain('db.a.c')).toMatchObject({ value: 2, override: true });
    expect(edited.explain('db.b')).toMatchObject({ removed: true, override: true });
    expect(edited.push(named('top', { db: { a: { c: 3 } } })).explain('db.a.c').shadowed).toEqual([
      { value: 3, layer: ['top'] },
    ]);
  });

  test('a change has the origin of whatever removed its key, or shortened its array', () => {
    const before = Config.from({ a: 1, db: { list: [1, 2, 3] } });
    const after = before.push(named('top', { a: UNSET, db: { list: [2, 3] } }));
    expect(after.changesSince(before, { origins: true })).toMatchObject([
      { op: 'remove', path: ['a'], origin: { layer: ['top'] } },
      { op: 'remove', path: ['db', 'list', 0], origin: { layer: ['top'] } },
    ]);
  });

  test('a change of a secret has its origin too', () => {
    const before = Config.from({ pin: 1 }, { secrets: ['pin'] });
    expect(before.set('pin', 2).changesSince(before, { origins: true })).toMatchObject([
      { path: ['pin'], after: '[secret]', origin: { override: true } },
    ]);
  });
});

test('a log of an item names its position, also in the step that removed its array', () => {
  const start = Config.from({ n: 1 });
  const history = History.of(start)
    .push(start.set('list', ['a']))
    .push(start);
  const paths = history.log('list.0').flatMap(({ changes }) => changes.map(({ path }) => path));
  expect(paths).toEqual([
    ['list', 0],
    ['list', 0],
  ]);
});

test('getIn and setIn go through a config inside other data, and on into its values', () => {
  const key = {};
  const state = { config: Config.from({ list: [1], byKey: ImmutableMap([[key, 1]]) }) };
  const next = setIn(setIn(state, ['config', 'byKey', key], 2), ['config', 'list', 0], 3);
  expect([getIn(next, ['config', 'byKey', key]), next.config.get('list')]).toEqual([2, [3]]);
});

test('an edit of a layer does not leave it with the secrets of its neighbours', () => {
  const config = Config.empty().push(named('a', { pin: 1 }), named('b', {}, { secrets: ['pin'] }));
  const edited = config.updateLayer('a', (layer) => layer.setDefault('pin', 2));
  expect([edited.toJSON(), edited.pop().toJSON()]).toEqual([{ pin: '[secret]' }, { pin: 2 }]);
  const replaced = config.updateLayer('a', () => named('a', { x: 1 }, { secrets: ['x'] }));
  expect(replaced.pop().toJSON()).toEqual({ x: '[secret]' });
});

test('a variable in a nested layer keeps its type when that layer is edited', () => {
  const group = Config.empty({ name: 'group' }).pushEnv({ DB_PORT: '2' }).push(named('inner', {}));
  const config = Config.from({ db: { port: 1 } }).push(group);
  const edited = config.updateLayer(['group', 'inner'], (layer) => layer.set('n', 1));
  expect(edited.toObject()).toEqual({ db: { port: 2 }, n: 1 });
});

describe('a merge whose result would not load takes our side', () => {
  const base = Config.from({ a: 1, b: 1, port: 'x' }, { expand: true });

  test.each([
    ['overrides', (c) => c.set('c', '${a}'), (c) => c.delete('a')],
    ['own values', (c) => c.setDefault('c', '${a}'), (c) => c.deleteDefault('a')],
    ['layers', (c) => c.setDefault('port', 1), (c) => c.pushEnv({ PORT: 'http' })],
  ])('of the %s', (_, ours, theirs) => {
    const { value, conflicts } = merge3(base, ours(base), theirs(base));
    expect([value.toObject(), conflicts.length > 0]).toEqual([ours(base).toObject(), true]);
  });
});

test('many layers with many keys merge as few do', () => {
  const keys = Array.from({ length: 40 }, (_, n) => `k${n}`);
  const every = (step, value) =>
    Object.fromEntries(keys.filter((_, n) => n % step === 0).map((key) => [key, value]));
  const layers = Array.from({ length: 20 }, (_, n) => every(n + 1, n));
  const config = Config.empty().push(...layers.map((values) => Config.from(values)));
  expect(config.toObject()).toEqual(Object.assign({}, ...layers));
  expect(config.removeLayer('config').toObject()).toEqual(Object.assign({}, ...layers.slice(1)));
});
