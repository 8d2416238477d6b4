import { execFileSync } from 'node:child_process';
import { mkdirSync, symlinkSync } from 'node:fs';
import { join, parse } from 'node:path';
import { pathToFileURL } from 'node:url';
import { Config, deserialize, History, mac, merge3, Path, serialize } from 'immutable-scopes';
import { loadConfig, loadConfigSync, slurp } from 'immutable-scopes/node';
import { runBuilt, temporaryFolder, writerIn } from '../../support/child';
import { codeOf, thrown } from '../../support/errors';

const cwd = temporaryFolder();

const write = writerIn(cwd);

const namesOf = (config) => config.layers.toArray().map((layer) => layer.name);

const yaml = write('a.yaml', '# defaults\ndb:\n  host: a\n  port: 1\nlist:\n  - x\n  - y\n  - z\n');
const json = write('b.json', '{\n  "db": {\n    "port": 2\n  }\n}');
const toml = write('c.toml', '[db]\nport = 3\n');
const env = write('.env', '\nAPP_DB__PORT=4\nOTHER=1\n');

describe('loading', () => {
  test('files stack as layers that know their file and line', async () => {
    const options = { cwd, prefix: 'APP_', defaults: { db: { port: 0 } } };
    const config = await loadConfig(['a.yaml', json, toml, '.env'], options);
    expect(config.explain('db.port')).toStrictEqual({
      value: 4,
      layer: ['.env'],
      file: env,
      line: 2,
      variable: 'APP_DB__PORT',
      shadowed: [
        { value: 3, layer: ['c.toml'], file: toml, line: 2 },
        { value: 2, layer: ['b.json'], file: json, line: 3 },
        { value: 1, layer: ['a.yaml'], file: yaml, line: 4 },
        { value: 0, layer: [] },
      ],
    });
    expect([config.explain('list').line, config.explain('list.1').line]).toEqual([5, 7]);
    expect(loadConfigSync([yaml, json, toml, env], options)).toEqual(config);
  });

  test('a file can be optional, named, and of a stated format', async () => {
    const files = [
      { file: 'none.yaml', optional: true },
      { file: write('apprc', 'a: 1'), format: 'yaml', name: 'rc' },
      json,
      Path.file(json),
    ];
    const config = await loadConfig(files, { cwd });
    expect([namesOf(config), config.get('a')]).toEqual([
      ['none.yaml', 'rc', 'b.json', 'b.json(1)'],
      1,
    ]);
    expect(codeOf(() => loadConfigSync({ file: write('bad.json', '{'), optional: true }))).toBe(
      'INVALID_FILE',
    );
  });

  test('a value that code has set no longer comes from the file', () => {
    const layer = loadConfigSync(yaml).layer('a.yaml');
    const edited = layer
      .setDefault('db.port', 9)
      .setDefault('new.key', 1)
      .setDefault('db.host.x', 1);
    for (const key of ['db.port', 'new', 'new.key', 'db.host.x']) {
      expect(edited.setDefault('new.other', 1).explain(key).file).toBeUndefined();
    }
    expect(edited.explain('db').line).toBe(2);
    expect(layer.deleteDefault('list.0').explain('list.1')).toMatchObject({ value: 'z', line: 8 });
    const fromToml = loadConfigSync(toml).layer('c.toml').setDefault('db.user', 'u');
    expect([fromToml.explain('db.user').file, fromToml.explain('db.port').file]).toEqual([
      undefined,
      toml,
    ]);
  });

  test('a file that cannot be had is named, with the cause', async () => {
    mkdirSync(join(cwd, 'folder.json'));
    symlinkSync('loop.json', join(cwd, 'loop.json'));
    execFileSync('mkfifo', [join(cwd, 'pipe.json')]);
    write('huge.json', ' '.repeat(8 * 2 ** 20 + 1));
    for (const [name, code, cause] of [
      ['none.json', 'FILE_NOT_FOUND', 'optional'],
      ['b.json/x.json', 'FILE_NOT_FOUND', 'optional'],
      ['folder.json', 'FILE_UNREADABLE', 'directory'],
      ['pipe.json', 'FILE_UNREADABLE', 'a pipe'],
      ['loop.json', 'FILE_UNREADABLE', 'ELOOP'],
      ['huge.json', 'TOO_LARGE', '8 MiB'],
      ['a.ini', 'UNKNOWN_FILE_TYPE', 'format'],
    ]) {
      const file = join(cwd, name);
      const wanted = { code, file, message: expect.stringContaining(`${file}: `) };
      expect(thrown(() => loadConfigSync([json, file]))).toMatchObject(wanted);
      await expect(loadConfig([json, file])).rejects.toMatchObject(wanted);
      expect(thrown(() => loadConfigSync(file)).message).toContain(cause);
    }
  });

  test('a file of just 8 MiB loads', () => {
    expect(loadConfigSync(write('full.json', '{"a":1} //'.padEnd(8 * 2 ** 20, '-'))).get('a')).toBe(
      1,
    );
  });

  test.each([
    () => loadConfigSync(undefined),
    () => loadConfigSync(json, null),
    () => loadConfigSync({ path: json }),
    () => loadConfigSync({ file: json, format: 'xml' }),
    () => loadConfigSync(json, { secret: ['a'] }),
    () => loadConfigSync(json, { previous: {} }),
  ])('refuses %s', (action) => expect(codeOf(action)).toBe('INVALID_ARGUMENT'));

  test('a parser is loaded only when its format is met, and none prints', () => {
    const seen = runBuilt(`
      import { createRequire } from 'node:module';
      import { loadConfigSync } from 'immutable-scopes/node';
      const { cache } = createRequire(process.cwd() + '/');
      const loaded = () => ['yaml', 'jsonc-parser', 'smol-toml', 'dotenv'].filter((name) =>
        Object.keys(cache).some((file) => file.replaceAll('\\\\', '/').includes('/node_modules/' + name + '/')));
      const seen = [loaded().length];
      process.stderr.write = process.stdout.write.bind(process.stdout);
      for (const file of ${JSON.stringify([yaml, json, toml, env])}) {
        loadConfigSync(file);
        seen.push(loaded().length);
      }
      console.log(JSON.stringify(seen));`);
    expect(seen).toEqual([0, 1, 2, 3, 4]);
  });
});

describe('reloading', () => {
  const text = 'db:\n  host: a\n  port: 1\nlog:\n  level: 1\nlist: [{ a: 1 }, { b: 1 }]\n';
  const load = (content, options = {}) =>
    loadConfigSync([write('live.yaml', content), toml, env], { prefix: 'APP_', ...options });

  test('unchanged files give the same version', () => {
    const previous = load(text, { defaults: { n: 1 }, secrets: ['x'] });
    expect(load(text, { previous })).toBe(previous);
    expect(load(text, { previous, defaults: { n: 1 }, secrets: ['x'] })).toBe(previous);
  });

  test('one edit is one change, lines that moved are none, and the rest is shared', () => {
    const previous = load(text);
    const edited = `# new\n\n${text.replace('host: a', 'host: b')}`;
    const next = load(edited, { previous });
    expect(next.changesSince(previous)).toEqual([
      { op: 'replace', path: ['db', 'host'], before: 'a', after: 'b' },
    ]);
    expect(next.get('log')).toBe(previous.get('log'));
    expect(next.get('list')).toBe(previous.get('list'));
    expect(next.layer('c.toml')).toBe(previous.layer('c.toml'));
    expect([previous.explain('log.level').line, next.explain('log.level').line]).toEqual([5, 7]);
    expect(next).toEqual(load(edited));
  });

  test('keys that were moved or removed follow the file', () => {
    const next = load('z: 1\ndb: { port: 1, host: a }', { previous: load(text) });
    expect(JSON.stringify(next)).toBe('{"z":1,"db":{"port":4,"host":"a"}}');
  });

  test('overrides, switches, secrets and other layers stay', () => {
    const previous = load(text, { secrets: ['db.host'] })
      .updateLayer('c.toml', (layer) => layer.setActive(false))
      .push(Config.from({ top: 1 }, { name: 'flags' }))
      .set('mine', 1);
    const next = load(text.replace('host: a', 'host: b'), { previous });
    expect(next.changesSince(previous)).toEqual([
      { op: 'replace', path: ['db', 'host'], before: '[secret]', after: '[secret]' },
    ]);
    expect(next.layer('c.toml').isActive).toBe(false);
    expect(namesOf(loadConfigSync([json], { previous }))).toEqual(['b.json', 'flags']);
    expect(namesOf(loadConfigSync([json, env, yaml, toml], { previous }))).toEqual([
      'b.json',
      '.env',
      'a.yaml',
      'c.toml',
      'flags',
    ]);
  });

  test('variables are named as before, also after a snapshot and in a new file', () => {
    const previous = deserialize(serialize(load(text)));
    const files = [join(cwd, 'live.yaml'), toml, env];
    expect(loadConfigSync(files, { previous })).toBe(previous);
    const more = loadConfigSync([...files, write('more.env', 'APP_DB__PORT=5')], { previous });
    expect(more.get('db.port')).toBe(5);
    expect(loadConfigSync(files, { previous, prefix: '' }).get('other')).toBe('1');
  });

  test('a failed load leaves the earlier version usable', () => {
    const previous = load(text);
    expect(codeOf(() => load('db: [', { previous }))).toBe('INVALID_FILE');
    expect(load(text, { previous })).toBe(previous);
  });
});

describe('getPath', () => {
  mkdirSync(join(cwd, 'site'));
  const config = loadConfigSync(
    [
      write('paths.yaml', `log: logs/a.log\nroots: [src/]\nabs: ${json}\nn: 1\nnone: ""`),
      write('site/paths.toml', 'roots = ["../lib/"]'),
    ],
    { arrays: { roots: 'concat' } },
  );

  test('is based on the folder of the file that set the value', () => {
    const log = config.getPath('log');
    expect([log.base, log.path, log.isFile]).toEqual([
      Path.dir(cwd),
      Path.file('logs/a.log'),
      true,
    ]);
    expect(['roots.0', 'roots.1'].map((key) => config.getPath(key).orig)).toEqual([
      Path.dir(cwd, 'src'),
      Path.dir(cwd, 'site', '../lib'),
    ]);
  });

  test('a value from code is based on the working directory', () => {
    for (const value of ['b.log', Path.file('b.log')]) {
      expect(String(config.set('log', value).getPath('log'))).toBe(join(process.cwd(), 'b.log'));
    }
  });

  test('an absolute path stays where it is', () => {
    const { root } = parse(cwd);
    expect([config.getPath('abs').orig, config.getPath('abs').base]).toEqual([
      Path.file(json),
      Path.dir(root),
    ]);
    expect(String(config.set('abs', root).getPath('abs'))).toBe(root);
    expect(String(config.set('abs', `${cwd}/../x`).getPath('abs'))).toBe(
      String(Path.file(`${cwd}/../x`)),
    );
  });

  test('needs a path', () => {
    const odd = config.set('foreign', mac.file('a'));
    const codes = ['nope', 'n', 'none', 'foreign'].map((key) => codeOf(() => odd.getPath(key)));
    expect(codes).toEqual(['KEY_NOT_FOUND', 'WRONG_TYPE', 'WRONG_TYPE', 'WRONG_TYPE']);
  });
});

test('lines that move are no conflict', () => {
  const reload = (text, previous) => loadConfigSync(write('moving.yaml', text), { previous });
  const base = reload('pool: 5');
  const added = reload('x: 1\npool: 5', base);
  const commented = reload('# note\nx: 1\npool: 5', added);
  const { present } = History.of(base).push(added).push(commented).revert(1);
  expect([present.toObject(), present.explain('pool').line]).toEqual([{ pool: 5 }, 3]);
  const { value, conflicts } = merge3(base, added, reload('a: 1\nb: 1\npool: 5', base));
  expect([value.toObject(), conflicts]).toEqual([{ x: 1, a: 1, b: 1, pool: 5 }, []]);
});

test('a file may be named by a URL, or by a setting', async () => {
  const config = loadConfigSync(pathToFileURL(write('outer.yaml', 'more: c.toml')));
  expect(loadConfigSync(config.getPath('more')).get('db.port')).toBe(3);
  expect(await slurp(config.getPath('more'))).toBe('[db]\nport = 3\n');
});
