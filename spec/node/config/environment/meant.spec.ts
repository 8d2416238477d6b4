import { Config, deserialize, serialize } from 'immutable-scopes';
import { loadConfig, loadConfigSync } from 'immutable-scopes/node';
import * as ini from 'ini';
import { z } from 'zod';
import { temporaryFolder, writerIn } from '../../../support/child';
import { codeOf, thrown } from '../../../support/errors';

// What was meant for a config takes effect or is refused by name. What is overridden stops nothing.

const cwd = temporaryFolder();
const write = writerIn(cwd);
const defaults = {
  port: 80,
  debug: false,
  name: 'n',
  since: new Date(0),
  cors: ['a'],
  ids: [1],
  db: { host: 'h', port: 1 },
  servers: [{ host: 'h', port: 1, tags: ['t'] }],
};
const load = (options, files = []) => loadConfigSync(files, { defaults, cwd, ...options });
const withPrefix = (prefix, env) =>
  Object.fromEntries(Object.entries(env).map(([name, text]) => [prefix + name, text]));

describe.each(['', 'APP_'])('with the prefix %j', (prefix) => {
  const given = (env) => load({ prefix, env: withPrefix(prefix, env) });
  const [first] = defaults.servers;

  test.each([
    [{ PORT: '', DEBUG: ' ', SINCE: '', CORS: '', DB: '', IDS_0: '' }, {}],
    [{ NAME: '', CORS_1: '' }, { name: '' }],
    [{ NAME: '', name: 'x' }, { name: 'x' }],
    [{ NAME: 'x', name: '' }, { name: 'x' }],
    [{ DB_PORT: '', DB__PORT: '2', DB: '' }, { db: { host: 'h', port: 2 } }],
    [{ DEBUG: '1', debug: 'true' }, { debug: true }],
    [{ CORS__1: 'b' }, { cors: ['a', 'b'] }],
    [{ CORS_2: 'c', CORS_1: 'b', CORS_0: 'z' }, { cors: ['z', 'b', 'c'] }],
    [{ CORS: 'a, b,' }, { cors: ['a', 'b'] }],
    [
      { CORS: '[]', IDS: '7' },
      { cors: [], ids: [7] },
    ],
    [
      { IDS: '1,2', SERVERS_0_TAGS: 'x,y' },
      { ids: [1, 2], servers: [{ ...first, tags: ['x', 'y'] }] },
    ],
    [
      { SERVERS_1_PORT: '2', SERVERS__1__TAGS__0: 'x' },
      { servers: [first, { port: 2, tags: ['x'] }] },
    ],
    [{ SERVERS__1: '{"host":"i"}' }, { servers: [first, { host: 'i' }] }],
    [{ DB__USER: 'u' }, { db: { host: 'h', port: 1, user: 'u' } }],
  ])('%j changes %j', (env, changed) => {
    expect(given(env).toObject()).toEqual({ ...defaults, ...changed });
  });

  test('items are added by number, however the variables are ordered', () => {
    const names = Array.from({ length: 12 }, (_, at) => `IDS_${at + 1}`).sort();
    const config = given(Object.fromEntries(names.map((name) => [name, name.slice(4)])));
    expect(config.get('ids')).toEqual([1, ...Array.from({ length: 12 }, (_, at) => at + 1)]);
    expect([config.explain('ids.0').layer, config.explain('ids.10').variable]).toEqual([
      [],
      `${prefix}IDS_10`,
    ]);
  });

  test.each([
    ['CORS__2', 'c', /gap in cors, an array of 1. Set item 1 first/],
    ['CORS_5', 'c', /gap in cors/],
    ['SERVERS_1_TAGS_1', 'c', /gap in servers\[1\].tags, an array of 0/],
    ['CORS__FIRST', 'c', /names no item of cors/],
    ['DB__HOST__NAME', 'c', /reaches beneath db.host/],
    ['IDS', '1,x', /a list of which each item is a decimal number/],
    ['CORS', '"a,b"', /without quotes/],
    ['CORS', 'a\nb', /without quotes/],
    ['CORS', "['a']", /a JSON array/],
    ['SERVERS', 'a,b', /a JSON array/],
  ])('%s=%j is refused', (name, text, message) => {
    expect(thrown(() => given({ [name]: text }))).toMatchObject({
      code: 'INVALID_ENV',
      variable: prefix + name,
      message: expect.stringMatching(message),
    });
  });
});

test.each([
  ['--cors b --cors c,d', { cors: ['b', 'c', 'd'] }],
  ['--cors b --cors ["c"]', { cors: ['c'] }],
  ['--cors.1=b --port=', { cors: ['a', 'b'] }],
  ['--port x --port 1', { port: 1 }],
  ['--db.user u --no-db.ssl --other.key 1', { db: { host: 'h', port: 1, user: 'u', ssl: false } }],
])('the flags %s change %j', (line, changed) => {
  const config = load({ argv: line.split(' ') });
  expect(config.toObject()).toEqual({ ...defaults, ...changed });
  expect(load({ previous: config })).toBe(config);
  expect(deserialize(serialize(config)).setDefault('name', 'x').get('cors')).toEqual(
    config.get('cors'),
  );
});

test('a misspelt key in a known section is refused with unknown, and a repeated flag is not', () => {
  const options = { unknown: 'error', env: { DB__PROT: '1' }, argv: ['--port=1', '--port=2'] };
  expect(thrown(() => load(options)).message).toMatch(
    /a problem.\n.*DB__PROT: db.prot: .*db.port\?$/,
  );
});

test('a problem with an empty variable says that it is empty', () => {
  const schema = z.object({ name: z.enum(['a']) });
  expect(thrown(() => load({ schema, env: { NAME: '' } })).message).toMatch(
    /NAME: name: .*is empty/,
  );
});

test('a list with a secret item is a secret however it is written', () => {
  const options = { secrets: ['cors.*'], env: { CORS: 'hush,b' } };
  const file = { file: write('list.ini', 'cors=hush,b'), parse: ini.parse };
  expect(serialize(load(options, [file]), { secrets: 'omit' })).not.toContain('hush');
});

describe('what a platform sets by itself', () => {
  const service = (name) => ({
    [`${name}_SERVICE_HOST`]: '10.0.0.1',
    [`${name}_SERVICE_PORT`]: '5432',
    [`${name}_SERVICE_PORT_HTTP`]: '5432',
    [`${name}_PORT`]: 'tcp://10.0.0.1:5432',
    [`${name}_PORT_5432_TCP`]: 'tcp://10.0.0.1:5432',
    [`${name}_PORT_5432_TCP_ADDR`]: '10.0.0.1',
    [`${name}_PORT_5432_TCP_PORT`]: '5432',
    [`${name}_PORT_5432_TCP_PROTO`]: 'tcp',
  });

  test.each([
    ['', 'DB'],
    ['APP_', 'APP'],
    ['APP_', 'APP_DB'],
  ])('under the prefix %j, the service %s of Kubernetes sets nothing', (prefix, name) => {
    const config = load({ prefix, env: service(name), unknown: 'error' });
    expect(config.toObject()).toEqual(defaults);
    expect(load({ previous: config })).toBe(config);
    expect(Config.from(defaults).pushEnv(service(name), { prefix }).toObject()).toMatchObject(
      defaults,
    );
  });

  test('its variables count where they are asked for', () => {
    const config = load({
      defaults: { db: { serviceHost: '' }, link: '', at: '${env:DB_PORT_5432_TCP_ADDR}' },
      ...{ env: service('DB'), variables: { link: 'DB_PORT' }, expand: true },
    });
    expect(config.toObject()).toEqual({
      db: { serviceHost: '10.0.0.1' },
      link: 'tcp://10.0.0.1:5432',
      at: '10.0.0.1',
    });
  });

  test('such an address is refused where no service accounts for it', () => {
    expect(codeOf(() => load({ env: { DB_PORT: 'tcp://10.0.0.1:5432' } }))).toBe('INVALID_ENV');
  });

  test("the system's variables leave sections and lists alone", () => {
    const own = { path: ['lib'], mail: { host: 'h' }, ci: { retries: 1 }, user: { id: 1 } };
    const env = { PATH: '/usr/bin:/bin', MAIL: '/var/mail/app', CI: 'true', USER: '{"id":2}' };
    expect(load({ defaults: own, env }).toObject()).toEqual({ ...own, user: { id: 2 } });
    expect(load({ defaults: own, env: { PATH: 'a,b' } }).get('path')).toEqual(['a', 'b']);
    const schema = z.object({ path: z.array(z.string()).default([]) });
    expect(loadConfigSync([], { schema, env }).get('path')).toEqual([]);
    expect(thrown(() => Config.from(own).pushEnv(env)).variable).toBe('PATH');
  });
});

describe('a value that a stronger layer overrides', () => {
  const secretFiles = true;
  write('folder/file', '');

  describe.each([
    ['text that does not fit', 'PORT=hush', 'port', 'INVALID_ENV'],
    ['two variables that disagree', 'DB_PORT=2\nDB__PORT=3', 'db.port', 'INVALID_ENV'],
    ['a name beneath a number', 'PORT__X=2', 'port', 'INVALID_ENV'],
    ['an item that does not fit', 'SERVERS_0_PORT=hush', 'servers.0.port', 'INVALID_ENV'],
    ['a value in doubt', 'PORT=1#hush', 'port', 'INVALID_FILE'],
    ['a repeated variable', 'PORT=1\nPORT=2', 'port', 'INVALID_FILE'],
    ['a broken reference', 'PORT=${NONE}', 'port', 'KEY_NOT_FOUND'],
    ['a missing secret file', 'PORT_FILE=none', 'port', 'FILE_NOT_FOUND'],
    ['a folder as a secret file', 'PORT_FILE=folder', 'port', 'FILE_UNREADABLE'],
    ['a variable and its secret file', 'PORT=1\nPORT_FILE=none', 'port', 'INVALID_ENV'],
    [
      "a parser's text",
      { file: write('app.ini', 'port=hush'), parse: ini.parse },
      'port',
      'INVALID_FILE',
    ],
  ])('%s', (_, source, key, code) => {
    const files = () => [typeof source === 'string' ? write('.env', source) : source];
    const options = { secretFiles, expand: true, secrets: [key] };
    const name = key.toUpperCase().replaceAll('.', '_');

    test('stops no start, and the stronger value has its type', async () => {
      const stronger = write('stronger.env', `${name}=9`);
      expect([
        load({ ...options, env: { [name]: '9' } }, files()).get(key),
        load({ ...options, argv: [`--${key}=9`] }, files()).get(key),
        (await loadConfig([...files(), stronger], { defaults, cwd, ...options })).get(key),
      ]).toEqual([9, 9, 9]);
    });

    test('is an error as soon as nothing overrides it', () => {
      const config = load({ ...options, env: { [name]: '9' } }, files());
      const copy = deserialize(serialize(config, { secrets: 'include' }));
      expect(serialize(config, { secrets: 'omit' })).not.toContain('hush');
      expect(load({ previous: config }, files())).toBe(config);
      expect([
        codeOf(() => load(options, files())),
        codeOf(() => load({ ...options, env: { [name]: '', SERVERS_0_HOST: 'i' } }, files())),
        codeOf(() => load({ previous: config, env: {} }, files())),
        codeOf(() => config.pop()),
        codeOf(() => copy.updateLayer('env', (layer) => layer.setActive(false))),
      ]).toEqual([code, code, code, code, code]);
    });
  });

  test('has to be overridden whole', () => {
    const start = (text, env, more?) => () => load({ env, ...more }, [write('.env', text)]);
    expect(codeOf(start('DB=hush', { DB_PORT: '2' }))).toBe('INVALID_ENV');
    expect(codeOf(start('IDS=hush', { IDS_0: '2' }))).toBe('INVALID_ENV');
    expect(codeOf(start('IDS=hush', { IDS: '2' }, { arrays: { ids: 'concat' } }))).toBe(
      'INVALID_ENV',
    );
    expect(start('IDS_7=1', { IDS: '2' })().get('ids')).toEqual([2]);
  });

  test('by a layer that code pushes still fails a reload, as it would a restart', () => {
    const previous = load({ env: {} }).push(Config.from({ port: 1 }));
    expect(codeOf(() => load({ previous, env: { PORT: 'x' } }))).toBe('INVALID_ENV');
  });

  test('keeps malformed JSON that may hold a secret out of a snapshot', () => {
    const options = { secrets: ['db.password'], env: { DB: '{"password":"hush",}' } };
    const saved = serialize(load({ ...options, argv: ['--db={"$unset":true}'] }), {
      secrets: 'omit',
    });
    expect(saved).not.toContain('hush');
    expect(deserialize(saved).get('port')).toBe(80);
  });
});
