import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { inspect } from 'node:util';
import { Config, deserialize, History, serialize } from 'immutable-scopes';
import { loadConfigSync } from 'immutable-scopes/node';
import { z } from 'zod';
import { temporaryFolder, writerIn } from '../../support/child';
import { thrown } from '../../support/errors';

const cwd = temporaryFolder();
const prefix = 'APP_';

const write = writerIn(cwd);

const load = (text, options = {}) => loadConfigSync(write('app.yaml', text), options);
const namesOf = (config) => config.layers.toArray().map((layer) => layer.name);
const off = (config, name) => config.updateLayer(name, (layer) => layer.setActive(false));
const omit = (value) => deserialize(serialize(value, { secrets: 'omit' }));

test('a variable for one item leaves the rest of the array to the file', () => {
  const previous = load('servers:\n  - port: 80').pushEnv({ SERVERS__0__PORT: '1' });
  const config = load('servers:\n  - port: 80\n  - port: 81', { previous });
  expect(config.get('servers')).toEqual([{ port: 1 }, { port: 81 }]);
  expect(config.explain('servers.1.port')).toEqual({
    value: 81,
    layer: ['app.yaml'],
    file: join(cwd, 'app.yaml'),
    line: 3,
    shadowed: [],
  });
});

describe('the env option', () => {
  test('is one layer over the files, which each reload replaces', () => {
    const first = load('a: 1\nb: 1', { prefix, env: { APP_A: '2', APP_NEW: 'x', B: '2' } });
    const previous = first.push(Config.from({ top: 1 }, { name: 'flags' }));
    expect(previous.toObject()).toEqual({ a: 2, b: 1, new: 'x', top: 1 });
    const next = load('a: 1\nb: 1', { previous, env: { APP_B: '3' } });
    expect(next.toObject()).toEqual({ a: 1, b: 3, top: 1 });
    expect(namesOf(next)).toEqual(['app.yaml', 'env', 'flags']);
  });

  test('takes the place of a layer that pushEnv made with its prefix', () => {
    const previous = load('a: 1').pushEnv({ APP_A: '2' }, { prefix });
    const next = load('a: 1', { previous, prefix, env: { APP_A: '3' } });
    expect([next.get('a'), namesOf(next)]).toEqual([3, ['app.yaml', 'env']]);
  });

  test('leaves one with another prefix alone', () => {
    const previous = load('a: 1\nb: 1', { prefix }).pushEnv({ VAULT_A: '2' }, { prefix: 'VAULT_' });
    const next = load('a: 1\nb: 1', { previous, env: { APP_B: '3' } });
    expect(next.toObject()).toEqual({ a: 2, b: 3 });
  });

  test('is found again when a file has its name', () => {
    const files = [{ file: write('env', ''), format: 'env' }];
    const first = loadConfigSync(files, { prefix, env: { APP_A: '1' } });
    for (const previous of [first, omit(first)]) {
      expect(loadConfigSync(files, { previous, env: { APP_A: '2' } }).get('a')).toBe('2');
    }
  });

  test('without a prefix takes only known keys, and shows and saves no other variable', () => {
    const previous = load('port: 1', {
      env: { PORT: '2', HOST: 'hush', PORT__X: 'hush', _: 'hush' },
    });
    expect(previous.toObject()).toEqual({ port: 2 });
    expect(serialize(previous) + inspect(previous, { showHidden: true })).not.toContain('hush');
    expect(load('port: 1\nhost: a', { previous }).toObject()).toEqual({ port: 2, host: 'hush' });
    expect(thrown(() => load('port: 1', { previous: omit(previous) })).message).toContain(
      'Pass env',
    );
  });

  test('each version keeps the variables that it was given', () => {
    const first = load('a: 1', { env: { HOST: 'first' } });
    const second = load('a: 1', { previous: first, env: { HOST: 'second' } });
    const hosts = [first, second].map((previous) => load('host: a', { previous }).get('host'));
    expect(hosts).toEqual(['first', 'second']);
  });

  test('is read under a new prefix, and stays over files that come later', () => {
    const previous = loadConfigSync([], { prefix, env: { APP_A: '2', NEW_A: '3' } });
    expect([
      load('a: 1', { previous }).get('a'),
      load('a: 1', { previous, prefix: 'NEW_' }).get('a'),
    ]).toEqual([2, 3]);
  });
});

describe('a switch', () => {
  const files = ['eu/app.yaml', 'us/app.yaml'];
  for (const release of ['r1', 'r2']) {
    files.forEach((file, at) => write(join(release, file), `n: ${at}`));
  }
  const previous = off(loadConfigSync(files, { cwd: join(cwd, 'r1') }), 'app.yaml(1)');

  test('stays with its file in the folder of the next release', () => {
    for (const order of [files, files.toReversed()]) {
      const next = loadConfigSync(order, { previous, cwd: join(cwd, 'r2') });
      expect(next.explain('n')).toMatchObject({ file: join(cwd, 'r2', files[0]), shadowed: [] });
    }
  });

  test('has the effect on variables that it would have after a start', () => {
    const options = { defaults: { list: [1, 2] }, env: { LIST_1: '9' } };
    const started = off(load('list: [1]', options), 'app.yaml');
    expect(load('list: [1]', { ...options, previous: started })).toBe(started);
  });

  test('stays with a name that is given, whatever the format', () => {
    const named = (file) => ({ file, name: 'site' });
    const first = off(loadConfigSync(named(write('s.env', 'N=1'))), 'site');
    const next = loadConfigSync(named(write('s.json', '{"m":2}')), { previous: first });
    expect([next.toObject(), next.layer('site').toObject()]).toEqual([{}, { m: 2 }]);
  });
});

describe('after a snapshot without secrets', () => {
  const text = 'db:\n  password: dev\n  port: 1\nusers: [{ password: dev }]';
  const start = () => load(text, { secrets: ['**.password'] });

  test.each([
    ['a variable', () => start().pushEnv({ DB__PASSWORD: 'real' })],
    ['a flat variable', () => start().pushEnv({ DB_PASSWORD: 'real' })],
    ['JSON in a variable', () => start().pushEnv({ DB: '{"password":"real"}' })],
    ['an override', () => start().set('db.password', 'real')],
    ['a layer from code', () => start().push(Config.from({ db: { password: 'real' } }))],
  ])('the password of %s does not fall back to that of the file', (_, make) => {
    expect(serialize(make(), { secrets: 'omit' })).not.toMatch(/real|dev/);
    const reloaded = load(text, { previous: omit(omit(make())) });
    expect(reloaded.get('db')).toEqual({ port: 1 });
    expect(reloaded.pushEnv({ DB_PASSWORD: 'again' }).get('db.password')).toBe('again');
  });

  test('nor does that of an item', () => {
    const previous = omit(start().pushEnv({ USERS__0__PASSWORD: 'real' }));
    expect(load(text, { previous }).get('users')).toEqual([{}]);
  });

  test('a variable that is given again finds its key', () => {
    const env = { APP_DB_PASSWORD: 'real' };
    const previous = omit(start().pushEnv(env, { prefix }));
    for (const config of [
      previous.pushEnv(env, { prefix }),
      load(text, { previous, prefix, env }),
      load(text, { previous }).pushEnv(env, { prefix }),
    ]) {
      expect(config.get('db')).toEqual({ password: 'real', port: 1 });
    }
  });

  test('and its type, where only the defaults had them', () => {
    const defaults = {
      db: { password: '' },
      pin: 0,
      users: [{ pin: 0 }],
      vault: { user: '', hush: '' },
    };
    const env = { DB_PASSWORD: 'real', PIN: '12', USERS_0_PIN: '13', VAULT_USER: 'me' };
    const first = load('', { defaults, env, secrets: ['db.password', '**.pin', 'vault'] });
    expect(serialize(first, { secrets: 'omit' })).not.toMatch(/hush|real|"12"|"me"/);
    expect(load('', { previous: omit(omit(first)), env }).toObject()).toEqual({
      ...first.toObject(),
      vault: { user: 'me' },
    });
  });

  test('reset lifts an override that was left out', () => {
    const reloaded = load(text, { previous: omit(start().set('db.password', 'real')) });
    expect(reloaded.reset('db.port')).toBe(reloaded);
    expect([reloaded.reset('db.password'), reloaded.reset('db')]).toEqual([start(), start()]);
  });

  test('of format 1, variables read as they were saved, and no password falls back', () => {
    const fixture = join(__dirname, '../../snapshot/fixtures/format-1/config-omitted.json');
    const previous = deserialize(readFileSync(fixture, 'utf8'));
    expect(previous.toObject()).toEqual({ db: { port: 1 }, debug: 'false' });
    const newer = 'db: { password: dev, port: 2 }\ndebug: true';
    expect(load(newer, { previous }).toObject()).toEqual({ db: { port: 2 }, debug: 'false' });
    const env = { APP_DB__PASSWORD: 'real', APP_DEBUG: 'false' };
    expect(load(newer, { previous, prefix, env }).toObject()).toEqual({
      db: { password: 'real', port: 2 },
      debug: false,
    });
  });
});

describe('a secret that a later version declares is in no version of a snapshot', () => {
  const [early, late] = [
    Config.from({ token: 'hush-1' }),
    Config.from({ token: 'hush-2' }, { secrets: ['token'] }),
  ];
  const fromFile = load('token: hush-1');

  test.each([
    ['a history', History.of(early).push(late)],
    ['an undone step', History.of(early).push(late).undo()],
    ['a history of states', History.of({ app: early }).push({ app: late })],
    [
      'versions of one file',
      [fromFile, load('token: hush-2', { previous: fromFile, secrets: ['token'] })],
    ],
    ['a layer beside its config', [early, Config.empty({ secrets: ['token'] }).push(early)]],
    ['a variable', History.of(Config.empty().pushEnv({ TOKEN: 'hush-3' })).push(late)],
  ])('%s', (_, value) => expect(serialize(value, { secrets: 'omit' })).not.toContain('hush'));

  test('but a config that has nothing to do with it loses nothing', () => {
    const { present } = omit(History.of({ app: late, game: Config.from({ token: 'pawn' }) }));
    expect([present.app.toObject(), present.game.toObject()]).toEqual([{}, { token: 'pawn' }]);
  });
});

describe('a misspelt key', () => {
  const config = loadConfigSync([
    write('base.yaml', 'db:\n  host: a\n  prot: 1\nnmae: x'),
    write('site.toml', '[db]\nhots = "b"'),
    write('local.json', '{ "db": { "host": "c" } }'),
  ]);
  const schema = z.strictObject({ db: z.strictObject({ host: z.string(), port: z.number() }) });

  test('is reported against the file that has it', () => {
    expect(
      config.validate(schema).map(({ key, origin }) => [key, origin?.layer[0], origin?.line]),
    ).toEqual([
      ['db.port', undefined, undefined],
      ['db.prot', 'base.yaml', 3],
      ['db.hots', 'site.toml', 2],
      ['nmae', 'base.yaml', 4],
    ]);
  });

  test('is named by getAs', () => {
    const { message } = thrown(() => config.getAs([], schema));
    expect(message).toMatch(/db\.port: .*db\.prot: .*db\.hots: .*nmae: /);
  });
});
