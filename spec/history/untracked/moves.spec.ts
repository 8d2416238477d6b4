import { List } from 'immutable';
import { deserialize, History, serialize, undoable } from 'immutable-scopes';
import { codeOf } from '../../support/errors';

// Records that change places, and numbers that do not, case by case.

const theirs = (history, state) => history.push(state, { track: false });
const mine = ([first, ...later], options) =>
  later.reduce((history, state) => history.push(state), History.of(first, options));
const board = (lists) => ({ a: [], b: [], ...lists });
const node = (id, ...children) => ({ id, children });
const [c, edited, other] = [
  { id: 'c', n: 0 },
  { id: 'c', n: 1 },
  { id: 'o', n: 0 },
];

test.each([
  ['I move it, they edit it', [{ a: [c] }, { b: [c] }], { b: [edited] }, { a: [edited] }],
  ['I edit it, they move it', [{ a: [c] }, { a: [edited] }], { b: [edited] }, { b: [c] }],
  ['I cut and paste it, they remove it', [{ a: [c] }, {}, { b: [c] }], {}, {}],
  [
    'I cut and paste it, they edit it',
    [{ a: [c] }, {}, { b: [c] }],
    { b: [edited] },
    { a: [edited] },
  ],
  [
    'I cut and paste it in one list, they edit it',
    [{ a: [c, other] }, { a: [other] }, { a: [other, c] }],
    { a: [other, edited] },
    { a: [edited, other] },
  ],
  [
    'I remove a child, they move its parent',
    [{ a: [node('p', node('x')), node('q')] }, { a: [node('p'), node('q')] }],
    { a: [node('q', node('p'))] },
    { a: [node('q', node('p', node('x')))] },
  ],
  [
    'I take it out of a record, which they put inside it',
    [{ a: [node('p', node('x'))] }, { a: [node('p'), node('x')] }],
    { a: [node('x', node('p'))] },
    { a: [node('x', node('p'))] },
  ],
])('%s, and I undo', (_, steps, outside, undone) => {
  const history = theirs(mine(steps.map(board)), board(outside));
  for (const one of [history, deserialize(serialize(history))]) {
    expect(one.undo(Infinity).present).toEqual(board(undone));
    expect(one.undo(Infinity).redo(Infinity).present).toEqual(board(outside));
  }
});

test('columns without ids are told by what they are, and not by the cards in them', () => {
  const named = (...lists) => lists.map((cards, at) => ({ name: `column ${at}`, cards }));
  for (const columns of [named, (...lists) => lists]) {
    const history = mine([columns([other], [], [c]), columns([other], [c], [])]);
    expect(theirs(history, columns([], [edited], [other])).undo().present).toEqual(
      columns([], [], [edited, other]),
    );
  }
});

test('an only child comes back, though they have removed the key of its list since', () => {
  const history = mine([[node('p', c), other], [{ id: 'p' }, other], [node('p', other)]]);
  expect(theirs(history, [{ id: 'p' }]).undo(2).present).toEqual([node('p', c)]);
});

test('to move back a card that they edited, undo looks at no other card', () => {
  const looksAmong = (size) => {
    let looks = 0;
    const watched = (id) =>
      new Proxy({ id, n: 0 }, { get: (...access) => (looks++, Reflect.get(...access)) });
    const [a, b] = [0, size].map((from) =>
      List(Array.from({ length: size }, (_, n) => watched(from + n))),
    );
    const history = theirs(
      mine([
        { a: a.push(c), b },
        { a, b: b.push(c) },
      ]),
      { a, b: b.push(edited) },
    );
    looks = 0;
    const { present } = history.undo();
    return [present.a.last(), looks];
  };
  expect(looksAmong(10_000)).toEqual([edited, looksAmong(100)[1]]);
});

test('a colour keeps three numbers', () => {
  const history = mine([
    [255, 0, 0],
    [128, 255, 0],
  ]);
  expect(theirs(history, [255, 0, 0]).undo().present).toEqual([255, 0, 0]);
  expect(theirs(history, [128, 255, 9]).undo().present).toEqual([255, 0, 9]);
});

test('a revert keeps a point whole, or refuses', () => {
  expect(
    mine([
      [0, 10],
      [10, 20],
      [0, 20],
    ]).revert(1).present,
  ).toEqual([0, 10]);
  expect(
    codeOf(() =>
      mine([
        [0, 10],
        [10, 20],
        [20, 20],
      ]).revert(1),
    ),
  ).toBe('PATCH_CONFLICT');
});

test('in one list with a field for the column, reverting a move takes back that move alone', () => {
  const first = [...'abcdef'].map((id) => ({ id, column: 'todo' }));
  const moved = (cards, id, at) =>
    cards.filter((card) => card.id !== id).toSpliced(at, 0, { id, column: 'done' });
  const moves = first.flatMap(({ id }) => first.map((_, at) => [id, at]));
  const without = (cards, id) => cards.filter((card) => card.id !== id);
  for (const [one, at] of moves) {
    for (const [two, later] of moves.filter(([id]) => id !== one)) {
      const second = moved(first, one, at);
      const third = moved(second, two, later);
      const { present } = mine([first, second, third]).revert(1);
      const results = [without(present, one), without(present, two)];
      if (JSON.stringify(results) !== JSON.stringify([without(third, one), without(first, two)])) {
        expect(results).toEqual([without(third, one), without(first, two)]);
      }
    }
  }
});

describe('rules', () => {
  const steps = [{ at: { x: 0, y: 0 } }, { at: { x: 1, y: 0 } }];
  const outside = { at: { x: 1, y: 1 } };
  const options = { rules: { at: 'whole' } };

  test('hold in undo and revert, and after a save', () => {
    expect(theirs(mine(steps), outside).undo().present).toEqual({ at: { x: 0, y: 1 } });
    const loaded = deserialize(serialize(mine(steps, options)));
    expect(theirs(loaded, outside).undo().present).toEqual(outside);
    expect(codeOf(() => loaded.push(outside).revert(1))).toBe('PATCH_CONFLICT');
  });

  test('are given to a history by its reducer', () => {
    const reducer = undoable((_, { state }) => state, { ...options, filter: () => false });
    const history = reducer(mine(steps), { type: 'arrived', state: outside });
    expect(history.undo().present).toEqual(outside);
  });

  test('need format 3, and none do not', () => {
    const formatWith = (rules) => JSON.parse(serialize(mine(steps, { rules }))).version;
    expect([formatWith(options.rules), formatWith({})]).toEqual([3, 1]);
  });
});

describe('an ignored field', () => {
  const row = (id, open, ...children) => ({ id, open, children });

  test('stays with a record that an undo takes to another list', () => {
    const states = [{ a: [row('c', false)] }, { b: [row('c', false)] }, { b: [row('c', true)] }];
    const history = mine(states.map(board), { ignore: ['*.*.open'] });
    expect(history.undo().present).toEqual(board({ a: [row('c', true)] }));
  });

  test('is found at any depth by **', () => {
    const history = mine(
      [
        [row('p', false), row('x', false)],
        [row('p', false, row('x', false))],
        [row('p', true, row('x', true))],
      ],
      { ignore: ['**.open'] },
    );
    expect(history.steps).toHaveLength(2);
    const loaded = deserialize(serialize(history));
    expect(loaded.undo().present).toEqual([row('p', true), row('x', true)]);
  });
});

test('the log lines records up by id', () => {
  const told = (states, options) =>
    mine(states, options)
      .log()[0]
      .changes.map(({ op, path }) => `${op} ${path.join('.')}`);
  expect(told([[{ id: 1 }, { id: 2 }], [{ id: 2, n: 'c' }]])).toEqual(['remove 0', 'add 0.n']);
  const lines = [[{ sku: 1 }, { sku: 2 }], [{ sku: 2, n: 'c' }]];
  expect(told(lines, { id: 'sku' })).toEqual(['remove 0', 'add 0.n']);
  expect(told(lines, { rules: { '': { id: 'sku' } } })).toEqual(['remove 0', 'add 0.n']);
});
