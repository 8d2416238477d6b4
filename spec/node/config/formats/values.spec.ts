import { loadConfigSync } from 'immutable-scopes/node';
import { runBuilt, temporaryFolder, writerIn } from '../../../support/child';
import { thrown } from '../../../support/errors';

// Text that a parser would, left to itself, read as something that its author did not mean.

const folder = temporaryFolder();

const write = writerIn(folder);

const load = (name, text, options = {}) => loadConfigSync(write(name, text), options);

describe('YAML', () => {
  test.each([
    ['db:\n  # port: 2', { db: { port: 1 } }, { db: { port: 1 } }],
    ['a:\n  list:\n    # - 2', { a: { list: [1] } }, { a: { list: [1] } }],
    ['db: null', { db: { port: 1 } }, { db: null }],
    ['db: ~', { db: { port: 1 } }, { db: null }],
    ['port:\nnew:', { port: 1 }, { port: null, new: null }],
    [
      'a: &a { db: { port: 1 } }\nb:\n  <<: *a\n  db:',
      {},
      { a: { db: { port: 1 } }, b: { db: { port: 1 } } },
    ],
    [
      'sha: 12e4567\ntiny: 12e-4567\ninf: .inf',
      {},
      { sha: '12e4567', tiny: '12e-4567', inf: Infinity },
    ],
    [
      'v: 1.10\nmode: 0640\nn: 1e3',
      { v: '1.9', mode: '0600', n: '' },
      { v: '1.10', mode: '0640', n: '1e3' },
    ],
    ['v: 1.10\nw: 1.10\nx: 1.5', { v: 1, x: '' }, { v: 1.1, w: 1.1, x: 1.5 }],
    ['v: [1.10, 3.20]', { v: ['1.9'] }, { v: ['1.10', '3.20'] }],
    ['a: &a { v: 1.10 }\nb: { <<: [*a] }', { b: { v: '' } }, { a: { v: 1.1 }, b: { v: '1.10' } }],
    ['ratio: !!float 1', { ratio: '' }, { ratio: 1 }],
    ['name: &k port\n*k : 1', {}, { name: 'port', port: 1 }],
  ])('%j over %j', (text, defaults, settings) => {
    expect(load('a.yaml', text, { defaults }).toObject()).toEqual(settings);
  });

  test('what code writes into the layer is not read again', () => {
    const config = load('a.yaml', 'v: 1.10\ndb:', { defaults: { v: '', db: { port: 1 } } });
    const edited = config.updateLayer('a.yaml', (layer) =>
      layer.setDefault('v', 1.1).setDefault('db', null),
    );
    expect(edited.toObject()).toEqual({ v: 1.1, db: null });
  });

  test.each([
    ['a block list', `a:\n${'- 1\n'.repeat(1e6)}`],
    ['a flow list', `a: [${'1,'.repeat(1e6)}]`],
  ])('%s of a million items is refused', (_, text) => {
    expect(thrown(() => load('a.yaml', text))).toMatchObject({
      code: 'TOO_LARGE',
      message: expect.stringContaining('250000 values'),
    });
  });

  test('nothing is printed, whatever the environment says', () => {
    const seen = runBuilt(`
      import { loadConfigSync } from 'immutable-scopes/node';
      Object.assign(process.env, { LOG_TOKENS: '1', LOG_STREAM: 'yes' });
      const config = loadConfigSync(${JSON.stringify(write('a.yaml', 'password: hush'))});
      console.log(JSON.stringify([config.has('password'), process.env.LOG_TOKENS, process.env.LOG_STREAM]));`);
    expect(seen).toEqual([true, '1', 'yes']);
  });
});

describe('.env', () => {
  test.each([
    [String.raw`A="a\nb"`, 'a\nb'],
    [
      String.raw`A="-----BEGIN KEY-----\nMIIE\nrest\n-----END KEY-----\n"`,
      '-----BEGIN KEY-----\nMIIE\nrest\n-----END KEY-----\n',
    ],
    [String.raw`A='C:\new\reports'`, String.raw`C:\new\reports`],
    [String.raw`A=C:\new\reports`, String.raw`C:\new\reports`],
    [String.raw`A="C:\data\logs"`, String.raw`C:\data\logs`],
  ])('%s', (text, value) => expect(load('.env', text).get('a')).toBe(value));

  test.each([
    String.raw`C:\new\reports`,
    String.raw`\\nas\new`,
    String.raw`.\node`,
    String.raw`logs\reports`,
  ])('the Windows path %s in double quotes is refused', (path) =>
    expect(thrown(() => load('.env', `DIR="${path}"`)).message).toContain('single quotes'),
  );

  test('the lines of other programs are skipped', () => {
    const text = [
      'COLOR=a#b',
      'COLOR=c',
      String.raw`DIR="C:\new"`,
      'KEY="a',
      'APP_INSIDE=1',
      '"',
      "OPEN='",
      'APP_A=1',
    ];
    expect(load('.env', text.join('\n'), { prefix: 'APP_' }).toObject()).toEqual({ a: '1' });
  });
});

describe('TOML', () => {
  test('every value has its line', () => {
    const config = load(
      'a.toml',
      `top = 1 # [not.a.table]
      text = """
      fake = 1
      """
      "a.b".'c' = 1979-05-27 07:32:00Z
      list = [
        1,
        { x = 1 }, [
          2,
        ],
      ]
      [db.pool]
      size = 1
      [db]
      [[servers]]
      [[servers]]
      port = 1
      [servers.tls]
      on = true`,
    );
    const lines = {
      top: 1,
      text: 2,
      '["a.b"].c': 5,
      list: 6,
      'list.0': 7,
      'list.1.x': 8,
      'list.2.0': 9,
      'db.pool.size': 13,
      db: 14,
      'servers.0': 15,
      'servers.1.port': 17,
      'servers.1.tls.on': 19,
    };
    expect(Object.keys(lines).map((key) => config.explain(key).line)).toEqual(Object.values(lines));
  });

  test.each([
    '2030-02-30T00:00:00Z',
    '2030-02-29',
    '2100-02-29 00:00:00',
    '2030-04-31',
    '2030-01-01T24:00:00Z',
    '1e999',
  ])('%s is refused', (value) =>
    expect(thrown(() => load('a.toml', `\na = ${value}`))).toMatchObject({
      code: 'INVALID_FILE',
      line: 2,
    }),
  );

  test('leap days and leap seconds are taken', () => {
    expect(
      load('a.toml', 'a = 2028-02-29\nb = 2016-12-31T23:59:60Z\nc = "12:00:60"').toObject(),
    ).toEqual({
      a: '2028-02-29',
      b: new Date('2017-01-01T00:00:00Z'),
      c: '12:00:60',
    });
  });
});

test.each([
  ['a.json', '{ "n": 1e999 }', 'INVALID_FILE'],
  ['a.json', '{ "n": 1e-999 }', 'INVALID_FILE'],
  ['a.yaml', 'n: !!float 1e999', 'INVALID_FILE'],
  ['a.yaml', 'n: !!timestamp 2030-02-30', 'INVALID_FILE'],
  ['.env', 'N=1e-999', 'INVALID_ENV'],
])('in %s, %s is not read as another value', (name, text, code) => {
  expect(thrown(() => load(name, text, { defaults: { n: 1 } }))).toMatchObject({ code, line: 1 });
});

describe('what a parser or `Date` would get wrong', () => {
  const inYaml = (text) => load('old.yaml', `%YAML 1.1\n---\nv: ${text}`).get('v');

  test.each([
    ...['.', 'e5', '-.', '._', '+e3'].map((text) => [text, text]),
    ['.NaN', NaN],
    ['1.5e+3', 1500],
    ['0001-01-01', new Date('0001-01-01')],
    ['2030-01-31T10:00:00+00:20', new Date('2030-01-31T09:40Z')],
    ['2030-1-31 10:00:00.5 -5', new Date('2030-01-31T15:00:00.500Z')],
    ['2030-01-31t10:00:00.1239-03:30', new Date('2030-01-31T13:30:00.123Z')],
  ])('in YAML 1.1, %s is %p', (text, value) => expect(inYaml(text)).toEqual(value));

  test.each(['2030-01-31 25:00:00', '2030-01-31 10:60:00', '!!float .'])(
    '%s is refused',
    (text) => {
      expect(thrown(() => inYaml(text))).toMatchObject({ code: 'INVALID_FILE', line: 3 });
    },
  );

  test.each([
    '07:32:00.999999',
    '07:32:00.000100',
    '2030-01-31T07:32:00.123456789',
    '23:59:60.12345',
  ])('the TOML time %s keeps all its digits', (text) =>
    expect(load('time.toml', `v = ${text}`).get('v')).toBe(text),
  );
});
