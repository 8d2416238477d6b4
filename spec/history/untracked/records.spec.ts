import fc from 'fast-check';
import { History } from 'immutable-scopes';
import { runs } from '../../support/runs';

// Records that go from one container to another. Whoever does what, no step may have one twice, or in part.

/** The state of every step, after both sides have made edits of the given names. */
function eachStep(first, edits, check) {
  const who = fc.constantFrom(
    'mine',
    'mine',
    'mine',
    'theirs',
    'theirs',
    'undo',
    'redo',
    'checkpoint',
  );
  const action = fc.tuple(who, fc.constantFrom(...Object.keys(edits)), fc.nat(3), fc.nat(4));
  fc.assert(
    fc.property(
      fc.constantFrom(2, Infinity),
      fc.array(action, { maxLength: 14, size: 'max' }),
      (limit, actions) => {
        const history = actions.reduce(
          (done, [name, edit, a, b], n) => {
            if (name === 'checkpoint') return done.checkpoint('c');
            if (name === 'undo' || name === 'redo') return done[name]();
            return done.push(edits[edit](done.present, a, b, n), { track: name === 'mine' });
          },
          History.of(first, { limit }),
        );
        for (const { id } of history.steps) check(history.goto(id).present);
      },
    ),
    runs(200),
  );
}

test('in a tree, every step has each node once', () => {
  const nodesIn = (list) => list.flatMap((node) => [node, ...nodesIn(node.children)]);
  const changed = (list, change) =>
    list.flatMap((node) => change({ ...node, children: changed(node.children, change) }));
  const edits = {
    edit: (tree, id, n) => changed(tree, (node) => (node.id === id ? { ...node, n } : node)),
    move(tree, id, parent) {
      const child = nodesIn(tree).find((node) => node.id === id);
      const rest = changed(tree, (node) => (node.id === id ? [] : node));
      if (!nodesIn(rest).some((node) => node.id === parent)) return [...rest, child];
      return changed(rest, (node) =>
        node.id === parent ? { ...node, children: [...node.children, child] } : node,
      );
    },
  };
  const ids = [0, 1, 2, 3];
  eachStep(
    ids.map((id) => ({ id, n: 0, children: [] })),
    edits,
    (tree) => {
      expect(
        nodesIn(tree)
          .map(({ id }) => id)
          .sort(),
      ).toEqual(ids);
    },
  );
});

test('in a table with lists of ids, every row is in one list, and every id has its row', () => {
  const COLUMNS = ['todo', 'doing', 'done'];
  const placed = (columns, id, at) =>
    Object.fromEntries(
      COLUMNS.map((name, n) => [
        name,
        columns[name].filter((other) => other !== id).concat(n === at ? id : []),
      ]),
    );
  const onRow = (edit) => (board, a, b) => {
    const id = Object.keys(board.rows)[a];
    return id === undefined ? board : { ...board, ...edit(board, id, b) };
  };
  const edits = {
    add: ({ rows, columns }, at, _, n) => ({
      rows: { ...rows, [`r${n}`]: { n: 0 } },
      columns: placed(columns, `r${n}`, at % 3),
    }),
    edit: onRow(({ rows }, id, n) => ({ rows: { ...rows, [id]: { n } } })),
    move: onRow(({ columns }, id, at) => ({ columns: placed(columns, id, at % 3) })),
    remove: onRow(({ rows, columns }, id) => ({
      rows: Object.fromEntries(Object.entries(rows).filter(([other]) => other !== id)),
      columns: placed(columns, id, -1),
    })),
  };
  const first = {
    rows: { a: { n: 0 }, b: { n: 0 } },
    columns: { todo: ['a', 'b'], doing: [], done: [] },
  };
  eachStep(first, edits, ({ rows, columns }) => {
    expect(Object.values(columns).flat().sort()).toEqual(Object.keys(rows).sort());
  });
});
