import { List, OrderedMap, OrderedSet, Record, Stack } from 'immutable';
import { Config, deserialize, History, serialize } from 'immutable-scopes';
import { inspect } from 'node:util';
import { codeOf, thrown } from '../../support/errors';

const theirs = (history, state) => history.push(state, { track: false });
const cards = (ids) => [...ids].map((id) => ({ id }));

test('what was loaded is as far as undo goes, and needs no newer format', () => {
  const loaded = theirs(History.of(null), { text: 'a' }).push({ text: 'b' });
  expect(loaded.undo(Infinity).present).toEqual({ text: 'a' });
  expect(JSON.parse(serialize(loaded)).version).toBe(1);
});

test.each([
  [
    'a collision',
    [
      { x: 0, y: 0 },
      { x: 1, y: 1 },
    ],
    { x: 2, y: 1 },
    { x: 2, y: 0 },
  ],
  ['a state that is one value', ['', 'mine'], 'theirs', 'theirs'],
  ['a value that one of my steps had', [0, 1, 2], 1, 1],
  ['records inserted at one place', [cards('abc'), cards('ac')], cards('axc'), cards('abxc')],
  ['values inserted at one place', [[...'abc'], [...'ac']], [...'axc'], [...'abxc']],
  [
    'values that repeat',
    [
      [1, 1, 2],
      [1, 1],
    ],
    [1, 1, 2],
    [1, 1, 2, 2],
  ],
  ['an append after mine', [['a'], ['a', 'b']], [...'abx'], [...'ax']],
  ['a move beside mine', [cards('abcde'), cards('bacde')], cards('baced'), cards('abced')],
  [
    'a move that one of my steps made',
    [cards('ab'), cards('ba'), cards('ab')],
    cards('ba'),
    cards('ba'),
  ],
  ['an edit of what I added', [[], cards('a')], [{ id: 'a', n: 1 }], [{ id: 'a', n: 1 }]],
  [
    'an edit of what I moved',
    [cards('abc'), cards('bca')],
    [...cards('bc'), { id: 'a', n: 1 }],
    [{ id: 'a', n: 1 }, ...cards('bc')],
  ],
  ['a cell of a grid', [[[0, 0]], [[1, 0]], [[2, 0]]], [[1, 0]], [[1, 0]]],
  ['a blank line beside mine', [[...'a b '], [...'ab ']], [...'ab c '], [...'a b c ']],
])('undo keeps %s, and redo comes back', (_, [first, ...mine], outside, undone) => {
  const history = theirs(
    mine.reduce((h, state) => h.push(state), History.of(first)),
    outside,
  );
  expect(history.undo(Infinity).present).toEqual(undone);
  expect(history.undo(Infinity).redo(Infinity).present).toBe(outside);
});

test('cells that they filled in one by one are not taken for a move of mine', () => {
  const mine = History.of([0, 0, 0]).push([1, 0, 0]);
  expect(theirs(theirs(mine, [1, 1, 0]), [0, 1, 0]).undo().present).toEqual([0, 1, 0]);
  const swapped = History.of([
    [1, 1],
    [2, 2],
  ]).push([
    [2, 2],
    [1, 1],
  ]);
  expect(
    theirs(swapped, [
      [2, 2],
      [1, 9],
    ]).undo().present,
  ).toEqual([
    [1, 9],
    [2, 2],
  ]);
});

test.each([
  ['removed it', { todo: [], doing: [], done: [] }],
  ['moved it on', { todo: [], doing: [], done: cards('a') }],
])('a card that I took to another list is not doubled or revived if they %s', (_, outside) => {
  const history = History.of({ todo: cards('a'), doing: [], done: [] }).push({
    todo: [],
    doing: cards('a'),
    done: [],
  });
  expect(theirs(history, outside).undo().present).toEqual(outside);
  const beside = theirs(history, { todo: [], doing: cards('ab'), done: [] });
  expect(beside.undo().present).toEqual({ todo: cards('a'), doing: cards('b'), done: [] });
});

describe('a step that has one record in two places is undone in both, or in neither', () => {
  const table = (todo, done, ...rows) => ({
    todo,
    done,
    byId: Object.fromEntries(rows.map((row) => [row.id, row])),
  });
  const [one, two, edited] = [{ id: 1 }, { id: 2 }, { id: 1, n: 1 }];
  const [empty, added] = [table([], []), table([1], [], one)];
  const node = (id, ...children) => ({ id, ...(children.length > 0 && { children }) });

  test.each([
    ['a card whose old list is gone', { a: [one], b: [] }, { a: [], b: [one] }, { b: [one] }],
    [
      'a card that I removed, and they put elsewhere',
      { a: [one], b: [] },
      { a: [], b: [] },
      { a: [], b: [one] },
    ],
    [
      'a member that changed Sets, moved on',
      ...[0, 1, 2].map((at) =>
        Object.fromEntries([0, 1, 2].map((n) => [n, new Set(n === at ? 'x' : '')])),
      ),
    ],
    ['a row and its id, the row edited', empty, added, table([1], [], edited)],
    ['a row and its id, the id moved', empty, added, table([], [1], one)],
    [
      'an id that changed lists, moved on',
      { a: ['x'], b: [], c: [] },
      { a: [], b: ['x'], c: [] },
      { a: [], b: [], c: ['x'] },
    ],
  ])('%s', (_, before, mine, outside) => {
    expect(theirs(History.of(before).push(mine), outside).undo().present).toEqual(outside);
  });

  test.each([
    [
      'a card that they edited',
      [
        { a: [one], b: [] },
        { a: [], b: [one] },
        { a: [], b: [edited] },
      ],
      { a: [edited], b: [] },
    ],
    [
      'a node whose old parent has moved',
      [
        [node('z'), node('a', one)],
        [node('z'), { id: 'a', children: [] }, one],
        [node('z', { id: 'a', children: [] }), one],
      ],
      [node('z', node('a', one))],
    ],
    [
      'a row that changed tables',
      [
        { a: { x: {} }, b: {} },
        { a: {}, b: { x: {} } },
        { a: {}, b: { x: { n: 1 } } },
      ],
      { a: { x: { n: 1 } }, b: {} },
    ],
    [
      'a node put under a leaf',
      [[node('p'), one], [node('p', one)], [node('p', edited)]],
      [node('p'), edited],
    ],
    [
      'nodes put in a new group, which stays as they edited it',
      [[one, two], [node('g', one, two)], [{ ...node('g', one, two), n: 1 }]],
      [one, two, { id: 'g', n: 1, children: [] }],
    ],
  ])('it moves back: %s', (_, [before, mine, outside], undone) => {
    expect(theirs(History.of(before).push(mine), outside).undo().present).toEqual(undone);
  });

  test('an id that merely left a list, or that a record of another sort has, holds nothing', () => {
    expect(theirs(History.of(empty).push(added), table([], [], one)).undo().present).toEqual(empty);
    const removed = History.of({ posts: [edited], users: [] }).push({ posts: [], users: [] });
    expect(theirs(removed, { posts: [], users: [one] }).undo().present).toEqual({
      posts: [edited],
      users: [one],
    });
  });

  test.each([
    ['moved on', ...[0, 1, 2].map((at) => ({ a: [], b: [], c: [], ['abc'[at]]: ['x'] }))],
    ['its id moved', empty, added, table([], [1], one)],
    ['taken elsewhere', { a: [], b: [] }, { a: [one], b: [] }, { a: [], b: [one] }],
    ['its old list gone', { a: [one], b: [] }, { a: [], b: [one] }, { b: [one] }],
  ])('revert refuses a step whose record was %s', (_, first, mine, later) => {
    expect(codeOf(() => History.of(first).push(mine).push(later).revert(1))).toBe('PATCH_CONFLICT');
  });

  test('revert takes a step whose record was only deselected, or is gone already', () => {
    for (const later of [table([], [], one), empty]) {
      expect(History.of(empty).push(added).push(later).revert(1).present).toEqual(empty);
    }
  });

  test('an earlier step moves back what was taken on twice, then edited', () => {
    const [first, ...mine] = [0, 1, 2].map((at) => ({ a: [], b: [], c: [], ['abc'[at]]: [one] }));
    const history = mine.reduce((done, state) => done.push(state), History.of(first));
    const undone = theirs(history, { a: [], b: [], c: [edited] }).undo(2);
    expect(undone.present).toEqual({ a: [edited], b: [], c: [] });
  });

  test('an earlier step leaves what I moved, and they moved back', () => {
    const history = History.of(empty)
      .push(added)
      .push(table([], [1], one));
    expect(theirs(history, added).undo(2).present).toEqual(added);
  });

  test('also where its id took the place of another', () => {
    const history = History.of(table([2], [], two)).push(added);
    expect(theirs(history, table([1], [], edited)).undo().present).toEqual(
      table([2, 1], [], edited, two),
    );
  });

  test('the rest of the step is undone all the same', () => {
    const history = History.of(empty).push(table([1, 2], [], one, two));
    expect(theirs(history, table([1, 2], [], edited, two)).undo().present).toEqual(
      table([1], [], edited),
    );
    const noted = History.of({ a: {}, b: {} }).push({
      a: { note: { n: 0 } },
      b: { note: { n: 0 } },
    });
    const undone = theirs(noted, { a: { note: { n: 1 } }, b: { note: { n: 0 } } }).undo();
    expect(undone.present).toEqual({ a: { note: { n: 1 } }, b: {} });
  });
});

test.each([
  ['an array', (...items) => items],
  ['a List', (...items) => List(items)],
  ['a Set', (...items) => new Set(items)],
  ['a Map', (...items) => new Map(items.map((item) => [item, 1]))],
])('%s that was not there counts as an empty one', (_, of) => {
  const mine = History.of({ tags: null }).push({ tags: of('mine') });
  expect(theirs(mine, { tags: of('mine', 'theirs') }).undo().present).toEqual({
    tags: of('theirs'),
  });
  expect(theirs(mine.undo(), { tags: of('theirs') }).redo().present).toEqual({
    tags: of('mine', 'theirs'),
  });
});

test.each([
  [
    [255, 0, 0],
    [0, 255, 0],
    [0, 255, 9],
    [255, 0, 9],
  ],
  [
    [10, 20],
    [20, 30],
    [20, 40],
    [10, 40],
  ],
  [
    [1, 2, 3],
    [2, 1, 3],
    [2, 3, 1],
    [2, 3, 1],
  ],
  [[...'a b'].with(1, ''), [...'aMb'], ['a', '', 'M', 'b'], ['a', '', '', 'b']],
])('%j, my %j and their %j undo to %j', (first, mine, outside, undone) => {
  expect(theirs(History.of(first).push(mine), outside).undo().present).toEqual(undone);
});

test('a new order of keys survives too', () => {
  const mine = History.of({ n: 0, o: new Set('ab') }).update((state) => ({ ...state, n: 1 }));
  const { present } = theirs(mine, { n: 1, o: new Set('ba') }).undo();
  expect([present.n, [...present.o]]).toEqual([0, ['b', 'a']]);
});

test('in a config, keys of one section do not collide', () => {
  const mine = History.of(Config.from({ db: { host: 'a', port: 1 } })).update((c) =>
    c.set('db.host', 'b'),
  );
  const redone = mine
    .undo()
    .update((c) => c.set('db.port', 2), { track: false })
    .redo();
  expect(redone.present.get('db')).toEqual({ host: 'b', port: 2 });
});

test('a point that was not there stays whole', () => {
  expect(theirs(History.of({}).push({ at: [1, 2] }), { at: [1, 5] }).undo().present).toEqual({
    at: [1, 5],
  });
});

const Point = Record({ x: 0, y: 0 });
test.each([
  ['a Record', (x, y) => Point({ x, y })],
  ['an OrderedMap', (x, y) => OrderedMap({ y, x })],
  ['an OrderedSet', (x, y) => OrderedSet([`x${x}`, '-', `y${y}`])],
  ['a Stack', (x, y) => Stack([`x${x}`, '-', `y${y}`])],
  ['a config', (x, y) => Config.from({ x, y })],
  [
    'rows known by another field',
    (x, y) =>
      List(
        y
          ? [
              { sku: 2, y },
              { sku: 1, x },
            ]
          : [
              { sku: 1, x },
              { sku: 2, y },
            ],
      ),
  ],
])('my edit is undone beside theirs in %s', (_, state) => {
  const history = theirs(History.of(state(0, 0), { id: 'sku' }).push(state(1, 0)), state(1, 1));
  expect(history.undo().present.equals(state(0, 1)) || history.undo().present.toJS()).toEqual(
    List.isList(history.present) ? state(0, 1).toJS() : true,
  );
});

test('a group goes on through it, and is undone without it', () => {
  const typing = { group: 'typing' };
  const history = theirs(History.of({ a: '', b: 0 }).push({ a: 'h', b: 0 }, typing), {
    a: 'h',
    b: 1,
  });
  const more = history.push({ a: 'hi', b: 1 }, typing);
  expect([more.steps.length, more.undo().present]).toEqual([2, { a: '', b: 1 }]);
  expect(history.push({ a: '', b: 1 }, typing).canUndo).toBe(false);
});

test('what I write over it, later in a group, is undone to it', () => {
  const typing = { group: 'typing' };
  const history = theirs(History.of({ a: 0, b: 0 }).push({ a: 1, b: 0 }, typing), { a: 1, b: 1 });
  expect(history.push({ a: 1, b: 2 }, typing).undo().present).toEqual({ a: 0, b: 1 });
});

test('the log and revert know what a step did itself', () => {
  const history = theirs(History.of({ a: 0, b: 0 }).push({ a: 1, b: 0 }), { a: 1, b: 1 }).push({
    a: 2,
    b: 1,
  });
  const later = theirs(history, { a: 2, b: 2 });
  for (const { log } of [later, later.undo(2).redo(2)].map((h) => ({ log: h.log() }))) {
    expect(log.map(({ changes }) => changes.map(({ path }) => path))).toEqual([
      [['a']],
      [['a']],
      [],
    ]);
  }
  expect(later.revert(2).present).toEqual({ a: 1, b: 2 });
  expect(codeOf(() => theirs(later, { a: 9, b: 2 }).revert(2))).toBe('PATCH_CONFLICT');
});

test('ignored paths ride along, and a change to them alone is not recorded', () => {
  const mine = History.of({ a: 0, b: 0, z: 0 }, { ignore: ['z'] }).push({ a: 1, b: 0, z: 1 });
  expect(JSON.parse(serialize(theirs(mine, { a: 1, b: 0, z: 2 }))).version).toBe(1);
  const undone = theirs(mine, { a: 1, b: 1, z: 2 }).undo();
  expect(undone.present).toEqual({ a: 0, b: 1, z: 2 });
  expect(undone.push({ a: 0, b: 1, z: 3 }).redo().present).toEqual({ a: 1, b: 1, z: 3 });
});

test('it looks at no step, and an undo at no other step', () => {
  let looks = 0;
  const watched = (state) =>
    new Proxy(state, { get: (...access) => (looks++, Reflect.get(...access)) });
  const cost = (steps) => {
    let history = History.of(watched({ n: 0, m: 0 }));
    for (let n = 1; n <= steps; n++) {
      history = theirs(history.push(watched({ n, m: n - 1 })), watched({ n, m: n }));
    }
    looks = 0;
    theirs(history, { n: steps, m: -1 }).undo(2);
    return looks;
  };
  expect(cost(500)).toBe(cost(5));
});

test('under a limit, a stream of changes does not grow the history, and none is forgotten', () => {
  let history = History.of({ on: 0, feed: [] }, { limit: 2 }).checkpoint('start');
  for (const on of [1, 0, 1, 0]) history = history.push({ on, feed: [] });
  const lengths = [];
  for (let id = 1; id <= 2 * 1032; id++) {
    history = theirs(history, { on: 1, feed: [{ id }] });
    if (id % 1032 === 0) lengths.push(serialize(history).length);
  }
  expect(lengths[1]).toBeLessThan(lengths[0] + 50);
  const ends = [history.undo(2), history.goto('start')].map(({ present }) => present);
  expect(ends).toEqual([history.present, history.present]);
});

test('nothing of a secret is saved with the record of changes', () => {
  const plain = Config.from({ n: 0, keys: [], users: {} });
  const secret = (config) =>
    config.push(Config.from({}, { name: 's', secrets: ['keys', 'users'] }));
  const history = theirs(
    History.of(plain).push(plain.set('n', 1)),
    plain.set('n', 1).set('keys', ['hush-a']),
  );
  const declared = theirs(history, secret(history.present));
  const last = theirs(declared, declared.present.set(['users', 'hush-b'], 'hush-c')).undo();
  const text = serialize(last, { secrets: 'omit' });
  expect(text).not.toContain('hush');
  expect(deserialize(text).redo().present.get('n')).toBe(1);
});

test('track has to be a boolean', () => {
  expect(thrown(() => History.of(0).push(1, { track: 0 })).message).toContain('track must be');
});

test('the conflicts of a move show no secret', () => {
  const config = Config.from({ key: 'hush-a', keys: ['hush-a'] }, { secrets: ['key', 'keys'] });
  const withKey = (key) => config.set('key', key).set('keys', ['hush-a', key]);
  const { conflicts } = theirs(
    History.of(config).push(withKey('hush-b')),
    withKey('hush-c'),
  ).undo();
  expect(conflicts.length).toBeGreaterThan(0);
  expect(inspect(conflicts, { depth: null }) + JSON.stringify(conflicts)).not.toContain('hush');
});
