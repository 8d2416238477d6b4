import { parse } from 'yaml';
import { Config, UNSET } from 'immutable-scopes';
import { editConfigFile, loadConfig } from 'immutable-scopes/node';
import { all, edited, remove, reverse, set, write } from './editing';

// The law holds that other lines stay. These say what the changed ones look like.

const TAGS = { tags: { '!env': (name) => `value of ${name}` } };

function cases(name, rows: [string, string, unknown, string, object?][]) {
  test.each(rows.map((row) => ({ title: row[0], row })))(
    `${name}: $title`,
    async ({ row: [, before, change, after, options] }) => {
      expect(await edited(name, before, change, options)).toBe(after);
    },
  );
}

// prettier-ignore
cases('a.json', [
  ['a value', '{ "a": /* x */ 1.50, "b": 2 } // y', set('b', 'two'), '{ "a": /* x */ 1.50, "b": "two" } // y'],
  ['a new key, with tabs', '{\n\t"a": 1 // x\n}\n', set('b.c', [1]), '{\n\t"a": 1, // x\n\t"b": {\n\t\t"c": [\n\t\t\t1\n\t\t]\n\t}\n}\n'],
  ['a trailing comma', '{\n  "a": 1,\n}', set('b', 2), '{\n  "a": 1,\n  "b": 2,\n}'],
  ['the last key', '{\n  "a": 1, // x\n  "b": 2 // y\n}', remove('b'), '{\n  "a": 1 // x\n}'],
  ['commas first', '{ "a": 1\n, "b": 2\n, "c": 3\n}', remove('b'), '{ "a": 1\n,\n "c": 3\n}'],
  ['one line', '{ "a": [1, 2, 3], "b": 2 }', all(remove('a.1'), remove('b'), set('c', { d: 1 })), '{ "a": [1, 3], "c": {"d": 1} }'],
  ['only a comment', '// x', set('a', 1), '// x\n{\n  "a": 1\n}'],
  ['no keys', '{}\n', set('a', 5n), '{\n  "a": 5\n}\n'],
  ['moved items', '{"a": [\n  1, // x\n  2 // y\n]}', reverse('a'), '{"a": [\n  2, // y\n  1 // x\n]}'],
  ['dotted keys', '{ "db.host": "a" }', all(set('db.host', 'b'), set('db.port', 1), set(['x.y'], 2)), '{ "db.host": "b", "db.port": 1, "[\\"x.y\\"]": 2 }', { dotted: true }],
]);
cases('.toolrc', [
  ['JSON', '{ "a": 1 }', set('a', 'x'), '{ "a": "x" }'],
  ['YAML', 'a: 1', set('a', 'x'), 'a: x'],
]);

const BASE = 'base: &base\n  v: 1.10\n  db: { v: 1.10, user: !env USER, port: 1 }\n';
// prettier-ignore
cases('a.yaml', [
  ['quotes and comments', `a: 'x' # 1\nb: "x"\nc: x`, all(set('a', "it's"), set('b', 'y'), set('c', 'http://y')), `a: 'it''s' # 1\nb: "y"\nc: http://y`],
  ['the indentation of the file', 'a:\n    b: 1\n', set('c.d', [{ e: 1, f: 2 }]), 'a:\n    b: 1\nc:\n    d:\n        - e: 1\n          f: 2\n'],
  ['a bare key', 'db: # x\n  # host: a\nb:\nc:\n', all(set('db.port', 1), set('b', 2)), 'db: # x\n  port: 1\n  # host: a\nb: 2\nc:\n'],
  ['the last key of a section', 'db: # x\n  # y\n  host: a\n', remove('db.host'), 'db: {} # x\n  # y\n'],
  ['an empty section', 'db: {} # x\n', set('db.host', 'a'), 'db: # x\n  host: a\n'],
  ['the last key of the file', '# x\na: 1\n', remove('a'), '# x\n'],
  ['only comments', '# x\n---\n', set('a', 1), '# x\n---\na: 1\n'],
  ['the end of a document', '---\n# x\n...\n', set('a', 1), '---\n# x\na: 1\n...\n'],
  ['a file that says null', '~ # x\n', set('a', 1), '# x\na: 1\n'],
  ['a block of text', 'a: |  # x\n    one\n\nb: >-\n  one\n', all(set('a', 'two\n\n# three'), set('b', 'two\n')), 'a: |-  # x\n    two\n\n    # three\n\nb: >\n  two\n'],
  ['after kept blank lines', 'a: |+\n  x\n\n', set('b', 1), 'a: |+\n  x\n\nb: 1\n'],
  ['flow', 'a: { b: [x, y], c }\n', all(set('a.b.2', 'p, q'), set('a.c', 1)), 'a: { b: [x, y, "p, q"], c: 1 }\n'],
  ['a pair in a list', 'a: [b: 1, 2]\n', set('a.0.c', 2), 'a: [{ b: 1, c: 2 }, 2]\n'],
  ['an explicit key', '? a\n: 1\n? b\n: 2\n', all(remove('a'), set('b', 3)), '? b\n: 3\n'],
  ['an alias as a key', 'a: &k b\n*k : 1\n', set('b', 2), 'a: &k b\n*k : 2\n'],
  ['one item among equal ones', 'a:\n- 1 # x\n- 1 # y\n- 2 # z\n', set('a.0', 2), 'a:\n- 2 # x\n- 1 # y\n- 2 # z\n'],
  ['a first item', 'a:\n  # x\n  - 1\n', set('a', [0, 1]), 'a:\n  - 0\n  # x\n  - 1\n'],
  ['moved items', 'a:\n- 1.10 # x\n- b: 2 # y\n', reverse('a'), 'a:\n- b: 2 # y\n- 1.10 # x\n'],
  ['an item beside a removed one', 'a:\n- { id: 1, n: 1 } # x\n- { id: 2, n: 2 } # y\n', all(remove('a.0'), set('a.0.n', 3)), 'a:\n- { id: 2, n: 3 } # y\n'],
  ['a key beside a dash', 'a:\n- b: 1\n  c: 2\n- 3\n', all(remove('a.0.b'), set('a.1', { d: 1, e: 2 })), 'a:\n-\n  c: 2\n- d: 1\n  e: 2\n'],
  ['a tag goes, an anchor stays', 'a: !env &x A\nb: !env B\nc: [!env C]\n', all(set('a', 1), set('c.0', 2)), 'a: &x 1\nb: !env B\nc: [2]\n', TAGS],
  ['a merged key', `${BASE}a:\n  <<: *base\n`, set('a.v', 2), `${BASE}a:\n  <<: *base\n  v: 2\n`, TAGS],
  ['beneath a merged key', `${BASE}a:\n  <<: *base\n`, set('a.db.port', 2), `${BASE}a:\n  <<: *base\n  db:\n    v: 1.10\n    user: !env USER\n    port: 2\n`, TAGS],
  ['beneath an alias', `${BASE}a: *base # x\n`, set('a.v', 2), `${BASE}a: # x\n  <<: *base\n  v: 2\n`, TAGS],
  ['an anchor with its alias', 'a: &x 1\nb: *x\nc: *x\n', all(set('a', 2), set('b', 2), set('c', 3)), 'a: &x 2\nb: *x\nc: 3\n'],
  ['an anchor that a merge overrides', 'a: &x { n: 1 }\nb: { <<: *x, n: 2 }\n', set('a.n', 3), 'a: &x { n: 3 }\nb: { <<: *x, n: 2 }\n'],
  ['an anchor with its merge', 'a: &x { n: 1 }\nb: { <<: *x }\n', all(set('a.n', 3), set('b.n', 3)), 'a: &x { n: 3 }\nb: { <<: *x }\n'],
  ['a merged key unset', 'a: &x { n: 1 }\nb: { <<: *x }\n', set('b.n', UNSET), 'a: &x { n: 1 }\nb: { <<: *x, "n": { $unset: true } }\n'],
  ['markers stay', 'a: { $unset: true }\nb: 1\n', () => Config.from({ b: 2 }), 'a: { $unset: true }\nb: 2\n'],
  ['a marker gives way', 'a: { $unset: true }\nb: { $unset: true }\n', (file) => file.set('a', 1).deleteDefault('b'), 'a: 1\n'],
  ['one of several documents', 'a: 1\n---\nb: 1\n---\na: 2\n', remove('b'), 'a: 1\n---\n{}\n---\na: 2\n', { documents: ({ b }) => b === 1 }],
  ['dotted keys', 'db.host: a\ndb:\n  user: b\nx.y: 1\n', all(set('db.host', 'c'), set('db.port', 1), remove('x.y')), 'db.host: c\ndb:\n  user: b\n  port: 1\nx: {}\n', { dotted: true }],
]);

// prettier-ignore
cases('a.toml', [
  ['kinds of value', `a = 1.0\nb = 'x'\nc = 2030-01-31 # x\nd = 2030-01-31 07:00:00Z\n`, all(set('a', 2), set('b', 'C:\\y'), set('c', '2030-02-01'), set('d', new Date(0))), `a = 2.0\nb = 'C:\\y'\nc = 2030-02-01 # x\nd = 1970-01-01T00:00:00.000Z\n`],
  ['no such day', 'a = 2030-01-31\n', set('a', '2030-02-31'), 'a = "2030-02-31"\n'],
  ['a new file', '', all(set('db.pool.size', 1), set('s', [{ a: 1 }])), '[db.pool]\nsize = 1\n\n[[s]]\na = 1\n'],
  ['a first key at the top', '# x\n\n# y\n[a]\nb = 1\n', set('c', 2), '# x\n\nc = 2\n# y\n[a]\nb = 1\n'],
  ['dotted keys', 'a.b = 1\nc = 2\n', set('a.d', 3), 'a.b = 1\na.d = 3\nc = 2\n'],
  ['the last dotted key', 'a.b = 1\n', remove('a.b'), 'a = {}\n'],
  ['a table without a header', '[a.b]\nc = 1\n', set('a.d', 2), '[a.b]\nc = 1\n\n[a]\nd = 2\n'],
  ['a table in parts', '[a.b]\nc = 1\n[x]\n[a]\nd = 1\n', set('a', 1), 'a = 1\n[x]\n'],
  ['an array of tables', '[[s]]\na = 1\n[s.t]\nb = 1\n[x]\n', set('s.1', { a: 2 }), '[[s]]\na = 1\n[s.t]\nb = 1\n\n[[s]]\na = 2\n[x]\n'],
  ['moved tables', '[[s]] # x\na = 1\n\n[[s]] # y\na = 2\n', reverse('s'), '[[s]] # y\na = 2\n\n[[s]] # x\na = 1\n'],
  ['an inline table', 'a = { b = 1, c.d = 2 }\n', all(remove('a.b'), set('a.c.e', 3)), 'a = { c.d = 2, c.e = 3 }\n'],
]);

// prettier-ignore
cases('.env', [
  ['quotes and comments', `export A="x"# 1\nB='x'\nC= # 3\nexport D=x`, all(set('a', 'y'), set('b', 'y'), set('c', 'y z'), set('d', 'y\nz'), set('e', '$1')), `export A="y"# 1\nB='y'\nC="y z" # 3\nexport D="y\\nz"\nexport E='$1'`],
  ['other types', 'PORT=1\n', all(set('port', 80), set('on', true), set('at', new Date(0)), set('l', ['a', 1])), `PORT=80\nON=true\nAT=1970-01-01T00:00:00.000Z\nL='["a", 1]'\n`],
  ['names', 'DB_X=a#b\n', all(set('db.poolSize', 1), set('db.max_age', 2)), 'DB_X=a#b\nAPP_DB__POOL_SIZE=1\nAPP_DB__max_age=2\n', { prefix: 'APP_' }],
  ['a separator', 'DB_HOST=a\n', all(set('db.host', 'b'), set('db.poolSize', 1)), 'DB_HOST=b\nDB_poolSize=1\n', { separator: '_' }],
  ['a variable with the words of the key', 'DB_HOST=a\nPORT=1\nUSERNAME=u\n', all(set('db.host', 'b'), set('PORT', 2), set('user.name', 'v')), 'DB_HOST=b\nPORT=2\nUSERNAME=u\nUSER__NAME=v\n'],
  ['a section', 'DB__A="x\ny"\nDB__B=1\nC=1\n', remove('db'), 'C=1\n'],
  ['a last backslash', `A=1\nB='x'\n`, set('a', 'C:\\my dir\\'), `A=C:\\my dir\\\nB='x'\n`],
]);

test('text stays text for a reader of YAML 1.1 too', async () => {
  const texts = [
    'no',
    'y',
    'Off',
    '1.10',
    '0777',
    '1_000',
    '1:30',
    '2030-01-31',
    '~',
    '=',
    '<<',
    'e5',
    '\u00a0a',
    'a\x85b',
  ];
  const value = Object.fromEntries(texts.map((text) => [text, text]));
  const text = await edited('a.yaml', '', all(set('a', value), set('n', 1e-7)));
  expect(parse(text, { version: '1.1' })).toEqual({ a: value, n: 1e-7 });
});

test('a section that loses its last key still merges with the one beneath', async () => {
  const file = write('a.yaml', 'db:\n  host: b\n');
  await editConfigFile(file, remove('db.host'));
  const defaults = { db: { host: 'a' } };
  expect((await loadConfig(file, { defaults })).toObject()).toEqual(defaults);
});

describe.each([
  ['a.yaml', 'host: h\nurl: ${host}/a\nold: ${host}\nlist:\n- ${host}\n'],
  ['a.json', '{ "host": "h", "url": "${host}/a", "old": "${host}", "list": ["${host}"] }'],
  ['.env', 'HOST=h\nURL=${HOST}/a\nOLD=${HOST}\n'],
])('references in %s', (name, text) => {
  test('stay, and with expand new text is none', async () => {
    const file = write(name, text);
    const change = (config) =>
      config
        .update('url', (url) => `${url}/b`)
        .set('one', '${host} $${host}')
        .set('two', "it's ${host}")
        .pipe((it) => (it.has('list') ? it.update('list', (items) => ['${x}', ...items]) : it));
    await editConfigFile(file, change, { expand: true });
    expect((await loadConfig(file, { expand: true })).toObject()).toEqual({
      ...{ host: 'h', url: 'h/a/b', old: 'h', one: '${host} $${host}', two: "it's ${host}" },
      ...(name !== '.env' && { list: ['${x}', 'h'] }),
    });
  });

  test('are written as given without it, but in single quotes in a .env file', async () => {
    const file = write(name, text);
    expect((await editConfigFile(file, set('one', '${host}'))).get('one')).toBe('${host}');
    expect((await loadConfig(file, { expand: true })).get('one')).toBe(
      name === '.env' ? '${host}' : 'h',
    );
  });
});
