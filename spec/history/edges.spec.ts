import { Config, History, ScopeTree, undoable } from 'immutable-scopes';
import { inspect } from 'node:util';
import { runBuilt } from '../support/child';
import { thrown } from '../support/errors';

const idsOf = (history) => history.steps.map(({ id }) => id);

test.each([
  ['limit must be', () => History.of(0, { limit: -1 })],
  ['id must be a string', () => History.of(0, { id: 1 })],
  ['ignore must be an array of key paths', () => History.of(0, { ignore: 'a' })],
  ['Each path to ignore must be a dotted string', () => History.of(0, { ignore: [1] })],
  ['label must be', () => History.of(0).push(1, { label: 1 })],
  ['"lable"', () => History.of(0).push(1, { lable: 'x' })],
  ['change must be', () => History.of(0).update(1)],
  ['name must be', () => History.of(0).checkpoint(1)],
  ['count must be', () => History.of(0).undo(-1)],
  ['reducer must be', () => undoable({})],
])('a misuse says: %s', (words, misuse) => expect(thrown(misuse).message).toContain(words));

test('an error about a step names it', () => {
  const history = History.of(0).push(1).push(2);
  const errors = [
    () => history.goto('draft'),
    () => history.revert(0),
    () => history.undo().revert(2),
    () => history.revert(1),
  ].map(thrown);
  const saying = (words) => expect.stringContaining(words);
  expect(errors).toMatchObject([
    { step: 'draft', message: saying('no step or checkpoint "draft"') },
    { id: 0, message: saying('Step 0 has nothing before it') },
    { id: 2, path: [], message: saying('step 2 does not lead to the present') },
    { id: 1, path: [], message: saying('a later step changed it') },
  ]);
  expect(history.revert(2).steps.at(-1).label).toBe('Revert #2');
});

test('a group has its latest label', () => {
  const pushes = [{ label: 'a' }, { label: 'b' }, {}];
  const history = pushes.reduce(
    (h, more, n) => h.push(n + 1, { group: 1, ...more }),
    History.of(0),
  );
  expect(history.steps.at(-1).label).toBe('b');
});

test('among many branches, redo turns to the newest when a group comes to nothing', () => {
  const branches = Array.from({ length: 70 }, (_, n) => n + 1);
  const history = branches.reduce((h, n) => h.push(n).undo(), History.of(0));
  expect(history.push(-1, { group: 1 }).push(0, { group: 1 }).redo().present).toBe(70);
});

test('a drawing sorts the names of a step', () => {
  expect(inspect(History.of(0).checkpoint('b').checkpoint('a'))).toBe('History\n└─ #0 [a] [b] ◀');
});

describe('beyond the limit', () => {
  test('a branch goes from its tip, and only as far as it has to', () => {
    const history = History.of(0, { limit: 3 }).push(1).push(2).push(3).undo(3).push(4);
    expect(idsOf(history.undo().push(5))).toEqual([0, 1, 2, 4, 5]);
    expect(idsOf(history.undo().push(5).undo().push(6))).toEqual([0, 1, 4, 5, 6]);
  });

  test('each checkpoint makes room for one more step, and the way to it goes last', () => {
    const named = History.of(0, { limit: 2 }).push(1).push(2).checkpoint('c').undo(2);
    const history = [3, 4, 5].reduce((h, n) => h.push(n).undo(), named);
    expect(idsOf(history)).toEqual([0, 1, 2, 4, 5]);
  });

  test('the steps that lead to checkpoints go, when nothing else can', () => {
    const branch = (history, name) =>
      history.push(`${name}1`).push(`${name}2`).push(name).checkpoint(name).undo(3);
    const history = branch(branch(History.of('', { limit: 3 }), 'a'), 'b').push('c');
    expect(idsOf(history)).toEqual([0, 2, 3, 4, 5, 6, 7]);
    expect(history.goto('a').undo(Infinity).present).toBe('a2');
  });

  test('the branches that were dropped from one step leave nothing behind', () => {
    const growth = runBuilt(`
      import { History } from 'immutable-scopes';
      let history = History.of(0, { limit: 3 });
      const abandon = (count) => {
        for (let n = 1; n <= count; n++) history = history.push(n).undo();
      };
      abandon(2000);
      const before = heap();
      abandon(20_000);
      console.log(heap() - before + history.present);`);
    expect(growth).toBeLessThan(1_000_000);
  });
});

describe('an ignored path', () => {
  const undone = (old, now, path) =>
    History.of(old, { ignore: [path] })
      .push(now)
      .undo().present;

  test('makes no step by coming or going with all that holds it', () => {
    const [bare, zoomed] = [{ v: 0 }, { v: 0, ui: { z: 1 } }];
    const history = History.of(bare, { ignore: ['ui.z'] });
    expect(history.push(zoomed).push(bare).steps).toHaveLength(1);
  });

  test('neither lengthens nor shortens an older list', () => {
    expect(undone(['a'], ['b', 1], '1')).toEqual(['a']);
    expect(undone(['a', 1], ['b'], '1')).toEqual(['a', 1]);
  });

  test('does not stop an undo to a state that is locked', () => {
    const locked = ScopeTree.from({ v: 0, z: 0 }).lock();
    expect(undone(locked, locked.unlock().set('v', 1).set('z', 1), 'z')).toBe(locked);
  });

  test('stays removed at the top of a config, and not where a deep section is gone', () => {
    const config = Config.from({ v: 0, z: 0, a: { b: { z: 1 }, c: 0 } });
    expect(undone(config, config.set('v', 1).delete('z'), 'z').has('z')).toBe(false);
    expect(undone(config, config.set('v', 1).delete('a.b'), 'a.b.z')).toBe(config);
  });
});

test('undoable takes ignore and label, and labels only by a type that is text', () => {
  const reducer = (state = { n: 0, z: 0 }, action) => ({ ...state, ...action?.set });
  const labelled = undoable(reducer, { ignore: ['z'], label: ({ set }) => `Set ${set.n}` });
  const actions = [{}, { set: { n: 1 } }, { set: { z: 1 } }];
  const history = actions.reduce(labelled, undefined);
  expect(history.steps.map(({ label }) => label)).toEqual([undefined, 'Set 1']);

  const count = undoable((n) => n + 1);
  const counted = [null, { type: 7 }].reduce(count, 0);
  expect(counted.steps.map(({ label }) => label)).toEqual([undefined, undefined, undefined]);
});
