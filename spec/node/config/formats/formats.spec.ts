import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { inspect } from 'node:util';
import { deserialize, serialize } from 'immutable-scopes';
import { loadConfigSync } from 'immutable-scopes/node';
import { temporaryFolder } from '../../../support/child';
import { thrown } from '../../../support/errors';

const folder = temporaryFolder();

function load(name, content, options = {}) {
  writeFileSync(join(folder, name), content);
  return loadConfigSync(join(folder, name), options);
}

describe.each([
  ['a.jsonc', '// é\n', '{\n  "db": { "name": "é\\nx", },\n}\n'],
  ['a.yml', '# é\n', 'db:\n  name: |-\n    é\n    x\n'],
  ['a.toml', '# é\n', '[db]\nname = """\né\nx"""\n'],
  ['.env.local', '# é\n', 'export DB__NAME="é\nx" # note\n'],
])('%s', (name, comment, body) => {
  const text = comment + body;
  const utf16 = () => Buffer.from(`\uFEFF${text.replaceAll('\n', '\r\n')}`, 'utf16le');

  test('reads the same however it was saved', () => {
    const clean = load(name, text);
    expect(clean.toObject()).toEqual({ db: { name: 'é\nx' } });
    for (const saved of [
      `\uFEFF${text}`,
      text.replaceAll('\n', '\r\n'),
      text.replaceAll('\n', '\r'),
      utf16(),
      utf16().swap16(),
    ]) {
      expect(load(name, saved)).toEqual(clean);
    }
    expect(load(name.toUpperCase(), text).toObject()).toEqual(clean.toObject());
  });

  test('an encoding that would have to be guessed is refused', () => {
    for (const saved of [
      Buffer.from(text, 'latin1'),
      Buffer.from(body.replace('é', 'e'), 'utf16le'),
    ]) {
      expect(thrown(() => load(name, saved))).toMatchObject({
        code: 'INVALID_FILE',
        line: 1,
        message: expect.stringContaining('as UTF-8'),
      });
    }
  });

  test('a Markdown fence around it is named', () => {
    expect(thrown(() => load(name, `\n\`\`\`\n${text}\`\`\`\n`))).toMatchObject({
      line: 2,
      message: expect.stringContaining('Markdown code fence'),
    });
  });

  test('nothing, or only a comment, is an empty layer that keeps its name', () => {
    for (const empty of ['', comment]) expect(load(name, empty).layer(name).toObject()).toEqual({});
  });
});

test.each([
  ['a.json', '{"n": 9007199254740993, "m": 1e20, "__proto__": {"x": 1}, "p": {"$unset": true}}'],
  ['a.yaml', 'n: 9007199254740993\nm: 1e20\n__proto__: {x: 1}\np: {$unset: true}'],
  ['a.toml', 'n = 9007199254740993\nm = 1e20\n__proto__.x = 1\np = {"$unset" = true}'],
])('%s keeps large integers and any key, and can unset', (name, text) => {
  expect(Object.entries(load(name, text, { defaults: { p: 1 } }).toObject())).toEqual([
    ['n', 9007199254740993n],
    ['m', 1e20],
    ['__proto__', { x: 1 }],
  ]);
  expect({}.x).toBeUndefined();
});

test.each([
  ['not valid UTF-8', Buffer.from('a: 1\r\nb: 2\rc: é\nd: 4', 'latin1')],
  ['not valid UTF-16LE', Buffer.from('\uFEFFa: 1\nb: 2\nc: \uD800\nd: 4', 'utf16le')],
  ['NUL', 'a: 1\nb: 2\nc: \0\nd: 4'],
])('bad bytes are refused with their line and cause: %s', (cause, content) => {
  expect(thrown(() => load('a.yaml', content))).toMatchObject({
    line: 3,
    message: expect.stringContaining(cause),
  });
});

test('YAML merges, and a merged key has the line on which it was written', () => {
  const config = load(
    'a.yaml',
    'b: &b\n  x: 1\n  y: 1\nc: &c {x: 2, w: 2}\nz: {y: 3, <<: *b}\nm:\n  <<: [*c, *b]\n  w: 4\nq: {"<<": 1}',
  );
  expect(config.toObject()).toMatchObject({
    z: { x: 1, y: 3 },
    m: { x: 2, y: 1, w: 4 },
    q: { '<<': 1 },
  });
  expect(['z.x', 'z.y', 'm.x', 'm.y'].map((key) => config.explain(key).line)).toEqual([2, 5, 4, 3]);
});

test('YAML keys are text as written, and values follow YAML 1.2', () => {
  expect(
    load('a.yaml', '---\n007: no\n1.10: 2030-01-31\nnone:\nset: {a}\n---\n').toObject(),
  ).toEqual({
    '007': 'no',
    '1.10': '2030-01-31',
    none: null,
    set: { a: null },
  });
});

test('a file keeps the types and the spaces that it spells', () => {
  const config = load('a.yaml', 'n: "1.5"\na: x\u00a0y\nb: "\u00a0"', { defaults: { n: 1 } });
  expect(config.toObject()).toEqual({ n: '1.5', a: 'x\u00a0y', b: '\u00a0' });
});

test('a YAML file that asks for 1.1 gets it', () => {
  const config = load('a.yaml', '%YAML 1.1\n---\nb: &b {on: yes}\nz: {<<: *b, d: 2030-01-31}');
  expect(config.get('z')).toEqual({ on: true, d: new Date('2030-01-31') });
});

test.each([
  ['a.json', (depth) => `${'{"p":'.repeat(depth)}1${'}'.repeat(depth)}`],
  ['a.yaml', (depth) => `${'{p: '.repeat(depth)}1${'}'.repeat(depth)}`],
  ['a.toml', (depth) => `${'p.'.repeat(depth - 1)}p = 1`],
])('%s may nest 100 deep and no more, and can then be saved', (name, nested) => {
  const config = load(name, nested(100));
  expect(deserialize(serialize(config)).get(Array(100).fill('p'))).toBe(1);
  expect(thrown(() => load(name, nested(101))).code).toBe('TOO_DEEP');
});

test('a TOML time is a Date only if it has an offset', () => {
  expect(load('a.toml', 'a = [2030-01-31T12:00:00+01:00, 2030-01-31, 07:30:00]').get('a')).toEqual([
    new Date('2030-01-31T11:00Z'),
    '2030-01-31',
    '07:30:00',
  ]);
});

test('.env values are read as dotenv reads them', () => {
  const text = `A = x y # c\nB='#\n  C=1'\nD="a\\nb"\nE=\nF: 1\nG="C:\\dir\\"\n\nH=\${A}\nI= # c`;
  expect(load('.env', text).toObject()).toEqual({
    a: 'x y',
    b: '#\n  C=1',
    d: 'a\nb',
    e: '',
    f: '1',
    g: 'C:\\dir\\',
    h: '${A}',
    i: '',
  });
});

const bomb = Array.from({ length: 30 }, (_, n) => `k${n + 1}: &k${n + 1} [*k${n}, *k${n}]`);
const tower = Array.from({ length: 200 }, (_, n) => `k${n + 1}: &k${n + 1} [*k${n}]`);

test.each([
  ['a.json', '{\n"p": hush}', 'INVALID_FILE', 2, 'double quotes'],
  ['a.json', '{"p": "hush"\n"q": 1}', 'INVALID_FILE', 2, 'comma expected'],
  ['a.json', '{"p": "hush",\n"p": 1}', 'INVALID_FILE', 2, 'Duplicate key "p", first set on line 1'],
  ['a.json', '\n["hush"]', 'INVALID_FILE', 2, 'is a list'],
  ['a.json', '"hush"', 'INVALID_FILE', 1, 'is a single value'],
  ['a.json', '{"p": 1e999}', 'INVALID_FILE', 1, 'too large'],
  ['a.json', '{"p":'.repeat(200_000), 'TOO_DEEP', 1, '100 deep'],
  ['a.json', '{"p": NaN}', 'INVALID_FILE', 1, 'no NaN or Infinity'],
  ['a.json', '{"p": -Infinity}', 'INVALID_FILE', 1, 'no NaN or Infinity'],
  ['a.json', '{\n"p":\u00a0"hush"}', 'INVALID_FILE', 2, 'U+00A0'],
  ['a.yaml', 'a:\n  p:\u00a0hush\n  q: 1', 'INVALID_FILE', 2, 'U+00A0'],
  ['a.yaml', 'a:\n\u00a0\u00a0p: hush', 'INVALID_FILE', 2, 'U+00A0'],
  ['a.yaml', 'p: 80\u200b', 'INVALID_FILE', 1, 'U+200B'],
  ['a.toml', 'a = 1\np =\u00a0"hush"', 'INVALID_FILE', 2, 'U+00A0'],
  ['a.yaml', 'a: 1\np: hush: x', 'INVALID_FILE', 2, 'needs quotes'],
  ['a.yaml', 'a:\n\tp: hush', 'INVALID_FILE', 2, 'tab'],
  ['a.yaml', 'p: "\\qhush"', 'INVALID_FILE', 1, 'escape'],
  ['a.yaml', 'p: !hush', 'INVALID_FILE', 1, 'tag'],
  ['a.yaml', 'p: *hush', 'INVALID_FILE', 1, 'no anchor'],
  ['a.yaml', 'p: &a &b hush', 'INVALID_FILE', 1, 'multiple anchors'],
  ['a.yaml', 'p: {{hush}}', 'INVALID_FILE', 1, 'key must be text'],
  ['a.yaml', ']hush', 'INVALID_FILE', 1, 'unexpected text'],
  ['a.yaml', 'p: !!set {hush}', 'INVALID_FILE', 1, 'not supported'],
  ['a.yaml', 'p: {<<: hush}', 'INVALID_FILE', 1, 'only merge maps'],
  [
    'a.yaml',
    '80: {p: hush}\n"80": 2',
    'INVALID_FILE',
    2,
    'Duplicate key "80", first set on line 1',
  ],
  ['a.yaml', '# c\n- hush', 'INVALID_FILE', 2, 'is a list'],
  ['a.yaml', 'a: 1\n---\np: hush', 'INVALID_FILE', 3, 'second document'],
  ['a.yaml', 'a: &a\n  b: *a', 'CYCLE', 2, 'own anchor'],
  ['a.yaml', `p: ${'['.repeat(1e6)}`, 'TOO_DEEP', 1, '100 deep'],
  ['a.yaml', ['k0: &k0 1', ...tower].join('\n'), 'TOO_DEEP', 102, '100 deep'],
  ['a.yaml', ['k0: &k0 1', ...bomb].join('\n'), 'TOO_LARGE', 17, 'aliases expand'],
  ['a.toml', 'a = 1\np = hush', 'INVALID_FILE', 2, 'invalid value'],
  ['a.toml', 'p = "hush"\np = 1', 'INVALID_FILE', 2, 'duplicate key'],
  ['a.toml', `p = ${'['.repeat(1e6)}`, 'TOO_DEEP', 1, '100 deep'],
  ['a.toml', `${'p.'.repeat(10_000)}p = 1`, 'TOO_DEEP', 1, '100 deep'],
  ['.env', 'A=1\nhush hush', 'INVALID_FILE', 2, 'expected NAME=value'],
  ['.env', 'A=1\nP="hush\nB="x"', 'INVALID_FILE', 2, 'not closed'],
  ['.env', 'P=hush#1', 'INVALID_FILE', 1, 'quote the value'],
  ['.env', 'P="hush\n"\nP=2', 'INVALID_FILE', 3, 'Duplicate key "P", first set on line 1'],
  ['.env', '\nN=hush', 'INVALID_ENV', 2, 'variable N sets n, so it must be a decimal number'],
])(
  'bad file %# (%s) is refused with its line and cause, and no value',
  (name, text, code, line, cause) => {
    const error = thrown(() => load(name, text, { defaults: { n: 1 } }));
    expect([error.code, error.file, error.line]).toEqual([code, join(folder, name), line]);
    expect(error.message).toContain(cause);
    expect(error.message).toContain(line ? `${name}:${line}: ` : `${name}: `);
    expect(inspect(error, { depth: null, showHidden: true })).not.toContain('hush');
  },
);
