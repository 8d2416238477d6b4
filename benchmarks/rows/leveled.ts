import { Map } from 'immutable';
import { LeveledMap } from 'immutable-scopes';
import { scattered, times } from '../inputs.js';
import { row, type Rival, type Row } from '../row.js';

type Tree = LeveledMap<string, number>;

interface Streets {
  readonly towns: string[][];
  readonly picks: { readonly chain: string[]; readonly other: string[] }[];
}

const BATCH = 2000;

const bareMap: Rival<Streets> = {
  name: 'one `get` on an Immutable Map as large',
  is: ({ towns, picks }) => {
    const map = Map(times(100 * towns.length, (n): [string, number] => [`s${n}`, n]));
    return () => picks.reduce((done, { chain }) => done + Number(map.get(chain[2]!)! >= 0), 0);
  },
};

/** Three levels: 10 regions, and a town for each 100 streets. */
function operation(
  id: string,
  name: string,
  act: (tree: Tree, chain: string[], other: string[]) => boolean,
  ...others: Rival<Streets>[]
): Row {
  return row({
    id,
    work: `\`LeveledMap.${name}\` among 1,000,000 entries`,
    size: 1_000_000,
    scaleFrom: 100_000,
    input(size): Streets {
      const towns = times(size / 100, (n) => [`r${n % 10}`, `t${n}`]);
      const picks = scattered(BATCH, size).map((n) => ({
        chain: [...towns[Math.floor(n / 100)]!, `s${n}`],
        other: towns[(Math.floor(n / 100) + 1) % towns.length]!,
      }));
      return { towns, picks };
    },
    operations: BATCH,
    ours: ({ towns, picks }) => {
      const tree = towns.reduce(
        (map, town, t) =>
          map.set(town, 0).setAll(
            town,
            times(100, (n): [string, number] => [`s${100 * t + n}`, n]),
          ),
        LeveledMap.from(times(10, (n): [string, number] => [`r${n}`, 0])),
      );
      return () =>
        picks.reduce((done, { chain, other }) => done + Number(act(tree, chain, other)), 0);
    },
    rivals: [{ name: 'among 10,000', is: { size: 10_000 }, target: { worse: 4 } }, ...others],
  });
}

export const leveledRows: Row[] = [
  operation('8a', 'get', (tree, chain) => tree.get(chain) !== undefined, bareMap),
  operation('8b', 'set', (tree, chain) => tree.set(chain, -1) !== tree),
  operation('8c', 'move', (tree, chain, other) => tree.move(chain, other) !== tree),
  row({
    id: '8d',
    work: '`LeveledMap.fromRows` of 1,000,000 rows, 16 to a parent, children first',
    size: 1_000_000,
    scaleFrom: 100_000,
    input: (size) => times(size, (n) => ({ id: size - n, up: (size - n) >> 4 || null })),
    operations: 1,
    ours: (rows) => () => {
      const map = LeveledMap.fromRows(rows, { key: 'id', parent: 'up' });
      return [map.size / rows.length, map];
    },
    essence: (result) => (result as unknown[])[0],
    rivals: [
      { name: 'of 100,000', is: { size: 100_000 }, target: { worse: 15 } },
      {
        name: 'a loop that links mutable nodes',
        is: (rows) => () => {
          const nodes = new globalThis.Map<unknown, { row: object; children: object[] }>();
          for (const one of rows) nodes.set(one.id, { row: one, children: [] });
          for (const { id, up } of rows) nodes.get(up)?.children.push(nodes.get(id)!);
          return [nodes.size / rows.length, nodes];
        },
      },
    ],
  }),
];
