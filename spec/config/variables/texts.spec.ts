import { Config, deserialize, serialize } from 'immutable-scopes';
import { attempt, thrown } from '../../support/errors';

const REFUSED = { code: 'INVALID_ENV' };
const over = (a, A) => attempt(() => Config.from({ a }).pushEnv({ A }).get('a'));
const DAY = new Date(0);

test.each([
  [0, '12.25', 12.25],
  [0, '12.', 12],
  [0, '.25', 0.25],
  [0, '1e10', 1e10],
  [0, '-1.5E-10', -1.5e-10],
  [0, '0.00e5', 0],
  [DAY, '2030-01-31T12:00+01:00', new Date('2030-01-31T11:00:00Z')],
  [DAY, '2030-01-31T12:00:00.125Z', new Date('2030-01-31T12:00:00.125Z')],
  [[], 'a{b},c[0]', ['a{b}', 'c[0]']],
  [[], "it's, a", ["it's", 'a']],
  [['', 0], '1,2,3', ['1', 2, '3']],
  [[0], ' [9007199254740991]', [9007199254740991]],
  [[0], '["9007199254740993"]', ['9007199254740993']],
])('over %j, the text %j is %j', (weaker, text, value) => {
  expect(over(weaker, text)).toEqual({ value });
});

test.each([
  ...['0x1', '1x', '1e', '.', '1e-999', '0.0011e-999'].map((text) => [0, text]),
  ...['untrue', 'yesterday', 'piano', 'none'].map((text) => [true, text]),
  ...['2030-01-31T12:00', '2030/01/31', ' x 2030-01-31', '2030-02-30', '2030-13-01'].map((text) => [
    DAY,
    text,
  ]),
  ...['a,"b', "a,b'", 'a,b\nc'].map((text) => [[], text]),
  [[0], '[9007199254740993]'],
])('over %j, the text %j is refused', (weaker, text) => {
  expect(over(weaker, text)).toEqual(REFUSED);
});

describe('a name', () => {
  const base = Config.from({ list: ['a'], list1: 'b', grid: [[1, 2]], n: 1, v2: [{ port: 1 }] });
  const changed = (env) => {
    const config = base.pushEnv(env);
    return config.changesSince(base).map(({ path, after }) => [path.join('.'), after]);
  };

  test.each([
    [{ LIST__0: 'x' }, 'list.0'],
    [{ LIST_1: 'x' }, 'list1'],
    [{ LIST0: 'x' }, 'list.0'],
    [{ LIST2: 'x' }, 'list2'],
    [{ LIST_00: 'x' }, 'list00'],
    [{ GRID_0_1: '7' }, 'grid.0.1'],
    [{ GRID__0__2: '7' }, 'grid.0.2'],
    [{ V2_0_PORT: '7' }, 'v2.0.port'],
  ])('%j sets %s', (env, key) => {
    expect(changed(env).map(([path]) => path)).toEqual([key]);
  });

  test('past the end of an array takes the type of the first item, in any order', () => {
    const config = base.pushEnv({ V2_2_PORT: '3', V2_1_PORT: '2', V2_3: '' });
    expect(config.get('v2')).toEqual([{ port: 1 }, { port: 2 }, { port: 3 }]);
  });

  test.each([
    [{ LIST__X: '1' }, /names no item of list/],
    [{ GRID__0__3: '1' }, /grid\[0\]/],
    [{ N__X: '1' }, /reaches beneath n/],
    [{ __: '1' }, /names no key/],
    [{ ['A__'.repeat(65)]: '1' }, /over 64 segments/],
    [{ X: '', X__Y: '1' }, /both set x\./],
  ])('%j is refused', (env, message) => {
    expect(thrown(() => base.pushEnv(env)).message).toMatch(message);
  });

  test('that is refused is in the error, with its key if it has one', () => {
    const fieldsOf = (env) => ({ ...thrown(() => base.pushEnv(env)) });
    const error = { name: 'ScopesError', ...REFUSED };
    expect(fieldsOf({ N: 'x' })).toStrictEqual({ ...error, variable: 'N', key: ['n'] });
    expect(fieldsOf({ __: 'x' })).toStrictEqual({ ...error, variable: '__' });
  });

  test('that two keys spell lists both, whatever their order', () => {
    for (const values of [
      { db: { poolSize: 1 }, dbPool: { size: 1 } },
      { dbPool: { size: 1 }, db: { poolSize: 1 } },
    ])
      expect(thrown(() => Config.from(values).pushEnv({ DB_POOL_SIZE: '1' })).message).toContain(
        'db.poolSize or dbPool.size',
      );
  });
});

test('a write to a layer of variables takes over only the keys that it touches', () => {
  const config = Config.from({ a: 1, b: 1, db: { c: 1 } }).pushEnv({ A: '2', B: '2', DB__C: '2' });
  const edited = config.updateLayer('env', (env) => env.setDefault('a', 3).setDefault('db', {}));
  expect(edited.setDefault('b', '').setDefault('a', '').toObject()).toEqual({
    a: 3,
    b: '2',
    db: { c: 1 },
  });
});

describe('a variable that does not fit', () => {
  const base = Config.from({ db: { port: 1, list: [1] } }, { arrays: { 'db.list': 'concat' } });
  const beneath = (env, values) =>
    attempt(() => {
      const layer = Config.from({ db: { port: '', list: [''] } })
        .pushEnv(env)
        .layer('env');
      return base.push(layer, Config.from(values)).has('db');
    });

  test.each([
    [{ DB__PORT: 'x' }, { db: { port: 2 } }, { value: true }],
    [{ DB__PORT: 'x' }, { db: 2 }, { value: true }],
    [{ DB__PORT: 'x' }, { db: { other: 2 } }, REFUSED],
    [{ DB__PORT: 'x' }, { db: { port: { a: 1 } } }, REFUSED],
    [{ DB__LIST: 'x' }, { db: { list: [2] } }, REFUSED],
  ])('%j beneath %j gives %j', (env, values, outcome) => {
    expect(beneath(env, values)).toEqual(outcome);
  });
});

test('a secret variable that a snapshot omitted hides its key, and no more', () => {
  const defaults = {
    users: [{ pin: 'dev', name: 'a' }],
    pins: ['dev'],
    db: { pin: 'dev', port: 1 },
  };
  const env = { USERS__0__PIN: 'hush', PINS__0: 'hush', DB__PIN: 'hush', DB__PORT: '2' };
  const config = Config.from(defaults, { secrets: ['**.pin', 'pins.*'] }).pushEnv(env);
  const loaded = deserialize(serialize(config, { secrets: 'omit' }));
  const again = Object.entries(defaults).reduce((all, entry) => all.setDefault(...entry), loaded);
  expect(again.toObject()).toEqual({ users: [{ name: 'a' }], db: { port: 2 } });
});
