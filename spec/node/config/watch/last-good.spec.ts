import { readFileSync, rmSync } from 'node:fs';
import { inspect } from 'node:util';
import { z } from 'zod';
import { store } from '../sources/store';
import { service, site } from './watching';

const options = { lastGood: true };
const DEV = 'db: { host: localhost, port: 1, password: dev }';
const failureOf = (promise) =>
  promise.then(
    () => Promise.reject(new Error('It started.')),
    (error) => error,
  );

test("a broken file gives the last step with today's secrets, until the file is fixed", async () => {
  const { source, bodies } = await store({ vault: { db: { password: 'hush1' } } });
  const files = {
    'in/default.yaml': DEV,
    'in/local.yaml': 'db: { host: a }\nurl: x${db.password}',
  };
  const app = await service(files, [{ dir: 'in' }, source('vault', { secret: true })], {
    ...options,
    expand: true,
    secrets: [],
  });
  await app.live.update((config) => config.set('db.port', 7));
  const [journal, account] = [
    readFileSync(app.path('journal'), 'utf8'),
    app.live.current.explain('db.host'),
  ];

  // The other file of the same deploy is good, and must not come alone.
  app.write('in/default.yaml', `${DEV}\nadded: 1`);
  app.write('in/local.yaml', 'db: [');
  bodies.vault = { db: { password: 'hush2' } };
  const errors = [];
  await app.restart({ onError: (error) => errors.push(error), settle: 15 });
  expect(app.settings()).toEqual({ db: { host: 'a', port: 7, password: 'hush2' }, url: 'xhush2' });
  expect([app.live.current.explain('db.host'), app.live.current.toJSON().url]).toEqual([
    account,
    '[secret]',
  ]);
  expect(errors).toMatchObject([
    {
      code: 'INVALID_FILE',
      file: app.path('in/local.yaml'),
      message: expect.stringMatching(/last good config, step #1 of/),
    },
  ]);
  expect(readFileSync(app.path('journal'), 'utf8')).toBe(journal);

  app.write('in/local.yaml', 'db: { host: b }');
  expect(await app.next()).toEqual({ db: { host: 'b', port: 7, password: 'hush2' }, added: 1 });
});

describe('whatever fails the load', () => {
  const schema = z.object({
    db: z.object({ host: z.string(), port: z.int().max(9), password: z.string() }),
    home: z.url().transform((text) => new URL(text)),
    tags: z.array(z.string()).default([]),
    debug: z.boolean().default(false),
    name: z.string().default('x'),
  });
  const APP = `${DEV}\nhome: http://\${env:SITE}/\${env:PAGE:-start}`;
  const entries = (load) => ['app.yaml', '.env', 'secrets.toml', { name: 'remote', load }];
  const good = {
    schema,
    expand: true,
    prefix: 'APP_',
    env: { APP_DB_PORT: '2', SITE: 'a' },
    argv: ['--tags=a', 'word', '--tags', 'b', '--debug'],
  };
  const down = () => Promise.reject(new Error());

  test.each([
    [
      'a value that the schema refuses',
      'INVALID_CONFIG',
      { 'app.yaml': APP.replace('http', 'x y') },
    ],
    [
      'a broken reference',
      'KEY_NOT_FOUND',
      { 'app.yaml': `${APP}\nother: \${nothing}`, '.env': 'APP_DB_HOST=b' },
    ],
    ['a missing file', 'FILE_NOT_FOUND', { 'app.yaml': undefined }],
    ['a file that has dropped to zero bytes', 'INVALID_FILE', { '.env': '' }],
    ['a broken .env file', 'INVALID_FILE', { '.env': 'what' }],
    [
      'a variable that does not fit',
      'INVALID_CONFIG',
      {},
      { env: { APP_DB_PORT: 'x', APP_DB_HOST: 'b', SITE: 'b', PAGE: 'b' } },
    ],
    ['a variable that is gone', 'KEY_NOT_FOUND', {}, { env: {} }],
    ['a flag that does not fit', 'INVALID_CONFIG', {}, { argv: ['--db.port=x'] }],
    ['a source that is down', 'SOURCE_FAILED', {}, {}, down],
  ])('%s', async (_, code, files, more = {}, load = () => ({ name: 'new' })) => {
    const start = {
      'app.yaml': APP,
      '.env': 'OTHER=a\nAPP_DB_HOST=${OTHER}',
      'secrets.toml': 'db.password = "hush1"',
    };
    const app = await service(
      start,
      entries(() => ({ name: 'n' })),
      { ...options, ...good },
    );
    const accounts = () =>
      ['db.host', 'db.port', 'tags', 'debug', 'name', 'home'].map((key) =>
        app.live.current.explain(key),
      );
    const [settings, before] = [app.settings(), accounts()];
    expect(settings).toMatchObject({
      db: { host: 'a', port: 2 },
      tags: ['a', 'b'],
      debug: true,
      name: 'n',
    });

    for (const [name, text] of Object.entries(files))
      if (text === undefined) rmSync(app.path(name));
      else app.write(name, text);
    app.write('secrets.toml', 'db.password = "hush2"\ndb.host = "new"');
    await app.restart(more, entries(load));
    expect(app.settings()).toEqual({ ...settings, db: { ...settings.db, password: 'hush2' } });
    expect([accounts(), app.told, app.live.history.id]).toEqual([before, [code], 0]);
    await expect(app.live.reload()).rejects.toMatchObject({ code });
  });
});

// Each row gives files and options that hold a password, or that have lost it.
describe.each([
  ['a variable', () => ({}), (password) => ({ env: { DB_PASSWORD: password, PATH: '/bin' } })],
  [
    'a variable with JSON',
    () => ({}),
    (password) => ({ prefix: 'A_', env: { A_DB: password && JSON.stringify({ password }) } }),
  ],
  ['a flag', () => ({}), (password) => ({ argv: password ? ['--db.password', password] : [] })],
  ['a .env file', (password) => ({ '.env': password ? `DB_PASSWORD=${password}` : 'broken' })],
  [
    'a file that the broken one extends',
    (password) => ({ 'base.yaml': `db: { password: ${password ?? '['} }` }),
  ],
  [
    'a secret file',
    (password) => ({ pw: password ?? '\0' }),
    () => ({ secretFiles: true, secrets: [], env: { DB_PASSWORD_FILE: 'pw' } }),
  ],
  [
    'a variable that the broken file refers to',
    () => ({}),
    (password) => ({ expand: true, prefix: 'A_', env: { PW: password } }),
    "db: { password: '${env:PW}' }",
  ],
  [
    'a variable with a fallback',
    () => ({ '.env': 'A_DB_PASSWORD=${PW:-dev}' }),
    (password) => ({ expand: true, prefix: 'A_', env: { PW: password } }),
  ],
])('a secret from %s', (_, filesWith, optionsWith = () => ({}), more = '') => {
  async function broken(password) {
    const files = {
      'default.yaml': DEV,
      'app.yaml': `extends: base.yaml\nn: 1\n${more}`,
      'base.yaml': '',
      '.env': '',
    };
    const entries = ['default.yaml', { file: 'app.yaml', extends: true }, '.env'];
    const app = await service({ ...files, ...filesWith('hush1') }, entries, {
      ...options,
      ...optionsWith('hush1'),
    });
    expect(app.settings().db.password).toBe('hush1');
    for (const [name, text] of Object.entries({ 'app.yaml': 'n: [', ...filesWith(password) }))
      app.write(name, text);
    return app.restart(optionsWith(password));
  }

  test("is today's", async () => {
    const app = await broken('hush2');
    expect(app.settings()).toEqual({ db: { host: 'localhost', port: 1, password: 'hush2' }, n: 1 });
    expect(inspect(app.live.current) + readFileSync(app.path('journal'))).not.toContain('hush');
  });

  test('fails the start if it is missing, and never gives way to the one for development', async () => {
    const error = await failureOf(broken(undefined));
    expect(error).toMatchObject({
      code: 'INVALID_FILE',
      message: expect.stringMatching(/app.yaml:\d[^]*cannot be used either.*(db.password|PW|pw)/),
    });
    expect(inspect(error)).not.toContain('hush');
  });
});

test('a secret of the broken file can be given in another way', async () => {
  const app = await service(
    { 'app.yaml': DEV, 'more.yaml': 'n: 1\ndb: { password: hush3 }' },
    'app.yaml',
    { ...options, env: {} },
  );
  app.write('app.yaml', 'db: [');
  expect((await failureOf(app.restart())).cause.code).toBe('HAS_SECRETS');
  await app.restart({}, ['app.yaml', 'more.yaml']);
  expect(app.settings()).toEqual({ db: { host: 'localhost', port: 1, password: 'hush3' } });
  await app.restart({ env: { DB_PASSWORD: 'hush2', DB_HOST: 'new' } });
  expect(app.settings().db).toEqual({ host: 'localhost', port: 1, password: 'hush2' });
});

test.each([
  ['a key', 'db: { password: dev }', 'DB_PASSWORD', { db: { password: 'hush2' } }],
  [
    'an item',
    'l: [{ id: 1, password: dev }]',
    'L_0_PASSWORD',
    { l: [{ id: 1, password: 'hush2' }] },
  ],
])('a variable still finds %s that only the broken file names', async (_, text, name, settings) => {
  const app = await service({ 'app.yaml': text }, 'app.yaml', {
    ...options,
    env: { [name]: 'hush1' },
  });
  app.write('app.yaml', '[');
  expect((await app.restart({ env: { [name]: 'hush2' } })).settings()).toEqual(settings);
  expect((await failureOf(app.restart({ env: {} }))).cause.code).toBe('HAS_SECRETS');
});

test.each([
  ['app.yaml', 'db: { user: u, password: dev }'],
  ['app.env', 'A_DB__USER=u'],
])('a secret section is not taken without the part that %s gave', async (name, text) => {
  const more = { secrets: ['db'], prefix: 'A_', env: { A_DB__PASSWORD: 'hush' } };
  const app = await service({ [name]: text, 'n.yaml': 'n: 1' }, [name, 'n.yaml'], {
    ...options,
    ...more,
  });
  app.write('n.yaml', '[');
  expect((await app.restart()).settings()).toEqual({ n: 1, db: { user: 'u', password: 'hush' } });
  app.write(name, '[');
  expect((await failureOf(app.restart())).cause.code).toBe('HAS_SECRETS');
});

test('a secret list is not taken without the items that a variable left alone', async () => {
  const more = { secrets: ['keys'], env: { KEYS_0: 'hush' } };
  const app = await service({ 'app.yaml': 'keys: [a, b]' }, 'app.yaml', { ...options, ...more });
  expect(app.settings()).toEqual({ keys: ['hush', 'b'] });
  app.write('app.yaml', '[');
  expect((await failureOf(app.restart())).cause.code).toBe('HAS_SECRETS');
});

test('the journal learns that a secret has come or moved, though that makes no step', async () => {
  const app = await service({ 'a.yaml': DEV, 'b.yaml': 'n: 1' }, ['a.yaml', 'b.yaml'], options);
  app.write('b.yaml', 'n: 1\ndb: { password: hush }');
  await app.restart();
  app.write('b.yaml', 'n: [');
  expect([(await failureOf(app.restart())).cause.code, app.live.history.id]).toEqual([
    'HAS_SECRETS',
    0,
  ]);
});

test('the secrets in a list, and one that looks like a number, come from a file that the schema refuses', async () => {
  const schema = z.object({
    n: z.int(),
    password: z.string(),
    servers: z.array(z.object({ id: z.int(), password: z.string() })),
  });
  const text = (n, ...servers) =>
    `n: ${n}\npassword: 0${servers.length}\nservers: ${JSON.stringify(servers.map((id) => ({ id, password: `${n}${id}` })))}`;
  const app = await service({ 'app.yaml': text(1, 1, 2) }, 'app.yaml', { ...options, schema });
  app.write('app.yaml', text('x', 3, 2, 1));
  await app.restart();
  expect(app.settings()).toEqual({
    n: 1,
    password: '03',
    servers: [
      { id: 1, password: 'x1' },
      { id: 2, password: 'x2' },
    ],
  });
});

test('a secret store that is down fails the start, and the others are waited for', async () => {
  const { source, bodies, held, release } = await store({
    flags: { a: 1 },
    vault: { db: { password: 'hush' } },
  });
  const app = await service(
    { 'app.yaml': DEV },
    ['app.yaml', source('flags'), source('vault', { secret: true })],
    options,
  );
  bodies.flags = 503;
  const [request, restarted] = [held('vault'), app.restart()];
  const { answer } = await request;
  setTimeout(answer, 20);
  expect((await restarted).settings()).toMatchObject({ a: 1, db: { password: 'hush' } });
  release('vault');
  Object.assign(bodies, { flags: { a: 1 }, vault: 503 });
  expect(await failureOf(app.restart())).toMatchObject({
    code: 'SOURCE_FAILED',
    source: 'vault',
    cause: { code: 'HAS_SECRETS' },
  });
});

test('with nothing to start from, the load fails as it would without the option', async () => {
  const { watch, write } = site({ 'app.yaml': 'n: [' });
  const plain = await failureOf(watch('app.yaml'));
  const start = () => failureOf(watch('app.yaml', { ...options, journal: 'journal' }));
  expect((await start()).message).toBe(plain.message);
  write('journal', 'damaged');
  expect((await start()).message).toBe(plain.message);
  expect(await failureOf(watch('app.yaml', options))).toMatchObject({
    code: 'INVALID_ARGUMENT',
    argument: 'lastGood',
  });

  const app = await service({ 'app.yaml': 'n: 1' }, 'app.yaml', options);
  expect((await failureOf(app.restart({ unknown: 'odd' }))).message).not.toContain('last good');
  app.write('app.yaml', 'n: [');
  expect((await failureOf(app.restart({ lastGood: false }))).code).toBe('INVALID_FILE');
});

test.each(['while it runs', 'before its start'])(
  'a new password arrives though a file has broken %s, and nothing else does',
  async (when) => {
    const { source, bodies } = await store({
      vault: { db: { password: 'hush1' } },
      flags: { f: 1 },
    });
    const entries = ['app.yaml', source('flags'), source('vault', { secret: true })];
    const text = (n) => `n: ${n}\nport: 0\nurl: x\${db.password}`;
    const more = {
      expand: true,
      env: { PORT: '1' },
      argv: ['--set=1'],
      defaults: { set: 0, d: 1 },
    };
    const app = await service({ 'app.yaml': text(1) }, entries, { ...options, ...more });
    await app.deploy(text(2));
    await app.live.rollback(0);
    await app.live.update((config) => config.set('d', 2));
    app.write('app.yaml', '[');
    if (when === 'before its start') await app.restart();
    const before = app.live.current;
    await expect(app.live.reload()).rejects.toMatchObject({ code: 'INVALID_FILE' });
    expect(app.live.current).toBe(before);

    Object.assign(bodies, { vault: { db: { password: 'hush2' } }, flags: { f: 2 } });
    await expect(app.live.reload()).rejects.toMatchObject({ code: 'INVALID_FILE' });
    const settings = { ...before.toObject(), db: { password: 'hush2' }, url: 'xhush2' };
    expect([app.settings(), app.told.at(-2)]).toEqual([settings, settings]);
    expect((await app.restart()).settings()).toEqual(settings);
    await app.deploy(text(2));
    expect(app.settings()).toEqual({ ...settings, f: 2 });
  },
);

test('a secret that is missing is called so, though the schema would refuse it first', async () => {
  const schema = z.object({ password: z.string().min(3) });
  const app = await service({ 'app.yaml': 'password: hush' }, 'app.yaml', { ...options, schema });
  app.write('app.yaml', '[');
  expect((await failureOf(app.restart())).message).toMatch(/has these any more: password/);
});
