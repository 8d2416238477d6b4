import { Config } from 'immutable-scopes';
import { codeOf, thrown } from '../../support/errors';

const over = (value, text) => Config.from({ v: value }).pushEnv({ V: text }).get('v');

test.each([
  [true, 'false', false],
  [true, '0', false],
  [false, ' Yes', true],
  [1, '-1.5e3', -1500],
  [1, '08', 8],
  [1n, '9007199254740993', 9007199254740993n],
  ['a', ' 007 ', ' 007 '],
  ['a', '', ''],
  [null, '1', '1'],
  [new Date(0), '2030-01-31T12:00+01:00', new Date('2030-01-31T11:00Z')],
  [[1], '["a", 2]', ['a', 2]],
  [{ a: 1 }, '{"b": 2}', { a: 1, b: 2 }],
])('over %p, %j is %p', (value, text, wanted) => expect(over(value, text)).toEqual(wanted));

test.each([
  [true, 'maybe'],
  [1, '0x10'],
  [1, '1,5'],
  [1, '1e999'],
  [1, '9007199254740993'],
  [1n, '1.5'],
  [new Date(0), '01/02/2030'],
  [new Date(0), '2030-02-30'],
  [new Date(0), '2030-13-01'],
  [[1], 'a,b'],
  [[1], '[9007199254740993]'],
  [{}, '[]'],
  [new Uint8Array(1), 'a'],
  ['a', 5],
])('over %p, %j does not fit', (value, text) => {
  expect(thrown(() => over(value, text))).toMatchObject({
    code: 'INVALID_ENV',
    variable: 'V',
    message: expect.stringContaining('variable V '),
  });
});

test('a variable finds its key whatever the case and underscores', () => {
  const config = Config.from({ zz: { poolSize: 1, 'max-age': 1 } }).pushEnv(
    { APP_ZZ__POOL_SIZE: '9', APP_zz__maxage: '2', APP_GONE: undefined, HOME: '/' },
    { prefix: 'APP_' },
  );
  expect(config.toObject()).toEqual({ zz: { poolSize: 9, 'max-age': 2 } });
  expect(config.explain('zz.poolSize')).toStrictEqual({
    value: 9,
    layer: ['env'],
    variable: 'APP_ZZ__POOL_SIZE',
    shadowed: [{ value: 1, layer: [] }],
  });
});

test('with nothing beneath, text stays text and names become camel case', () => {
  const env = { ID: '9007199254740993', V: '1.10', 'MY_DB.API_KEY': 'k', 'my_db.raw_name': 'r' };
  const config = Config.empty().pushEnv(env, { separator: '.', name: 'shell' });
  expect(config.layer('shell').toObject()).toEqual({
    id: '9007199254740993',
    v: '1.10',
    myDb: { apiKey: 'k', raw_name: 'r' },
  });
});

test('a position changes one item, even of an array that layers join', () => {
  const config = Config.from({ s: [{ port: 1 }, { port: 2 }] }, { arrays: { s: 'concat' } });
  expect(config.pushEnv({ S__1__PORT: '4', S__0__PORT: '3' }).get('s')).toEqual([
    { port: 3 },
    { port: 4 },
  ]);
  expect(config.pushEnv({ S: '[5]' }).get('s')).toEqual([{ port: 1 }, { port: 2 }, 5]);
});

test('types come from beneath the overrides', () => {
  expect(Config.from({ n: 1 }).set('n', 'x').pushEnv({ N: '2' }).reset('n').get('n')).toBe(2);
});

test.each([
  [{ POOL_SIZE: '1' }, /POOL_SIZE could mean poolSize or pool_size/],
  [{ N: '1', n: '2' }, /n and N both set n/],
  [{ A: '1', A__B: '2' }, /A__B and A both set a/],
  [{ A__B: '1', A: '1' }, /A and A__B both set a/],
  [{ N__X: '1' }, /N__X reaches beneath n/],
  [{ LIST__X: '1' }, /LIST__X names no item of list/],
  [{ LIST__2: '1' }, /LIST__2 would leave a gap in list, an array of 1. Set item 1/],
  [{ __: '1' }, /__ names no key/],
  [{ ['A__'.repeat(500)]: '1' }, /segments/],
])('refuses case %#', (env, message) => {
  const config = Config.from({ poolSize: 1, pool_size: 2, n: 1, list: [1] });
  expect(thrown(() => config.pushEnv(env))).toMatchObject({
    code: 'INVALID_ENV',
    message: expect.stringMatching(message),
  });
});

test('of variables that clash in a layer that is off, their order decides nothing', () => {
  const off = (env) =>
    Config.empty()
      .pushEnv(env)
      .updateLayer('env', (layer) => layer.setActive(false))
      .setDefault('b.c', 1);
  expect(off({ B_C: '1', B__C: '2' }).equals(off({ B__C: '2', B_C: '1' }))).toBe(true);
});

test('two spellings that agree are one setting', () => {
  expect(Config.empty().pushEnv({ HTTP_PROXY: 'p', http_proxy: 'p' }).toObject()).toEqual({
    httpProxy: 'p',
  });
});

test('refuses bad arguments', () => {
  expect(codeOf(() => Config.empty().pushEnv(new Map()))).toBe('INVALID_ARGUMENT');
  for (const options of [{ separator: '' }, { prefx: 'APP_' }, 'APP_']) {
    expect(codeOf(() => Config.empty().pushEnv({}, options))).toBe('INVALID_ARGUMENT');
  }
});
