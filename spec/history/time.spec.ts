import { deserialize, History, serialize } from 'immutable-scopes';
import { codeOf } from '../support/errors';

const pushAll = (history, pushes) =>
  pushes.reduce((h, options, n) => h.push(n + 1, options), history);

describe('groupWithin', () => {
  const first = History.of(0, { groupWithin: 100, at: 0 });

  test.each([
    ['each within it of the last', [{ at: 1 }, { at: 101 }, { at: 201 }], 1],
    ['a pause', [{ at: 1 }, { at: 102 }], 2],
    ['a clock that was put back', [{ at: 500 }, { at: 1 }], 2],
    [
      'another label',
      [
        { at: 1, label: 'a' },
        { at: 2, label: 'b' },
      ],
      2,
    ],
    ['another group', [{ at: 1, group: 'a' }, { at: 2 }, { at: 3, group: 'b' }], 3],
    [
      'one group with a pause',
      [
        { at: 1, group: 'a' },
        { at: 2, group: 'a' },
        { at: 900, group: 'a' },
      ],
      2,
    ],
    ['no times', [{}, {}, { at: 1 }, {}], 4],
    ['a group with no times', [{ group: 'a' }, { group: 'a' }], 1],
  ])('%s', (_, pushes, steps) => expect(pushAll(first, pushes).steps).toHaveLength(steps + 1));

  test('a move or a checkpoint ends the step, and a save does not', () => {
    const open = first.push(1, { at: 1 });
    const ids = [open.undo().redo(), open.checkpoint('c'), deserialize(serialize(open))].map(
      (history) => history.push(2, { at: 2 }).id,
    );
    expect(ids).toEqual([2, 2, 1]);
  });

  test('without it, times group nothing', () => {
    expect(pushAll(History.of(0), [{ at: 1 }, { at: 1 }]).id).toBe(2);
  });

  test.each([-1, NaN, '1'])('%p is refused', (groupWithin) => {
    expect(codeOf(() => History.of(0, { groupWithin }))).toBe('INVALID_ARGUMENT');
  });
});

describe('asOf', () => {
  const history = pushAll(History.of(0, { at: 10 }), [{ at: 20 }, {}, { at: 30 }])
    .undo(3)
    .push(4, { at: 30 })
    .push(5, { at: 40 });

  test('finds the last step made by then, on any branch', () => {
    const times = [10, 19, 29, new Date(30), 99];
    expect(times.map((time) => history.asOf(time).present)).toEqual([0, 0, 1, 4, 5]);
  });

  test('a first step without a time is older than all', () => {
    expect(History.of('a').push('b', { at: 5 }).asOf(-1).present).toBe('a');
  });

  test('does not guess', () => {
    const untimed = History.of(0).push(1);
    const misuses = [() => history.asOf(9), () => untimed.asOf(9), () => history.asOf('now')];
    expect(misuses.map(codeOf)).toEqual(['UNKNOWN_STEP', 'UNKNOWN_STEP', 'INVALID_ARGUMENT']);
  });
});

test('the labels are those of the steps that undo and redo would cross', () => {
  const history = pushAll(History.of(0, { label: 'Open' }), [{ label: 'a' }, { label: 'b' }, {}]);
  const labels = [0, 1, 2, 3].map((n) => history.undo(n)).map((h) => [h.undoLabel, h.redoLabel]);
  expect(labels).toEqual([
    [undefined, undefined],
    ['b', undefined],
    ['a', 'b'],
    [undefined, 'a'],
  ]);
});

test('clear keeps the present and the options, and gives no id twice', () => {
  const history = History.of({ n: 0, z: 0 }, { limit: 1, ignore: ['z'] })
    .checkpoint('saved')
    .push({ n: 1, z: 0 }, { group: 'g' })
    .push({ n: 1, z: 0, m: 1 }, { track: false });
  const cleared = history.clear();
  expect(cleared.present).toBe(history.present);
  expect([
    cleared.steps.length,
    cleared.canUndo,
    cleared.canRedo,
    cleared.checkpoints.size,
  ]).toEqual([1, false, false, 0]);
  expect(cleared.clear()).toBe(cleared);
  const later = deserialize(serialize(cleared))
    .push({ n: 2, z: 0 }, { group: 'g' })
    .push({ n: 3, z: 1 });
  expect([later.id, later.undo(9).present]).toEqual([3, { n: 2, z: 1 }]);
  expect(history.undo().clear().push({ n: 5 }).id).toBe(2);
});
