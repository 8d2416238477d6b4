import { parse, stringify } from 'devalue';
import { Map } from 'immutable';
import { deserialize, diff, History, merge3, serialize } from 'immutable-scopes';
import microdiff from 'microdiff';
import { legacy_createStore, type UnknownAction } from 'redux';
import undoable from 'redux-undo';
import { createTravels } from 'travels';
import { temporal } from 'zundo';
import { createStore } from 'zustand/vanilla';
import { cycle, pairs, sample, scattered, times } from '../inputs.js';
import { row, type Row, type Side } from '../row.js';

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
    const store = legacy_createStore(undoable(reducer));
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

type Nested = Record<string, Record<string, Record<string, number>>>;

function flattened(state: Nested): unknown {
  return Object.assign({}, ...Object.values(state).flatMap((section) => Object.values(section)));
}

export const versionRows: Row[] = [
  row({
    id: '12a',
    work: '`diff`, 10 changes among 100,000 keys',
    size: 100_000,
    input(size) {
      const picks = scattered(80, size).map((n): [string, number] => [`k${n}`, -1]);
      return { all: pairs(size), variants: times(8, (n) => picks.slice(10 * n, 10 * n + 10)) };
    },
    operations: 1,
    ours: ({ all, variants }) => {
      const before = Map(all);
      const next = cycle(
        variants.map((writes) => writes.reduce((map, entry) => map.set(...entry), before)),
      );
      return () => diff(before, next());
    },
    essence: (changes) => (changes as { path: string[] }[]).map(({ path }) => path[0]).sort(),
    rivals: [
      {
        name: 'microdiff',
        target: { better: 2000 },
        is: ({ all, variants }) => {
          const before = Object.fromEntries(all);
          const next = cycle(variants.map((writes) => Object.fromEntries([...all, ...writes])));
          return () => microdiff(before, next(), { cyclesFix: false });
        },
      },
    ],
  }),
  row({
    id: '12b',
    work: '`merge3` of 100,000 records, 10,000 moves on each side',
    size: 100_000,
    scaleFrom: 10_000,
    input(size) {
      const base = times(size, (id) => ({ id, title: `Item ${id}`, done: false }));
      const places = scattered((4 * size) / 10, size);
      const withMoves = (first: number): typeof base => {
        const moves = times(
          size / 10,
          (n) => places.slice(4 * n + first, 4 * n + first + 2) as [number, number],
        );
        const moved = new globalThis.Map(moves.map(([id, to]) => [id, to + 0.5]));
        return base.toSorted((a, b) => (moved.get(a.id) ?? a.id) - (moved.get(b.id) ?? b.id));
      };
      return [base, withMoves(0), withMoves(2)] as const;
    },
    operations: 1,
    ours: (sides) => () => merge3(...sides),
    rivals: [{ name: 'a budget', is: { figure: 3e9 }, target: { worse: 1 } }],
  }),
  row({
    ...historyRow,
    id: '13a',
    work: '`History.push` with its edit, 10,000 steps, 10,000 keys',
    rivals: [
      { name: 'redux-undo', is: withReduxUndo, target: { better: 2 } },
      { name: 'zundo', is: withZundo, target: { better: 2 } },
      { name: 'travels', is: withTravels, target: { better: 1 } },
    ],
  }),
  row({
    ...historyRow,
    id: '13b',
    work: 'memory for each of those steps',
    metric: 'heap',
    rivals: [
      { name: 'a budget', is: { figure: 2000 }, target: { worse: 1 } },
      { name: 'redux-undo', is: withReduxUndo },
      { name: 'travels', is: withTravels },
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
    id: '14',
    work: 'snapshot of 1,000 one-key edits of 10,000 keys',
    size: 10_000,
    input: (size) => editsOf(size, size / 10),
    operations: 1,
    metric: 'length',
    ours: ({ all, writes }) => {
      const history = writes.reduce(
        (h, [key], n) => h.push(h.present.set(key, -n - 1)),
        History.of(Map(all)),
      );
      return () => serialize(history);
    },
    essence: (text) =>
      (text as string).startsWith('{')
        ? deserialize<History<State>>(text as string)
            .goto(500)
            .present.toObject()
        : flattened((parse(text as string) as Nested[])[500]!),
    rivals: [
      {
        name: 'devalue, on shared objects of about 20 keys',
        target: { better: 3 },
        is: ({ all, writes }) => {
          const placeOf = (n: number): [string, string] => [
            `s${Math.floor(n / 400)}`,
            `g${Math.floor(n / 20) % 20}`,
          ];
          const put = (state: Nested, [key, n]: [string, number], value: number): Nested => {
            const [a, b] = placeOf(n);
            return { ...state, [a]: { ...state[a], [b]: { ...state[a]?.[b], [key]: value } } };
          };
          const states = [all.reduce((state, entry) => put(state, entry, entry[1]), {})];
          writes.forEach((entry, step) => states.push(put(states[step]!, entry, -step - 1)));
          return () => stringify(states);
        },
      },
    ],
  }),
];
