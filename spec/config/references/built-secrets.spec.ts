import { inspect } from 'node:util';
import { Config, deserialize, diff, History, serialize } from 'immutable-scopes';
import { loadConfigSync } from 'immutable-scopes/node';
import { z } from 'zod';
import { temporaryFolder, writerIn } from '../../support/child';
import { thrown } from '../../support/errors';
import { describeFixture } from '../../support/versions-contract';

const write = writerIn(temporaryFolder());
const secrets = ['**.password'];
const load = (defaults, options?) =>
  loadConfigSync([], { defaults, expand: true, secrets, ...options });
const omitted = (value) => deserialize(serialize(value, { secrets: 'omit' }));

const transformed = (password, make) =>
  load(
    { password },
    {
      expand: false,
      schema: z.object({ password: z.string() }).transform((x) => ({ url: make(x.password) })),
    },
  );

/** Each gives a config in which `url` holds the secret that it is given. */
const WAYS = {
  'a text': (hush) => load({ password: hush, url: 'pg://${password}@db' }),
  'a chain': (hush) => load({ url: '${b}', b: 'x${a}', a: '${password}', password: hush }),
  'a fallback': (hush) => load({ password: hush, url: '${nope:-${password}}' }),
  'an object': (hush) => load({ db: { password: hush }, copy: '${db}', url: ['${copy.password}'] }),
  'a variable that is named as one': (hush) =>
    load({ url: 'x${env:DB_PASSWORD}' }, { env: { DB_PASSWORD: hush } }),
  'a variable that a secret reads': (hush) =>
    load(
      { password: '${env:APP_X}', url: '${env:APP_X}' },
      { env: { APP_X: hush }, prefix: 'APP_' },
    ),
  'a variable that sets one': (hush) =>
    load({ url: '${env:X}' }, { env: { X: hush }, variables: { password: 'X' } }),
  'a flag': (hush) => load({ password: '', url: '${password}' }, { argv: ['--password', hush] }),
  'a secret file': (hush) =>
    load(
      { url: '${env:X}' },
      { env: { X_FILE: write('x', hush) }, secretFiles: true, secrets: [] },
    ),
  'the source of a copy': (hush) => load({ url: hush, password: '${url}' }),
  'an update': (hush) =>
    load({ password: hush, url: '${password}' }).update('url', (url) => `${url}?`),
  'a write inside a reference': (hush) =>
    load({ password: hush, db: { dsn: '${password}' }, url: '${db}' }).set('url.port', 1),
  'a conversion': (hush) =>
    load(
      { password: hush, url: 'a,${password}' },
      { schema: z.object({ url: z.string().transform((x) => x.split(',')) }) },
    ),
  'a transform that adds a key': (hush) =>
    load(
      { password: hush },
      { schema: z.object({ password: z.string() }).transform((x) => ({ url: `x${x.password}` })) },
    ),
  'a transform that encodes it': (hush) =>
    transformed(hush, (text) => new URL(`pg://u:${encodeURIComponent(`${text}/`)}@h`).href),
  'a transform that cuts it': (hush) => transformed(`(${hush})`, (text) => text.slice(1, -1)),
  'a transform, once the secret is overridden': (hush) =>
    transformed(hush, (text) => `x${text}`).delete('password'),
  'an update of what a transform made': (hush) =>
    transformed(hush, String).update('url', (url) => `${url}?`),
  'an update, and a reload that declares the secrets anew': (hush) =>
    load(
      { password: '' },
      { previous: load({ password: hush, url: '${password}' }).update('url', (url) => `${url}?`) },
    ),
  'a reference that is shadowed': (hush) =>
    load({ password: '${env:A_URL}' }, { env: { A_URL: hush }, prefix: 'A_' }).set(
      'password',
      'other',
    ),
  'a copy of a secret file whose variable is gone': (hush) => {
    const options = { secretFiles: true, secrets: [], expand: false };
    const first = load(
      { url: [{ pw: '', n: 0 }] },
      { ...options, env: { URL_0_PW_FILE: write('pw', hush) } },
    );
    const previous = first.update('url', ([item]) => [{ ...item, n: 1 }]);
    return load(undefined, { ...options, env: {}, previous });
  },
  "the schema's default": (hush) =>
    load({ url: '${password}' }, { schema: z.object({ password: z.string().default(hush) }) }),
};

test.each(Object.entries(WAYS))('a secret that spreads through %s shows nowhere', (_, make) => {
  const [older, config] = [make('hush-one'), make('hush-two')];
  expect(JSON.stringify(config.get('url'))).toContain('hush-two');
  const history = History.of(older).push(config);
  const copy = deserialize(serialize(config, { secrets: 'include' }));
  expect(copy.toObject()).toEqual(config.toObject());

  const shown = [
    ...[config, copy].flatMap((one) => [
      one,
      one.toJSON(),
      one.layers.toArray(),
      one.explain('url'),
      one.explain([]),
    ]),
    ...[
      config.changesSince(older, { origins: true }),
      diff(older, config),
      history.log(),
      history.log('url'),
    ],
    diff(Config.empty(), Config.empty().push(config)),
    Config.empty().push(config).toJSON(),
    config.validate(z.object({ url: z.never({ error: ({ input }) => JSON.stringify(input) }) })),
    serialize([history, Config.empty().push(config)], { secrets: 'omit' }),
  ];
  expect(inspect(shown, { depth: null, maxStringLength: null })).not.toContain('hush');
  expect(() => expect(older).toEqual(config)).toThrow(
    expect.objectContaining({ message: expect.not.stringContaining('hush') }),
  );
  expect(thrown(() => serialize(config)).code).toBe('HAS_SECRETS');
});

test('what is beside a secret stays open', () => {
  const config = load(
    {
      db: { password: 'hush', host: 'h' },
      copy: '${db}',
      home: '${env:WHERE}',
      url: '${db.host}:${db.password}',
    },
    { env: { WHERE: '/home', OTHER: 'unread' } },
  );
  const db = { password: '[secret]', host: 'h' };
  expect(config.toJSON()).toEqual({ db, copy: db, home: '/home', url: '[secret]' });
  expect(omitted(config).toObject()).toEqual({
    db: { host: 'h' },
    copy: { host: 'h' },
    home: '/home',
  });
  expect(serialize(config, { secrets: 'include' })).not.toContain('unread');
});

test('what is built from an omitted secret takes no fallback, and is back with the secret', () => {
  const loaded = omitted(
    Config.from({ password: 'hush', url: '${password:-dev}@db', n: 1 }, { expand: true, secrets }),
  );
  expect(loaded.set('n', 2).toObject()).toEqual({ n: 2 });
  expect(loaded.set('password', 'new').get('url')).toBe('new@db');
});

test('a reference can read any variable of the load, but after a snapshot only those in use', () => {
  const config = load({ a: '${env:A1}' }, { env: { A1: 'x', B1: 'y' }, prefix: 'APP_' });
  expect(config.set('b', '${env:B1}').get('b')).toBe('y');
  expect(thrown(() => omitted(config).set('b', '${env:B1:-z}')).message).toMatch(/Reload with env/);
});

test('the error for a secret that looks like a template quotes none of it', () => {
  expect(thrown(() => load({ password: 'a${hush}b' })).message).toMatch(
    /^defaults: The value of password refers to a key/,
  );
});

const everything = () =>
  loadConfigSync([], {
    schema: z.object({
      port: z.int().default(1),
      wait: z.string().transform(parseFloat),
      cache: z.boolean(),
    }),
    defaults: {
      wait: '5s',
      url: '${env:HOST}:${port}${env:TAIL:-/}',
      a: '',
      b: '',
      password: 'made-up',
    },
    ...{ env: { HOST: 'h', BOTH: 'x' }, variables: { a: 'BOTH', b: 'BOTH' }, argv: ['--cache'] },
    ...{ expand: true, secrets, secretFiles: true, unknown: 'error' },
  });

describeFixture('config-schema', everything, { secrets: 'include' }, 2);
describeFixture('config-schema-omitted', () => omitted(everything()), { secrets: 'omit' }, 2);

test('the defaults of items and what a transform counts stay open beside a secret', () => {
  const item = z.object({ password: z.string(), mode: z.string().default('fast') });
  const schema = z
    .object({ list: z.array(item) })
    .transform((x) => ({ ...x, count: x.list.length }));
  expect(load({ list: [{ password: 'hush' }] }, { schema }).toJSON()).toEqual({
    list: [{ password: '[secret]', mode: 'fast' }],
    count: 1,
  });
});

test('an object that a transform keys by a secret is masked and omitted whole', () => {
  const config = transformed('hush', (text) => ({ [text]: 1 }));
  expect(JSON.stringify(config) + serialize(config, { secrets: 'omit' })).not.toContain('hush');
});

describe('where only a layer has expand', () => {
  const values = { password: 'hush', db: { url: 'x${password}' }, list: ['a', 'x${password}'] };
  const layer = Config.from({ ...values, replica: '${db}' }, { expand: true, secrets });
  const config = Config.empty().push(layer);

  test.each([
    ['update', 'db.url', (one) => one.update('db.url', (url) => `${url}?`)],
    ['set of an item', 'list.1', (one) => one.set('list.0', 'b')],
    ['set inside a reference', 'replica.url', (one) => one.set('replica.port', 1)],
    ['reset inside an object', 'db.url', (one) => one.set('db', { port: 1 }).reset('db.url')],
  ])('a secret that %s copies stays secret, also after a reload', (_, key, edit) => {
    const reloaded = loadConfigSync([], { previous: edit(config), secrets: ['other'] });
    for (const one of [edit(config), reloaded]) {
      expect(one.get(key)).toContain('hush');
      expect(JSON.stringify(one) + serialize(one, { secrets: 'omit' })).not.toContain('hush');
    }
  });
});

test('a converted secret that reset copies into an overridden object stays secret', () => {
  const schema = z.object({ db: z.object({ url: z.string().transform((url) => `${url}?`) }) });
  const config = load({ password: 'hush', db: { url: 'x${password}' } }, { schema })
    .set('db', { port: 1 })
    .reset('db.url');
  expect(config.get('db.url')).toBe('xhush?');
  expect(JSON.stringify(config) + serialize(config, { secrets: 'omit' })).not.toContain('hush');
});
