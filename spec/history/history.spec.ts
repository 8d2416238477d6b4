import fc from 'fast-check';
import { List, Map } from 'immutable';
import {
  Config,
  deserialize,
  History,
  LeveledMap,
  Scope,
  serialize,
  undoable,
} from 'immutable-scopes';
import { inspect } from 'node:util';
import { combineReducers, legacy_createStore } from 'redux';
import { runBuilt } from '../support/child';
import { codeOf, thrown } from '../support/errors';
import { lookalikes, portrait } from '../support/lookalikes';
import { LONG, runs } from '../support/runs';

const pushAll = (history, states) => states.reduce((h, state) => h.push(state), history);
const upTo = (count) => Array.from({ length: count }, (_, n) => n + 1);
function undos(history) {
  const seen = [];
  for (let h = history; h.canUndo;) seen.push((h = h.undo()).present);
  return seen;
}

describe('steps', () => {
  test('edit x, edit x, edit y, grouped by field, is two steps', () => {
    const history = History.of({ x: 0, y: 0 })
      .push({ x: 1, y: 0 }, { group: 'x', label: 'type x' })
      .push({ x: 2, y: 0 }, { group: 'x' })
      .push({ x: 2, y: 1 }, { group: 'y' });
    expect(undos(history)).toEqual([
      { x: 2, y: 0 },
      { x: 0, y: 0 },
    ]);
    expect(history.steps.map(({ label }) => label)).toEqual([undefined, 'type x', undefined]);
  });

  test('an equal state adds no step and keeps redo', () => {
    const undone = History.of({ v: 0 }).push({ v: 1 }).undo();
    expect(undone.push({ v: 0 })).toBe(undone);
    expect(undone.redo().present).toEqual({ v: 1 });
  });

  test('an equal state that can be told apart adds no step either, but is the present from then on', () => {
    fc.assert(
      fc.property(lookalikes, ([old, now]) => {
        const before = History.of('first').push(old).push('last').undo();
        const after = before.push(now);
        expect([after.steps, after.redo().present]).toEqual([before.steps, 'last']);
        expect(after === before).toBe(portrait(old) === portrait(now));
        const returns = [after.undo().redo(), after.goto(2).goto(1), after.push('next').undo()];
        for (const { present } of [after, ...returns])
          expect(portrait(present)).toBe(portrait(now));
      }),
      runs(300),
    );
  });

  test.each([
    [false, 2],
    [null, 2],
    [0, 1],
    [['a'], 1],
  ])('two pushes with the group %j are %i steps', (group, count) => {
    const history = History.of(0).push(1, { group }).push(2, { group });
    expect(undos(history)).toHaveLength(count);
  });

  test('a cycle under a symbol key does not stop a push', () => {
    const key = Symbol('owner');
    const [old, now] = [{}, {}].map((state) => Object.assign(state, { [key]: state }));
    expect(History.of(old).push(now).present).toBe(now);
  });

  test('a group that ends where it began leaves no step, and the next push starts one', () => {
    const start = History.of('').push('a', { group: 'g' }).push('later').undo();
    const back = start.push('ab', { group: 'g' }).push('a', { group: 'g' });
    expect([back.id, back.steps, back.redo().present]).toEqual([start.id, start.steps, 'later']);
    expect(undos(back.push('ac', { group: 'g' }))).toEqual(['a', '']);
  });

  test('after A, B, undo, C the step B is still reachable', () => {
    const b = History.of('A').push('B');
    const c = b.undo().push('C');
    expect([c.goto(b.id).present, c.undo().redo().present]).toEqual(['B', 'C']);
    expect(c.goto(b.id).undo().redo().present).toBe('B');
  });

  test('two edits, undo, save and load leave one undo and one redo', () => {
    const loaded = deserialize(serialize(pushAll(History.of(0), [1, 2]).undo()));
    expect([undos(loaded), loaded.redo().present, loaded.redo().canRedo]).toEqual([[0], 2, false]);
  });

  test('a move that goes nowhere returns the same history', () => {
    const history = History.of(0).checkpoint('start');
    for (const same of [
      history.undo(),
      history.redo(5),
      history.goto('start'),
      history.checkpoint('start'),
      history.deleteCheckpoint('other'),
      history.update((n) => n),
    ]) {
      expect(same).toBe(history);
    }
  });

  test('a checkpoint ends the group, so later pushes leave its state alone', () => {
    const history = History.of(0).push(1, { group: 'g' }).checkpoint('c').push(2, { group: 'g' });
    expect(history.goto('c').present).toBe(1);
  });

  test.each([
    ['UNKNOWN_STEP', (h) => h.goto(9)],
    ['UNKNOWN_STEP', (h) => h.goto('constructor')],
    ['INVALID_ARGUMENT', (h) => h.undo(-1)],
    ['INVALID_ARGUMENT', (h) => h.push(1, { label: 5 })],
    ['INVALID_ARGUMENT', (h) => h.update(1)],
    ['INVALID_ARGUMENT', () => History.of(0, { limit: 1.5 })],
    ['INVALID_ARGUMENT', () => History.of(0, { ignore: 'a' })],
    ['INVALID_ARGUMENT', () => History.of(0, { id: 1 })],
    ['INVALID_ARGUMENT', () => History.of(0, { ignore: [[]] })],
  ])('%s from %s', (code, misuse) => expect(codeOf(() => misuse(History.of(0)))).toBe(code));
});

describe('limit', () => {
  test.each([0, 1, 3])('%i means exactly that many undos', (limit) => {
    const history = pushAll(History.of(0, { limit }), upTo(9));
    expect(undos(history)).toEqual([8, 7, 6].slice(0, limit));
    expect(history.steps).toHaveLength(limit + 1);
  });

  test('abandoned branches go oldest first', () => {
    const history = upTo(9).reduce((h, n) => h.undo().push(n), History.of(0, { limit: 3 }));
    expect(history.steps.map(({ id }) => history.goto(id).present)).toEqual([0, 6, 7, 8, 9]);
  });

  test('a checkpoint outlives the limit, until it is deleted', () => {
    const history = pushAll(History.of(0, { limit: 2 }).checkpoint('saved'), upTo(9));
    expect([history.goto('saved').present, undos(history)]).toEqual([0, [8, 7]]);
    const released = pushAll(history.deleteCheckpoint('saved'), [10]);
    expect(codeOf(() => released.goto('saved'))).toBe('UNKNOWN_STEP');
  });

  test('dropped states are collected, and very many steps need no recursion', () => {
    const result = runBuilt(`
      import { deserialize, History, serialize } from 'immutable-scopes';
      let history = History.of({ n: 0 }, { limit: 3 });
      const refs = [];
      for (let n = 1; n <= 9; n++) refs.push(new WeakRef((history = history.push({ n })).present));
      const gone = [];
      for (const ref of refs) gone.push(await collected(ref));

      let long = History.of(0);
      for (let n = 1; n <= ${LONG}; n++) long = long.push(n);
      long = deserialize(serialize(long));
      const ends = [long.undo(Infinity).present, long.goto(0).goto(${LONG - 1}).redo().present];
      console.log(JSON.stringify({ gone, ends, id: history.id }));`);
    expect(result.gone).toEqual(upTo(9).map((n) => n < 6));
    expect(result.ends).toEqual([0, LONG]);
  });
});

describe('ignore', () => {
  test.each([
    ['an object', (v, z) => ({ v, z }), 'z'],
    ['a nested object', (v, z) => ({ v, ui: { z } }), 'ui.z'],
    ['a Map', (v, z) => Map({ v, constructor: z }), 'constructor'],
    ['a List', (v, z) => List([v, z]), '1'],
    ['a key with a dot', (v, z) => ({ v, 'a.b': [z] }), ['a.b', 0]],
    ['a Scope', (v, z) => Scope.from({ z }).extend({ v }), 'z'],
    ['a key that comes and goes', (v, z) => ({ v, ...(z === 2 && { z }) }), 'z'],
    ['a key that goes and comes', (v, z) => Scope.from({ v, ...(z !== 2 && { z }) }), 'z'],
  ])('the path rides through undo and redo in %s', (_, state, path) => {
    const history = History.of(state(0, 1), { ignore: [path] })
      .push(state(1, 1))
      .push(state(1, 2));
    expect(history.steps).toHaveLength(2);
    expect(history.undo().present).toEqual(state(0, 2));
    expect(history.undo().push(state(0, 3)).redo().present).toEqual(state(1, 3));
  });

  test.each([
    ['null', (doc = null) => ({ doc }), (state) => state.doc],
    ['missing', (doc) => (doc ? { doc } : {}), (state) => state.doc],
    ['null in a config', (doc = null) => Config.from({ doc }), (state) => state.get('doc')],
    ['missing in a config', (doc) => Config.from(doc ? { doc } : {}), (state) => state.get('doc')],
  ])('what held the path comes back as it last was, after being %s', (_, stateOf, docOf) => {
    const docs = [undefined, { text: 'a', zoom: 1 }, { text: 'a', zoom: 2 }, undefined];
    const history = pushAll(
      History.of(stateOf(), { ignore: ['doc.zoom'] }),
      docs.map((doc) => stateOf(doc)),
    );
    expect(docOf(history.undo().present)).toEqual(docs[2]);
    const zoomed = history.undo().push(stateOf({ text: 'a', zoom: 3 }));
    expect(docOf(zoomed.redo().undo().present).zoom).toBe(3);
  });

  test.each([
    ['an object', (v) => ({ v, ui: { z: 1, w: 1 } }), { v: 1, ui: { w: 1 } }],
    ['a config', (v) => Config.from({ v, ui: { z: 1, w: 1 } })],
    ['a LeveledMap', (v) => LeveledMap.from({ v, ui: null }).set(['ui', 'z'], 1)],
  ])(
    'a key that is removed from what held it stays removed, in %s',
    (_, stateOf, without = stateOf(1).delete(['ui', 'z'])) => {
      const { present } = pushAll(History.of(stateOf(0), { ignore: ['ui.z'] }), [
        stateOf(1),
        without,
      ]).undo();
      expect(present.has ? present.has(['ui', 'z']) : 'z' in present.ui).toBe(false);
    },
  );

  test('undo of two steps gives what two undos do, and the present still comes first', () => {
    const states = [[0, 1], [1, 1], [1, 2], [], [2, 3]].map(([text, zoom]) => ({
      doc: zoom ? { text, zoom } : null,
    }));
    const history = pushAll(History.of(states[0], { ignore: ['doc.zoom'] }), states);
    const zooms = [history.undo().undo(2), history.undo(3)].map(({ present }) => present.doc.zoom);
    expect(zooms).toEqual([2, 3]);
  });

  test('a missing parent is made, and a state with no place for the path is left alone', () => {
    const undone = (old, now) =>
      History.of(old, { ignore: ['ui.z'] })
        .push(now)
        .undo().present;
    expect(undone({ v: 0 }, { v: 1, ui: { z: 2, w: 3 } })).toEqual({ v: 0, ui: { z: 2 } });
    expect(undone('text', { ui: { z: 2 } })).toBe('text');
  });
});

describe('revert', () => {
  const history = History.of({ a: 0, list: [1] })
    .push({ a: 1, list: [1] }, { label: 'set a' })
    .push({ a: 1, list: [1, 2] })
    .push({ a: 1, list: [0, 1, 2] });

  test('takes back one step, keeps the later ones, and can be undone', () => {
    expect(history.revert(1).present).toEqual({ a: 0, list: [0, 1, 2] });
    expect(history.revert(2).present).toEqual({ a: 1, list: [0, 1] });
    expect(history.revert(1).steps.at(-1).label).toBe('Revert set a');
    expect(history.revert(1).undo().present).toBe(history.present);
  });

  test('puts a record back, though a later step added another in its place', () => {
    const [a, b, c] = [...'abc'].map((id) => ({ id }));
    expect(pushAll(History.of([a, b]), [[a], [a, c]]).revert(1).present).toEqual([a, b, c]);
    const withValue = pushAll(History.of([a, b, 0]), [[a], [a, c]]);
    expect(codeOf(() => withValue.revert(1))).toBe('PATCH_CONFLICT');
  });

  test('follows records by the field that the history names, also after a save', () => {
    const [p, q, r] = [...'pqr'].map((sku, id) => ({ sku, id, qty: 1 }));
    const renumbered = (rows) => rows.map((row, id) => ({ ...row, id }));
    const reducer = undoable((_, rows) => rows, { id: 'sku' });
    const edited = { ...p, qty: 5 };
    const cart = [[edited, q, r], renumbered([q, r, edited])].reduce(reducer, [p, q, r]);
    expect(deserialize(serialize(cart)).revert(1).present).toEqual(renumbered([q, r, p]));
    const formats = [cart, History.of(0, { id: 'id' })].map(
      (h) => JSON.parse(serialize(h)).version,
    );
    expect(formats).toEqual([2, 1]);
  });

  test('refuses a step that was overwritten, is on another branch, or is the first', () => {
    const overwritten = history.update((state) => ({ ...state, a: 2 }));
    expect(thrown(() => overwritten.revert(1))).toMatchObject({
      code: 'PATCH_CONFLICT',
      path: ['a'],
    });
    expect(codeOf(() => history.undo().revert(3))).toBe('PATCH_CONFLICT');
    expect(codeOf(() => history.revert(0))).toBe('NO_PARENT');
  });
});

describe('drawings', () => {
  const history = History.of(0)
    .push(1, { label: 'a"]-->b' })
    .push(2)
    .undo(2)
    .push(3, { label: 'kept' })
    .checkpoint('saved');

  test('console.log hangs a branch under the step that it left', () => {
    expect(inspect(history).split('\n')).toEqual([
      'History',
      '├─ #0',
      '│  ├─ #1 a"]-->b',
      '│  └─ #2',
      '└─ #3 kept [saved] ◀',
    ]);
  });

  test('Mermaid labels stay text', () => {
    expect(history.toMermaid().split('\n  ')).toEqual([
      'flowchart TD',
      's0["0"]',
      's0 --> s1["1 a#34;#93;#45;#45;#62;b"]',
      's1 --> s2["2"]',
      's0 --> s3["3 kept #91;saved#93;"]',
      'style s3 stroke-width:4px',
    ]);
  });

  test('JSON holds the present and the steps', () => {
    expect(JSON.parse(JSON.stringify(History.of(Map({ a: 1 }))))).toEqual({
      present: { a: 1 },
      id: 0,
      steps: [{ id: 0 }],
    });
  });
});

describe('undoable', () => {
  const text = (state = '', { type, char }) => (type === 'type' ? state + char : state);
  const count = (state = 0, { type }) => (type === 'add' ? state + 1 : state);

  test('drives two histories in one Redux store', () => {
    const store = legacy_createStore(
      combineReducers({
        text: undoable(text, { group: ({ char }) => (char === ' ' ? undefined : 'word') }),
        count: undoable(count, { prefix: 'count', limit: 1 }),
      }),
      { count: 10 },
    );
    const after = (...actions) => {
      actions.forEach((action) => store.dispatch(action));
      return [store.getState().text.present, store.getState().count.present];
    };
    const typed = [...'to be'].map((char) => ({ type: 'type', char }));

    expect(after(...typed, { type: 'add' }, { type: 'add' })).toEqual(['to be', 12]);
    expect(after({ type: 'history/checkpoint', name: 'all' }, { type: 'history/undo' })).toEqual([
      'to ',
      12,
    ]);
    expect(after({ type: 'count/undo', count: 5 })).toEqual(['to ', 11]);
    expect(after({ type: 'history/undo', count: 2 }, { type: 'history/redo' })[0]).toBe('to');
    expect(after({ type: 'history/goto', target: 'all' })[0]).toBe('to be');
    expect(store.getState().text.steps[1].label).toBe('type');

    const before = store.getState();
    store.dispatch({ type: 'unrelated' });
    expect(store.getState()).toBe(before);
  });

  test('takes actions that are no objects, as useReducer allows', () => {
    const reducer = undoable((n, by) => n + by);
    expect(reducer(reducer(History.of(1), 2), { type: 'history/undo' }).redo().present).toBe(3);
  });
});
