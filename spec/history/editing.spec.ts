import fc from 'fast-check';
import { deserialize, equal, History, serialize, undoable } from 'immutable-scopes/history';
import { attempt, codeOf } from '../support/errors';
import { runs } from '../support/runs';

const theirs = (history, fields) =>
  history.update((state) => ({ ...state, ...fields }), { track: false });
const mine = (history, fields, options) =>
  history.update((state) => ({ ...state, ...fields }), options);

describe('conflicts', () => {
  const overridden = theirs(mine(History.of({ x: 0, y: 0 }), { x: 1, y: 1 }), { x: 2 });

  test('tell what an undo, a redo or a goto could not do', () => {
    const conflict = { path: ['x'], base: 1, ours: 2, theirs: 0 };
    expect(overridden.undo().conflicts).toEqual([conflict]);
    expect(mine(overridden, { y: 5 }).goto(0).conflicts).toEqual([conflict]);
    expect(theirs(overridden.undo(), { y: 7 }).redo().conflicts).toEqual([
      { path: ['y'], base: 0, ours: 7, theirs: 1 },
    ]);
  });

  test('are those of all the steps that were crossed', () => {
    const twice = theirs(mine(overridden, { y: 5 }), { y: 6 });
    expect(twice.undo(2).conflicts.map(({ path }) => path)).toEqual([['y'], ['x'], ['y']]);
  });

  test('are empty after anything else, not saved, and no part of equality', () => {
    const undone = overridden.undo();
    const loaded = deserialize(serialize(undone));
    const others = [
      overridden,
      loaded,
      mine(undone, { y: 3 }),
      theirs(undone, { y: 3 }),
      undone.checkpoint('a'),
      undone.clear(),
      undone.redo(),
    ];
    for (const other of others) expect(other.conflicts).toBe(History.of(0).conflicts);
    expect(History.of(0).conflicts).toEqual([]);
    expect(loaded).toEqual(undone);
  });

  test('are still there after thousands of untracked changes under a limit', () => {
    let history = theirs(mine(History.of({ x: 0 }, { limit: 2 }), { x: 1 }), { x: 2 });
    for (let n = 0; n < 1100; n++) history = theirs(history, { n });
    expect(history.undo().conflicts).toHaveLength(1);
  });

  // Each of these is a thing that is on or off, so that they often put it back to what the step made it.
  const toggled = (list, item) =>
    list.includes(item) ? list.filter((one) => one !== item) : [...list, item];
  const SWITCHES = {
    field: [(s) => s.field, (s) => ({ field: !s.field })],
    key: [(s) => 'k' in s.keys, (s) => ({ keys: 'k' in s.keys ? {} : { k: 1 } })],
    cell: [(s) => s.cells[1], (s) => ({ cells: s.cells.with(1, 1 - s.cells[1]) })],
    tag: [(s) => s.tags.includes('t'), (s) => ({ tags: toggled(s.tags, 't') })],
    member: [
      (s) => s.members.has('m'),
      (s) => ({ members: new Set(toggled([...s.members], 'm')) }),
    ],
    record: [(s) => s.rows.length, (s) => ({ rows: s.rows.length > 0 ? [] : [{ id: 'r' }] })],
    order: [(s) => s.order[0].id, (s) => ({ order: s.order.toReversed() })],
    place: [(s) => s.left.length, (s) => ({ left: s.right, right: s.left })],
  };
  const OFF = {
    ...{ field: false, keys: {}, cells: [0, 0, 0], tags: ['a'], members: new Set(), rows: [] },
    ...{ order: [{ id: 'o' }, { id: 'p' }], left: [{ id: 'c' }], right: [] },
  };

  test('are reported exactly if the undo left something as the step had made it', () => {
    const name = fc.constantFrom(...Object.keys(SWITCHES));
    const flip = (state, one) => ({ ...state, ...SWITCHES[one][1](state) });
    fc.assert(
      fc.property(
        name,
        fc.boolean(),
        fc.array(fc.option(name, { freq: 2 }), { maxLength: 5 }),
        (own, isOn, others) => {
          const first = isOn ? flip(OFF, own) : OFF;
          const undone = others
            .reduce(
              (history, other) =>
                history.push(flip(history.present, other ?? own), { track: false }),
              History.of(first).push(flip(first, own)),
            )
            .undo();
          const [read] = SWITCHES[own];
          expect(undone.conflicts.length > 0).toBe(read(undone.present) !== read(first));
        },
      ),
      runs(400),
    );
  });
});

describe('skipEmpty', () => {
  const steps = (options) =>
    ['a', 'b', 'c'].reduce(
      (history, label) => mine(history, { [label]: 1 }, { label }),
      History.of({ a: 0, b: 0, c: 0 }, options),
    );

  test('has undo and redo pass over steps without effect, and name the one that they take', () => {
    const history = theirs(steps({ skipEmpty: true }), { c: 2 });
    expect([history.undoLabel, history.undo().present]).toEqual(['b', { a: 1, b: 0, c: 2 }]);
    expect(history.undo().conflicts.map(({ path }) => path)).toEqual([['c']]);
    const back = theirs(history.undo(2), { a: 2 });
    expect([back.id, back.redoLabel, back.redo().present]).toEqual([0, 'b', { a: 2, b: 1, c: 2 }]);
  });

  test('is off by default, saved, and checked', () => {
    expect(theirs(steps(), { c: 2 }).undo().id).toBe(2);
    const text = serialize(steps({ skipEmpty: true }));
    expect([JSON.parse(text).version, theirs(deserialize(text), { c: 2 }).undo().id]).toEqual([
      3, 1,
    ]);
    expect(codeOf(() => History.of(0, { skipEmpty: 1 }))).toBe('INVALID_ARGUMENT');
  });

  test('makes a move the same as single moves until the state has changed so often', () => {
    const write = fc.tuple(fc.boolean(), fc.constantFrom('a', 'b', 'c'), fc.nat(2));
    const move = fc.tuple(fc.constantFrom('undo', 'redo'), fc.nat(2));
    fc.assert(
      fc.property(
        fc.boolean(),
        fc.array(fc.oneof(write, write, move), { maxLength: 25, size: 'max' }),
        (compact, script) => {
          let [skipping, plain] = [true, false].map((skipEmpty) =>
            History.of({}, { skipEmpty, compact }),
          );
          for (const step of script) {
            if (step.length === 3) {
              [skipping, plain] = [skipping, plain].map((one) =>
                mine(one, { [step[1]]: step[2] }, { track: step[0] }),
              );
              continue;
            }
            const [way, count] = step;
            skipping = skipping[way](count);
            for (let left = count, next; left > 0 && (next = plain[way]()) !== plain; plain = next)
              if (!equal(next.present, plain.present)) left--;
            expect([skipping.id, skipping.present]).toEqual([plain.id, plain.present]);
          }
        },
      ),
      runs(100),
    );
  });
});

describe.each([false, true])('an open group (compact: %s)', (compact) => {
  const start = mine(History.of({ x: 0, y: 0 }, { compact }), { y: 1 });
  const drag = (history, ...xs) =>
    xs.reduce((done, x) => mine(done, { x }, { group: 'drag' }), history);

  test('is ended by endGroup', () => {
    expect(drag(drag(start, 1, 2).endGroup(), 3, 4).undo().present.x).toBe(2);
    const timed = History.of(0, { groupWithin: 9, compact }).push(1, { at: 0 });
    expect(timed.endGroup().push(2, { at: 1 }).undo().present).toBe(1);
  });

  test('is taken back by cancelGroup, which leaves no step and gives redo back', () => {
    const cancelled = drag(start, 1, 2).cancelGroup();
    expect([cancelled.present, cancelled.steps, cancelled.canRedo]).toEqual([
      start.present,
      start.steps,
      false,
    ]);
    expect(drag(start.undo(), 1, 2).cancelGroup().redo().present).toEqual(start.present);
    expect(drag(cancelled, 5).undo(2).present).toEqual({ x: 0, y: 0 });
  });

  test('keeps untracked changes when it is cancelled, and tells of a collision', () => {
    const cancelled = drag(theirs(drag(start, 1), { z: 1 }), 2).cancelGroup();
    expect([cancelled.present, cancelled.undo().present]).toEqual([
      { x: 0, y: 1, z: 1 },
      { x: 0, y: 0, z: 1 },
    ]);
    const overridden = theirs(drag(start, 1), { x: 9 }).cancelGroup();
    expect([overridden.present.x, overridden.conflicts.length]).toEqual([9, 1]);
  });

  test('that has no effect any more is cancelled alone, even with skipEmpty', () => {
    const skipping = mine(History.of({ x: 0 }, { skipEmpty: true, compact }), { y: 1 });
    expect(theirs(drag(skipping, 1), { x: 9 }).cancelGroup().present).toEqual({ x: 9, y: 1 });
  });

  test('is needed for either call to do anything', () => {
    for (const history of [start, drag(start, 1).endGroup(), drag(start, 1).undo()]) {
      expect(history.endGroup()).toBe(history);
      expect(history.cancelGroup()).toBe(history);
    }
    const unkept = drag(History.of({ x: 0 }, { limit: 0, compact }), 1);
    expect(unkept.cancelGroup()).toEqual(unkept.endGroup());
  });
});

test('step and canRevert agree with steps and revert, whatever came before', () => {
  const operation = fc.oneof(
    {
      weight: 3,
      arbitrary: fc.tuple(
        fc.constantFrom('a', 'b'),
        fc.nat(3),
        fc.record(
          { track: fc.boolean(), group: fc.boolean(), meta: fc.nat(), at: fc.nat() },
          { requiredKeys: [] },
        ),
      ),
    },
    fc.tuple(fc.constantFrom('undo', 'redo', 'cancelGroup', 'endGroup')),
  );
  fc.assert(
    fc.property(
      fc.constantFrom(0, 2, Infinity),
      fc.array(operation, { maxLength: 15, size: 'max' }),
      (limit, script) => {
        const history = script.reduce(
          (done, [name, value, options]) =>
            options ? mine(done, { [name]: value }, options) : done[name](),
          History.of({}, { limit }),
        );
        const { step } = history;
        expect(step).toStrictEqual(history.steps.find(({ id }) => id === history.id));
        expect(history.step).toBe(step);
        const named = history.checkpoint('here');
        for (const target of [...history.steps.map(({ id }) => id), 99, 'here', 'nowhere'])
          expect(named.canRevert(target)).toBe('value' in attempt(() => named.revert(target)));
      },
    ),
    runs(150),
  );
});

test.each(['history', 'doc'])(
  'a reducer answers revert, endGroup and cancelGroup under the prefix %s',
  (prefix) => {
    const reducer = undoable((state, { type, value }) => ({ ...state, [type]: value }), {
      prefix,
      group: ({ type }) => type,
    });
    const run = (...actions) => actions.reduce(reducer, History.of({}));
    const [a1, a2, b1] = [
      { type: 'a', value: 1 },
      { type: 'a', value: 2 },
      { type: 'b', value: 1 },
    ];
    expect(run(a1, b1, { type: `${prefix}/revert`, target: 1 }).present).toEqual({ b: 1 });
    expect(
      run(a1, { type: `${prefix}/endGroup` }, a2, { type: `${prefix}/cancelGroup` }).present,
    ).toEqual({ a: 1 });
  },
);
