import fc from 'fast-check';
import { Map } from 'immutable';
import { deserialize, History, serialize } from 'immutable-scopes';
import { runVersions, scriptOf } from '../support/arbitraries';
import { attempt, thrown } from '../support/errors';
import { runs } from '../support/runs';
import { forge } from '../support/snapshots';

const step = (parent, redo) => ({ parent, redo, label: null, state: 0 });

// Step 0 has the children 1 and 2, and 2 is the current one.
const STEPS = Map([step(null, 2), step(0, null), step(0, null)].entries());

/** Loads a history that has these parts, as docs/snapshot-format.md lists them. */
function load(changes) {
  const parts = {
    ...{ steps: STEPS, id: 2, present: 0, nextId: 3, group: null },
    ...{ checkpoints: Map(), limit: null, ignore: [], ...changes },
  };
  const [nodes, root] = JSON.parse(serialize(parts)).data;
  return deserialize(forge([...nodes, ['structure', null, 'History', root]]));
}

test('sound parts load', () => {
  const history = load({ group: 'g', checkpoints: Map({ c: 1 }), ignore: [Array(256).fill('a')] });
  expect([history.id, history.undo().redo().id, history.goto('c').id]).toEqual([2, 2, 1]);
});

const UNTRACKED = { count: 1, writes: Map(), roots: Map() };
const seeing = (seen) => STEPS.set(2, { ...step(0, null), before: 0, seen });

const NO_TREE = 'its steps do not form a tree';
test.each([
  ['a parent that is missing', { steps: STEPS.set(4, step(3, null)), nextId: 5 }, NO_TREE],
  ['a parent with no redo', { steps: STEPS.set(3, step(1, null)), nextId: 4 }, NO_TREE],
  ['a step that is its own parent', { steps: STEPS.set(1, step(1, 1)) }, NO_TREE],
  ['a later parent', { steps: STEPS.set(1, step(2, null)).set(2, step(0, 1)) }, NO_TREE],
  ['a redo to nowhere', { steps: STEPS.set(1, step(0, 7)) }, NO_TREE],
  ['a redo to the child of another', { steps: STEPS.set(1, step(0, 2)) }, NO_TREE],
  ['an id that is no number', { steps: STEPS.set('x', step(null, null)) }, NO_TREE],
  ['an id that would be given again', { nextId: 2 }, NO_TREE],
  ['a step without its fields', { steps: STEPS.set(1, { parent: 0, redo: null }) }, '"label"'],
  ['a current step that is missing', { id: 7 }, 'a step that it does not have'],
  ['a checkpoint that is missing', { checkpoints: Map({ c: 7 }) }, 'a step that it does not have'],
  ['a checkpoint with no name', { checkpoints: Map([[1, 1]]) }, 'a step that it does not have'],
  ['a current step off the trail', { id: 1 }, 'redo does not lead to the current step'],
  ['a group at a step with children', { id: 0, group: 'g' }, 'a group is open'],
  ['a group at a checkpoint', { checkpoints: Map({ c: 2 }), group: 'g' }, 'a group is open'],
  ['no list of paths', { ignore: Map() }, '"ignore"'],
  ['a path that is text', { ignore: [['a'], 'b'] }, '"ignore"'],
  ['an empty path', { ignore: [[]] }, '"ignore"'],
  ['a path that is too long', { ignore: [Array(257).fill('a')] }, '"ignore"'],
  ['an id field that is no text', { idField: 1 }, '"idField"'],
  ['a negative time to group within', { groupWithin: -1 }, '"groupWithin"'],
  ['a step that has seen what is not recorded', { steps: seeing(0) }, 'a field is unknown'],
  ['a step that has seen the future', { steps: seeing(2), untracked: UNTRACKED }, '"seen"'],
  ['a write with no number', { untracked: { ...UNTRACKED, writes: Map({ a: 'x' }) } }, '"writes"'],
  [
    'a cut-off root with no state',
    { steps: STEPS.set(1, step(null, null)), untracked: UNTRACKED },
    '"roots"',
  ],
  ['a state for what is no root', { untracked: { ...UNTRACKED, roots: Map([[1, 0]]) } }, '"roots"'],
])('%s is refused', (_, changes, words) => {
  const { code, message } = thrown(() => load(changes));
  expect([code, message]).toEqual(['BAD_SNAPSHOT', expect.stringContaining(words)]);
});

test('a loaded history knows its branches, and lets them go with their root', () => {
  const forked = History.of(0, { limit: 2 }).push(1).undo().push(2);
  for (const history of [forked, deserialize(serialize(forked))]) {
    expect(
      history
        .push(3)
        .push(4)
        .steps.map(({ id }) => id),
    ).toEqual([2, 3, 4]);
  }
});

test('a version that is checked against an earlier one is judged as it would be alone', () => {
  const MOVES = [
    (history, n) => history.push(n),
    (history, n) => history.push(n),
    (history, n) => history.push(-n, { track: false }),
    (history, n) => history.undo(n % 3),
    (history, n) => history.goto(history.steps[n % history.steps.length].id),
    (history) => history.checkpoint('kept'),
  ];
  const script = scriptOf(fc.tuple(fc.constantFrom(...MOVES), fc.nat(99)), 20);
  const behaviour = (text) =>
    attempt(() => {
      const history = deserialize(text).at(-1);
      return [history.undo(Infinity).id, history.canUndo, history.push('a').push('b').steps];
    });
  // One id or count in the nodes of the last version becomes a small number, or null.
  const slip = fc.option(fc.tuple(fc.nat(), fc.option(fc.nat(9), { freq: 3 })), { freq: 4 });
  fc.assert(
    fc.property(
      fc.constantFrom(2, 5, Infinity),
      script,
      fc.nat(),
      fc.nat(),
      slip,
      (limit, steps, i, j, wrong) => {
        const all = runVersions(
          History.of(0, { limit }).push(100).push(101),
          steps,
          (history, [move, n]) => move(history, n),
        );
        const [base, version] = [all[i % all.length], all.at(-1 - (j % all.length))];
        const [nodes, root] = JSON.parse(serialize([base, version])).data;
        const own = nodes.slice(nodes.findIndex(([tag]) => tag === 'structure') + 1, -1);
        const places = own.flatMap((node) =>
          node.flatMap((token, at) =>
            ['parent', 'redo', 'id', 'nextId', 'count'].includes(token) ? [[node, at + 1]] : [],
          ),
        );
        if (wrong && places.length > 0) Reflect.set(...places[wrong[0] % places.length], wrong[1]);
        const alone = nodes.map((node) => (node[0] === 'structure' ? node.with(1, null) : node));
        expect(behaviour(forge(nodes, root))).toEqual(behaviour(forge(alone, root)));
      },
    ),
    runs(900, 2),
  );
});
