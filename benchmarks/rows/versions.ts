import { parse, stringify } from 'devalue';
import deepEqual from 'fast-deep-equal';
import jsonPatch from 'fast-json-patch';
import { Map } from 'immutable';
import { deserialize, diff, equal, merge3, serialize, type Change } from 'immutable-scopes';
import microdiff from 'microdiff';
import { cycle, pairs, scattered, times } from '../inputs.js';
import { row, type Row } from '../row.js';

interface Item {
  readonly id: number;
  readonly title: string;
  readonly done: boolean;
  readonly tags: readonly string[];
  readonly owner: { readonly name: string; readonly place: { city: string; floor: number } };
}

export function recordsOf(size: number): Item[] {
  return times(size, (id) => ({
    id,
    title: `Item number ${id}`,
    done: id % 3 === 0,
    tags: [`tag${id % 7}`, `tag${id % 11}`],
    owner: { name: `user${id % 101}`, place: { city: `city${id % 13}`, floor: id % 5 } },
  }));
}

/** A state as it comes from a server or a file, and so shares nothing with any other. */
function parsed(rows: readonly Item[]): { rows: Item[]; filter: string } {
  return JSON.parse(JSON.stringify({ rows, filter: 'all' })) as ReturnType<typeof parsed>;
}

const pathsOf = (changes: unknown): string[] =>
  (changes as (Change | { path: string })[])
    .map(({ path }) => (typeof path === 'string' ? path : `/${path.join('/')}`))
    .sort();

type Entries = [string, number][];

/** A Map, and a function that gives each of its edited versions in turn. */
function versionsOf(input: {
  all: Entries;
  variants: Entries[];
}): [Map<string, number>, () => Map<string, number>] {
  const before = Map(input.all);
  const edited = input.variants.map((writes) =>
    writes.reduce((map, entry) => map.set(...entry), before),
  );
  return [before, cycle(edited)];
}

export const versionRows: Row[] = [
  row({
    id: '21',
    work: '`equal` of two plain states of 2,000 nested records that share nothing',
    size: 2000,
    input: (size) => [parsed(recordsOf(size)), parsed(recordsOf(size))] as const,
    operations: 1,
    ours: (states) => () => equal(...states),
    rivals: [
      {
        name: 'fast-deep-equal',
        isLibrary: true,
        is: (states) => () => deepEqual(...states),
        target: { better: 1 },
      },
    ],
  }),
  row({
    id: '22',
    work: '`diff` of two such states, two edits apart',
    size: 2000,
    input(size) {
      const [before, after] = [parsed(recordsOf(size)), parsed(recordsOf(size))];
      for (const at of scattered(2, size)) after.rows[at]!.owner.place.floor = -1;
      return [before, after] as const;
    },
    operations: 1,
    ours: (states) => () => diff(...states),
    essence: pathsOf,
    rivals: [
      {
        name: 'microdiff',
        isLibrary: true,
        is: (states) => () => microdiff(...states),
        target: { better: 2 },
      },
    ],
  }),
  row({
    id: '23',
    work: '`diff` of 2,000 records by id in a plain object, one edited, the rest shared',
    size: 2000,
    input(size) {
      const before = Object.fromEntries(recordsOf(size).map((item) => [`id${item.id}`, item]));
      const key = `id${size / 2}`;
      return [before, { ...before, [key]: { ...before[key]!, title: 'Edited' } }] as const;
    },
    operations: 1,
    ours: (states) => () => diff(...states),
    essence: pathsOf,
    rivals: [
      {
        name: 'fast-json-patch',
        isLibrary: true,
        is: (states) => () => jsonPatch.compare(...states),
        target: { better: 1.2 },
      },
    ],
  }),
  row({
    id: '23b',
    work: '`diff` of two unrelated arrays of 1,000 numbers',
    size: 1000,
    input: (size) => [scattered(size, size), scattered(size, size, 2)] as const,
    operations: 1,
    ours: (arrays) => () => diff(...arrays),
    rivals: [
      {
        name: 'the same numbers in objects',
        is: (arrays) => {
          const [a, b] = arrays.map((items) => ({ ...items }));
          return () => diff(a, b);
        },
        target: { worse: 10 },
      },
      {
        name: 'microdiff, which goes by index',
        isLibrary: true,
        is: (arrays) => () => microdiff(...arrays),
      },
    ],
    essence: pathsOf,
  }),
  row({
    id: '12a',
    work: '`diff`, 10 changes among 100,000 keys of a shared Immutable Map',
    size: 100_000,
    input(size) {
      const picks = scattered(80, size).map((n): [string, number] => [`k${n}`, -1]);
      return { all: pairs(size), variants: times(8, (n) => picks.slice(10 * n, 10 * n + 10)) };
    },
    operations: 1,
    ours: (input) => {
      const [before, next] = versionsOf(input);
      return () => diff(before, next());
    },
    essence: pathsOf,
    rivals: [
      {
        name: 'a loop over the same Maps',
        is: (input) => {
          const [before, next] = versionsOf(input);
          return () => {
            const changes: { path: string[] }[] = [];
            next().forEach((value, key) => {
              if (before.get(key) !== value) changes.push({ path: [key] });
            });
            return changes;
          };
        },
      },
      {
        name: 'microdiff, on plain objects',
        isLibrary: true,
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
    id: '25',
    work: '`serialize` and `deserialize` of a state of row 21',
    size: 2000,
    input: (size) => parsed(recordsOf(size)),
    operations: 1,
    ours: (state) => () => deserialize(serialize(state)),
    rivals: [
      {
        name: 'devalue',
        isLibrary: true,
        is: (state) => () => parse(stringify(state)) as unknown,
        target: { better: 1 },
      },
    ],
  }),
];
