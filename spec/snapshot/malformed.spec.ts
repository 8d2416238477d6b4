import { List } from 'immutable';
import { Config, deserialize, serialize, SnapshotLog } from 'immutable-scopes';
import { thrown } from '../support/errors';
import { checksumOf, forge } from '../support/snapshots';

// Each text has a right checksum, so only the reader's own checks stand between it and a wrong value.

const reasonFor = (text, options?) => {
  const { code, message } = thrown(() => deserialize(text, options));
  return `${code}: ${message}`;
};
const refused = (words) => expect.stringMatching(`^BAD_SNAPSHOT: .*${words}`);

const [ARRAY, TEXT, OBJECT] = [
  ['array', 1, 2],
  ['string', 'ab'],
  ['object', 'a', 1],
];

test.each([
  ['a number', [['number', '7']]],
  ['a bigint', [['bigint', 7]]],
  ['a bigint', [['bigint', ' 7']]],
  ['a bigint', [['bigint', '7 ']]],
  ['a date', [['date', '2030-01-31']]],
  ['a byte array', [['bytes', 'Uint8Array', 1234]]],
  ['a byte array', [['bytes', null, '']]],
  ['unknown type', [['bytes', 'Array', '']]],
  ['unknown type', [['bytes', 'MyDataView', '']]],
  ['unknown type', [['bytes', 'DataViews', '']]],
  ['a string', [['string', 7]]],
  ['a list of entries', [['object', 'a']]],
  ['a list of entries', [['map', 'a']]],
  ['a list of distinct keys', [['object', 'a', 1, 'a', 2]]],
  ['a list of distinct keys', [['nativeSet', 1, 1]]],
  ['a property name', [['object', 1, 1]]],
  ['a property name', [OBJECT, ['edit', [0], 0, 1, 1]]],
  [
    'a key',
    [
      ['string', 'k'.repeat(64)],
      ['map', [0], 1],
    ],
  ],
  ['an edit of a text', [TEXT, ['text', [0], -1, 0, 'x']]],
  ['an edit of a text', [TEXT, ['text', [0], 0, 0.5, 'x']]],
  ['an edit of a text', [TEXT, ['text', [0], 0, 0, 7]]],
  ['an edit of a text', [TEXT, ['text', [0], 1, 2, 'x']]],
  ['an edit of a text', [ARRAY, ['text', [0], 0, 0, 'x']]],
  ['a splice', [ARRAY, ['splice', [0], '0', 0, 0]]],
  ['a splice', [ARRAY, ['splice', [0], 0, -1, 0]]],
  ['a splice', [ARRAY, ['splice', [0], 0, 0, 0.5, 7]]],
  ['a splice', [ARRAY, ['splice', [0], 0, 0, 2, 7]]],
  ['a splice', [ARRAY, ['splice', [0], 1, 2, 0]]],
  ['a splice', [TEXT, ['splice', [0], 0, 1, 0]]],
  ['an edit', [OBJECT, ['edit', [0], -1]]],
  ['an edit', [OBJECT, ['edit', [0], 2, 'a']]],
  ['an edit', [OBJECT, ['edit', [0], 1, 'b']]],
  ...['array', 'list', 'stack'].map((tag) => [
    'an edit',
    [
      [tag, 1],
      ['edit', [0], 0, 0, 2],
    ],
  ]),
  ['an edit', [TEXT, ['edit', [0], 0]]],
  ['a Scope', [['structure', null, 'Scope', 7]]],
  ['a Scope', [OBJECT, ['structure', [0], 'Scope', [0]]]],
  ['the name of a codec', [['codec', 7, 1]]],
  ['layout', [7]],
  ['layout', [[7]]],
  ['layout', [['array', {}]]],
  ['layout', [ARRAY, ['array', [0, 0]]]],
  ['layout', [ARRAY, ['array', { 0: 0, length: 1 }]]],
])('it complains of %s in %j', (words, nodes) => {
  expect(reasonFor(forge(nodes))).toEqual(refused(`${words}\\b`));
});

test('a structure cannot be a version of another class', () => {
  const [nodes, root] = JSON.parse(serialize(Config.empty())).data;
  const parts = nodes[root[0]][3];
  expect(reasonFor(forge([...nodes, ['structure', root, 'Scope', parts]]))).toEqual(
    refused('a Scope'),
  );
});

describe('the envelope', () => {
  const text = forge([], 0);

  test.each([
    ['not written by serialize', 'null'],
    ['not written by serialize', text.replace('immutable-scopes', 'other')],
    ['layout', text.replace('"version":1', '"version":0')],
    ['layout', text.replace('"version":1', '"version":"1"')],
    ['layout', text.replace('[[],0]', '[[],0,0]')],
    ['layout', text.replace('[[],0]', '[0,0]')],
    ['layout', text.replace('[[],0]', '[[],-0]')],
    ['layout', text.replace('[[],0]', '[[],1e999]')],
    ['checksum', text.replace('[[],0]', '[[],1]')],
    ['checksum', text.replace(/"checksum":"\w+",/, '')],
    ['not whole JSON', text.slice(0, -2)],
    ['text follows', `${text}\n${text}`],
  ])('it complains "%s" of %s', (words, damaged) => {
    expect(reasonFor(damaged)).toEqual(refused(words));
  });

  test('of a later format says so', () => {
    expect(reasonFor(text.replace('"version":1', '"version":99'))).toMatch(
      /^UNSUPPORTED_FORMAT: .*format 99.*Upgrade/,
    );
  });

  test('may have a byte-order mark, which a string inside it keeps', () => {
    const saved = serialize('\ufeffa');
    expect([saved, `\ufeff${saved}`].map((one) => deserialize(one))).toEqual([
      '\ufeffa',
      '\ufeffa',
    ]);
  });

  test('may be laid out with its first field on the first line', () => {
    expect(deserialize(text.replace('"version"', '\n"version"'))).toBe(0);
  });
});

describe('a log', () => {
  const first = SnapshotLog.empty().add(['x'.repeat(200), 1, 2, 3]);
  const second = first.add(['x'.repeat(200), 1, 2, 4]);
  const stored = first.text + second.text;

  test('may end in zeros and white space', () => {
    expect(deserialize(`${stored}\r\n \t\0\0`).at(-1)).toBe(4);
  });

  test('names the piece that is damaged', () => {
    expect(reasonFor(`${stored}\nother text`)).toEqual(refused('piece 3 '));
  });

  test('refuses a piece that refers to a later node', () => {
    const data = '[[["array",[9]]],0]';
    const checksum = checksumOf(data, JSON.parse(first.text).checksum);
    const piece = `\n{"length":${data.length},"data":${data},"checksum":"${checksum}"}`;
    expect(reasonFor(first.text + piece)).toEqual(refused('layout'));
  });
});

describe('codecs', () => {
  const codecOf = (name, Class) => ({
    name,
    test: (value) => value instanceof Class,
    encode: String,
    decode: (text) => new Class(text),
  });
  const [url, query] = [codecOf('url', URL), codecOf('query', URLSearchParams)];
  const value = [new URL('a://b'), new URLSearchParams('c=d')];
  const text = serialize(value, { codecs: [url, query] });

  test('each value is decoded by its own', () => {
    const loaded = deserialize(text, { codecs: [query, url] });
    expect(loaded.map((one) => [one.constructor, String(one)])).toEqual([
      [URL, 'a://b'],
      [URLSearchParams, 'c=d'],
    ]);
    expect(reasonFor(text, { codecs: [url] })).toMatch(/^UNKNOWN_CODEC: .*"query"/);
  });

  test('one may throw anything', () => {
    const decode = () => {
      throw null;
    };
    expect(reasonFor(text, { codecs: [url, { ...query, decode }] })).toEqual(
      refused('a codec failed'),
    );
  });

  test.each(['name', 'test', 'encode', 'decode'])('one without %s is refused', (field) => {
    for (const codec of [{ ...url, [field]: undefined }, null])
      expect(reasonFor(text, { codecs: [codec] })).toMatch(/^INVALID_ARGUMENT: Each codec/);
  });
});

test('a splice of a List removes, replaces and adds at the right places', () => {
  const base = ['list', 0, 1, 2, 3, 4, 5, 6, 7];
  const hunks = [...[0, 2, 0], ...[1, 3, 1, 'a'], ...[3, 0, 2, 'b', 'c']];
  expect(deserialize(forge([base, ['splice', [0], ...hunks]]))).toEqual(
    List([2, 'a', 6, 'b', 'c', 7]),
  );
});
