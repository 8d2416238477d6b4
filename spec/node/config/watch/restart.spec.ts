import { readFileSync, rmSync } from 'node:fs';
import { Config } from 'immutable-scopes';
import { z } from 'zod';
import { labelsOf, service } from './watching';

/** Restarts `app`, and returns the errors that it reports. */
async function errorsOnRestart(app, options?, entries?) {
  const errors = [];
  await app.restart({ onError: (error) => errors.push(error), ...options }, entries);
  return errors;
}

describe("a start from the last good config takes today's secrets, and nothing else", () => {
  const files = { 'app.yaml': 'db: { host: a, port: 1, password: dev }' };
  async function broken(more, entries, options, today) {
    const app = await service({ ...files, ...more }, ['app.yaml', ...entries], {
      lastGood: true,
      ...options,
    });
    app.write('app.yaml', 'db: [');
    for (const [name, text] of Object.entries(today.files ?? {})) app.write(name, text);
    await app.restart(today.options, today.entries && ['app.yaml', ...today.entries]);
    expect(app.told).toEqual(['INVALID_FILE']);
    return app;
  }
  const db = { host: 'b', port: 1, password: 'hush2' };

  test('from flags in any form', async () => {
    const argv = (host, password) => ['--db.host', host, '--fast', `--db.password=${password}`];
    const app = await broken(
      {},
      [],
      { argv: argv('b', 'hush1'), defaults: { fast: false } },
      { options: { argv: argv('c', 'hush2').toSpliced(2, 1) } },
    );
    expect(app.settings()).toEqual({ db, fast: true });
  });

  test('from a secret file that a variable names', async () => {
    const env = (host, file) => ({ DB_HOST: host, DB_PASSWORD_FILE: file });
    const app = await broken(
      { one: 'hush1', two: 'hush2' },
      [],
      { secretFiles: true, env: env('b', 'one') },
      { options: { env: env('c', 'two') } },
    );
    expect(app.settings()).toEqual({ db });
  });

  test('from a variable with JSON', async () => {
    const env = (password) => ({ DB: JSON.stringify({ host: 'b', password }) });
    const app = await broken({}, [], { env: env('hush1') }, { options: { env: env('hush2') } });
    expect(app.settings()).toEqual({ db });
  });

  test('from a variable that only a secret refers to', async () => {
    const text = (name) => `db: { host: b, password: '\${env:${name}}' }`;
    const app = await broken(
      { 'b.yaml': text('OLD') },
      ['b.yaml'],
      { expand: true, prefix: 'APP_', env: { OLD: 'hush1' } },
      { files: { 'b.yaml': text('NEW') }, options: { env: { NEW: 'hush2', APP_DB__PORT: '2' } } },
    );
    expect(app.settings()).toEqual({ db });
  });

  test('from a .env file, whose other variables are those of then', async () => {
    const text = (host, password) =>
      `HOST=${host}\nAPP_DB__HOST=\${HOST}\nAPP_DB__PASSWORD=${password}`;
    const app = await broken(
      { '.env': text('b', 'hush1') },
      ['.env'],
      { expand: true, prefix: 'APP_' },
      { files: { '.env': `${text('c', 'hush2')}\nAPP_DB__PORT=2` } },
    );
    expect(app.settings()).toEqual({ db });
  });

  test('from a file that is new, and leaves out a new file that has none', async () => {
    const app = await broken(
      { 'b.yaml': 'db: { host: b }' },
      ['b.yaml'],
      {},
      {
        files: { 'c.yaml': 'db: { port: 2, password: hush2 }', 'd.yaml': 'db: { port: 3 }' },
        entries: ['b.yaml', 'c.yaml', 'd.yaml'],
      },
    );
    expect(app.settings()).toEqual({ db });
    const names = app.live.current.layers.map(({ name }) => name).toArray();
    expect(names).toEqual(['app.yaml', 'b.yaml', 'c.yaml']);
  });

  test('with their spelling', async () => {
    const app = await broken(
      { 'b.yaml': 'db: { password: 0640 }' },
      ['b.yaml'],
      { defaults: { db: { password: '' } } },
      { files: { 'b.yaml': 'db: { password: 0750, port: 02 }' } },
    );
    expect(app.settings().db).toEqual({ host: 'a', port: 1, password: '0750' });
  });

  test('and misses none in a layer that was switched off', async () => {
    const more = { 'b.yaml': 'db: { password: hush1 }', 'c.yaml': 'db: { password: hush2 }' };
    const app = await service(more, ['b.yaml', 'c.yaml'], { lastGood: true });
    await app.live.update((config) => config.updateLayer('c.yaml', (c) => c.setActive(false)));
    app.write('c.yaml', '[');
    await app.restart();
    expect(app.settings()).toEqual({ db: { password: 'hush1' } });
  });

  test('and names those that are missing', async () => {
    const text = 'a: { password: x }\nb: { password: y }';
    const app = await service({ 'app.yaml': text }, 'app.yaml', { lastGood: true });
    rmSync(app.path('app.yaml'));
    await expect(app.restart()).rejects.toMatchObject({
      code: 'FILE_NOT_FOUND',
      cause: {
        code: 'HAS_SECRETS',
        message: expect.stringContaining('a.password, b.password'),
        secrets: [['**', 'password']],
      },
    });
  });
});

describe('a restart', () => {
  test('names each update that held a secret, and keeps the others', async () => {
    const app = await service({ 'app.yaml': 'n: 1' }, 'app.yaml');
    await app.live.update((config) =>
      config
        .setDefault('a', { user: 'u', password: 'hush' })
        .setDefault('b.password', 'hush')
        .setDefault('c', 1)
        .set('d', { user: 'u', password: 'hush' })
        .set('e.user', 'u')
        .set('e.password', 'hush'),
    );
    const [error, ...others] = await errorsOnRestart(app);
    expect([app.settings(), others]).toEqual([{ n: 1, c: 1, e: { user: 'u' } }, []]);
    expect(error).toMatchObject({ code: 'HAS_SECRETS', file: app.path('journal') });
    expect(error.message.match(/(?<=of )[\w.]*\w/g).sort()).toEqual([
      'a',
      'b.password',
      'd',
      'e.password',
    ]);
  });

  test('drops only the updates that no longer fit, and says which', async () => {
    const app = await service({ 'app.yaml': 'a: 1\nb: 1\nc: 1' }, 'app.yaml');
    await app.live.update((config) =>
      config
        .set('a', 9)
        .set('b', 2)
        .push(Config.from({ c: 9 }, { name: 'big' })),
    );
    const small = z.number().max(5);
    const schema = z.object({ a: small, b: small, c: small });
    const errors = await errorsOnRestart(app, { schema });
    expect(app.settings()).toEqual({ a: 1, b: 2, c: 1 });
    const error = { file: app.path('journal'), cause: { code: 'INVALID_CONFIG' } };
    expect(errors).toMatchObject([error, error]);
    expect(errors.map(({ message }) => /dropped: (.*?)\. /.exec(message)[1]).sort()).toEqual([
      expect.stringContaining('"big"'),
      expect.stringMatching(/ a$/),
    ]);
  });

  test('drops a switch that no longer fits', async () => {
    const app = await service({ 'a.yaml': 'n: 9', 'b.yaml': 'n: 1' }, ['a.yaml', 'b.yaml']);
    await app.live.update((config) => config.updateLayer('b.yaml', (b) => b.setActive(false)));
    const errors = await errorsOnRestart(app, { schema: z.object({ n: z.number().max(5) }) });
    expect(app.settings()).toEqual({ n: 1 });
    expect(errors).toMatchObject([{ message: expect.stringContaining('the switch of "b.yaml"') }]);
  });

  test('masks the keys of an optional secret source that is down', async () => {
    const vault = (load) => [{ name: 'vault', secret: true, optional: true, load }];
    const app = await service(
      {},
      vault(() => ({ token: 'hush' })),
    );
    const down = vault(() => Promise.reject(new Error('down')));
    await app.restart({ env: { APP_TOKEN: 'hush' }, prefix: 'APP_' }, down);
    expect(app.live.current.toJSON()).toEqual({ token: '[secret]' });
    expect(readFileSync(app.path('journal'), 'utf8')).not.toContain('hush');
  });
});

describe('an update that returns an older config', () => {
  test("gets today's secret keys", async () => {
    const app = await service({ 'app.yaml': 'token: hush\nn: 1' }, 'app.yaml');
    const older = Config.from({ token: 'hush', password: 'hush' }, { secrets: ['token'] });
    await app.live.update(() => older);
    expect(app.live.current.toJSON()).toEqual({ token: '[secret]', password: '[secret]' });
  });

  test('is refused if that came from the journal', async () => {
    const app = await service({ 'app.yaml': 'password: hush\nn: 1' }, 'app.yaml');
    await app.deploy('password: hush\nn: 2');
    await app.restart();
    const older = app.live.history.goto(0).present;
    await expect(async () => app.live.update(() => older)).rejects.toMatchObject({
      code: 'HAS_SECRETS',
      secrets: [['**', 'password']],
    });
  });
});

test('the label of a step names what changed, and not what only follows from it', async () => {
  const env = { APP_N: '1', HOME: 'h1', APP_TOKEN_FILE: 'token' };
  const files = {
    'app.yaml': 'n: x\nurl: ${env:HOME}/${env:SHOP}',
    '.env': 'SHOP=s1\nAPP_M=1',
    token: 'hush1',
  };
  const options = { env, prefix: 'APP_', expand: true, secretFiles: true };
  const app = await service(files, ['app.yaml', '.env'], options);
  const labelAfter = async (change) => (change(), await app.live.reload(), labelsOf(app.live)[0]);

  // The variable APP_N now gives a number, but its text is the same.
  const typed = 'n: 0\nurl: ${env:HOME}/${env:SHOP}';
  expect(await labelAfter(() => app.write('app.yaml', typed))).toBe('app.yaml');
  expect(await labelAfter(() => (env.APP_N = '2'))).toBe('env');
  expect(await labelAfter(() => app.write('.env', 'SHOP=s2\nAPP_M=1'))).toBe('.env');
  expect(await labelAfter(() => (env.HOME = 'h2'))).toBe('env');
  expect(await labelAfter(() => app.write('.env', 'SHOP=s2'))).toBe('.env');
  expect(await labelAfter(() => app.write('token', 'hush2'))).toBe('token');
  expect(await labelAfter(() => app.write('app.yaml', 'n: 0'))).toBe('app.yaml');
});
