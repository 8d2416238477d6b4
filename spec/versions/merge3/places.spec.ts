import { List, Map } from 'immutable';
import { merge3 } from 'immutable-scopes';

// Where an item lands, and which old item it is taken for, when that takes some telling.

const records = (text) => [...text].map((id) => ({ id }));
const upTo = (length) => Array.from({ length }, (_, n) => n);
const clean = (value) => ({ value, conflicts: [] });
const pathsOf = (...sides) => merge3(...sides).conflicts.map(({ path }) => path);

test.each([
  // What only one side removed still parts two inserts.
  ['abc', 'axbc', 'ayc', 'axyc'],
  // An item that both added keeps the others on the side of it that they were.
  ['a', 'wa', 'xw', 'xw'],
  // A new item stays behind if it was put there with one that moved, or that both added.
  ['abcdefgh', 'cdefghab', 'axhbcdefg', 'xhcdefgab'],
  ['abcde', 'cdeatb', 'axtbcde', 'xcdeatb'],
  // An item that one side moves goes after what the other added there, unless that side says not.
  ['abcd', 'abcdx', 'bcda', 'bcdax'],
  ['abcdef', 'abcxdef', 'abcfde', 'abcxfde'],
])('%s with %s and %s is %s', (base, ours, theirs, value) => {
  expect(merge3(...[base, ours, theirs].map(records)).value).toEqual(records(value));
  expect(merge3(...[base, theirs, ours].map(records)).value).toHaveLength(value.length);
});

test.each([
  ['abcde', 'bacde', 'bacde', false],
  ['abcdefg', 'bacdfge', 'bacdegf', false],
  ['abcdef', 'bacdef', 'cdefba', true],
  ['abcdef', 'cbadef', 'bcdefa', true],
  ['abcdef', 'bacdef', 'cdbefa', true],
])('%s with %s and %s: a conflict over the order is %s', (base, ours, theirs, conflicts) => {
  expect(pathsOf(...[base, ours, theirs].map(records))).toEqual(conflicts ? [[]] : []);
});

test.each([
  ['abcd', 'bcad', 'adcb'],
  ['abcde', 'acdbe', 'abedc'],
  ['abcde', 'abecd', 'dcabe'],
])('%s with %s and %s: a move is not undone in silence', (base, ...sides) => {
  for (const [ours, theirs] of [sides, sides.toReversed()]) {
    const { value, conflicts } = merge3(...[base, ours, theirs].map(records));
    expect([value, conflicts.map(({ path }) => path)]).toEqual([records(ours), [[]]]);
  }
});

test('a move that would be undone leaves their other changes standing', () => {
  const { value } = merge3(...['abcdefghij', 'bcadefghij', 'adcbejfgxi'].map(records));
  expect(value).toEqual(records('bcadejfgxi'));
});

test('two records added under one id conflict at their place, after other new ones too', () => {
  const [a, b, x] = records('abx');
  const [mine, yours] = [1, 2].map((n) => ({ id: 'same', n }));
  expect(pathsOf([a, b], [a, x, mine, b], [a, yours, b])).toEqual([[1]]);
  expect(pathsOf([a, b], [x, mine, a, b], [yours, a, b])).toEqual([[0]]);
});

describe('what both sides bring in', () => {
  test('is one item if it has an id, though other items repeat', () => {
    const [x] = records('x');
    expect(merge3([0, 0], [x, 0, 0], [0, 0, x]).value).toEqual([x, 0, 0]);
  });

  test('is two without one, if items repeat on any side', () => {
    expect(merge3([0, 5], [1, 0, 5, 0], [0, 1, 5])).toEqual(clean([1, 0, 1, 5, 0]));
  });

  test('is two if it is a number in two slots of a tuple, but not in a list that grew', () => {
    expect(merge3([1, 2, 3], [9, 2, 3], [1, 2, 9])).toEqual(clean([9, 2, 9]));
    expect(merge3([1, 2, 3], [9, 2, 4, 3], [1, 2, 9]).value).toHaveLength(3);
    expect(pathsOf([1, 2, 3], [0, 9, 2, 3], [1, 2, 9])).toEqual([[]]);
  });

  test('is no conflict if one put it in the place of an old item', () => {
    expect(merge3(['a', 'b'], ['a', 'x'], ['a', 'x', 'b'])).toEqual(clean(['a', 'x']));
    expect(merge3(['a', 'b'], ['a', 'x', 'b'], ['a', 'x'])).toEqual(clean(['a', 'x']));
  });
});

describe('an id', () => {
  test('finds a record that has moved, though an unchanged one has it too', () => {
    const [first, second, ...rest] = [{ id: 1, n: 1 }, { id: 1, n: 2 }, ...records('abc')];
    const sides = [
      [first, second, ...rest],
      [first, ...rest, second],
      [first, { id: 1, n: 3 }, ...rest],
    ];
    expect(merge3(...sides)).toEqual(clean([first, ...rest, { id: 1, n: 3 }]));
  });

  test('that two changed records share does not say which is which', () => {
    const of = (...pairs) => pairs.map(([n, m]) => ({ id: 1, n, m }));
    const base = [...of(['a', 0]), 'x', ...of(['b', 0])];
    const ours = ['x', ...of(['b', 1])];
    expect(merge3(base, ours, [...of(['a', 0]), 'x', ...of(['c', 0])])).toEqual(
      clean(['x', ...of(['c', 1])]),
    );
    const theirs = [...of(['c', 0]), 'x', ...of(['b', 0])];
    expect(merge3(base, [...of(['a', 1]), 'x'], theirs)).toEqual(clean([...of(['c', 1]), 'x']));
  });

  test('is not looked for in null, a text or a List', () => {
    const [base, ours, theirs] = [
      ['a', null, List([1])],
      ['b', null, List([1, 2])],
      [null, List([0, 1])],
    ];
    expect(merge3(base, ours, theirs, { id: 'length' })).toEqual({
      value: ['b', null, List([0, 1, 2])],
      conflicts: [{ path: [0], base: 'a', ours: 'b' }],
    });
  });

  test('may be lost by an edit', () => {
    expect(merge3([{ id: 1, n: 0 }], [{ n: 0 }], [{ id: 1, n: 1 }])).toEqual(clean([{ n: 1 }]));
  });
});

describe('a changed item without an id', () => {
  test('is an edit of the first value that stood there, whatever comes after it', () => {
    expect(merge3(['a', 'b'], ['x', 'b'], ['y', 'z', 'b'])).toEqual({
      value: ['x', 'z', 'b'],
      conflicts: [{ path: [0], base: 'a', ours: 'x', theirs: 'y' }],
    });
    expect(pathsOf(['a'], ['x'], [{}, {}])).toEqual([[0]]);
    expect(merge3([{}, { n: 1 }], ['x'], ['y']).conflicts).toEqual([
      { path: [0], base: {}, ours: 'x', theirs: 'y' },
    ]);
  });

  test('is an edit of a record and not of a value beside it', () => {
    const [old, mine, yours] = [{}, { a: 1 }, { b: 1 }].map((more) => ({ n: true, ...more }));
    expect(merge3(['x', old], [mine], ['x', yours])).toEqual(clean([{ ...mine, ...yours }]));
    expect(merge3([old], ['x', mine], [yours])).toEqual(clean(['x', { ...mine, ...yours }]));
  });

  test('is an edit of the one in its place, if others are as like it', () => {
    const points = (...pairs) => pairs.map(([x, y]) => [x, y]);
    const sides = [points([1, 0], [2, 0]), points([3, 0], [4, 0]), points([1, 5], [2, 6])];
    expect(merge3(...sides)).toEqual(clean(points([3, 5], [4, 6])));
  });

  test.each([
    [32, []],
    [33, [[33]]],
  ])('is looked for among %i removed neighbours, with the conflicts %j', (count, paths) => {
    const base = upTo(count + 1).map((n) => [n, -n - 1, 'x']);
    const last = base.at(-1);
    expect(pathsOf(base, [[...last, 'mine']], base.with(-1, last.with(2, 'y')))).toEqual(paths);
  });

  test('is found between the items that moved or stayed, in a long list', () => {
    const base = upTo(1500).flatMap((id) => [{ id }, [id, 'x', 'y']]);
    const edit = (at, text) => (item) => (Array.isArray(item) ? item.with(at, text) : item);
    const moved = (list) => [...list.slice(2), list[0], list[1]].filter((item) => item[0] !== 0);
    const ours = moved(base.filter((item) => item.id % 2 !== 1 || item.id < 700)).map(
      edit(1, 'mine'),
    );
    const theirs = base.map((item) => (item[0] > 0 ? edit(2, 'yours')(item) : item));
    expect(merge3(base, ours, theirs)).toEqual(clean(ours.map(edit(2, 'yours'))));
  });

  test('is found among repeated items, in a long list', () => {
    const base = upTo(700).flatMap((n) => [`line ${n}`, '', 0, '', `note ${n}`, '', '']);
    const ours = base.filter((line) => line !== 0).map((line) => line.replace('note', 'remark'));
    const at = ours.indexOf('remark 300');
    expect(merge3(base, ours, base.with(base.indexOf('note 300') + 1, 'x'))).toEqual(
      clean(ours.with(at + 1, 'x')),
    );
    expect(pathsOf(base, ours, base.with(base.indexOf('note 300'), 'x'))).toEqual([[2104]]);
  });

  test('need not be found at all, if a long stretch was replaced whole', () => {
    const [base, ours] = [upTo(900), upTo(700).map(String)];
    expect(merge3(base, ours, [-1, ...base])).toEqual(clean([-1, ...ours]));
  });
});

describe('a record that was moved and edited', () => {
  const rest = ['p', 'q', 'r'];
  const wasFound = (old, now, extra = [], added = []) =>
    pathsOf([old, ...extra, ...rest], rest, [...rest, ...added, now]).length > 0;

  test.each([
    ['a number', { n: 7, on: true }, { n: 7, on: false }, true],
    [
      'fields that are copies',
      { n: 7, a: [1], b: [2], on: 1 },
      { n: 7, a: [1], b: [2], on: 0 },
      true,
    ],
    ['its other fields, against its id', { id: 1, n: 7, m: 8 }, { id: 2, n: 7, m: 8 }, false],
    ['its fields, as another sort of thing', { n: 7, on: true }, Map({ n: 7, on: true }), false],
  ])('is known by %s: %#', (_, old, now, expected) => {
    expect([wasFound(old, now), wasFound(old, now, ['gone', { m: 0 }], ['new'])]).toEqual([
      expected,
      expected,
    ]);
  });
});
