import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import fc from 'fast-check';
import { List, Map as ImmutableMap, OrderedMap, Set as ImmutableSet } from 'immutable';
import { Config, deserialize, equal, History, Scope, ScopeTree, serialize } from 'immutable-scopes';
import { codeOf } from '../support/errors';
import { runs, sized } from '../support/runs';

const upTo = (n) => Array.from({ length: n }, (_, at) => at);
const wide = (n) => Object.fromEntries(upTo(n).map((at) => [`k${at}`, at]));
const copyOf = (value) => deserialize(serialize(value));

function versionsOf(first, n, edit) {
  const all = [first];
  for (let at = 0; at < n; at++) all.push(edit(all[at], at));
  return all;
}

const historyOf = ([first, ...later], options?) =>
  later.reduce((history, state) => history.push(state), History.of(first, options));

const nodes = (steps) =>
  versionsOf(
    {
      a: 1,
      b: 2,
      c: 3,
      d: 4,
      e: 5,
      f: 6,
      children: upTo(30).map((id) => ({ id, x: 0, y: 0, w: 1, h: 1 })),
    },
    steps,
    (node, n) => ({
      ...node,
      children: node.children.with(n % 30, { ...node.children[n % 30], x: n + 1 }),
    }),
  );

const SELECTIONS = {
  'a native Set': (node) => new Set([node]),
  'an Immutable Set': (node) => ImmutableSet([node]),
  'the key of a native Map': (node) => new Map([[node, 1]]),
  'the key of an Immutable Map': (node) => ImmutableMap([[node, 1]]),
};

test.each(Object.entries(SELECTIONS))(
  'an edited node that is also in %s opens as one',
  (_, select) => {
    const loaded = copyOf(historyOf(nodes(70).map((node) => ({ node, selected: select(node) }))));
    const { node, selected } = loaded.undo(5).present;
    expect([node, selected.has(node)]).toEqual([nodes(65).at(-1), true]);
  },
);

test('such a history that 1.1.0 wrote, and then refused, opens', () => {
  const text = readFileSync(
    join(__dirname, 'fixtures', 'format-2', 'history-selection.json'),
    'utf8',
  );
  expect(deserialize(text).present).toEqual({
    node: nodes(70).at(-1),
    selected: new Set(nodes(70).slice(-1)),
  });
});

test.each([
  ['a Set of 14,000 halves', () => new Set(upTo(14_000).map((n) => n + 0.5))],
  ['a Map of 50,000 quarters', () => new Map(upTo(50_000).map((n) => [n / 4, n]))],
  [
    'Maps with the same dates as keys',
    () =>
      upTo(sized(25_000, 1000)).map((n) =>
        ImmutableMap(upTo(7).map((day) => [new Date(day * 864e5), n])),
      ),
  ],
  [
    'versions of one history',
    () => versionsOf(History.of(0), sized(6000, 500), (history, n) => history.push(n + 1)),
  ],
])('%s opens, and its text needs no padding', (_, make) => {
  const [value, last] = [make(), (all) => (Array.isArray(all) ? all.at(-1) : all)];
  const text = serialize(value);
  expect([equal(last(deserialize(text)), last(value)), text.includes('___')]).toEqual([
    true,
    false,
  ]);
});

test('a history of configs that each set one item of a long array opens', () => {
  const steps = sized(3500, 200);
  const first = Config.from({ list: upTo(5000).map(String) });
  const loaded = copyOf(
    historyOf(versionsOf(first, steps, (config, n) => config.set(['list', n], 'x'))),
  );
  expect(loaded.undo(9).present.get('list').lastIndexOf('x')).toBe(steps - 10);
});

test('a text that would not pay for its load is padded, also when it is laid out anew', () => {
  const first = Array(20_000).fill(0);
  const text = serialize(upTo(400).map((n) => first.with(n, 1)));
  const { version, data } = JSON.parse(text);
  expect([version, data[0].at(-1)]).toEqual([1, ['array', expect.stringMatching(/^_+$/)]]);
  expect(text.length).toBeLessThan(300_000);
  expect(deserialize(JSON.stringify(JSON.parse(text)))[399].indexOf(1)).toBe(399);
});

test('so is one whose structures are costly to rebuild', () => {
  const [root, level] = [Scope.empty(), ImmutableMap(wide(sized(4000, 2000)))];
  const inner = root.extend(level);
  const text = serialize(upTo(sized(1000, 400)).map((n) => (n % 2 ? inner : root).set('n', n)));
  expect(text.includes('___')).toBe(true);
  if (sized(true, false)) expect(deserialize(text).at(-1).get('k7')).toBe(7);
});

test('a value that no text could pay for is refused when it is saved', () => {
  const doubled = upTo(80).reduce((half) => List([half, half]), List());
  expect(codeOf(() => serialize(ImmutableMap([[doubled, 1]])))).toBe('TOO_LARGE');
});

test('so is one whose keys would load as one', () => {
  const members = ImmutableSet(['a', 'b'].map((pw) => Config.from({ pw }, { secrets: ['pw'] })));
  expect(codeOf(() => serialize(members, { secrets: 'omit' }))).toBe('NOT_SERIALIZABLE');
});

test('saving calls no decode', () => {
  const decode = jest.fn();
  serialize(Scope.from({ url: new URL('file:///') }), {
    codecs: [{ name: 'URL', test: (x) => x instanceof URL, encode: String, decode }],
  });
  expect(decode).not.toHaveBeenCalled();
});

describe('law 4: what is saved opens with the default limits', () => {
  const KEYS = [
    (n) => `k${n}`,
    (n) => n + 0.5,
    (n) => n / 4,
    (n) => new Date(n * 864e5),
    (n) => List([n]),
    (n) => BigInt(n) << 64n,
  ];

  /** Each makes a value with these keys, and edits one. */
  const CONTAINERS = {
    array: [
      (keys) => keys,
      (list, key, n) => list.toSpliced(n % list.length, n % 3 ? 1 : 0, [key, n]),
    ],
    List: [
      (keys) => List(keys),
      (list, key, n) => (n % 9 ? list.push([key, n]) : list.insert(n % list.size, n)),
    ],
    text: [
      (keys) => keys.join('я'.repeat(20)),
      (text, _, n) => text.slice(0, n * 7) + n + text.slice(n * 7),
    ],
    object: [
      (keys) => wide(keys.length >> 2),
      (object, _, n) => ({ ...object, [`k${n % 50}`]: -n - 1 }),
    ],
    nativeMap: [
      (keys) => new Map(keys.map((key) => [key, 0])),
      (map, key, n) => new Map(map).set(key, n + 1),
    ],
    Map: [
      (keys) => ImmutableMap(keys.map((key) => [key, 0])),
      (map, key, n) => map.set(key, n + 1),
    ],
    OrderedMap: [
      (keys) => OrderedMap(keys.map((key) => [key, 0])),
      (map, key, n) => (n % 2 ? map.delete(key) : map.set(`n${n}`, n)),
    ],
    Set: [(keys) => ImmutableSet(keys), (set, key, n) => set.delete(key).add(`n${n}`)],
    Scope: [
      (keys) => Scope.empty().extend(keys.map((key) => [key, 0])),
      (scope, key, n) => (n % 5 ? scope.set(key, n) : scope.extend([[key, n]])),
    ],
    ScopeTree: [
      (keys) => ScopeTree.from(keys.map((key) => [key, 0])),
      (tree, key, n) => (n % 3 === 2 ? tree.drop() : tree.fork().set(key, n)),
    ],
    Config: [
      (keys) => Config.from({ list: upTo(keys.length) }),
      (config, _, n) => config.set(n % 2 ? ['list', 0] : `k${n}`, -n),
    ],
    History: [
      () => History.of({ a: 0, b: 0 }),
      (history, _, n) =>
        history.push({ ...history.present, [n % 7 ? 'a' : 'b']: n + 1 }, { track: n % 7 > 0 }),
    ],
  };

  const HOLDERS = [
    (value) => value,
    (value) => ({ value, selected: new Set([value]) }),
    (value) => ({ value, selected: ImmutableSet([[value]]) }),
    (value) => [value, new Map([[{ value }, value]])],
  ];

  const ORDERS = [
    (all) => all,
    (all) => all.toReversed(),
    (all) => all.map((_, at) => all[(at * 7919) % all.length]),
    (all) => all.map((_, at) => all.at(at % 2 ? -(at + 1) / 2 : at / 2)),
  ];

  // Each version is built, so the product of its size and their number is what a run costs.
  const sizes = fc.constantFrom(
    ...sized(
      [
        [8, 1200],
        [1000, 60],
        [100, 300],
      ],
      [
        [8, 150],
        [400, 20],
      ],
    ),
  );

  test.each(Object.entries(CONTAINERS))('for versions of a %s, in any order', (_, [make, edit]) => {
    const choices = [KEYS, HOLDERS, ORDERS].map((all) => fc.constantFrom(...all));
    fc.assert(
      fc.property(sizes, ...choices, fc.nat(), ([size, count], keyOf, hold, order, pick) => {
        const keys = upTo(size).map(keyOf);
        const versions = order(
          versionsOf(make(keys), count, (value, n) => edit(value, keys[n % size], n)),
        ).map(hold);
        const loaded = copyOf(versions);
        for (const at of [0, pick % count, count])
          expect(equal(loaded[at], versions[at])).toBe(true);
      }),
      { numRuns: sized(runs(3).numRuns, 1) },
    );
  });
});
