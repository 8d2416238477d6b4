import fc from 'fast-check';
import { deserialize, History, Scope, serialize } from 'immutable-scopes';
import { runVersions, scriptOf } from '../support/arbitraries';
import { runs } from '../support/runs';
import { describeFixture, describeVersions } from '../support/versions-contract';

// The text is long enough for a compact history to take the state apart.
const stateOf = (v, z) => ({ v, z, text: `${'a'.repeat(150)}${v}${'b'.repeat(150)}` });
const state = fc.tuple(fc.nat(4), fc.nat(2)).map(([v, z]) => stateOf(v, z));
const push = fc.tuple(fc.constant('push'), state, fc.constantFrom(undefined, false, 'g', 'g', 'h'));
const operation = fc.oneof(
  { weight: 6, arbitrary: push },
  { weight: 3, arbitrary: fc.tuple(fc.constantFrom('undo', 'undo', 'redo'), fc.nat(3)) },
  fc.tuple(fc.constant('goto'), fc.nat()),
  fc.tuple(fc.constantFrom('checkpoint', 'deleteCheckpoint'), fc.constantFrom('p', 'q')),
);

function apply(history, [name, argument, group]) {
  if (name === 'push') return history.push(argument, { group });
  if (name !== 'goto') return history[name](argument);
  return history.goto(history.steps[argument % history.steps.length].id);
}

// The model keeps every step for ever, as its whole line of ids, and a log of the steps visited.
// Redo goes to the child under which the latest visit lies. The path `z` is ignored.
const firstModel = { lines: [[0]], values: [0], visits: [0], z: 0, group: undefined, names: {} };

function applyToModel(model, [name, argument, group], target) {
  const id = model.visits.at(-1);
  const visit = (to) => (to === id ? model : { ...model, visits: [...model.visits, to], group: 0 });
  switch (name) {
    case 'push': {
      const { v, z } = argument;
      if (v === model.values[id]) return { ...model, z };
      if (group && group === model.group) {
        const parent = model.lines[id].at(-2);
        if (v !== model.values[parent]) return { ...model, z, values: model.values.with(id, v) };
        // The step is gone, and redo turns to the newest of its siblings.
        const lines = model.lines.with(id, []);
        const sibling = lines.findLastIndex((line) => line.at(-2) === parent);
        const last = model.visits.findLast((at) => lines[at].includes(sibling));
        return { ...model, z, lines, visits: [...model.visits, last ?? parent, parent], group: 0 };
      }
      const next = model.lines.length;
      const lines = [...model.lines, [...model.lines[id], next]];
      return { ...visit(next), lines, values: [...model.values, v], z, group };
    }
    case 'undo':
      return visit(model.lines[id].at(-1 - argument) ?? 0);
    case 'redo':
      return visit(Array.from({ length: argument }).reduce((at) => redoOf(model, at) ?? at, id));
    case 'goto':
      return visit(target);
    case 'checkpoint':
      if (model.names[argument] === id) return model;
      return { ...model, names: { ...model.names, [argument]: id }, group: 0 };
    default:
      return { ...model, names: { ...model.names, [argument]: undefined } };
  }
}

const keptIn = ({ lines }) => lines.flatMap((line) => line.slice(-1));

function redoOf({ lines, visits }, id) {
  const depth = lines[id].length;
  const latest = visits.findLast((at) => lines[at].length > depth && lines[at][depth - 1] === id);
  return lines[latest]?.[depth];
}

test.each([false, true])(
  'every version of a history matches a model that forgets nothing (compact: %s)',
  (compact) => {
    fc.assert(
      fc.property(scriptOf(operation, 40), (script) => {
        const first = [History.of(stateOf(0, 0), { ignore: ['z'], compact }), firstModel];
        const versions = runVersions(first, script, ([history, model], step) => [
          apply(history, step),
          applyToModel(model, step, keptIn(model)[step[1] % keptIn(model).length]),
        ]);
        for (const [history, model] of versions) {
          const { lines, values, visits, z, names } = model;
          const id = visits.at(-1);
          expect([history.id, history.present, history.canUndo, history.canRedo]).toEqual([
            id,
            stateOf(values[id], z),
            id > 0,
            redoOf(model, id) !== undefined,
          ]);
          expect(history.steps.map((step) => [step.parent, history.goto(step.id).present])).toEqual(
            keptIn(model).map((at) => [lines[at].at(-2), stateOf(values[at], z)]),
          );
          expect(Object.fromEntries(history.checkpoints)).toEqual(names);
        }
      }),
      runs(200, 2),
    );
  },
);

test.each([false, true])(
  'with a limit, a history is two bounded stacks for as long as it makes no jump (compact: %s)',
  (compact) => {
    const move = fc.constantFrom('push', 'push', 'undo', 'redo');
    fc.assert(
      fc.property(fc.nat(4), fc.array(move, { maxLength: 60, size: 'max' }), (limit, moves) => {
        let [history, past, future] = [History.of(-1, { limit, compact }), [-1], []];
        for (const [n, name] of moves.entries()) {
          history = name === 'push' ? history.push(n) : history[name]();
          if (name === 'push') [past, future] = [[...past, n].slice(-limit - 1), []];
          else if (name === 'undo' && past.length > 1) future.push(past.pop());
          else if (name === 'redo' && future.length > 0) past.push(future.pop());
          expect([history.present, history.undo(Infinity).present, history.canRedo]).toEqual([
            past.at(-1),
            past[0],
            future.length > 0,
          ]);
        }
      }),
    );
  },
);

test.each([false, true])(
  'after any push the limit holds, and what is kept is unchanged (compact: %s)',
  (compact) => {
    const script = fc.array(operation, { maxLength: 80, size: 'max' });
    fc.assert(
      fc.property(fc.nat(3), script, (limit, steps) => {
        let history = History.of(stateOf(0, 0), { limit, compact });
        const states = [history.present];
        for (const step of steps) {
          const before = history;
          history = apply(history, step);
          if (step[0] === 'push') states[history.id] = history.present;
          expect(history.undo(limit).canUndo).toBe(false);
          if (step[0] !== 'push' || history.id === before.id) continue;
          expect(history.checkpoints).toBe(before.checkpoints);
          expect(history.steps.length).toBeLessThanOrEqual(
            2 * limit + 1 + history.checkpoints.size,
          );
          const ids = [...history.steps.map(({ id }) => id), ...history.checkpoints.values()];
          expect(ids.map((id) => history.goto(id).present)).toEqual(ids.map((id) => states[id]));
        }
        expect(deserialize(serialize(history)).equals(history)).toBe(true);
      }),
      runs(200, 2),
    );
  },
);

describeVersions('History', {
  start: fc
    .tuple(fc.constantFrom(1, 2, Infinity), fc.boolean())
    .map(([limit, compact]) => History.of(stateOf(0, 0), { limit, compact, ignore: ['z'] })),
  edit: operation.map((step) => (history) => apply(history, step)),
  invariant(history) {
    const ids = history.steps.map(({ id }) => id);
    const named = [history.id, ...history.steps.map(({ parent, id }) => parent ?? id)];
    expect(ids).toEqual(expect.arrayContaining([...named, ...history.checkpoints.values()]));
    expect(history.undo().redo(Number(history.canUndo)).id).toBe(history.id);
  },
});

describeFixture('history', () =>
  History.of(Scope.from({ a: 0, b: 0, c: 0, cursor: 0 }), { limit: 5, ignore: ['cursor'] })
    .update((scope) => scope.set('a', 1), { label: 'first' })
    .checkpoint('saved')
    .update((scope) => scope.extend({ d: 1 }))
    .undo()
    .update((scope) => scope.set('b', 2), { group: 'typing' })
    .update((scope) => scope.set('cursor', 7)),
);

describeFixture('history', () => History.of([{ sku: 1 }], { id: 'sku' }).push([]), {}, 2);
