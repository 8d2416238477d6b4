import { deserialize, History } from 'immutable-scopes';
import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { describeFixture } from '../support/versions-contract';

// Boards that the releases saved. Each was given these edits, and 1.1.0 those of the other person too.
//
//   start   todo: a b c
//   mine    a goes to done
//   mine    b is renamed
//   theirs  a is renamed, and b goes to doing
//   mine    c is removed
//   theirs  x is added to todo

const saved = (format) =>
  deserialize(
    readFileSync(
      join(__dirname, `../snapshot/fixtures/format-${format}/history-board.json`),
      'utf8',
    ),
  );
const card = (id, title = id) => ({ id, title });
const [a, b, c, x] = [...'abcx'].map((id) => card(id));

test('a board saved by 1.0.0 is undone to its start, also past a new untracked change', () => {
  const history = saved(1);
  expect(history.undo(Infinity).present).toEqual({ todo: [a, b, c], doing: [], done: [] });
  const outside = { todo: [], doing: [card('b', 'mine')], done: [card('a', 'theirs')] };
  expect(history.push(outside, { track: false }).undo(Infinity).present).toEqual({
    todo: [card('a', 'theirs'), c],
    doing: [b],
    done: [],
  });
});

test('a board saved by 1.1.0 is undone to its start, and keeps what the other person did', () => {
  const history = saved(2);
  const start = history.undo(Infinity);
  expect(start.present).toEqual({ todo: [card('a', 'theirs'), c, x], doing: [b], done: [] });
  expect(start.redo(Infinity).present).toEqual(history.present);
});

describeFixture(
  'history-rules',
  () =>
    History.of(
      { todo: [a, b], done: [] },
      { rules: { '*': { id: 'id' }, '**.at': 'whole' }, ignore: ['**.open'] },
    )
      .push({ todo: [b], done: [a] })
      .push({ todo: [], done: [a, b] }, { track: false }),
  {},
  3,
);
