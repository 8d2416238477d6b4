import { History, merge3 } from 'immutable-scopes';
import * as Y from 'yjs';
import { scattered, times } from '../inputs.js';
import { row, type Row } from '../row.js';

const rules = { '': 'text' } as const;

/** Letters and spaces in which no passage repeats. Another `seed` gives an unrelated text. */
function textOf(length: number, seed: number): string {
  return scattered(length, 15, seed)
    .map((index) => 'etaoinshrdlu   '[index])
    .join('');
}

export const editingRows: Row[] = [
  row({
    id: '32a',
    work: 'the longest of 3,000 untracked pushes, 500 records, `limit: 300`',
    size: 500,
    input: (size) => ({ size, picks: scattered(3300, size) }),
    operations: 1,
    metric: 'reported',
    ours:
      ({ size, picks }) =>
      () => {
        let history = History.of(
          times(size, (id) => ({ id, x: 0 })),
          { limit: 300 },
        );
        let longest = 0;
        picks.forEach((at, n) => {
          const track = n < 300;
          // Every third outside change replaces a record, so that there is something to forget.
          const id = track || n % 3 > 0 ? history.present[at]!.id : size + n;
          const next = history.present.with(at, { id, x: n + 1 });
          const start = performance.now();
          history = history.push(next, { track });
          if (!track) longest = Math.max(longest, performance.now() - start);
        });
        return longest * 1e6;
      },
    rivals: [{ name: 'a frame', is: { figure: 16e6 }, target: { worse: 1 } }],
  }),
  row({
    id: '32b',
    work: "a keystroke of mine and one of theirs in a `'text'` of 100,000 characters; then all mine undone",
    size: 100_000,
    scaleFrom: 10_000,
    input: (size) => ({ text: textOf(size, 1), places: scattered(200, size) }),
    operations: 100,
    ours:
      ({ text, places }) =>
      () =>
        places
          .reduce(
            (history, at, n) =>
              history.update((old) => old.slice(0, at) + 'MT'[n % 2] + old.slice(at), {
                track: n % 2 === 0,
              }),
            History.of(text, { rules }),
          )
          .undo(Infinity).present,
    rivals: [
      {
        name: 'Yjs with its `UndoManager`',
        isLibrary: true,
        is:
          ({ text, places }) =>
          () => {
            const doc = new Y.Doc();
            const shared = doc.getText();
            shared.insert(0, text);
            const undo = new Y.UndoManager(shared, {
              captureTimeout: 0,
              trackedOrigins: new Set(['M']),
            });
            places.forEach((at, n) =>
              doc.transact(() => shared.insert(at, 'MT'[n % 2]!), 'MT'[n % 2]),
            );
            while (undo.canUndo()) undo.undo();
            return shared.toString();
          },
      },
    ],
  }),
  row({
    id: '32c',
    work: "`merge3` of three unrelated texts of 100,000 characters, as `'text'`",
    size: 100_000,
    scaleFrom: 10_000,
    input: (size) => [1, 2, 3].map((seed) => textOf(size, seed)) as [string, string, string],
    operations: 1,
    ours: (texts) => () => merge3(...texts, { rules }).conflicts.length,
    rivals: [{ name: 'a budget', is: { figure: 1e9 }, target: { worse: 1 } }],
  }),
];
