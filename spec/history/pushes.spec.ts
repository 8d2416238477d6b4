import fc from 'fast-check';
import { History, serialize } from 'immutable-scopes';
import { runs } from '../support/runs';

// The latest steps of a history wait in a queue until something looks at them, as the model test does
// after each operation. Here nothing looks.

const limit = fc.constantFrom(0, 1, 2, 5, 127, 128, 129, 200, Infinity);
const pushes = fc.oneof(fc.nat(6), fc.nat(300));

test('after a long run of pushes, every version undoes to the states before it', () => {
  fc.assert(
    fc.property(limit, pushes, fc.nat(), (most, count, pick) => {
      const versions = [History.of(0, { limit: most })];
      for (let n = 1; n <= count; n++) versions.push(versions[n - 1].push(n, { label: `to ${n}` }));
      for (const n of [count, pick % (count + 1)]) {
        const history = versions[n];
        const oldest = Math.max(0, n - most);
        expect([history.present, history.canRedo, history.undoLabel]).toEqual([
          n,
          false,
          n > oldest ? `to ${n}` : undefined,
        ]);
        const kept = Array.from({ length: n - oldest + 1 }, (_, at) => oldest + at);
        expect(history.steps.map(({ id, parent }) => [id, parent])).toEqual(
          kept.map((id) => [id, id > oldest ? id - 1 : undefined]),
        );
        const first = history.undo(Infinity);
        expect(kept.map((id) => first.redo(id - oldest).present)).toEqual(kept);
      }
    }),
    runs(60),
  );
});

test('it makes no difference whether the steps are looked at in between', () => {
  const operation = fc.oneof(
    { weight: 4, arbitrary: fc.tuple(fc.constant('push'), pushes) },
    fc.tuple(fc.constantFrom('undo', 'redo', 'name', 'forget', 'group', 'theirs'), fc.nat(3)),
  );
  const play = (most, script, look) => {
    let [history, mine] = [History.of({ mine: 0, theirs: 0 }, { limit: most }), 0];
    const push = (options) => history.push({ ...history.present, mine: ++mine }, options);
    for (const [name, n] of script) {
      for (let left = name === 'push' || name === 'group' ? n : 1; left > 0; left--) {
        history = {
          push: () => push(),
          group: () => push({ group: 'typing' }),
          undo: () => history.undo(n),
          redo: () => history.redo(n),
          name: () => history.checkpoint(`c${n}`),
          forget: () => history.deleteCheckpoint(`c${n}`),
          theirs: () => history.push({ ...history.present, theirs: n }, { track: false }),
        }[name]();
        look(history);
      }
    }
    return serialize(history);
  };
  fc.assert(
    fc.property(limit, fc.array(operation, { maxLength: 10 }), (most, script) => {
      expect(play(most, script, () => {})).toBe(play(most, script, (one) => one.goto(one.id)));
    }),
    runs(100),
  );
});
