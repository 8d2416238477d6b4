import { fromJS, List, Map } from 'immutable';
import { diff, merge3, patch, Scope } from 'immutable-scopes';
import { thrown } from '../../support/errors';
import { sized } from '../../support/runs';

// A record is one thing, wherever it is.

const card = (id, title = '') => ({ id, title });
const node = (id, ...children) => ({ id, children });
const board = (lists) => ({ a: [], b: [], d: [], ...lists });
const [c, edited] = [card('c'), card('c', 'edited')];
const [p, q, x] = [node('p'), node('q'), node('x')];
const clean = (value) => ({ value, conflicts: [] });
const outcome = (...given) => {
  const { value, conflicts } = merge3(...given);
  return [value, conflicts.map(({ path }) => path.join('.'))];
};

describe.each([
  ['plain data', (value) => value],
  ['Immutable data', fromJS],
  ['a scope', (state) => Scope.from({ state })],
])('in %s', (_, wrap) => {
  test.each([
    ['moved and edited', [{ a: [c] }, { b: [c] }, { a: [edited] }], { b: [edited] }, 0],
    ['edited and moved', [{ a: [c] }, { a: [edited] }, { b: [c] }], { b: [edited] }, 0],
    ['moved to one list', [{ a: [c] }, { b: [c] }, { b: [edited] }], { b: [edited] }, 0],
    ['moved to two lists', [{ a: [c] }, { b: [c] }, { d: [c] }], { b: [c] }, 1],
    [
      'moved to two lists, and edited',
      [{ a: [c] }, { b: [c] }, { d: [edited] }],
      { b: [edited] },
      1,
    ],
    ['removed and moved', [{ a: [c] }, {}, { b: [c] }], {}, 1],
    ['moved and removed', [{ a: [c] }, { b: [c] }, {}], { b: [c] }, 1],
    ['added to two lists', [{}, { a: [c] }, { b: [c] }], { a: [c] }, 1],
    [
      'moved, and added to',
      [{ a: [p] }, { b: [p] }, { a: [node('p', x)] }],
      { b: [node('p', x)] },
      0,
    ],
    [
      'put inside each other',
      [{ a: [p, q] }, { a: [node('q', p)] }, { a: [node('p', q)] }],
      { a: [node('q', p)] },
      1,
    ],
    [
      'removed, and moved into',
      [{ a: [p], b: [x] }, { b: [x] }, { a: [node('p', x)] }],
      { b: [x] },
      1,
    ],
    [
      'moved into, and removed',
      [{ a: [p], b: [x] }, { a: [node('p', x)] }, { b: [x] }],
      { a: [node('p', x)] },
      1,
    ],
    [
      'removed, and moved into from a record that moved',
      [{ a: [p, node('q', x)] }, { a: [node('q', x)] }, { a: [node('p', x)], b: [q] }],
      { b: [node('q', x)] },
      1,
    ],
  ])('a record that is %s', (_, sides, expected, conflicts) => {
    const merged = merge3(...sides.map((lists) => wrap(board(lists))));
    expect(merged.value).toEqual(wrap(board(expected)));
    expect(merged.conflicts).toHaveLength(conflicts);
  });
});

test('a conflict over a place is at the old place, and has each side of the record', () => {
  const sides = [{ a: [c] }, { b: [c] }, { d: [edited] }].map(board);
  expect(merge3(...sides).conflicts).toEqual([
    { path: ['a', 0], base: c, ours: c, theirs: edited },
  ]);
});

test('of two neighbours that swapped, the one that was edited has moved', () => {
  const [a, b, n] = ['a', 'b', 'n'].map((id) => card(id));
  const merged = (swapped) => merge3([a, b], swapped, [a, n, b]).value.map(({ id }) => id);
  expect(merged([b, card('a', '!')])).toEqual(['n', 'b', 'a']);
  expect(merged([card('b', '!'), a])).toEqual(['b', 'a', 'n']);
});

describe.each([
  ['names', 'c'],
  ['numbers', 7],
])('a table with lists of %s', (_, id) => {
  const table = (lists, title = '') => ({
    ...board(lists),
    cards: title === null ? {} : { [id]: card(id, title) },
  });
  const [inA, inB, inD, gone] = [
    table({ a: [id] }),
    table({ b: [id] }),
    table({ d: [id] }),
    table({}, null),
  ];

  test.each([
    ['moved to two lists', [inA, inB, inD], inB, 1],
    ['moved and edited', [inA, inB, table({ a: [id] }, '!')], table({ b: [id] }, '!'), 0],
    ['removed and moved', [inA, gone, inB], gone, 1],
    ['moved and removed', [inA, inB, gone], inB, 1],
    ['edited and removed', [inA, table({ a: [id] }, '!'), gone], table({ a: [id] }, '!'), 1],
    ['added to two lists', [gone, inA, inB], inA, 1],
    ['moved and selected', [inA, inB, table({ a: [id], d: [id] })], table({ b: [id], d: [id] }), 0],
    ['removed and selected', [inA, gone, table({ a: [id], d: [id] })], gone, 1],
  ])('has a row that is %s', (_, sides, expected, conflicts) => {
    const merged = merge3(...sides);
    expect([merged.value, merged.conflicts.length]).toEqual([expected, conflicts]);
  });
});

test('each row that they added beneath one that we removed is in a conflict', () => {
  const tree = (top, ...rows) => ({
    top,
    rows: Object.fromEntries(rows.map((row) => [row.id, row])),
  });
  const grown = tree(['p'], node('p', 'q'), node('q', 'x'), x);
  expect(outcome(tree(['p'], p), tree([]), grown)).toEqual([
    tree([]),
    ['rows.p', 'rows.q', 'rows.x'],
  ]);
});

describe('lists that are kept beside the table, under the id of a row', () => {
  const outline = (childrenOf, ...ids) => ({
    nodes: Object.fromEntries(ids.map((id) => [id, { id }])),
    childrenOf,
  });

  test('close no circle', () => {
    const sides = [
      { root: ['a', 'b'], a: [], b: [] },
      { root: ['a'], a: ['b'], b: [] },
      { root: ['b'], a: [], b: ['a'] },
    ].map((lists) => outline(lists, 'a', 'b'));
    expect(outcome(...sides)).toEqual([sides[1], ['nodes.a']]);
  });

  test('keep their row if we added to one, and go with it otherwise', () => {
    const [base, gone] = [outline({ root: ['a'], a: [] }, 'a'), outline({ root: [] })];
    const grown = outline({ root: ['a'], a: ['b'], b: [] }, 'a', 'b');
    expect(outcome(base, grown, gone)).toEqual([grown, ['nodes.a']]);
    const [value, paths] = outcome(base, gone, grown);
    expect([value, paths]).toEqual([gone, ['childrenOf.a', 'childrenOf.b', 'nodes.a', 'nodes.b']]);
  });

  test('merge if both added the row, even to different lists', () => {
    const sides = [
      outline({ root: [], other: [] }),
      outline({ root: ['a'], other: [], a: [] }, 'a'),
      outline({ root: [], other: ['a'], a: ['b'], b: [] }, 'a', 'b'),
    ];
    expect(outcome(...sides, { additions: 'both' })).toEqual([
      outline({ root: ['a'], other: [], a: ['b'], b: [] }, 'a', 'b'),
      ['nodes.a'],
    ]);
  });

  test('are not lost if we wrote one for a row that they added', () => {
    const sides = [
      outline({ root: [] }),
      outline({ root: [], a: ['note'] }),
      outline({ root: ['a'] }, 'a'),
    ];
    expect(merge3(...sides)).toEqual(clean(outline({ root: ['a'], a: ['note'] }, 'a')));
  });
});

test('an object without an id is no record, so it does not move between keys', () => {
  const sides = [{ x: {}, y: {} }, { x: { n: 1 }, y: {} }, { y: { x: {} } }];
  expect(outcome(...sides)).toEqual([{ x: { n: 1 }, y: { x: {} } }, ['x']]);
});

describe('ids that are numbered by table', () => {
  const [user, tag] = [
    { id: 1, name: 'Ada', mail: '' },
    { id: 1, label: 'new', colour: '' },
  ];

  test('name two records if the fields differ', () => {
    const base = { users: [user], tags: [] };
    const renamed = { users: [{ ...user, name: 'Bo' }], tags: [] };
    expect(outcome(base, { users: [], tags: [tag] }, renamed)).toEqual([
      { users: [], tags: [tag] },
      ['users.0'],
    ]);
    expect(merge3({ users: [], tags: [] }, base, { users: [], tags: [tag] })).toEqual(
      clean({ users: [user], tags: [tag] }),
    );
  });

  test('name two records if some id is in both lists', () => {
    const lists = (a, b) => ({ a: [card(1), ...a], b: [card(1), ...b] });
    expect(merge3(lists([], []), lists([card(2, 'a')], []), lists([], [card(2, 'b')]))).toEqual(
      clean(lists([card(2, 'a')], [card(2, 'b')])),
    );
  });
});

describe('a state that is ill formed loses nothing', () => {
  test('with two records of one id in a list', () => {
    const twice = [card(1, 'first'), card(1, 'second')];
    const sides = [{ a: twice }, { a: [...twice, c] }, { a: twice.with(1, card(1, '!')), b: [x] }];
    expect(merge3(...sides.map(board))).toEqual(
      clean(board({ a: [twice[0], card(1, '!'), c], b: [x] })),
    );
    expect(merge3([], twice, structuredClone(twice))).toEqual(clean(twice));
  });

  test('with one record in two lists', () => {
    const sides = [
      { a: [c], b: [c] },
      { a: [edited], b: [c] },
      { a: [c], b: [c], d: [x] },
    ];
    expect(merge3(...sides.map(board))).toEqual(clean(board({ a: [edited], b: [c], d: [x] })));
  });

  test('with an id that has no row', () => {
    const table = (a, b, title) => ({ a, b, cards: { c: card('c', title) } });
    const sides = [
      table(['c', 'lost'], [], ''),
      table(['c'], ['lost'], ''),
      table(['lost'], ['c'], '!'),
    ];
    const { value } = merge3(...sides, { additions: 'both' });
    expect(value).toEqual(table([], ['lost', 'c'], '!'));
  });
});

describe('lists of numbers', () => {
  test.each([
    [
      [10, 20],
      [0, 10],
      [0, 20],
      [0, 10],
    ],
    [
      [0, 64, 128],
      [0, 64, 255],
      [64, 255, 128],
      [64, 255, 255],
    ],
    // One side only put distinct numbers in a new order.
    [
      [1, 2, 3],
      [3, 1, 2],
      [1, 9, 3],
      [3, 1, 9],
    ],
  ])('%j with %j and %j is %j', (base, ours, theirs, value) => {
    expect(merge3(base, ours, theirs)).toEqual(clean(value));
    expect(merge3(List(base), List(theirs), List(ours))).toEqual(clean(List(value)));
  });

  test('every merge of colours has three channels, each merged by itself unless a side shuffled them', () => {
    const levels = [0, 128, 255];
    const colours = levels.flatMap((r) => levels.flatMap((g) => levels.map((b) => [r, g, b])));
    const wrong = [];
    for (const base of colours.filter((_, at) => at % sized(1, 4) === 0)) {
      const isShuffle = (side) =>
        side !== base && new Set(base).size === 3 && new Set(side).size === 3;
      for (const [ours, theirs] of colours.flatMap((one) => colours.map((other) => [one, other]))) {
        const { value } = merge3(base, ours, theirs);
        const byChannel = base.map((old, at) => (ours[at] === old ? theirs[at] : ours[at]));
        const isRight = [ours, theirs].some(isShuffle)
          ? value.length === 3
          : `${value}` === `${byChannel}`;
        if (!isRight) wrong.push([base, ours, theirs, value]);
      }
    }
    expect(wrong).toEqual([]);
  });
});

test('nothing that the sides share is visited', () => {
  const looksAmong = (size) => {
    let looks = 0;
    const watched = (id) =>
      new Proxy(node(id, card(`in ${id}`)), {
        get: (...access) => (looks++, Reflect.get(...access)),
      });
    const many = (name) => List(Array.from({ length: size }, (_, n) => watched(`${name}${n}`)));
    const base = Map({ a: many('a').push(c), b: many('b'), d: many('d') });
    const ours = base.update('a', (list) => list.pop()).update('b', (list) => list.push(c));
    const theirs = base.update('a', (list) => list.set(-1, edited));
    looks = 0;
    const { value } = merge3(base, ours, theirs);
    return [looks, value.get('b').last(), value.get('d') === base.get('d')];
  };
  const [few, many] = [looksAmong(100), looksAmong(10_000)];
  expect(many).toEqual([few[0], edited, true]);
});

describe('diff by id', () => {
  test('tells a removal from an edit of the next record', () => {
    expect(diff([{ id: 1 }, { id: 2 }], [{ id: 2, n: 'c' }], { id: 'id' })).toEqual([
      { op: 'remove', path: [0], before: { id: 1 } },
      { op: 'add', path: [0, 'n'], after: 'c' },
    ]);
  });

  test('goes by the field that it is given, and patch can apply it', () => {
    const [before, after] = [
      [{ sku: 1 }, { sku: 2 }],
      [{ sku: 3 }, { sku: 2, n: 1 }],
    ];
    const changes = diff(before, after, { id: 'sku' });
    expect(changes.map(({ op, path }) => `${op} ${path}`)).toEqual([
      'remove 0',
      'add 0',
      'add 1,n',
    ]);
    expect(patch(before, changes)).toEqual(after);
  });

  test('is not asked for by the index that a callback is given', () => {
    expect([[1], [2]].map(diff.bind(null, [1]))).toEqual([[], diff([1], [2])]);
  });

  test('refuses an id that is no string', () => {
    expect(thrown(() => diff([], [], { id: 1 })).message).toContain('id must be');
  });
});

test('of two tables with the same numbers, ids belong to the one that their list is named after', () => {
  const [users, cards] = [{ 1: { name: 'ada' } }, { 1: { title: 'tea' } }];
  const base = { users, cards, cardIds: [1], doneCardIds: [] };
  const removed = { ...base, cards: {}, cardIds: [] };
  const moved = { ...base, cardIds: [], doneCardIds: [1] };
  expect(outcome(base, removed, moved)).toEqual([removed, ['cards.1']]);
});

test('a record in a field is a reference, so an edit of it does not follow it to another post', () => {
  const posts = (first, second) => ({ first: { author: first }, second: { author: second } });
  expect(outcome(posts(c, null), posts(null, c), posts(edited, null))).toEqual([
    posts(null, c),
    ['first.author'],
  ]);
});
