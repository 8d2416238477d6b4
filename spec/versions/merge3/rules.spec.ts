import { fromJS } from 'immutable';
import { Config, History, merge3, Scope, undoable } from 'immutable-scopes';
import { thrown } from '../../support/errors';

const outcome = (sides, options) => {
  const { value, conflicts } = merge3(...sides, options);
  return [value, ...conflicts.map(({ path }) => path.join('.'))];
};
const points = [
  { x: 0, y: 0 },
  { x: 1, y: 0 },
  { x: 0, y: 1 },
];

describe('a rule', () => {
  test('whole merges a value as one', () => {
    const sides = points.map((at) => ({ at }));
    expect(outcome(sides)).toEqual([{ at: { x: 1, y: 1 } }]);
    expect(outcome(sides, { rules: { at: 'whole' } })).toEqual([sides[1], 'at']);
    expect(outcome([sides[0], sides[0], sides[2]], { rules: { at: 'whole' } })).toEqual([sides[2]]);
  });

  test('positions merges any items index by index, and a new length conflicts', () => {
    const rules = { '': 'positions' };
    expect(outcome([[...'abc'], [...'bcc'], [...'abx']], { rules })).toEqual([[...'bcx']]);
    expect(outcome([[...'ab'], [...'xb'], [...'abc']], { rules })).toEqual([[...'xb'], '']);
    expect(outcome([[...'ab'], [...'ab'], [...'abc']], { rules })).toEqual([[...'abc']]);
  });

  test('items lets numbers move', () => {
    const sides = [
      [1, 2, 3],
      [2, 3, 4],
      [1, 9, 3],
    ];
    expect(outcome(sides)).toEqual([[2, 3, 4], '1']);
    expect(outcome(sides, { rules: { '': 'items' } })).toEqual([[9, 3, 4]]);
  });

  test('{ id } gives its lists ids of their own', () => {
    const [line, more] = [1, 2].map((qty) => ({ sku: 'tea', qty }));
    const state = (first, second, stock = []) => ({
      orders: [first, second].map((lines, id) => ({ id, lines })),
      stock,
    });
    const rules = { 'orders.*.lines': { id: 'sku' } };
    expect(outcome([state([line], []), state([], [line]), state([more], [])], { rules })).toEqual([
      state([], [more]),
    ]);
    expect(
      outcome([state([line], []), state([], [], [line]), state([more], [])], { rules, id: 'sku' }),
    ).toEqual([state([], [], [line]), 'orders.0.lines.0']);
  });

  test('{ id } joins lists whose records are not alike', () => {
    const sides = [
      { a: [{ id: 1, n: 0 }], b: [] },
      { a: [], b: [{ id: 1, done: true }] },
      { a: [{ id: 1, n: 0, note: '!' }], b: [] },
    ];
    expect(outcome(sides)).toEqual([sides[1], 'a.0']);
    expect(outcome(sides, { rules: { '*': { id: 'id' } } })).toEqual([
      { a: [], b: [{ id: 1, done: true, note: '!' }] },
    ]);
  });
});

describe('a pattern', () => {
  const sides = points.map((at) => ({ shapes: [{ id: 's', at }] }));

  test.each([
    ['', ''],
    ['shapes.*.at', 'shapes.0.at'],
    ['shapes.0', 'shapes.0'],
    ['**.at', 'shapes.0.at'],
    ['**.shapes.**.at', 'shapes.0.at'],
    ['*.*', 'shapes.0'],
    ['at', undefined],
    ['*.at', undefined],
  ])('%j makes a conflict at %j', (pattern, path) => {
    for (const states of [sides, sides.map((side) => fromJS(side))]) {
      expect(outcome(states, { rules: { [pattern]: 'whole' } })[1]).toBe(path);
    }
  });

  test('goes by the visible keys of a scope or a config', () => {
    for (const { from } of [Scope, Config]) {
      const base = from({ row: [...'abc'] });
      const states = [base, base.set('row', [...'bcc']), base.set('row', [...'abx'])];
      const old = states.map((state) => state.set('row', [...state.get('row')].concat()));
      const { value } = merge3(...old, { rules: { row: 'positions' } });
      expect(value.get('row')).toEqual([...'bcx']);
    }
  });

  test.each([
    ['a.b', 'a.*'],
    ['a.*', '*.*'],
    ['a.*', '*.b'],
    ['*.b', '**.b'],
    ['**.b', '**'],
  ])('%j wins over %j, in either order', (specific, general) => {
    const states = ['abc', 'bcc', 'abx'].map((text) => ({ a: { b: [...text] } }));
    const entries = [
      [specific, 'positions'],
      [general, 'items'],
    ];
    expect(outcome(states)).not.toEqual([{ a: { b: [...'bcx'] } }]);
    for (const rules of [entries, entries.toReversed()].map(Object.fromEntries)) {
      expect(outcome(states, { rules })).toEqual([{ a: { b: [...'bcx'] } }]);
    }
  });

  test('gives way where its rule does not fit the value', () => {
    const states = points.map((at) => ({ at }));
    expect(outcome(states, { rules: { at: 'positions', '*': 'whole' } })).toEqual([
      states[1],
      'at',
    ]);
  });
});

describe.each([
  ['merge3', (rules) => merge3(0, 0, 0, { rules })],
  ['History.of', (rules) => History.of(0, { rules })],
  ['undoable', (rules) => undoable((state) => state, { rules })],
])('%s refuses', (_, call) => {
  test.each([
    ['a.b', 'Whole'],
    ['a.b', { id: 1 }],
    ['a.b', { id: 'sku', other: 1 }],
    ['a.b', undefined],
    ['a..b', 'whole'],
    ['a.point*', 'whole'],
    ['a.***', 'whole'],
  ])('the pattern %j with the rule %j', (pattern, rule) => {
    const { code, message } = thrown(() => call({ [pattern]: rule }));
    expect([code, message]).toEqual(['INVALID_ARGUMENT', expect.stringContaining(pattern)]);
  });

  test('rules that are no plain object', () => {
    expect(thrown(() => call(['whole'])).message).toContain('rules must be');
  });
});

describe('additions', () => {
  const both = { additions: 'both' };

  test('at one place are ours, then theirs', () => {
    const sides = ['ab', 'axyb', 'azb'].map((text) => [...text]);
    expect(outcome(sides, both)).toEqual([[...'axyzb']]);
    expect(outcome(sides, { additions: 'conflict' })).toEqual([[...'axyb'], '1']);
  });

  test('under one key merge as if an empty object had been there', () => {
    const sides = [{}, { o: { a: 1, n: 1, tags: ['x'] } }, { o: { b: 1, n: 2, tags: ['y'] } }];
    expect(outcome(sides, both)).toEqual([{ o: { a: 1, n: 1, b: 1, tags: ['x', 'y'] } }, 'o.n']);
    expect(outcome(sides)).toEqual([sides[1], 'o']);
  });

  test('have to be named rightly', () => {
    expect(thrown(() => merge3(0, 0, 0, { additions: 'ours' })).message).toContain(
      'additions must',
    );
  });
});
