import { Map as ImmutableMap } from 'immutable';
import { Scope, ScopeTree } from 'immutable-scopes';
import { pairs, sample, times } from '../inputs.js';
import { row, type Rival, type Row, type Side } from '../row.js';

type Pairs = [string, number][];

interface Link<M> {
  readonly bindings: M;
  readonly parent: Link<M> | undefined;
}

interface Levels {
  readonly levels: Pairs[];
  /** Keys from every level, in no order. */
  readonly reads: string[];
}

const BATCH = 2000;

function levelsOf(depth: number): Levels {
  const levels = times(depth, (level) => pairs(8, 8 * level));
  return { levels, reads: sample(BATCH, levels.flat()).map(([key]) => key) };
}

function scopeOf([root, ...inner]: Pairs[]): Scope<string, number> {
  return inner.reduce((scope, level) => scope.extend(level), Scope.from(root!));
}

function chainOf<M>(levels: Pairs[], make: (level: Pairs) => M): Link<M> {
  let chain: Link<M> | undefined;
  for (const level of levels) chain = { bindings: make(level), parent: chain };
  return chain!;
}

// One probe for each level, which is the least that a chain can do.
function lookUp(chain: Link<Getter>, key: string): number {
  for (let link: typeof chain | undefined = chain; link; link = link.parent) {
    const value = link.bindings.get(key);
    if (value !== undefined) return value;
  }
  return NaN;
}

function walking(make: (level: Pairs) => Getter): Side<Levels> {
  return ({ levels, reads }) => {
    const chain = chainOf(levels, make);
    return () => reads.reduce((found, key) => found + Number(lookUp(chain, key) >= 0), 0);
  };
}

// `has` is never remembered, so it shows what the first `get` of a key costs.
function lookups(id: string, size: number, ...rivals: Rival<Levels>[]): Row {
  return row({
    id,
    work: `\`Scope.has\`, ${size.toLocaleString('en')} levels of 8 keys`,
    size,
    input: levelsOf,
    operations: BATCH,
    ours: ({ levels, reads }) => {
      const scope = scopeOf(levels);
      return () => reads.reduce((found, key) => found + Number(scope.has(key)), 0);
    },
    rivals,
  });
}

const nativeChain = { name: 'a chain of native Maps', is: walking((level) => new Map(level)) };
const immutableChain = { name: 'a chain of Immutable Maps', is: walking(ImmutableMap) };

interface Persistent {
  set(key: string, value: number): Persistent;
  get(key: string): number | undefined;
}

function setThenGet(make: (entries: Pairs) => Persistent): Side<{ all: Pairs; writes: Pairs }> {
  return ({ all, writes }) => {
    const start = make(all);
    return () => {
      let [map, sum] = [start, 0];
      for (const [index, [key]] of writes.entries()) sum += (map = map.set(key, -index)).get(key)!;
      return sum;
    };
  };
}

/** Calls that bind three arguments, and read those and seven outer keys. */
function calls(
  id: string,
  how: string,
  enter: (scope: Scope<string, number>, n: number) => Scope<string, number>,
  bind: (n: number) => ImmutableMap<string, number>,
): Row {
  return row({
    id,
    work: `a call at depth 8: ${how}, 10 reads, \`exit\``,
    size: 8,
    input(depth) {
      const { levels, reads } = levelsOf(depth);
      return {
        levels,
        calls: times(250, (n) => ['a', 'b', 'c', ...reads.slice(7 * n, 7 * n + 7)]),
      };
    },
    operations: 250,
    ours: ({ levels, calls }) => {
      let scope = scopeOf(levels);
      return () =>
        calls.reduce((sum, reads, n) => {
          scope = enter(scope, n);
          for (const key of reads) sum += scope.get(key)!;
          scope = scope.exit();
          return sum;
        }, 0);
    },
    rivals: [
      {
        name: immutableChain.name,
        target: { better: 1 },
        is: ({ levels, calls }) => {
          let chain = chainOf(levels, (level) => ImmutableMap(level));
          return () =>
            calls.reduce((sum, reads, n) => {
              chain = { bindings: bind(n), parent: chain };
              for (const key of reads) sum += lookUp(chain, key);
              chain = chain.parent!;
              return sum;
            }, 0);
        },
      },
    ],
  });
}

function growth<S>(
  id: string,
  name: string,
  from: (all: Pairs) => S,
  grow: (scope: S, n: number) => number,
): Row {
  return row({
    id,
    work: `\`${name}\` over 1,000,000 keys`,
    size: 1_000_000,
    scaleFrom: 100_000,
    input: (size) => pairs(size),
    operations: 1000,
    ours: (all) => {
      const scope = from(all);
      return () => times(1000, (n) => grow(scope, n));
    },
    rivals: [{ name: 'over 100 keys', is: { size: 100 }, target: { worse: 2 } }],
  });
}

interface Getter {
  get(key: string): number | undefined;
}

function fewKeys(id: string, work: string, make: (all: Pairs) => Getter, better: number): Row {
  const reading =
    (open: typeof make): Side<Pairs> =>
    (all) => {
      const [scope, reads] = [open(all), sample(BATCH, all).map(([key]) => key)];
      // A callback for each read would cost as much as the read.
      return () => {
        let sum = 0;
        for (let at = 0; at < BATCH; at++) sum += scope.get(reads[at]!)!;
        return sum;
      };
    };
  return row({
    id,
    work,
    size: 8,
    input: (size) => pairs(size),
    operations: BATCH,
    ours: reading(make),
    rivals: [{ name: 'a native Map', is: reading((all) => new Map(all)), target: { better } }],
  });
}

function asking(make: (all: Pairs) => { has(key: string): boolean }): Side<Pairs> {
  return (all) => {
    const [scope, reads] = [make(all), sample(BATCH, all).map(([key]) => key)];
    return () => {
      let found = 0;
      for (let at = 0; at < BATCH; at++) found += Number(scope.has(reads[at]!));
      return found;
    };
  };
}

const atDepthTwo = (all: Pairs): ScopeTree<string, number> =>
  ScopeTree.from(all).extend({ a: 1 }).extend({ b: 2 });

export const scopeRows: Row[] = [
  fewKeys('26a', '`Scope.get`, repeated, 8 keys, at the root', (all) => Scope.from(all), 0.5),
  fewKeys('26b', '`ScopeTree.get` of those keys from depth 2', atDepthTwo, 0.33),
  row({
    id: '26c',
    work: '`ScopeTree.has` of those keys',
    size: 8,
    input: (size) => pairs(size),
    operations: BATCH,
    ours: asking(atDepthTwo),
    rivals: [{ name: 'a native Map', is: asking((all) => new Map(all)) }],
  }),
  lookups('1', 1000, { ...nativeChain, target: { better: 50 } }),
  lookups('2', 16, { ...nativeChain, target: { better: 1.5 } }),
  lookups('3', 4, { ...immutableChain, target: { better: 3 } }, nativeChain),
  row({
    id: '4',
    work: '`Scope.set` then `get`, 10,000 keys',
    size: 10_000,
    input: (size) => ({ all: pairs(size), writes: sample(BATCH, pairs(size)) }),
    operations: BATCH,
    ours: setThenGet((all) => Scope.from(all)),
    rivals: [
      { name: 'an Immutable Map', is: setThenGet(ImmutableMap), target: { worse: 2.5 } },
      { name: 'a mutable Map', is: setThenGet((all) => new Map(all)) },
    ],
  }),
  calls(
    '5a',
    '`extend` with 3 entries',
    (scope, n) => scope.extend({ a: n, b: 1, c: 2 }),
    (n) => ImmutableMap<string, number>({ a: n, b: 1, c: 2 }),
  ),
  calls(
    '5b',
    '`extend`, 3 `set`s',
    (scope, n) => scope.extend().set('a', n).set('b', 1).set('c', 2),
    (n) => ImmutableMap<string, number>().set('a', n).set('b', 1).set('c', 2),
  ),
  growth(
    '6a',
    'Scope.extend',
    (all) => Scope.from(all),
    (scope, n) => scope.extend({ n }).depth,
  ),
  growth(
    '6b',
    'ScopeTree.extend',
    (all) => ScopeTree.from(all),
    (tree, n) => tree.extend({ n }).id,
  ),
  growth(
    '6c',
    'ScopeTree.fork',
    (all) => ScopeTree.from(all),
    (tree, n) => tree.fork({ n }).id,
  ),
  row({
    id: '7a',
    work: '`ScopeTree.has` at depth 1,000',
    size: 1000,
    input: levelsOf,
    operations: BATCH,
    ours: ({ levels: [root, ...inner], reads }) => {
      const tree = inner.reduce((parent, level) => parent.extend(level), ScopeTree.from(root!));
      return () => reads.reduce((found, key) => found + Number(tree.has(key)), 0);
    },
    rivals: [{ name: 'at depth 10', is: { size: 10 }, target: { worse: 3 } }],
  }),
  row({
    id: '7b',
    work: '`ScopeTree.set` at a root with 10,000 descendants',
    size: 10_000,
    input: (size) => ({ children: pairs(size), writes: sample(BATCH, pairs(100)) }),
    operations: BATCH,
    ours: ({ children, writes }) => {
      const first = ScopeTree.from(pairs(100));
      const root = children.reduce(
        (tree, entry, n) => (n % 10 ? tree : tree.root).extend([entry]),
        first,
      ).root;
      return () => writes.reduce((tree, [key], n) => tree.set(key, -n), root).get('k1');
    },
    rivals: [{ name: 'with 10', is: { size: 10 }, target: { worse: 3 } }],
  }),
];
