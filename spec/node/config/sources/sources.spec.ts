import { inspect } from 'node:util';
import { deserialize, diff, serialize } from 'immutable-scopes';
import { loadConfig, loadConfigSync } from 'immutable-scopes/node';
import { z } from 'zod';
import { thrown } from '../../../support/errors';
import { site } from '../watch/watching';
import { store } from './store';

const APP = { 'app.yaml': 'db: { host: localhost, port: 5432, password: dev }\nlog: logs/app' };
const given = (value, options?) => ({ name: 'remote', load: () => value, ...options });
const failureOf = (promise) =>
  promise.then(
    () => Promise.reject(new Error('It loaded.')),
    (error) => error,
  );
const inFull = (value) => inspect(value, { depth: null, showHidden: true });

test('a source is a layer in its place, with a name and no file', async () => {
  const { cwd, path } = site({ ...APP, 'local.yaml': 'db: { port: 3 }' });
  const { source } = await store({ consul: { db: { host: 'db1', port: 2 }, log: 'x' } });
  const config = await loadConfig(['app.yaml', source('consul'), 'local.yaml'], { cwd });
  expect(config.get('db')).toEqual({ host: 'db1', port: 3, password: 'dev' });
  expect(config.explain('db.host')).toStrictEqual({
    value: 'db1',
    layer: ['consul'],
    shadowed: [{ value: 'localhost', layer: ['app.yaml'], file: path('app.yaml'), line: 1 }],
  });
  expect(config.getPath('log').toString()).toBe(`${process.cwd()}/x`);
});

test.each([
  ['json', '\uFEFF{\r\n"db": { "port": 7 } }'],
  ['yaml', '# A comment\r\ndb: { port: 7 }'],
  ['toml', '[db]\nport = 7'],
  ['env', '# A comment\nDB_PORT=7'],
])('text is read as %s, and tells its line', async (format, text) => {
  const { cwd } = site(APP);
  const { source } = await store({ text });
  for (const one of [source('text', { format }), given(text, { name: 'text', format })]) {
    const account = (await loadConfig(['app.yaml', one], { cwd })).explain('db.port');
    expect(account).toMatchObject({ value: 7, layer: ['text'], line: 2 });
    expect(account).not.toHaveProperty('file');
  }
});

test('sources load side by side, and keep their order whichever answers first', async () => {
  const { source, held } = await store({ a: { x: 'a', a: 1 }, b: { x: 'b' } });
  const requests = Promise.all([held('a'), held('b')]);
  const ended = [];
  const noting = ({ name, load }) => ({
    name,
    load: (context) => load(context).finally(() => ended.push(name)),
  });
  const loading = loadConfig([noting(source('a')), noting(source('b'))]);
  const [a, b] = await requests;
  b.answer();
  while (ended.length === 0) await new Promise(setImmediate);
  a.answer();
  expect([(await loading).toObject(), ended]).toEqual([{ x: 'b', a: 1 }, ['b', 'a']]);
});

test('the first failure ends the load, and the requests that are still open', async () => {
  const { source, held } = await store({ slow: {}, down: 503 });
  const requests = Promise.all([held('slow'), held('down')]);
  const failure = failureOf(loadConfig([source('slow'), source('down')]));
  const [slow, down] = await requests;
  down.answer();
  expect(await failure).toMatchObject({ code: 'SOURCE_FAILED', source: 'down' });
  await slow.dropped;
});

test('a failure names its source and its kind, and quotes nothing', async () => {
  const { source, stop } = await store({
    down: 503,
    page: '<p>hush</p>',
    list: ['hush'],
    empty: '',
  });
  const cases = [
    [source('down'), /"down" failed \(503\)/],
    [source('page'), /"page" failed \(SyntaxError\)/],
    [
      source('page', { format: 'json' }),
      /"page" gave settings that cannot be read.* page:1: Invalid JSON/,
    ],
    [source('list'), /"list" gave an array/],
    [source('empty', { format: 'yaml' }), /"empty" gave empty text/],
    [given('hush'), /"remote" gave text, but has no format/],
    [given(undefined), /"remote" gave undefined/],
    [given(Buffer.from('hush'), { format: 'env' }), /an instance of Buffer/],
    [given('#'.repeat(2 ** 23 + 1), { format: 'env' }), /8 MiB/],
    [given(((x) => (x.self = x))({ hush: 1 })), /"remote" gave settings that cannot be read/],
    [{ name: 'odd', load: () => Promise.reject('hush') }, /"odd" failed\./],
    [
      { name: 'odd', load: () => Promise.reject({ name: 'hush', code: 'hush', status: 'hush' }) },
      /"odd" failed\./,
    ],
  ];
  for (const [one, message] of cases) {
    const error = await failureOf(loadConfig(one));
    expect(error).toMatchObject({
      code: 'SOURCE_FAILED',
      source: one.name,
      message: expect.stringMatching(message),
    });
    expect(inFull(error)).not.toContain('hush');
  }
  await stop();
  expect((await failureOf(loadConfig(source('down')))).message).toMatch(/\(TypeError, [A-Z_]+\)/);
});

test.each([
  ['an object', { db: { port: 7 }, hosts: ['a'] }, undefined],
  ['variables', 'DB_PORT=7\nHOSTS=a', 'env'],
  ['two documents', 'db: { port: 7 }\n---\nhosts: [a]', 'yaml'],
])(
  'an optional source of %s that fails is empty at a start, and stays at a reload',
  async (_, body, format) => {
    const { cwd, write } = site({ 'app.yaml': 'db: { port: 1 }\nhosts: []' });
    const { source, bodies } = await store({ remote: 500 });
    const files = ['app.yaml', source('remote', { optional: true, format, documents: 'all' })];
    const empty = await loadConfig(files, { cwd });
    expect([empty.get('db.port'), empty.layer('remote').toObject()]).toEqual([1, {}]);

    bodies.remote = body;
    const good = await loadConfig(files, { cwd, previous: empty });
    bodies.remote = 500;
    expect(await loadConfig(files, { cwd, previous: good })).toBe(good);
    write('app.yaml', 'db: { port: 1, host: h }\nhosts: []');
    const later = await loadConfig(files, { cwd, previous: deserialize(serialize(good)) });
    expect(later.toObject()).toEqual({ db: { port: 7, host: 'h' }, hosts: ['a'] });
  },
);

test.each([
  [{ db: { password: 'hush1' }, keys: ['hush2'], pin: 987654, none: {} }, undefined],
  ['db: { password: hush1 }\nkeys: [hush2]\npin: 0987654\nnone: {}', 'yaml'],
  ['DB_PASSWORD=hush1\nKEYS=hush2\nPIN=987654', 'env'],
])(
  'each key of a secret source is secret, and the keys beside them are not: %j',
  async (body, format) => {
    const { cwd } = site({
      'app.yaml': 'db: { host: h, password: dev }\nnone: { a: 1 }\nurl: x${db.password}',
    });
    const files = ['app.yaml', given(body, { secret: true, format })];
    const config = await loadConfig(files, { cwd, expand: true });
    expect(config.get('url')).toBe('xhush1');
    expect(config.toJSON()).toEqual({
      db: { host: 'h', password: '[secret]' },
      none: { a: 1 },
      url: '[secret]',
      keys: '[secret]',
      pin: '[secret]',
    });
    const before = await loadConfig('app.yaml', { cwd, expand: true });
    const saved = serialize(config, { secrets: 'omit' });
    const shown = [
      config,
      config.layer('remote'),
      config.explain('db'),
      config.changesSince(before),
      diff(before, config),
    ];
    expect(shown.map((one) => inspect(one, { depth: null })).join() + saved).not.toMatch(
      /hush|987654/,
    );
    expect(thrown(() => serialize(config)).code).toBe('HAS_SECRETS');

    const previous = deserialize(saved);
    expect([previous.has('db.password'), config.changesSince(previous)]).toEqual([false, []]);
    expect((await loadConfig(files, { cwd, previous })).toObject()).toEqual(config.toObject());
  },
);

test('a variable of a secret source that only a reference reads is secret too', async () => {
  const { cwd } = site({ 'app.yaml': 'url: x${env:LOGIN}' });
  const vault = given('LOGIN=hush', { format: 'env', secret: true, expand: true });
  const config = await loadConfig(['app.yaml', vault], { cwd, expand: true, prefix: 'APP_' });
  expect([config.get('url'), config.toJSON()]).toEqual(['xhush', { url: '[secret]' }]);
  expect(serialize(config, { secrets: 'omit' })).not.toContain('hush');
});

test('the text of a source is expanded only if it says so, and only then names secret files', async () => {
  const { cwd } = site({ ...APP, pw: 'from a file' });
  const load = (one) => loadConfig(['app.yaml', one], { cwd, expand: true, secretFiles: true });
  expect((await load(given({ title: '${db.password}' }))).get('title')).toBe('${db.password}');
  expect((await load(given({ title: '${db.host}' }, { expand: true }))).get('title')).toBe(
    'localhost',
  );
  const variables = (expand) =>
    given('DB_PASSWORD_FILE=pw', { name: '/a/b', format: 'env', expand });
  expect((await load(variables(undefined))).get('db.password')).toBe('dev');
  expect((await load(variables(true))).get('db.password')).toBe('from a file');
});

test('a schema checks and converts what a source gives, and variables find its keys', async () => {
  const schema = z.object({ wait: z.string().transform(parseFloat), port: z.int() });
  const load = (wait) => loadConfig(given({ wait, port: 1 }), { schema, env: { PORT: '2' } });
  expect((await load('5s')).toObject()).toEqual({ wait: 5, port: 2 });
  expect((await failureOf(load(5))).message).toMatch(/layer "remote": wait/);
  const dotted = (options) =>
    loadConfig(given({ 'a.b': 2 }, options), { defaults: { a: { b: 1 } } });
  expect((await failureOf(dotted({}))).message).toMatch(/^remote: .*dotted: true/);
  expect((await dotted({ dotted: true })).get('a.b')).toBe(2);
});

test('loadConfigSync takes a source that answers at once, and refuses any other', () => {
  const object = { a: { b: 1 } };
  const config = loadConfigSync(given(object));
  object.a.b = 2;
  expect(config.get('a.b')).toBe(1);
  const broken = { name: 'broken', load: () => JSON.parse('hush') };
  expect(thrown(() => loadConfigSync(broken))).toMatchObject({
    code: 'SOURCE_FAILED',
    source: 'broken',
  });
  expect(loadConfigSync({ ...broken, optional: true }).toObject()).toEqual({});

  let signal;
  const late = {
    name: 'late',
    optional: true,
    load: (context) => (({ signal } = context), Promise.reject(new Error())),
  };
  expect(thrown(() => loadConfigSync(late)).message).toMatch(/"late" is asynchronous/);
  expect(signal.aborted).toBe(true);
});

test.each([
  [{ name: '' }],
  [{ name: undefined }],
  [{ load: 'url' }],
  [{ format: 'xml' }],
  [{ secret: 'yes' }],
  [{ every: 0 }],
  [{ every: 2 ** 31 }],
  [{ extends: true }],
  [{ file: 'app.yaml' }],
  [{ name: 'first' }],
])('a source with %j is refused before any is asked', async (options) => {
  const load = jest.fn(() => ({}));
  const error = await failureOf(loadConfig([{ name: 'first', load }, given({}, options)]));
  expect([error.code, load.mock.calls]).toEqual(['INVALID_ARGUMENT', []]);
});

test('profiles in a list are weakest first, and the local files come after them all', async () => {
  const stems = ['default', 'production', 'eu', 'local', 'local-production', 'local-eu'];
  const { cwd } = site(
    Object.fromEntries([...stems, 'us'].map((stem) => [`in/${stem}.yaml`, `at: ${stem}`])),
  );
  const namesFor = (profile) =>
    loadConfigSync({ dir: 'in', profile }, { cwd })
      .layers.toArray()
      .map(({ name }) => name.slice(0, -5));
  expect(namesFor(['production', 'eu'])).toEqual(stems);
  expect(namesFor([undefined, 'eu', '', 'eu'])).toEqual(['default', 'eu', 'local', 'local-eu']);
  expect(namesFor([])).toEqual(['default', 'local']);
  for (const profile of [['eu', '../x'], [1], [['eu']]])
    expect(thrown(() => namesFor(profile)).code).toBe('INVALID_ARGUMENT');
});
