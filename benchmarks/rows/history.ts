import { parse, stringify } from 'devalue';
import { List, Map } from 'immutable';
import { deserialize, History, serialize, undoable } from 'immutable-scopes';
import { legacy_createStore, type UnknownAction } from 'redux';
import reduxUndo from 'redux-undo';
import { createTravels } from 'travels';
import { temporal } from 'zundo';
import { createStore } from 'zustand/vanilla';
import { pairs, sample, scattered, times } from '../inputs.js';
import { row, type Row, type Side } from '../row.js';
import { recordsOf } from './versions.js';

type State = Map<string, number>;

interface Edits {
  readonly all: [string, number][];
  /** The entry that each step writes to. */
  readonly writes: [string, number][];
}

function editsOf(size: number, steps = size): Edits {
  return { all: pairs(size), writes: sample(steps, pairs(size)) };
}

// Each side returns its history, to be weighed, then the number of undos and a value.

const pushes: Side<Edits> = ({ all, writes }) => {
  const start = Map(all);
  return () => {
    const history = writes.reduce(
      (h, [key], n) => h.push(h.present.set(key, -n - 1)),
      History.of(start),
    );
    return [history, history.id, history.present.get(writes[0]![0])];
  };
};

const withReduxUndo: Side<Edits> = ({ all, writes }) => {
  const start = Map(all);
  const reducer = (state: State = start, { type, key, value }: UnknownAction): State =>
    type === 'set' ? state.set(key as string, value as number) : state;
  return () => {
    const store = legacy_createStore(reduxUndo(reducer));
    writes.forEach(([key], n) => store.dispatch({ type: 'set', key, value: -n - 1 }));
    const { past, present } = store.getState();
    return [store, past.length, present.get(writes[0]![0])];
  };
};

const withZundo: Side<Edits> = ({ all, writes }) => {
  const start = Map(all);
  return () => {
    const store = createStore<{ map: State }>()(temporal(() => ({ map: start })));
    writes.forEach(([key], n) => store.setState(({ map }) => ({ map: map.set(key, -n - 1) })));
    const undos = store.temporal.getState().pastStates.length;
    return [store, undos, store.getState().map.get(writes[0]![0])];
  };
};

// travels takes plain data. In groups of 100 an edit copies 200 keys, where flat it would copy all.
const withTravels: Side<Edits> = ({ all, writes }) => {
  const groupOf = (n: number): string => `g${Math.floor(n / 100)}`;
  const start: Record<string, Record<string, number>> = {};
  for (const [key, n] of all) (start[groupOf(n)] ??= {})[key] = n;
  const places = writes.map(([key, n]) => [groupOf(n), key] as const);
  return () => {
    const travels = createTravels(start, { maxHistory: writes.length });
    places.forEach(([group, key], n) =>
      travels.setState((draft) => void (draft[group]![key] = -n - 1)),
    );
    return [travels, travels.getPosition(), travels.getState()[places[0]![0]]![places[0]![1]]];
  };
};

const historyRow = {
  size: 10_000,
  input: (size: number) => editsOf(size),
  operations: 10_000,
  ours: pushes,
  essence: (result: unknown) => (result as unknown[]).slice(1),
};

type Edit = { readonly type: 'edit'; readonly at: number };
type Reducer<S> = (state: S, action: Edit) => S;

/** Actions on a history that is at its limit, as it is for most of an application's life. */
function actions<S>(
  id: string,
  work: string,
  size: number,
  first: (size: number) => S,
  edit: Reducer<S>,
  better?: number,
): Row {
  const dispatching =
    (wrap: (reducer: Reducer<S>) => unknown): Side<{ start: S; edits: Edit[] }> =>
    ({ start, edits }) => {
      const reducer = wrap((state = start, action) =>
        action.type === 'edit' ? edit(state, action) : state,
      ) as (state: unknown, action: object) => { present: S };
      let history = reducer(undefined, { type: 'init' });
      return () => {
        for (const action of edits) history = reducer(history, action);
        return [history.present, history];
      };
    };
  return row({
    id,
    work,
    size,
    input: (count) => ({
      start: first(count),
      edits: scattered(1000, count).map((at): Edit => ({ type: 'edit', at })),
    }),
    operations: 1000,
    ours: dispatching((reducer) => undoable(reducer, { limit: 100 })),
    essence: (result) => (result as unknown[])[0],
    rivals: [
      {
        name: 'redux-undo',
        isLibrary: true,
        is: dispatching((reducer) => reduxUndo(reducer as never, { limit: 100 })),
        target: better === undefined ? undefined : { better },
      },
    ],
  });
}

type Nested = Record<string, Record<string, Record<string, number>>>;

/** Each state is the last with one key changed, in objects of about 20 keys. */
function statesOf(size: number): Nested[] {
  const put = (state: Nested, [key, n]: [string, number], value: number): Nested => {
    const [a, b] = [`s${Math.floor(n / 400)}`, `g${Math.floor(n / 20) % 20}`];
    return { ...state, [a]: { ...state[a], [b]: { ...state[a]?.[b], [key]: value } } };
  };
  const { all, writes } = editsOf(size, 1000);
  const states = [all.reduce((state, entry) => put(state, entry, entry[1]), {})];
  writes.forEach((entry, step) => states.push(put(states[step]!, entry, -step - 1)));
  return states;
}

export const historyRows: Row[] = [
  actions(
    '24a',
    'an action through `undoable`, `limit: 100`, on a plain object of two keys',
    2,
    (size) => ({ ...Object.fromEntries(pairs(size - 1)), count: 0 }),
    (state) => ({ ...state, count: state.count + 1 }),
    1,
  ),
  actions(
    '24b',
    'the same, editing one of 2,000 plain records in an array',
    2000,
    (size) => ({ rows: recordsOf(size), filter: 'all' }),
    ({ rows, filter }, { at }) => ({
      rows: rows.with(at, { ...rows[at]!, done: !rows[at]!.done }),
      filter,
    }),
    0.5,
  ),
  actions(
    '24c',
    'the same, on an Immutable Map of 10,000 keys',
    10_000,
    (size) => Map(pairs(size)),
    (state, { at }) => state.set(`k${at}`, state.get(`k${at}`)! + 1),
  ),
  row({
    ...historyRow,
    id: '13a',
    work: '`History.push` with its edit, 10,000 steps, no limit, an Immutable Map of 10,000 keys',
    rivals: [
      {
        name: 'redux-undo, which copies its past',
        isLibrary: true,
        is: withReduxUndo,
        target: { better: 2 },
      },
      { name: 'zundo', isLibrary: true, is: withZundo, target: { better: 2 } },
      {
        name: 'travels, on plain objects',
        isLibrary: true,
        is: withTravels,
        target: { better: 1 },
      },
    ],
  }),
  row({
    ...historyRow,
    id: '13b',
    work: 'memory for each of those steps',
    metric: 'heap',
    rivals: [
      { name: 'a budget', is: { figure: 2000 }, target: { worse: 1 } },
      { name: 'redux-undo', isLibrary: true, is: withReduxUndo },
      { name: 'travels, on plain objects', isLibrary: true, is: withTravels },
    ],
  }),
  row({
    id: '13c',
    work: 'an untracked change, then undo and redo, 100,000 steps, 1,000 keys',
    size: 100_000,
    scaleFrom: 10_000,
    input: (size) => ({ size, ...editsOf(1000, 1000) }),
    operations: 1000,
    ours: ({ size, all, writes }) => {
      let history = History.of(Map(all));
      for (let n = 1; n <= size; n++) history = history.push(history.present.set('mine', n));
      return () =>
        writes
          .reduce(
            (h, [key], n) =>
              h
                .push(h.present.set(key, -n - 1), { track: false })
                .undo()
                .redo(),
            history,
          )
          .present.delete('mine');
    },
    essence: (state) => (state as State).toObject(),
    rivals: [{ name: 'with 100 steps', is: { size: 100 }, target: { worse: 3 } }],
  }),
  row({
    id: '20',
    work: '10,000 edits to a List of 1,000 lines, an undo after every 20th, then a save to text',
    size: 10_000,
    input: (size) => ({
      lines: times(1000, (n) => `This is line ${n} of the document.`),
      edits: scattered(size, 1000),
    }),
    operations: 1,
    ours:
      ({ lines, edits }) =>
      () => {
        let history = History.of(List(lines));
        for (const [n, at] of edits.entries()) {
          history = history.update((state) => state.set(at, `${state.get(at)}x`));
          if (n % 20 === 19) history = history.undo();
        }
        return [history.present.toArray(), history, serialize(history)];
      },
    essence: (result) => (result as unknown[])[0],
    rivals: [
      {
        name: 'travels, on an array',
        isLibrary: true,
        is:
          ({ lines, edits }) =>
          () => {
            const travels = createTravels({ lines }, { maxHistory: edits.length });
            for (const [n, at] of edits.entries()) {
              travels.setState((draft) => void (draft.lines[at] += 'x'));
              if (n % 20 === 19) travels.back();
            }
            return [travels.getState().lines, travels, JSON.stringify(travels.serialize())];
          },
      },
    ],
  }),
  row({
    id: '14',
    work: 'snapshot of 1,000 one-key edits of 10,000 keys in plain objects',
    size: 10_000,
    input: statesOf,
    operations: 1,
    metric: 'length',
    ours: ([first, ...later]) => {
      const history = later.reduce((h, state) => h.push(state), History.of(first!));
      return () => serialize(history);
    },
    essence: (text) =>
      (text as string).startsWith('{')
        ? deserialize<History<Nested>>(text as string).goto(500).present
        : (parse(text as string) as Nested[])[500],
    rivals: [
      {
        name: 'devalue',
        isLibrary: true,
        is: (states) => () => stringify(states),
        target: { better: 3 },
      },
    ],
  }),
];
