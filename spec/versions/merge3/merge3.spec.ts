import { List, Map, OrderedMap, Record, Set } from 'immutable';
import { equal, merge3 } from 'immutable-scopes';
import { codeOf } from '../../support/errors';
import { freshNodes } from '../../support/models';

const records = (text) => [...text].map((id) => ({ id }));
const upTo = (length) => Array.from({ length }, (_, n) => n);
const clean = (value) => ({ value, conflicts: [] });

describe.each([
  ['records', records],
  ['names', (text) => [...text]],
  ['records without an id', (text) => [...text].map((name) => ({ name }))],
])('the order of %s', (_, listOf) => {
  test.each([
    ['abc', 'bc', 'bca', 'bc'],
    ['abc', 'bca', 'bc', 'bc'],
    ['abc', 'bac', 'cab', 'cba'],
    // Either of two neighbours may be the one that moved.
    ['abcd', 'bacd', 'bcda', 'bcda'],
    ['abcd', 'bcda', 'bacd', 'bcda'],
    ['abcd', 'abdc', 'dabc', 'dabc'],
    ['abcd', 'dabc', 'abdc', 'dabc'],
    // Two items that are moved to one place keep their order, unless a side changed it.
    ['abcdef', 'bcadef', 'abcfde', 'bcafde'],
    ['abcdef', 'abcfde', 'bcadef', 'bcafde'],
    ['abcdefg', 'bcdefga', 'acdefgb', 'cdefgba'],
    ['abcdefg', 'acdefgb', 'bcdefga', 'cdefgba'],
    ['abc', 'abcx', 'bca', 'bcax'],
    ['abc', 'bca', 'abcx', 'bcax'],
    ['abc', 'xabc', 'cab', 'xcab'],
    // What both add is there once, with what each added around it.
    ['a', 'ax', 'axy', 'axy'],
    ['a', 'ayx', 'ax', 'ayx'],
    ['a', 'ax', 'ayx', 'ayx'],
    ['a', 'w', 'wxa', 'wx'],
    // An item that is gone still parts what was added on either side of it.
    ['abc', 'axbc', 'aby', 'axby'],
    ['abcd', 'axbcd', 'acyd', 'axcyd'],
    // A new item follows its neighbours if both move, and otherwise keeps to the one that stayed.
    ['abcde', 'cdeab', 'axybcde', 'cdeaxyb'],
    ['abcde', 'axybcde', 'cdeab', 'cdeaxyb'],
    ['abcde', 'bcdea', 'axbcde', 'xbcdea'],
    ['abcde', 'acdeb', 'axbcde', 'axcdeb'],
  ])('%s with %s and %s is %s', (base, ours, theirs, value) => {
    expect(merge3(listOf(base), listOf(ours), listOf(theirs))).toEqual(clean(listOf(value)));
  });

  test.each([
    ['abcde', 'bcade', 'bcdea'],
    ['abcde', 'cdeab', 'cdeba'],
    ['abcde', 'bacde', 'acdeb'],
    ['abcde', 'acdeb', 'bacde'],
    ['abcde', 'abced', 'dabce'],
    ['ab', 'xab', 'abx'],
    ['ab', 'xb', 'ax', 'x'],
  ])('%s with %s and %s conflicts over the order, and has each once', (...texts) => {
    const [base, ours, theirs] = texts.map(listOf);
    const { value, conflicts } = merge3({ base }, { base: ours }, { base: theirs });
    expect(value.base).toEqual(listOf(texts[3] ?? texts[1]));
    const isCertain = texts[3] === undefined || listOf !== records;
    expect(conflicts).toEqual(isCertain ? [{ path: ['base'], base, ours, theirs }] : []);
  });

  test('two different inserts at one place conflict, but moves to it hold', () => {
    expect(merge3(listOf('abcd'), listOf('abcxd'), listOf('bcayzd'))).toEqual({
      value: listOf('bcaxd'),
      conflicts: [{ path: [3], ours: listOf('x'), theirs: listOf('yz') }],
    });
  });

  test('removals from a long list all hold', () => {
    const base = listOf(upTo(1100).map((n) => `n${n}`));
    const ours = base.filter((_, at) => at % 2 === 0);
    expect(merge3(base, ours, base.toSpliced(600, 1))).toEqual(clean(ours.toSpliced(300, 1)));
  });
});

describe('what an item is known by', () => {
  const [a, b, c] = records('abc');

  test('one side moves it, the other edits it', () => {
    const edited = { ...a, done: true };
    expect(merge3([a, b, c], [b, c, a], [edited, b, c])).toEqual(clean([b, c, edited]));
    expect(merge3([a, b, c], [edited, b, c], [b, c, a])).toEqual(clean([b, c, edited]));
  });

  test('conflicts are in the order of the base, and name its indices', () => {
    const [ours, theirs] = [1, 2].map((n) => [
      { ...c, n },
      { id: `new${n}` },
      { ...a, n },
      { ...b, n },
    ]);
    expect(merge3([a, b, c], ours, theirs).conflicts.map(({ path }) => path)).toEqual([
      [0],
      [0, 'n'],
      [1, 'n'],
      [2, 'n'],
    ]);
  });

  test('two different records added under one id conflict', () => {
    const [mine, yours] = [1, 2].map((n) => ({ id: 'x', n }));
    expect(merge3([a, b, c], [a, b, mine, c], [a, b, yours, c])).toEqual({
      value: [a, b, mine, c],
      conflicts: [{ path: [2], ours: [mine], theirs: [yours] }],
    });
  });

  const Todo = Record({ id: '', done: false });
  class Task {
    done = false;
    constructor(fields) {
      Object.assign(this, fields);
    }
  }
  test.each([
    ['a Map', (fields) => Map(fields)],
    ['an OrderedMap', (fields) => OrderedMap(fields)],
    ['a Record', (fields) => Todo(fields)],
    ['a class instance', (fields) => new Task(fields)],
    ['a record whose id is an array', ({ id, ...rest }) => ({ id: [id], ...rest })],
  ])('the id of %s', (_, make) => {
    const [x, y, z, done, other] = [a, b, c, { ...a, done: true }, { id: 'd' }].map(make);
    const { value, conflicts } = merge3([x, y, z], [y, z, done], [y, z]);
    expect([value, conflicts]).toEqual([[y, z, done], [{ path: [0], base: x, ours: done }]]);
    expect(merge3([x, y], [y], [other, y])).toEqual(clean([other, y]));
  });

  test('another field, in lists at any depth, with id for items that lack it', () => {
    const line = (sku, id, qty = 1) => ({ sku, id, qty });
    const base = [{ id: 1, lines: [line('p', 1), line('q', 2)] }, { id: 2 }];
    const ours = [base[1], { id: 1, note: 'x', lines: [line('q', 1), line('p', 2)] }];
    const theirs = [{ id: 1, lines: [line('p', 1, 5), line('q', 2)] }, base[1]];
    expect(merge3(base, ours, theirs, { id: 'sku' })).toEqual(
      clean([base[1], { id: 1, note: 'x', lines: [line('q', 1), line('p', 2, 5)] }]),
    );
  });

  test('the id 1, the sku 1 and the number 1 are three items', () => {
    expect(merge3([0], [1, { id: 1 }, 0], [0, { sku: 1 }], { id: 'sku' })).toEqual(
      clean([1, { id: 1 }, 0, { sku: 1 }]),
    );
  });

  test.each([null, undefined])('an id of %s is none, and a record may get one', (id) => {
    const [draft, other] = ['x', 'y'].map((text) => ({ id, text }));
    expect(merge3([a], [draft, a], [a, other])).toEqual(clean([draft, a, other]));
    expect(merge3([draft], [{ id: 7, text: 'x' }], [{ id, text: 'z' }])).toEqual(
      clean([{ id: 7, text: 'z' }]),
    );
  });

  test('records that share an id go by their place', () => {
    const of = (...pairs) => pairs.map(([n, m]) => ({ id: 1, n, m }));
    expect(merge3(of([1, 0], [2, 0]), of([1, 5], [2, 6]), of([1, 0], [3, 0]))).toEqual(
      clean(of([1, 5], [3, 6])),
    );
  });

  test('items that contain themselves may be moved', () => {
    const nodes = upTo(8).map((n) => {
      const node = { n, self: null };
      return Object.assign(node, { self: node });
    });
    const { value } = merge3(nodes, nodes.toReversed(), nodes.slice(1));
    expect(value.map(({ n }) => n)).toEqual([7, 6, 5, 4, 3, 2, 1]);
  });

  test.each([{ id: 5 }, { key: 'id' }])('%j is refused', (options) => {
    expect(codeOf(() => merge3(1, 2, 3, options))).toBe('INVALID_ARGUMENT');
  });
});

describe.each([
  ['objects', (fields) => fields],
  ['Maps', (fields) => Map(fields)],
])('%s without an id', (_, make) => {
  const person = (name, more = {}) => make({ name, role: 'user', ...more });
  const [ann, bob, eve] = ['ann', 'bob', 'eve'].map((name) => person(name));
  const raised = person('ann', { role: 'admin' });

  test('one that was moved and edited is not revived or doubled', () => {
    expect(merge3([ann, bob, eve], [bob, eve], [bob, eve, raised])).toEqual({
      value: [bob, eve],
      conflicts: [{ path: [0], base: ann, theirs: raised }],
    });
    expect(merge3([ann, bob, eve], [ann, bob], [bob, eve, raised])).toEqual(clean([bob, raised]));
    expect(merge3([ann, bob, eve], [bob, eve, raised], [raised, bob, eve])).toEqual(
      clean([bob, eve, raised]),
    );
  });

  test('a mere resemblance does not take in the edits of the other side', () => {
    const mailed = person('ann', { mail: 'a' });
    expect(merge3([ann, bob, eve], [bob, eve, raised], [mailed, bob, eve])).toEqual({
      value: [bob, eve, raised],
      conflicts: [{ path: [0], base: ann, ours: raised, theirs: mailed }],
    });
  });

  test.each([
    ['only what others have too', person('joe')],
    ['less than half', person('ann', { role: 'admin', mail: 'a' })],
    ['no string or number', person('joe', { role: 'admin', on: true, x: true })],
  ])('a new one that shares %s is no old one', (_, added) => {
    const old = person('ann', { on: true, x: true });
    expect(merge3([old, bob, eve], [bob, eve], [bob, eve, added])).toEqual(
      clean([bob, eve, added]),
    );
  });

  test('an old one becomes one new one at most', () => {
    const second = person('ann', { role: 'guest' });
    const { value } = merge3([ann, bob, eve], [ann, bob], [bob, eve, raised, second]);
    expect(value).toEqual([bob, raised, second]);
  });

  test('edits of neighbours are told apart, though others came or went among them', () => {
    const people = (names, more?) => [...names].map((name) => person(name, { n: name, ...more }));
    const [mail, role] = [{ mail: 'm' }, { role: 'admin' }];
    for (const kept of ['abcdefghij', 'fghij', 'abcde', 'bcdefghijk', 'vwxyzabcdefghij']) {
      const theirs = [...'abcdefghij'].map((x) => people(x, kept.includes(x) && role)[0]);
      const value = [...kept].map((x) => people(x, { ...mail, ...(x < 'k' && role) })[0]);
      const merged = merge3(people('abcdefghij'), people(kept, mail), theirs);
      expect([equal(merged.value, value), merged.conflicts]).toEqual([true, []]);
    }
  });

  test('of two that are as like a changed one, neither is taken for it', () => {
    const [x, y, z] = [1, 2, 3].map((n) => make({ n }));
    const { value, conflicts } = merge3([x, y], [z], [x, make({ n: 2, seen: true })]);
    expect([value, conflicts.map(({ path }) => path)]).toEqual([[z], [[1]]]);
  });
});

describe('items that repeat go by their place', () => {
  test.each([
    ['000', '100', '001', '101'],
    ['00', '100', '001', '1001'],
    ['00', '001', '001', '001'],
    ['a-b-c', 'b-c-a', '-b-c', 'b-c-'],
    ['001001', '101000', '001201', '101200'],
  ])('%s with %s and %s is %s', (...texts) => {
    const [base, ours, theirs, value] = texts.map((text) => [...text]);
    expect(merge3(base, ours, theirs)).toEqual(clean(value));
  });

  test('two cells that trade values have not moved', () => {
    expect(merge3([...'001001'], [...'101000'], [...'201001']).conflicts).toEqual([
      { path: [0], base: '0', ours: '1', theirs: '2' },
    ]);
  });

  test('in a long text, between the lines that are unique', () => {
    const textOf = (numbers) => numbers.flatMap((n) => [`line ${n}`, '', '']);
    const kept = upTo(900).filter((n) => n % 3 > 0);
    const [base, ours] = [textOf(upTo(900)), textOf(kept)];
    const edit = (lines) => lines.with(lines.indexOf('line 451') + 2, 'note');
    expect(merge3(base, ours, edit(base))).toEqual(clean(edit(ours)));
  });

  const cells = upTo(3000).map((n) => ((n * n) % 7) % 3);
  test.each([
    ['a grid with very many new values', cells.map((n, at) => (at % 3 === 1 ? 9 : n))],
    ['a long block put into the middle', cells.toSpliced(1500, 0, ...Array(900).fill(1))],
  ])('in %s', (_, ours) => {
    expect(merge3(cells, ours, cells.with(0, 5))).toEqual(clean(ours.with(0, 5)));
  });

  test('where their places can only be guessed, the lists conflict', () => {
    const [thinned, edited] = [cells.filter((_, at) => at % 3 > 0), cells.toSpliced(2000, 1)];
    for (const [ours, theirs] of [
      [thinned, edited],
      [edited, thinned],
    ]) {
      const conflicts = [{ path: [], base: cells, ours, theirs }];
      expect(merge3(cells, ours, theirs)).toEqual({ value: ours, conflicts });
    }
    expect(merge3(cells, [...cells], thinned)).toEqual(clean(thinned));
  });
});

describe('what a merge keeps', () => {
  test.each([
    ['a change', (list) => list.set(5, 'new')],
    ['a push', (list) => list.push('new')],
    ['an unshift', (list) => list.unshift('new', 'newer')],
    ['a shift', (list) => list.shift()],
  ])('the nodes of a List through %s, without a look at its other items', (_, edit) => {
    let looks = 0;
    const base = List(
      upTo(5000).map(
        (id) => new Proxy({ id }, { get: (_, key) => (looks++, key === 'id' ? id : undefined) }),
      ),
    );
    const ours = base.set(2500, 'mine');
    const { value } = merge3(base, ours, edit(base));
    expect(looks).toBeLessThan(100);
    expect(value.equals(edit(ours))).toBe(true);
    expect(freshNodes(ours, value)).toBeLessThan(10);
  });

  test('ours itself, if theirs adds nothing to it', () => {
    const base = { list: records('abc'), a: 1, b: 2 };
    const ours = { list: records('cax'), b: 2, a: 1, c: 3 };
    expect(merge3(base, ours, { list: records('ca'), b: 2, a: 1 }).value).toBe(ours);
  });

  test('the order of keys that a side added or moved, also inside an item', () => {
    const json = (...sides) => JSON.stringify(merge3(...sides).value);
    expect(json({ a: 0, c: 0 }, { a: 1, c: 0 }, { a: 0, b: 0, c: 0 })).toBe('{"a":1,"b":0,"c":0}');
    expect(json([0, { a: 0, b: 0 }, 1], [0, { a: 0, b: 0 }], [2, 0, { b: 0, a: 0 }, 1])).toBe(
      '[2,0,{"b":0,"a":0}]',
    );
  });

  test('symbol keys, which merge like the rest', () => {
    const [s, t] = [Symbol('s'), Symbol('t')];
    expect(merge3({ b: 0, [s]: 0 }, { b: 1, [s]: 0, [t]: 1 }, { a: 0, b: 0, [s]: 2 })).toEqual(
      clean({ a: 0, b: 1, [s]: 2, [t]: 1 }),
    );
    expect(merge3({ [s]: 0 }, { [s]: 1 }, {}).conflicts).toEqual([{ path: [s], base: 0, ours: 1 }]);
  });

  test('the class and properties of our array', () => {
    class Page extends Array {}
    const { value } = merge3([1], Object.assign(Page.from([1, 2]), { total: 9 }), [0, 1]);
    expect([[...value], value.total, value instanceof Page]).toEqual([[0, 1, 2], 9, true]);
  });
});

describe('plain objects as members and keys go by content', () => {
  const setOf = (...numbers) => Set(numbers.map((n) => ({ n })));
  const mapOf = (...pairs) => Map(pairs.map(([n, value]) => [{ n }, value]));

  test.each([
    [setOf(1), setOf(1), setOf(1), setOf(1)],
    [setOf(1, 2), setOf(1, 2, 3), setOf(2, 3, 4), setOf(2, 3, 4)],
    [setOf(1, 2), setOf(2), setOf(1, 2), setOf(2)],
    [mapOf([1, 0], [2, 0]), mapOf([1, 5], [2, 0]), mapOf([1, 0], [2, 6]), mapOf([1, 5], [2, 6])],
    [mapOf(), mapOf([1, 0]), mapOf([1, 0]).set('k', 1), mapOf([1, 0]).set('k', 1)],
  ])('%j with %j and %j is %j', (base, ours, theirs, expected) => {
    const { value, conflicts } = merge3(base, ours, theirs);
    expect([equal(value, expected), conflicts]).toEqual([true, []]);
  });

  test('two values for equal keys conflict', () => {
    expect(merge3(mapOf([1, 0]), mapOf([1, 1]), mapOf([1, 2])).conflicts).toEqual([
      { path: [{ n: 1 }], base: 0, ours: 1, theirs: 2 },
    ]);
  });
});
