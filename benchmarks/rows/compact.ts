import { deserialize, History, serialize, SnapshotLog } from 'immutable-scopes';
import { createTravels } from 'travels';
import * as Y from 'yjs';
import { scattered, times } from '../inputs.js';
import { row, type Row, type Side } from '../row.js';

// Each side returns a value to compare and its number of undos, and then its history, to be weighed.
const essence = (result: unknown): unknown => (result as unknown[]).slice(0, 2);

interface Typing {
  readonly text: string;
  /** Where each key is pressed, and its character. A backspace has none. */
  readonly keys: readonly (readonly [at: number, typed: string])[];
}

/** Runs of 40 keys at scattered places. One in seven is a backspace, and the text ends at 36,000 characters. */
function typingOf(count: number): Typing {
  const text = times(22_000, (n) => 'the quick brown fox '[n % 20]! + (n % 500 ? '' : n))
    .join('')
    .slice(0, 21_714);
  const places = scattered(count, text.length - 1);
  let at = 0;
  const keys = times(count, (n): [number, string] => {
    if (n % 40 === 0) at = 1 + places[n]!;
    return n % 7 === 6 ? [--at, ''] : [at++, 'lazy dogs jump '[n % 15]!];
  });
  return { text, keys };
}

const typed =
  (compact: boolean): Side<Typing> =>
  ({ text, keys }) =>
  () => {
    const history = keys.reduce(
      (done, [at, key]) =>
        done.update((old) => old.slice(0, at) + key + old.slice(key ? at : at + 1)),
      History.of(text, { compact }),
    );
    return [history.present, history.id, history];
  };

const typedInYjs: Side<Typing> =
  ({ text, keys }) =>
  () => {
    const shared = new Y.Doc().getText();
    shared.insert(0, text);
    const undos = new Y.UndoManager(shared, { captureTimeout: 0 });
    for (const [at, key] of keys) {
      if (key) shared.insert(at, key);
      else shared.delete(at, 1);
    }
    return [shared.toJSON(), undos.undoStack.length, undos];
  };

interface Drawing {
  shapes: { id: number; kind: string; x: number; y: number; width: number; height: number }[];
}

interface Moves {
  readonly drawing: Drawing;
  /** The shape that each step moves. */
  readonly moves: readonly number[];
}

function movesOf(count: number): Moves {
  const shapes = times(1000, (id) => ({ id, kind: 'box', x: 0, y: 0, width: 40, height: 30 }));
  return { drawing: { shapes }, moves: scattered(count, shapes.length) };
}

function withMove(history: History<Drawing>, at: number): History<Drawing> {
  const { shapes } = history.present;
  const shape = shapes[at]!;
  return history.push({ shapes: shapes.with(at, { ...shape, x: shape.x + 1, y: shape.y + 2 }) });
}

const drawn = ({ drawing, moves }: Moves, compact: boolean): History<Drawing> =>
  moves.reduce(withMove, History.of(drawing, { compact }));

const moved =
  (compact: boolean): Side<Moves> =>
  (input) =>
  () => {
    const history = drawn(input, compact);
    return [history.present, history.id, history];
  };

const movedInTravels: Side<Moves> =
  ({ drawing, moves }) =>
  () => {
    const travels = createTravels(drawing, { maxHistory: moves.length });
    for (const at of moves) {
      travels.setState(({ shapes }) => {
        shapes[at]!.x += 1;
        shapes[at]!.y += 2;
      });
    }
    return [travels.getState(), travels.getPosition(), travels];
  };

const withoutCompact = 'ours without `compact`';
const drawings = { size: 10_000, input: movesOf, operations: 1, ours: moved(true), essence };

export const compactRows: Row[] = [
  row({
    id: '29',
    work: 'heap after 20,000 keystrokes, each a step, in a text that grows to 36,000 characters, with `compact`',
    size: 20_000,
    input: typingOf,
    operations: 1,
    metric: 'heap',
    ours: typed(true),
    essence,
    rivals: [
      {
        name: 'Yjs with its `UndoManager`',
        isLibrary: true,
        is: typedInYjs,
        target: { better: 1 },
      },
      { name: withoutCompact, is: typed(false) },
    ],
  }),
  row({
    ...drawings,
    id: '30a',
    work: 'heap after 10,000 steps that each move one of 1,000 shapes in an array, with `compact`',
    metric: 'heap',
    rivals: [
      { name: 'travels', isLibrary: true, is: movedInTravels, target: { better: 1 } },
      { name: withoutCompact, is: moved(false) },
    ],
  }),
  row({
    ...drawings,
    id: '30b',
    work: 'the time of each of those steps',
    operations: 10_000,
    scaleFrom: 1000,
    rivals: [
      { name: 'travels', isLibrary: true, is: movedInTravels },
      { name: withoutCompact, is: moved(false) },
    ],
  }),
  row({
    id: '31',
    work: 'one more step in that history, saved with `SnapshotLog`',
    size: 10_000,
    scaleFrom: 1000,
    input: movesOf,
    operations: 1,
    // The limit keeps the history at its size, however often a side is called.
    ours: (input) => {
      let history = input.moves.reduce(
        withMove,
        History.of(input.drawing, { compact: true, limit: input.moves.length }),
      );
      let log = SnapshotLog.empty().add(history);
      let stored = log.text;
      return () => {
        log = log.add((history = withMove(history, history.id % 1000)));
        return (stored = log.startsOver ? log.text : stored + log.text);
      };
    },
    essence: (text) => deserialize<History<Drawing>>(text as string).present,
    rivals: [
      {
        name: 'a whole `serialize`',
        is: (input) => {
          const history = drawn(input, true);
          return () => serialize(withMove(history, history.id % 1000));
        },
        target: { better: 50 },
      },
    ],
  }),
];
