import fc from 'fast-check';
import { List, Map, Record } from 'immutable';
import { diff, LeveledMap } from 'immutable-scopes';
import { AWKWARD_KEYS } from '../support/arbitraries';
import { codeOf, thrown } from '../support/errors';
import { mapper } from '../support/scope-operations';

const columns = { key: 'id', parent: 'up' };
const fromRows = (rows, options = columns) => LeveledMap.fromRows(rows, options);
const IDS = [0, false, NaN, ...AWKWARD_KEYS];

/** Rows in any order, each with the chain that it has to get. */
const anyRows = fc
  .array(fc.option(fc.nat()), { maxLength: 40, size: 'max' })
  .map((picks) =>
    picks
      .reduce((rows, pick, at) => {
        const [id, parent] = [IDS[at] ?? at, pick === null ? undefined : rows[pick % at]];
        return [
          ...rows,
          { id, up: parent ? parent.id : pick, chain: [...(parent?.chain ?? []), id] },
        ];
      }, [])
      .map((row) => (row.chain.length > 1 ? row : { ...row, up: null })),
  )
  .chain((rows) => fc.shuffledSubarray(rows, { minLength: rows.length }));
const anyMap = anyRows.map((rows) => fromRows(rows).map(({ id }) => id));

const menu = LeveledMap.from({ food: 1, drink: 2 })
  .setAll(['food'], { tea: 3, cake: 4 })
  .set(['food', 'tea', 'green'], 5);

describe('fromRows', () => {
  test('gives what setting each row at its chain does', () => {
    fc.assert(
      fc.property(anyRows, (rows) => {
        const expected = LeveledMap.from(rows.map((row) => [row.chain, row]));
        expect(fromRows(rows)).toEqual(expected);
        expect([...fromRows(rows.values())]).toEqual([...expected]);
      }),
    );
  });

  test('reads the fields of any row, and takes equal objects for one key', () => {
    const Row = Record({ id: 0, up: null });
    const rows = [
      Map({ id: List([1]) }),
      Row({ id: new Date(5), up: List([1]) }),
      { id: 3, up: new Date(5) },
    ];
    expect([...fromRows(rows)].map(([chain, row]) => [chain.length, row])).toEqual(
      rows.map((row, at) => [at + 1, row]),
    );
    const paths = { key: (path) => path, parent: (path) => path.slice(0, -2) || null };
    expect(fromRows(['a/b', 'a'], paths).chainOf('a/b', 1)).toEqual(['a', 'a/b']);
  });

  test.each([
    ['a missing parent', [{ id: 'x', up: '1' }], 'KEY_NOT_FOUND', 1, /"x", at index 1.*parent "1"/],
    ['a parent of 0', [{ id: 'x', up: 0 }], 'KEY_NOT_FOUND', 1, /A root has null/],
    ['a row that is its own parent', [{ id: 'x', up: 'x' }], 'CYCLE', 1, /"x", at index 1/],
    [
      'a circle, and not what hangs from it',
      [
        { id: 'leaf', up: 'x' },
        { id: 'x', up: 'y' },
        { id: 'y', up: 'x' },
      ],
      'CYCLE',
      2,
      /"x", at index 2.*parent "y"/,
    ],
    ['a repeated key', [{ id: 1, up: 1 }], 'INVALID_ARGUMENT', 1, /index 0 and 1.*key 1/],
    ['a row without a key', [{ id: null }], 'INVALID_ARGUMENT', 1, /index 1 has no key/],
    ['what is no row', [null], 'INVALID_ARGUMENT', 1, /index 1 has no key/],
  ])('names %s', (_, rows, code, index, words) => {
    const error = thrown(() => fromRows([{ id: 1 }, ...rows]));
    expect(error).toMatchObject({ code, index, message: expect.stringMatching(words) });
  });

  test('needs rows and both options', () => {
    const calls = [() => fromRows({}), () => fromRows('rows'), () => fromRows([], { key: 'id' })];
    expect(calls.map(codeOf)).toEqual(calls.map(() => 'INVALID_ARGUMENT'));
  });
});

describe('nested nodes', () => {
  const node = (key, ...children) => ({ key, value: 0, children });

  test('come in key order', () => {
    expect(menu.map(() => 0).toNested()).toStrictEqual([
      node('drink'),
      node('food', node('cake'), node('tea', node('green'))),
    ]);
    expect(LeveledMap.fromNested([]).toNested()).toEqual([]);
  });

  test('may lack children, and one object may stand on two levels', () => {
    const twice = node('x', { key: 'y', value: 1 });
    const map = LeveledMap.fromNested([twice, node('a', node('b', twice))]);
    expect([map.get(['x', 'y']), map.get(['a', 'b', 'x', 'y'])]).toEqual([1, 1]);
  });

  test('that repeat a key on a level, or contain themselves, are named', () => {
    const repeated = [node('a', node('x')), node('b', node('x'))];
    expect(thrown(() => LeveledMap.fromNested(repeated))).toMatchObject({
      code: 'INVALID_ARGUMENT',
      path: ['b', 'x'],
    });
    const inner = node('b');
    inner.children.push(node('c', inner));
    expect(thrown(() => LeveledMap.fromNested([node('a', inner)]))).toMatchObject({
      code: 'CYCLE',
      path: ['a', 'b', 'c', 'b'],
    });
  });

  test.each([
    [node('a'), /nodes must be an array/],
    [[{ key: 'a', children: {} }], /children of "a" must be an array/],
    [[node('a', node('b'), { id: 1 })], /children of "a".*index 1 has no key/],
    [[{ key: 'a', title: 'lost' }], /"a" has the field "title"/],
  ])('of another form are refused (%#)', (nodes, words) => {
    expect(thrown(() => LeveledMap.fromNested(nodes)).message).toMatch(words);
  });
});

test('map of the identity is the same map, and two maps equal one', () => {
  fc.assert(
    fc.property(anyMap, mapper, mapper, (map, f, g) => {
      expect(map.map((value) => value)).toBe(map);
      expect(map.filter(() => true)).toBe(map);
      expect(map.map(f).map(g)).toEqual(map.map((value, chain) => g(f(value, chain), chain)));
    }),
  );
});

test('map, filter and toSeq go in the order of iteration, with a chain that may be kept', () => {
  const [mapped, tested] = [[], []];
  menu.map((value, chain) => mapped.push([chain, value]));
  menu.filter((value, chain) => tested.push([chain, value]) && value !== 3);
  expect([mapped, tested, [...menu.toSeq()]]).toEqual([
    [...menu],
    [...menu].slice(0, -1),
    [...menu],
  ]);
  expect(['map', 'filter'].map((method) => codeOf(() => menu[method]()))).toEqual([
    'INVALID_ARGUMENT',
    'INVALID_ARGUMENT',
  ]);
});

test('a subtree has its top at level 0', () => {
  expect([...menu.subtree(['tea'], 1)]).toEqual([
    [['tea'], 3],
    [['tea', 'green'], 5],
  ]);
});

test('rename touches an entry and its children, and names a key that is taken', () => {
  const paths = diff(menu, menu.rename(['food'], 'meals')).map(({ path }) => path.slice(1).join());
  expect(paths).toEqual(['0,food', '0,meals', '1,cake,parent', '1,tea,parent']);
  expect(thrown(() => menu.rename(['food'], 'drink')).message).toMatch(/"food" to "drink"/);
});
