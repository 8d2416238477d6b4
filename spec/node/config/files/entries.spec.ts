import { mkdtempSync, symlinkSync } from 'node:fs';
import { join } from 'node:path';
import { Config, deserialize, serialize } from 'immutable-scopes';
import { loadConfig, loadConfigSync } from 'immutable-scopes/node';
import * as properties from 'dot-properties';
import { z } from 'zod';
import { temporaryFolder, writerIn } from '../../../support/child';
import { codeOf, thrown } from '../../../support/errors';

const cwd = temporaryFolder();
const write = writerIn(cwd);
const load = (files, options?) => loadConfigSync(files, { cwd, ...options });

describe('a folder', () => {
  function folderOf(names) {
    const dir = mkdtempSync(join(cwd, 'in-'));
    for (const name of names) writerIn(dir)(name, name === 'journal.json' ? serialize(1) : '');
    return dir;
  }
  const profile = 'production';

  it.each([
    ['loadConfig', loadConfig],
    ['loadConfigSync', loadConfigSync],
  ])('has %s refuse a link that cannot be followed, if it would be a layer', async (_, loader) => {
    const dir = folderOf(['default.yaml']);
    const loaded = async (entry) => [...(await loader([entry])).layers].map(({ name }) => name);
    symlinkSync('nowhere', join(dir, 'gone.json'));
    symlinkSync('staging.json', join(dir, 'staging.json'));

    expect(await loaded({ dir, profile })).toEqual(['default.yaml']);
    for (const entry of [{ dir }, { dir, profile: 'staging' }]) {
      await expect(loaded(entry)).rejects.toMatchObject({
        code: 'FILE_UNREADABLE',
        file: join(dir, 'staging.json'),
      });
    }
  });

  test.each([
    [{ profile }, ['default.yaml', 'production.json5'], 'UNKNOWN_FILE_TYPE'],
    [{ profile }, ['default.yaml', 'production.js'], 'UNKNOWN_FILE_TYPE'],
    [{ profile }, ['production.yaml', 'local.ts'], 'UNKNOWN_FILE_TYPE'],
    [{ profile }, ['default.yaml', 'production.yaml.txt'], 'UNKNOWN_FILE_TYPE'],
    [{ profile }, ['default.yaml', 'Production.yaml'], 'FILE_NOT_FOUND'],
    [{}, ['a.yaml', 'b.json5'], 'UNKNOWN_FILE_TYPE'],
    [{}, ['index.js', 'app.ini'], 'UNKNOWN_FILE_TYPE'],
  ])('%j with %j is refused for its last file', async (entry, names, code) => {
    const dir = folderOf(names);
    const error = { code, file: join(dir, names.at(-1)) };
    expect(thrown(() => load({ dir, ...entry }))).toMatchObject(error);
    await expect(loadConfig({ dir, ...entry })).rejects.toMatchObject(error);
  });

  test.each([
    [{ profile }, []],
    [{ profile }, ['README.md', 'index.js', 'journal.json', '.env.example']],
    [{ profile }, ['production.yaml', 'production.js', 'test.json5', 'default.conf', 'local.pem']],
    [{}, ['app.yaml', 'php.ini', 'index.js', 'journal.json']],
  ])('%j with %j loads', (entry, names) => {
    expect(load({ dir: folderOf(names), ...entry }).toObject()).toEqual({});
  });

  test('a file that another entry reads is not missed', () => {
    const dir = folderOf(['production.json5']);
    const file = join(dir, 'production.json5');
    expect(
      load([
        { dir, profile },
        { file, parse: () => ({ a: 1 }) },
      ]).get('a'),
    ).toBe(1);
  });

  test.each([profile, undefined])(
    'with no name that the profile %s looks for lists both',
    (profile) => {
      const dir = folderOf(['app.yaml', 'prod.json', '.env.production']);
      expect(thrown(() => load({ dir, profile, optional: true }))).toMatchObject({
        code: 'FILE_NOT_FOUND',
        file: dir,
        message: expect.stringMatching(
          /called default, .*local.*has .env.production, app.yaml, prod.json\./,
        ),
      });
    },
  );

  test("a broken link or a folder under a profile's name is refused", () => {
    const dir = folderOf(['default.yaml', 'mounted.yaml/x']);
    symlinkSync('nowhere', join(dir, 'production.yaml'));
    expect(codeOf(() => load({ dir, profile }))).toBe('FILE_NOT_FOUND');
    expect(codeOf(() => load({ dir, profile: 'mounted' }))).toBe('FILE_UNREADABLE');
  });
});

describe('a key with a dot', () => {
  const base = write(
    'base.yaml',
    'db: { host: a, pool: { size: 1 } }\nlist: [{ n: 1 }]\nx.y: 1\nx: { y: 1 }',
  );
  const over = (text, dotted?, name = 'over.yaml') => [base, { file: write(name, text), dotted }];

  test.each([
    ['\ndb.host: b', 2, ['db.host']],
    ['db:\n  pool.size: 2', 2, ['db', 'pool.size']],
    ['db.pool: { size: 2 }', 1, ['db.pool']],
  ])('%j is refused without the option, which the error names', (text, line, key) => {
    expect(thrown(() => load(over(text)))).toMatchObject({
      ...{ code: 'INVALID_FILE', file: join(cwd, 'over.yaml'), line, key },
      message: expect.stringMatching(/dotted: true.*dotted: false/),
    });
  });

  test('so is one that spells a key of the defaults, the schema or a .env file', () => {
    const file = write('flat.json', '{ "db.host": "b" }');
    const schema = z.object({ db: z.object({ host: z.string() }).default({ host: 'a' }) });
    expect([
      codeOf(() => load(file, { defaults: { db: { host: 'a' } } })),
      codeOf(() => load(file, { schema })),
      codeOf(() => load([write('.env', 'DB__HOST=a'), file])),
    ]).toEqual(['INVALID_FILE', 'INVALID_FILE', 'INVALID_FILE']);
    expect(load([file, base]).get(['db.host'])).toBe('b');
  });

  test.each([
    ['db.user: u', undefined, 'db.user'],
    ['x.y: u', undefined, 'x.y'],
    ['db.host: u', false, 'db.host'],
    ['.git: u', true, '.git'],
    [`'["a.b"]': u`, true, 'a.b'],
  ])('%j with dotted %s is one name', (text, dotted, name) => {
    expect(load(over(text, dotted)).get([name])).toBe('u');
  });

  test('with dotted it is a path at any depth, which keeps its line and its spelling', () => {
    const text =
      'db.host: 1.10\ndb:\n  pool.max: 2\ndb.pool:\n  min: 0\nlist:\n  - a.b: 1\n__proto__.x: 1';
    const config = load(over(text, true));
    expect(config.get('db')).toEqual({ host: '1.10', pool: { size: 1, max: 2, min: 0 } });
    expect([config.get('list'), config.get('__proto__.x')]).toEqual([[{ a: { b: 1 } }], 1]);
    const keys = ['db.host', 'db.pool.max', 'db.pool.min', 'list.0.a.b'];
    expect(keys.map((key) => config.explain(key).line)).toEqual([1, 3, 5, 7]);
    expect(load(over(text, true), { previous: config })).toBe(config);
  });

  test('it is so in TOML, for a parser of your own, in a folder, and in what a file extends', () => {
    const parse = (text) => properties.parse(text);
    write('in/a.json', '{ "extends": "../flat.toml" }');
    write('flat.toml', '"db.host" = "t"');
    const file = write('a.properties', 'db.pool.size=2');
    const config = load([
      base,
      { dir: 'in', extends: true, dotted: true },
      { file, parse, dotted: true },
    ]);
    expect(config.get('db')).toEqual({ host: 't', pool: { size: 2 } });
    expect([config.explain('db.host').line, config.explain('db.pool.size').file]).toEqual([
      1,
      file,
    ]);
  });

  test.each([
    ['db.host: b\ndb:\n  host: c', /:3: Duplicate key "db.host", first set on line 1/],
    ['db.host.name: b\ndb.host: c', /:2: db.host is given both a value and keys/],
    ['other[0].n: 2', /spells an item of other/],
    ['list.0.n: 2', /spells an item of list.*Write out the array/],
    ['list[0].n: 2', /spells an item of list/],
    [`${'a.'.repeat(200)}a: 1`, /nested more than 100 deep/],
  ])('with dotted, case %# is refused', (text, message) => {
    expect(thrown(() => load(over(text, true))).message).toMatch(message);
  });
});

describe('a layer with expand: false', () => {
  const defaults = {
    pw: 'hush',
    heading: '<${title:-}>',
    list: ['${pw}', 'b'],
    site: '${env:HOST:-own}',
  };
  const options = { expand: true, secrets: ['pw'] };
  const host = () => Config.from(defaults, options);
  const yaml = write('tenant/a.yaml', "title: '${pw} $${'");
  const ways = {
    code: () => host().push(Config.from({ title: '${pw} $${' }, { expand: false })),
    'a layer inside it': () =>
      host().push(Config.empty({ expand: false }).push(Config.from({ title: '${pw} $${' }))),
    'an override in it': () =>
      host().push(Config.empty({ expand: false }).set('title', '${pw} $${')),
    'a load': () => host().push(load(yaml, { expand: false })),
    'a file': () => load({ file: yaml, expand: false }, { defaults, ...options }),
    'a folder': () => load({ dir: 'tenant', expand: false }, { defaults, ...options }),
    'what a file extends': () =>
      load(
        { file: write('b.yaml', 'extends: tenant/a.yaml'), extends: true, expand: false },
        { defaults, ...options },
      ),
    'a .env file': () =>
      load(
        { file: write('t.env', 'TITLE=${pw} $${\nLIST_1=b\nHOST=theirs'), expand: false },
        { defaults, ...options },
      ),
  };

  test.each(Object.entries(ways))(
    'from %s keeps its text, also where it is referred to',
    (_, make) => {
      const config = make();
      const expected = {
        title: '${pw} $${',
        heading: '<${pw} $${>',
        list: ['hush', 'b'],
        site: 'own',
      };
      const copy = deserialize(serialize(config, { secrets: 'include' }));
      for (const version of [config, copy, config.update('title', (title) => `${title} `.trim())])
        expect(version.toObject()).toMatchObject(expected);
      expect(config.explain('title').value).toBe(expected.title);
    },
  );

  test('names no secret file', () => {
    const file = write('files.env', `TITLE_FILE=${write('pw', 'hush')}`);
    const config = load({ file, expand: false }, { defaults: { title: '' }, secretFiles: true });
    expect(JSON.stringify(config.toObject())).not.toContain('hush');
  });

  test('goes by its entry at each reload', () => {
    const file = write('c.yaml', 'title: ${pw}');
    const open = load(file, { defaults, ...options });
    const closed = load({ file, expand: false }, { previous: open });
    const titles = [open, closed, load(file, { previous: closed })].map((one) => one.get('title'));
    expect(titles).toEqual(['hush', '${pw}', 'hush']);
  });
});

test.each([{ dotted: 'yes' }, { expand: 0 }])('the option %j is refused', (entry) => {
  expect(codeOf(() => load({ file: 'a.yaml', ...entry }))).toBe('INVALID_ARGUMENT');
});

test("a path in a file that is a link starts at the link's folder", () => {
  write('links/other', '');
  symlinkSync(write('real/app.yaml', 'log: app.log'), join(cwd, 'links/app.yaml'));
  expect(load('links/app.yaml').getPath('log').toString()).toBe(join(cwd, 'links/app.log'));
});
