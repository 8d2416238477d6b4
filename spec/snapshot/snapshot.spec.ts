import fc from 'fast-check';
import { List, Map, Record, Set } from 'immutable';
import { Databoard, deserialize, equal, History, Scope, serialize } from 'immutable-scopes';
import { attempt, codeOf, thrown } from '../support/errors';
import { freshNodes, numbered } from '../support/models';
import { runs } from '../support/runs';
import { forge } from '../support/snapshots';

describe('sharing', () => {
  const first = Map(numbered(2000));
  const edits = (start, edit) =>
    Array.from({ length: 50 }).reduce((all, _, n) => [...all, edit(all.at(-1), n)], [start]);

  test.each([
    ['Map', first, (map, n) => map.set(`k${n}`, 'new'), (map) => map],
    ['Set', Set(first.keys()), (set, n) => set.add(n), (set) => set._map],
    ['List', List(first.keys()), (list, n) => list.set(n * 30, 'new'), (list) => list],
    ['Scope', Scope.from(first), (scope, n) => scope.set(`k${n}`, 'new'), (s) => s.toMap()],
    ['nested Map', { a: [first] }, ({ a }, n) => ({ a: [a[0].delete(`k${n}`)] }), ({ a }) => a[0]],
  ])('versions of a %s are stored as differences and share again', (_, start, edit, trieOf) => {
    const text = serialize(edits(start, edit));
    expect(text.length).toBeLessThan(serialize(start).length * 1.5);
    const loaded = deserialize(text).map(trieOf);
    expect(freshNodes(loaded[24], loaded[25])).toBeLessThan(8);
  });

  test('the steps of a history share again', () => {
    const history = edits(History.of(first), (h, n) => h.update((map) => map.set(n, n))).at(-1);
    const loaded = deserialize(serialize(history));
    expect(freshNodes(loaded.undo().present, loaded.present)).toBeLessThan(8);
  });

  test('the text does not depend on how the nodes of a Map were filled', () => {
    const pairs = [...numbered(40), ['aa', 1], ['bB', 2]];
    expect(serialize(Map(pairs.toReversed()))).toBe(serialize(Map(pairs)));
  });

  test('separate plain containers stay separate, and a shared one stays one', () => {
    const one = [1, 2, 3, 4, 5, 6, 7, 8];
    const [a, b, c] = deserialize(serialize([one, [...one], one]));
    expect([a === b, a === c]).toEqual([false, true]);
  });
});

describe('what snapshots do not know', () => {
  const url = {
    name: 'URL',
    test: (value) => value instanceof URL,
    encode: ({ href }) => ({ href }),
    decode: ({ href }) => new URL(href),
  };

  test.each([
    () => {},
    Symbol('s'),
    new URL('file:///'),
    new WeakMap(),
    /a/,
    Record({})(),
    { [Symbol('key')]: 1 },
  ])('is refused with its path (%#)', (value) => {
    expect(thrown(() => serialize({ a: [0, Map({ b: value })] }))).toMatchObject({
      code: 'NOT_SERIALIZABLE',
      path: ['a', 1, 'b'],
    });
  });

  test('goes through a codec, which loading needs too', () => {
    const text = serialize(Scope.from({ home: new URL('file:///a') }), { codecs: [url] });
    expect(deserialize(text, { codecs: [url] }).get('home').pathname).toBe('/a');
    expect(thrown(() => deserialize(text))).toMatchObject({ code: 'UNKNOWN_CODEC', codec: 'URL' });
    const failing = { ...url, decode: () => new URL('no address') };
    expect(codeOf(() => deserialize(text, { codecs: [failing] }))).toBe('BAD_SNAPSHOT');
  });

  test.each([{ codecs: url }, { codecs: [url, url] }, { codecs: [{}] }, { secrets: true }])(
    'bad options are refused (%#)',
    (options) => expect(codeOf(() => serialize(1, options))).toBe('INVALID_ARGUMENT'),
  );
});

describe('damaged text', () => {
  const value = History.of(Scope.from({ a: [1, 20, 300], ['__proto__']: { x: 'é' } }))
    .update((scope) => scope.extend({ when: new Date(5), big: 7n }), { label: 'more' })
    .push(Databoard.from({ goal: Map([[1, undefined]]) }).extend({ remap: { to: '{goal}' } }));
  const text = serialize(value);
  const place = fc.nat(text.length - 1);
  const flipped = (at, bit) => String.fromCharCode(text.charCodeAt(at) ^ (1 << bit));
  const damaged = fc.oneof(
    place.map((at) => text.slice(0, at)),
    fc.tuple(place, fc.nat(9)).map(([at, n]) => text.slice(0, at) + text.slice(at + n)),
    fc
      .tuple(place, fc.nat(7))
      .map(([at, bit]) => text.slice(0, at) + flipped(at, bit) + text.slice(at + 1)),
    fc.tuple(fc.nat(), fc.nat()).map(([i, j]) => {
      const pieces = text.split(',');
      const [x, y] = [i % pieces.length, j % pieces.length];
      return pieces.with(x, pieces[y]).with(y, pieces[x]).join(',');
    }),
  );

  test('cut, flipped or re-ordered, it is refused or gives the right value', () => {
    const before = Reflect.ownKeys(Object.prototype);
    fc.assert(
      fc.property(damaged, (bad) => {
        const result = attempt(() => deserialize(bad));
        const newer = /^{"format":"immutable-scopes","version":([3-9]|\d\d+),/.test(bad);
        if (newer && result.code === 'UNSUPPORTED_FORMAT') return;
        expect(result.code ?? equal(result.value, value)).toBe(result.code ? 'BAD_SNAPSHOT' : true);
      }),
      runs(1000),
    );
    expect(Reflect.ownKeys(Object.prototype)).toEqual(before);
  });

  test('reformatting, CRLF and a byte-order mark are no damage', () => {
    const pretty = JSON.stringify(JSON.parse(text), null, 2).replaceAll('\n', '\r\n');
    expect(deserialize(`\uFEFF${pretty}\r\n`).equals(value)).toBe(true);
  });

  test('a newer format is named', () => {
    const newer = '{"format":"immutable-scopes","version":4}';
    expect(thrown(() => deserialize(newer))).toMatchObject({
      code: 'UNSUPPORTED_FORMAT',
      version: 4,
    });
  });

  test.each([
    ['empty', ''],
    ['other JSON', '{"a":1}'],
    ['deep brackets', `${'['.repeat(100_000)}${']'.repeat(100_000)}`],
    ['a forward reference', forge([['array', [0]]])],
    ['an unknown tag', forge([['function', 'x']])],
    ['an unknown structure', forge([['object'], ['structure', null, 'constructor', [0]]])],
    ['a repeated key', forge([['map', 'a', 1, 'a', 2]])],
    ['bytes of another class', forge([['bytes', 'Function', '']])],
    ['bad base64', forge([['bytes', 'Uint8Array', '*']])],
    ['an edit of a missing key', forge([['object'], ['edit', [0], 1, 'a']])],
    ['a splice past the end', forge([['list'], ['splice', [0], 2 ** 30, 0, 1, 'x']])],
  ])('%s is BAD_SNAPSHOT', (_, bad) => {
    expect(codeOf(() => deserialize(bad))).toBe('BAD_SNAPSHOT');
  });
});

describe('limits', () => {
  const chain = (first, count, next) => [first, ...Array.from({ length: count }, next)];
  const doubling = chain(['list', 0], 80, (_, n) => ['list', [n], [n]]);
  const wide = ['array', ...Array(20_000).fill(0)];
  const copies = forge(chain(wide, 20_000, () => ['splice', [0], 0, 1, 1, 1]));

  test.each([
    ['nesting beyond 256', forge(chain(['array'], 300, (_, n) => ['array', [n]]))],
    ['a key of 2^80 items', forge([...doubling, ['map', [80], 1]])],
    ['a member of 2^80 items', forge([...doubling, ['set', [80]]])],
    ['400 million copied items', copies],
  ])('%s is refused', (_, text) => expect(codeOf(() => deserialize(text))).toBe('BAD_SNAPSHOT'));

  test('a value of 2^80 items loads, since its parts stay shared', () => {
    const loaded = deserialize(forge(doubling));
    expect(loaded.get(0)).toBe(loaded.get(1));
  });

  test('maxWork moves the limit', () => {
    const text = forge(chain(wide, 3, () => ['splice', [0], 0, 1, 1, 1]));
    expect(thrown(() => deserialize(text, { maxWork: 100 })).message).toContain('maxWork');
    expect(deserialize(text, { maxWork: Infinity })).toHaveLength(20_000);
  });

  test('whatever is written loads within the default limit', () => {
    const items = Array.from({ length: 10_000 }, (_, n) => n);
    const versions = Array.from({ length: 1000 }, (_, n) => items.with(0, -n - 1));
    expect(deserialize(serialize(versions)).map(([head]) => head)).toEqual(
      versions.map(([head]) => head),
    );
  });
});

test.each([[['a\u202eb']], [['structure', null, 'a\u202eb', null]]])(
  'the cause of BAD_SNAPSHOT escapes an unknown name from the text',
  (node) => {
    const { cause } = thrown(() => deserialize(forge([node])));
    expect(cause.message).toContain('a\\u202eb');
  },
);
