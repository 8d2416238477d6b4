import { freeze, produce } from 'immer';
import { setIn as immutableSetIn } from 'immutable';
import { setIn } from 'immutable-scopes';
import { create } from 'mutative';
import { scattered, times } from '../inputs.js';
import { row, type Row, type Side } from '../row.js';
import { recordsOf } from './versions.js';

type Path = readonly (string | number)[];
type Node = Record<string | number, unknown>;

interface Writes {
  /** As JSON, so that each side parses a state of its own: immer freezes what it is given. */
  readonly text: string;
  readonly paths: readonly Path[];
}

const BATCH = 200;

/** Makes the writes one after another, each on the result of the last, as a reducer does. */
function writing(
  write: (state: Node, path: Path, value: number) => Node,
  prepare = (state: Node): Node => state,
): Side<Writes> {
  return ({ text, paths }) => {
    const first = prepare(JSON.parse(text) as Node);
    return () => paths.reduce((state, path, n) => write(state, path, -1 - n), first);
  };
}

function assign(draft: Node, path: Path, value: number): void {
  let node = draft;
  for (let at = 0; at < path.length - 1; at++) node = node[path[at]!] as Node;
  node[path.at(-1)!] = value;
}

/** What a careful programmer writes by hand, for paths that are known to be there. */
function spread(node: unknown, path: Path, value: number, at = 0): unknown {
  if (at === path.length) return value;
  const key = path[at]!;
  const copy = (Array.isArray(node) ? node.slice() : { ...(node as Node) }) as Node;
  copy[key] = spread(copy[key], path, value, at + 1);
  return copy;
}

function race(
  id: string,
  work: string,
  size: number,
  stateOf: (size: number) => object,
  pathTo: (n: number) => Path,
): Row {
  const target = { better: 1 };
  return row<Writes>({
    id,
    work,
    size,
    input: (count) => ({
      text: JSON.stringify(stateOf(count)),
      paths: scattered(BATCH, count).map(pathTo),
    }),
    operations: BATCH,
    ours: writing((state, path, value) => setIn(state, path, value)),
    rivals: [
      {
        name: "Immutable's `setIn`",
        isLibrary: true,
        is: writing((state, path, value) => immutableSetIn(state, path, value)),
        target,
      },
      {
        name: 'immer',
        isLibrary: true,
        is: writing(
          (state, path, value) => produce(state, (draft) => assign(draft, path, value)),
          (state) => freeze(state, true),
        ),
        target,
      },
      {
        name: 'mutative',
        isLibrary: true,
        is: writing((state, path, value) => create(state, (draft) => assign(draft, path, value))),
        target,
      },
      { name: 'spreads', is: writing((state, path, value) => spread(state, path, value) as Node) },
    ],
  });
}

const inArray = (size: number): object => ({ rows: recordsOf(size), filter: 'all' });
const floorOf = (key: string | number): Path => ['rows', key, 'owner', 'place', 'floor'];

export const nestedRows: Row[] = [
  race('37a', '`setIn`, 5 keys deep, through a plain array of 10 records', 10, inArray, floorOf),
  race('37b', 'the same, with 2,000 records', 2000, inArray, floorOf),
  race(
    '37c',
    'the same, with 2,000 records by id in a plain object',
    2000,
    (size) => {
      const records = recordsOf(size);
      return { rows: Object.fromEntries(times(size, (n) => [`r${n}`, records[n]])) };
    },
    (n) => floorOf(`r${n}`),
  ),
];
