import { symlinkSync } from 'node:fs';
import { join } from 'node:path';
import { inspect } from 'node:util';
import * as properties from 'dot-properties';
import { deserialize, serialize } from 'immutable-scopes';
import { loadConfig, loadConfigSync } from 'immutable-scopes/node';
import * as ini from 'ini';
import * as JSON5 from 'json5';
import { z } from 'zod';
import { temporaryFolder, writerIn } from '../../../support/child';
import { codeOf, thrown } from '../../../support/errors';

const cwd = temporaryFolder();
const write = writerIn(cwd);
const load = (files, options?) => loadConfigSync(files, { cwd, ...options });
const namesOf = (config) => config.layers.toArray().map(({ name }) => name);

describe('folders', () => {
  const names = [
    'local-live.toml',
    'local.json',
    'live.yaml',
    'live.env',
    'test.yaml',
    'default.yml',
    '.env',
  ];
  for (const name of [...names, 'README.md', '.#live.yaml', '.env.example', 'sub.json/a.json'])
    write(`in/${name}`, '');
  write('in/journal.json', serialize(1));
  symlinkSync('nowhere', join(cwd, 'in/dangling.yaml'));

  test.each([
    [{}, names.toSorted()],
    [
      { profile: 'live' },
      ['default.yml', 'live.env', 'live.yaml', 'local.json', 'local-live.toml'],
    ],
    [{ profile: 'local' }, ['default.yml', 'local.json']],
    [{ profile: undefined }, ['default.yml', 'local.json']],
    [{ dir: 'none', optional: true }, []],
  ])('%p', async (entry, expected) => {
    expect(namesOf(load({ dir: 'in', ...entry }))).toEqual(expected);
    expect(namesOf(await loadConfig({ dir: 'in', ...entry }, { cwd }))).toEqual(expected);
  });

  test.each([
    [{ dir: 'none' }, 'FILE_NOT_FOUND'],
    [{ dir: 'in/test.yaml' }, 'FILE_UNREADABLE'],
    [{ dir: 'in', profile: '../x' }, 'INVALID_ARGUMENT'],
    [{ dir: 'in', file: 'a.json' }, 'INVALID_ARGUMENT'],
    [{ file: 'a.json', profile: 'x' }, 'INVALID_ARGUMENT'],
    [{ file: 'a.json', format: 'json', parse: JSON.parse }, 'INVALID_ARGUMENT'],
    [{ file: 'a.yaml', documents: true }, 'INVALID_ARGUMENT'],
  ])('%p is refused', async (entry, code) => {
    expect(codeOf(() => load(entry))).toBe(code);
    await expect(loadConfig(entry, { cwd })).rejects.toMatchObject({ code });
  });
});

describe('extends', () => {
  test('a file that is reached twice lies beneath all that extend it, and the key is no setting', () => {
    const base = write('shared/base.toml', 'a = 0\nb = 0\nc = 0');
    write('shared/one.json', '{ "extends": "base.toml", "a": 1 }');
    write('shared/two.yaml', 'extends: [./base.toml]\nb: 2');
    const file = write('app.yaml', 'extends: [shared/one.json, shared/two.yaml]');
    const config = load({ file, extends: true });
    expect(config.toObject()).toEqual({ a: 1, b: 2, c: 0 });
    expect(config.explain('c')).toMatchObject({ file: base, line: 3 });
    expect(load({ dir: 'shared', extends: true }).toObject()).toEqual(config.toObject());
    expect(load(file).get('extends')).toHaveLength(2);
  });

  test.each([
    ['first.yaml', 'CYCLE', /first.yaml → second.yaml → first.yaml/],
    ['none.yaml', 'FILE_NOT_FOUND', /none.yaml/],
    ['1', 'INVALID_FILE', /must be a path/],
    ['loop/second.yaml', 'TOO_DEEP', /32/],
  ])('%s is refused at the line that names it', (base, code, message) => {
    if (code === 'TOO_DEEP') symlinkSync('.', join(cwd, 'loop'));
    write('second.yaml', `a: 1\nextends: ${base}`);
    expect(
      thrown(() => load({ file: write('first.yaml', 'extends: second.yaml'), extends: true })),
    ).toMatchObject({
      ...{ code, line: 2, file: expect.stringMatching(/second.yaml$/) },
      message: expect.stringMatching(message),
    });
  });
});

describe('YAML', () => {
  const file = write(
    'many.yaml',
    '---\na: 1\n---\n# nothing\n---\non: test\na: 2\n---\non: live\nb: 3\n',
  );

  test('each document is a layer, which keeps its switch', () => {
    const all = load({ file, documents: 'all' });
    expect(namesOf(all)).toEqual(['many.yaml', 'many.yaml#2', 'many.yaml#3']);
    expect(all.explain('a')).toMatchObject({ value: 2, line: 7, shadowed: [{ line: 2 }] });
    const previous = all.updateLayer('many.yaml#3', (layer) => layer.setActive(false));
    expect(load({ file, documents: ({ on }) => on !== 'test' }, { previous }).toObject()).toEqual({
      a: 1,
    });
    expect(load({ file, documents: () => false }).toObject()).toEqual({});
  });

  test('tags get plain data, from the inside out, and are remembered by a reload', () => {
    const tagged = write(
      'tags.yaml',
      'a: &x !env A\nb: *x\nc: !Join [!Ref 010, 1]\nd: !env NONE\n<<: !more\ne: !!python/name 1',
    );
    const tags = {
      '!env': (name) => ({ A: 'set' })[name],
      '!more': () => ({ f: 1 }),
      '*': (value, tag) => [tag, value],
    };
    const config = load(tagged, { tags, defaults: { d: 'kept' } });
    expect(config.toObject()).toEqual({
      a: 'set',
      b: 'set',
      c: ['!Join', [['!Ref', '010'], 1]],
      d: 'kept',
      e: ['!!python/name', '1'],
      f: 1,
    });
    expect([config.explain('c.1').line, config.explain('f').line]).toEqual([3, 5]);
    expect(load(tagged, { previous: config })).toBe(config);
    expect(
      thrown(() => load(tagged, { previous: deserialize(serialize(config)) })).message,
    ).toContain('option tags');
  });

  test('a function that fails is reported at its line, and a misused tag is still refused', () => {
    const cause = new Error('no');
    const tags = {
      '!throws': () => {
        throw cause;
      },
      '!later': async () => 1,
      '*': String,
    };
    const failure = (text) =>
      thrown(() => load(write('t.yaml', `a: !fine 1\nb: ${text}`), { tags }));
    expect(failure('!throws x')).toMatchObject({ code: 'INVALID_FILE', line: 2, cause });
    expect(failure('!later x').message).toMatch(/:2: .*synchronous/);
    expect(failure('!!int x').message).toMatch(/:2: .*misused tag/);
  });
});

test.each([
  ['many.yaml', /:6: .*option documents/],
  [write('tag.yaml', 'password: !hush'), /:1: (?!.*hush).*option tags/],
  [write('a.conf', ''), /format, or a parse function/],
  ['in', /\{ dir \}/],
  [write('.npmrc', 'registry=x\n'), /:1: .*parse/],
])('the refusal of %s names the option that would lift it', (file, message) => {
  expect(thrown(() => load(file)).message).toMatch(message);
});

test.each([
  ['// note\n{ "a": 1, }', { a: 1 }],
  ['\n{\n\t"a": 1\n}', { a: 1 }],
  ['# note\na: 1', { a: 1 }],
  ['{ a: 1 }', { a: 1 }],
  ['', {}],
  ['{ "a": tru }', 'INVALID_FILE'],
  ['{a:1}', 'INVALID_FILE'],
])('an rc file of %j', (text, expected) => {
  const read = () => load(write('.toolrc', text)).toObject();
  expect(typeof expected === 'string' ? codeOf(read) : read()).toEqual(expected);
});

describe("the caller's parser", () => {
  const defaults = { db: { port: 1, ssl: false, name: '' }, ids: [0] };
  const expected = { db: { port: 2, ssl: true, name: '007' }, ids: [3, 4] };

  test.each([
    ['ini', ini.parse, 'ids[]=3\nids[]=4\n[db]\nport=2\nssl=yes\nname=007'],
    ['json5', JSON5.parse, "{ db: { port: 0x2, ssl: true, name: '007' }, ids: [3, '4',] }"],
    [
      'properties',
      (text) => properties.parse(text, true),
      'db.port=2\ndb.ssl: on\ndb.name 007\nids=[3,\\\n  4]',
    ],
  ])('%s takes the types beneath it, also when those come later', (extension, parse, text) => {
    const entry = { file: write(`a.${extension}`, text), parse };
    const config = load(entry, { defaults });
    expect(config.toObject()).toEqual(expected);
    expect(config.explain('db.port')).toEqual({
      value: 2,
      layer: [`a.${extension}`],
      file: entry.file,
      shadowed: [{ value: 1, layer: [] }],
    });
    const late = deserialize(serialize(load(entry)))
      .setDefault('db', defaults.db)
      .setDefault('ids', [0]);
    expect(late.toObject()).toEqual(expected);
    expect(load(entry, { previous: config })).toBe(config);
    expect(
      load(entry, { schema: z.object({ db: z.object({ port: z.number() }) }) }).get('db.port'),
    ).toBe(2);
  });

  test.each([
    [JSON5.parse, '{\na: hush }', /:2: The parse function refused/],
    [JSON.parse, 'hush', /: The parse function refused/],
    [async () => ({}), '', /plain object/],
    [ini.parse, '[db]\nport=hush', /db.port must be a decimal number/],
  ])('%#: a failure names the file and quotes nothing', (parse, text, message) => {
    const file = write('bad.txt', text);
    const error = thrown(() => load({ file, parse }, { defaults }));
    expect(error).toMatchObject({
      code: 'INVALID_FILE',
      file,
      message: expect.stringMatching(message),
    });
    expect(inspect(error)).not.toContain('hush');
  });
});

test('an instance that a tag makes is no change at a reload', () => {
  const [file, tags] = [write('re.yaml', 'a: !re x'), { '!re': (text) => new RegExp(text) }];
  const previous = load(file, { tags });
  expect(load(file, { previous })).toBe(previous);
  expect(load(write('re.yaml', 'a: !re y'), { previous }).get('a')).toEqual(/y/);
});
