import { merge3 } from 'immutable-scopes';

// The guesses that docs/versions.md promises, each with a case on either side of its line.

const rows = (...ids) => Object.fromEntries(ids.map((id) => [id, { id, title: 'a' }]));
const edit = (table, id) => ({ ...table, [id]: { ...table[id], title: 'b' } });

describe('a list of ids is tied to its table', () => {
  /** Whether an id that they remove stays, because we edited the row that goes with it. */
  function isTied(around, ids = [1, 2]) {
    const [all, rest] = [rows(...ids), rows(ids[0])];
    const [base, ours] = [around(all, ids), around(edit(all, ids[1]), ids)];
    const { value } = merge3(base, ours, around(rest, [ids[0]]));
    return JSON.stringify(value) === JSON.stringify(ours);
  }
  const others = rows(1, 2, 3);

  test.each([
    ['beside it', (cards, ids) => ({ cards, ids })],
    ['in a section', (cards, ids) => ({ db: { cards }, view: { ids } })],
    ['that it is named after', (cards, cardIds) => ({ users: others, cards, cardIds })],
    ['with byId', (cardsById, cardIds) => ({ users: others, cardsById, cardIds })],
    ['under its name', (byId, cardIds) => ({ users: others, cards: { byId }, cardIds })],
    ['that has all its numbers', (cards, ids) => ({ users: rows(1), cards, ids })],
  ])('%s', (_, around) => {
    expect(isTied(around)).toBe(true);
  });

  test('not to another table that it is named after', () => {
    expect(isTied((cards, userIds) => ({ cards, users: others, userIds }))).toBe(false);
  });

  test('by text, even if half of the ids have no row', () => {
    expect(isTied((cards, ids) => ({ cards, ids: [...ids, 'x', 'y'] }), ['a1', '2b'])).toBe(true);
  });

  test('but not by numbers that repeat, or that lack a row', () => {
    expect(isTied((cards, ids) => ({ cards, ids: [1, ...ids] }))).toBe(false);
    expect(isTied((cards, ids) => ({ cards, ids: [9, ...ids] }))).toBe(false);
  });
});

test('a row that they put beneath one that we removed stays where it was', () => {
  const tree = (children) =>
    Object.fromEntries(
      Object.entries(children).map(([id, ids]) => [id, { id: +id, children: ids }]),
    );
  const base = { nodes: tree({ 0: [1, 3], 1: [2], 2: [], 3: [] }) };
  const ours = { nodes: tree({ 0: [3], 3: [] }) };
  const theirs = { nodes: tree({ 0: [1], 1: [2], 2: [3], 3: [] }) };
  const { value, conflicts } = merge3(base, ours, theirs);
  expect([value, conflicts.length > 0]).toEqual([ours, true]);
});

test('two moves in a tree of rows cannot make a circle at any depth', () => {
  const around = {
    inside: (children) => ({
      nodes: Object.fromEntries(
        Object.entries(children).map(([id, ids]) => [id, { id: +id, children: ids }]),
      ),
    }),
    beside: (childrenOf) => ({ nodes: rows(...Object.keys(childrenOf).map(Number)), childrenOf }),
  };
  for (const tree of Object.values(around)) {
    const leaves = { 1: [2], 2: [], 3: [4], 4: [] };
    const ours = tree({ ...leaves, 0: [3], 4: [1] });
    const theirs = tree({ ...leaves, 0: [1], 2: [3] });
    expect(merge3(tree({ ...leaves, 0: [1, 3] }), ours, theirs).value).toEqual(ours);
  }
});

test('coordinates are not ids, though shapes have those numbers', () => {
  const shapes = (a, b) => ({
    shapes: { 1: { id: 1, at: a }, 2: { id: 2, at: b }, 3: { id: 3, at: [1, 2] } },
  });
  const merged = merge3(shapes([1, 2], [3, 1]), shapes([3, 2], [2, 1]), shapes([1, 3], [3, 2]));
  expect(merged).toEqual({ value: shapes([3, 3], [2, 2]), conflicts: [] });
});

test.each([
  [{ title: 'a' }, { title: 'a', doneAt: 1, by: 1 }, true],
  [{ title: 'a' }, { title: 'z', doneAt: 1, by: 1 }, false],
])('is %j, as %j in another list, one record? %j', (was, is, isOne) => {
  const base = { todo: [{ id: 1, ...was }], done: [] };
  const ours = { todo: [], done: [{ id: 1, ...is }] };
  const theirs = { todo: [{ id: 1, ...was, note: 1 }], done: [] };
  expect('note' in merge3(base, ours, theirs).value.done[0]).toBe(isOne);
});

test('lists with different id rules share no records', () => {
  const rules = { a: { id: 'sku' }, b: { id: 'sku' } };
  const [item, edited] = [
    { sku: 1, n: 1 },
    { sku: 1, n: 2 },
  ];
  const merged = merge3(
    { a: [item], b: [] },
    { a: [], b: [item] },
    { a: [edited], b: [] },
    { rules },
  );
  expect(merged.value.b).toEqual([item]);
});

describe('we remove a column, having moved its card out', () => {
  const card = { id: 'c', title: 'a' };
  const column = (more) => ({ id: 'one', cards: [card], tags: ['t'], ...more });
  const merged = (more, swap = false) => {
    const sides = [
      { columns: [], loose: [card] },
      { columns: [column(more)], loose: [] },
    ];
    return merge3({ columns: [column({})], loose: [] }, ...(swap ? sides.reverse() : sides));
  };

  test.each([false, true])('and their edit of the card follows it (sides swapped: %j)', (swap) => {
    const cards = [{ ...card, title: 'b' }];
    expect(merged({ cards }, swap)).toEqual({
      value: { columns: [], loose: cards },
      conflicts: [],
    });
  });

  test.each([{ tags: [] }, { tags: ['u'] }, { cards: [card, { id: 'd' }] }, { name: 1 }])(
    'and their edit %j of the column conflicts',
    (more) => {
      expect(merged(more).conflicts).toMatchObject([{ path: ['columns', 0] }]);
    },
  );
});

test.each([
  [['a'], ['b'], {}, ['a', 'b']],
  [[1], [2], {}, [1]],
  [['a', 1], ['b'], {}, ['a', 1]],
  [[1], [2], { list: 'items' }, [1, 2]],
  [['a'], ['b'], { list: 'positions' }, ['a']],
])('the new lists %j and %j with the rules %j join to %j', (ours, theirs, rules, list) => {
  const { value } = merge3({}, { list: ours }, { list: theirs }, { additions: 'both', rules });
  expect(value).toEqual({ list });
});

test('a leaf whose children are undefined takes the records of both sides', () => {
  const node = (children) => [{ id: 'n', children }];
  const { value } = merge3(node([{ id: 'a' }]), node(undefined), node([{ id: 'a' }, { id: 'b' }]));
  expect(value).toEqual(node([{ id: 'b' }]));
});

test('lists of numbers keep their length, and conflicts come in the order of their paths', () => {
  expect(merge3([1, 2, 3], [2, 1, 3], [1, 5, 6]).value).toHaveLength(3);
  const at = (n) => Array.from({ length: 12 }, (_, index) => (index === 2 || index === 10 ? n : 0));
  expect(merge3(at(1), at(2), at(3)).conflicts.map(({ path }) => path)).toEqual([[2], [10]]);
});
