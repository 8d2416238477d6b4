import { History, undoable } from 'immutable-scopes';
import { combineReducers, legacy_createStore } from 'redux';
import { thrown } from '../support/errors';

const merge = (state = { a: 0, b: 0 }, { set }) => (set ? { ...state, ...set } : state);
const UNDO = { type: 'history/undo', count: Infinity };

test('an action that the filter rejects is untracked', () => {
  const reducer = undoable(merge, { filter: ({ type }) => type !== 'loaded' });
  const actions = [
    {},
    { type: 'loaded', set: { a: 1 } },
    { set: { a: 2 } },
    { type: 'loaded', set: { b: 1 } },
  ];
  expect([...actions, UNDO].reduce(reducer, undefined).present).toEqual({ a: 1, b: 1 });
});

test('at and meta come from the action, and history/clear clears', () => {
  const options = { groupWithin: 10, at: ({ at }) => at, meta: ({ by }) => by, prefix: 'doc' };
  const reducer = undoable(merge, options);
  const actions = [1, 2, 50].map((at) => ({ set: { a: at }, at, by: `user ${at}` }));
  const history = [{}, ...actions].reduce(reducer, undefined);
  expect(history.steps.map(({ at, meta }) => [at, meta])).toEqual([
    [undefined, undefined],
    [2, 'user 2'],
    [50, 'user 50'],
  ]);
  expect(reducer(history, { type: 'doc/clear' }).steps).toHaveLength(1);
});

test('its options hold for a History that it is given, and the others stay', () => {
  const reducer = undoable(merge, { limit: 1 });
  const first = History.of({ a: 0, b: 0 }, { ignore: ['b'] });
  const actions = [{ set: { a: 1 } }, { set: { a: 2, b: 2 } }, UNDO];
  const history = actions.reduce(reducer, first);
  expect(history.present).toEqual({ a: 1, b: 2 });
  expect(reducer(history, {})).toBe(history);
  const long = [1, 2, 3, 4].reduce((h, a) => h.push({ a }), first).undo();
  expect(reducer(long, UNDO).present).toEqual({ a: 2 });
});

test.each([
  ['JSON', (history) => JSON.parse(JSON.stringify(history))],
  ['a spread', (history) => ({ ...history })],
  ['structuredClone', structuredClone],
])('what %s leaves of a history is not taken for the state', (_, copy) => {
  const error = thrown(() => undoable(merge)(copy(History.of({ a: 0 }).push({ a: 1 })), {}));
  expect([error.code, error.message]).toEqual([
    'INVALID_ARGUMENT',
    expect.stringContaining('serialize()'),
  ]);
});

test('a state that merely has such keys is one', () => {
  const wizard = { present: true, id: 7, steps: [{ id: 1 }] };
  expect(undoable(merge)(wizard, {}).present).toBe(wizard);
});

test.each(['filter', 'at', 'meta'])('%s has to be a function', (option) => {
  expect(thrown(() => undoable(merge, { [option]: 1 })).message).toContain(`${option} must be`);
});

test("Redux's own actions make no step, and no undo takes away what they added", () => {
  const count = (n = 0, { type }) => n + Number(type === 'add');
  const reducerOf = (slices) => undoable(combineReducers({ count, ...slices }));
  const store = legacy_createStore(reducerOf({ early: () => 1 }), { count: 5 });
  store.dispatch({ type: 'add' });
  store.replaceReducer(reducerOf({ early: () => 1, late: (text = 'new') => text }));
  expect(store.getState().steps.map(({ label }) => label)).toEqual([undefined, 'add']);
  store.dispatch(UNDO);
  expect(store.getState().present).toEqual({ count: 5, early: 1, late: 'new' });
});
