import fc from 'fast-check';
import {
  is,
  List,
  Map as ImmutableMap,
  OrderedMap,
  OrderedSet,
  Set as ImmutableSet,
} from 'immutable';
import { Pipeline, Scope } from 'immutable-scopes';

// One pipeline with keyed steps of every kind, data for it in every shape, and the plain loops that it stands for.

/** Each of the first sixteen has the hash of the others, and the next two have one hash. */
const COLLIDING = Array.from({ length: 16 }, (_, n) =>
  [1, 2, 4, 8].map((bit) => (n & bit ? 'Aa' : 'BB')).join(''),
);
const IDS = [
  ...COLLIDING,
  'Aa',
  'BB',
  '__proto__',
  'constructor',
  '3',
  '1',
  ...Array.from({ length: 60 }, (_, n) => `k${n}`),
];
const TAGS = [...COLLIDING.slice(0, 4), 0.5, 1.5, 0, -0, ...'abcdefg'];
const AUTHORS = 7;
/** Sums of these depend on the order in which they are added. */
const WEIGHTS = [0.1, 0.2, 0.7, 1e16, -1e16, 3.3, 1e-3, 0];

const pageOf = (id, n) => ({
  id,
  draft: n % 4 === 0,
  author: n % AUTHORS,
  tags: [TAGS[n % TAGS.length], TAGS[(n >> 2) % TAGS.length]].slice(0, (n >> 3) % 3),
  weight: WEIGHTS[(n >> 1) % WEIGHTS.length],
});

const keyed = (make) => ({ isKeyed: true, make, pairsOf: (all) => [...all] });
const unkeyed = (make) => ({
  make: (pairs) => make(pairs.map(([, item]) => item)),
  pairsOf: (all) => [...all].map((item) => [undefined, item]),
});
const withPair = (pairs, id, page) => [...new Map([...pairs, [id, page]])];
const rebuilt = (shape) => ({
  ...shape,
  put: (all, id, page) => shape.make(withPair(byId(shape, all), id, page)),
  drop: (all, id) => shape.make(byId(shape, all).filter(([other]) => other !== id)),
});
const byId = (shape, all) => shape.pairsOf(all).map(([, page]) => [page.id, page]);
const persistentMap = (make) => ({
  ...keyed(make),
  put: (all, id, page) => all.set(id, page),
  drop: (all, id) => all.delete(id),
});
const dropMember = (all, id) => all.delete(all.find((page) => page.id === id));
const persistentSet = (make) => ({
  ...unkeyed(make),
  isSet: true,
  put: (all, id, page) => dropMember(all, id).add(page),
  drop: dropMember,
});
const indexIn = (list, id) => list.findIndex((page) => page.id === id);

/** How to make a collection of pairs, list it, and edit it as a user would. */
export const SHAPES = {
  Map: persistentMap(ImmutableMap),
  List: {
    ...unkeyed(List),
    put: (all, id, page) =>
      indexIn(all, id) < 0 ? all.push(page) : all.set(indexIn(all, id), page),
    drop: (all, id) => (indexIn(all, id) < 0 ? all : all.delete(indexIn(all, id))),
  },
  Set: persistentSet(ImmutableSet),
  OrderedMap: persistentMap(OrderedMap),
  OrderedSet: persistentSet(OrderedSet),
  array: rebuilt(unkeyed((items) => items)),
  object: rebuilt({ isKeyed: true, make: Object.fromEntries, pairsOf: Object.entries }),
  'native Map': rebuilt(keyed((pairs) => new Map(pairs))),
  'native Set': rebuilt({ ...unkeyed((items) => new Set(items)), isSet: true }),
};

/** Tables from a number to `{ name, visits }`, or to nothing. Only the name is ever read. */
const TABLES = [
  (rows) => ImmutableMap(rows),
  (rows) => List(Array.from({ length: AUTHORS }, (_, n) => new Map(rows).get(n))),
  (rows) => Object.fromEntries(rows),
  (rows) => new Map(rows),
  (rows) => Scope.from(rows),
];

const shapeName = fc.constantFrom('Map', 'Map', 'Map', 'List', ...Object.keys(SHAPES));
const id = fc.oneof(fc.constantFrom(...COLLIDING), fc.constantFrom(...IDS));
const seed = fc.nat(255);

export const start = fc
  .record({
    shape: shapeName,
    rows: fc.oneof(
      ...[
        [0, 4],
        [7, 12],
        [30, 70],
      ].map(([minLength, maxLength]) =>
        fc.uniqueArray(fc.tuple(id, seed), { selector: ([key]) => key, minLength, maxLength }),
      ),
    ),
  })
  .map(({ shape, rows }) => ({
    shape,
    pages: SHAPES[shape].make(rows.map(([key, n]) => [key, pageOf(key, n)])),
    names: new Map(
      Array.from({ length: AUTHORS - 1 }, (_, n) => [n, { name: `author ${n}`, visits: 0 }]),
    ),
    table: 0,
    mode: 1,
  }))
  .map(withAuthors);

function withAuthors(data) {
  return { ...data, authors: TABLES[data.table]([...data.names]) };
}

function withAuthor(data, n, row) {
  const names = new Map(data.names);
  if (row) names.set(n, row);
  else names.delete(n);
  // The first two kinds of table are edited, so that they share with their earlier versions.
  if (data.table > 1) return withAuthors({ ...data, names });
  return {
    ...data,
    names,
    authors: row || data.table === 1 ? data.authors.set(n, row) : data.authors.delete(n),
  };
}

const pagesIn = (data) => byId(SHAPES[data.shape], data.pages);
const nth = (data, n) => pagesIn(data)[n % pagesIn(data).length]?.[1] ?? pageOf('k0', n);
const put = (data, page) => ({ ...data, pages: SHAPES[data.shape].put(data.pages, page.id, page) });
const drop = (data, page) => ({ ...data, pages: SHAPES[data.shape].drop(data.pages, page.id) });
const remade = (data, shape, pairs) => ({ ...data, shape, pages: SHAPES[shape].make(pairs) });

const EDITS = {
  add: (data, n, m) => put(data, pageOf(IDS[n % IDS.length], m)),
  collide: (data, n, m) => put(data, pageOf(COLLIDING[n % COLLIDING.length], m)),
  replace: (data, n, m) => put(data, pageOf(nth(data, n).id, m)),
  publish: (data, n) => put(data, { ...nth(data, n), draft: !nth(data, n).draft }),
  copy: (data, n) => put(data, { ...nth(data, n) }),
  drop: (data, n) => drop(data, nth(data, n)),
  dropMany: (data, n) =>
    pagesIn(data)
      .slice(n % 10)
      .reduce((rest, [, page]) => drop(rest, page), data),
  reinsert: (data, n) => put(drop(data, nth(data, n)), nth(data, n)),
  reverse: (data) => remade(data, data.shape, pagesIn(data).reverse()),
  reshape: (data, n) => remade(data, Object.keys(SHAPES)[n % 9], pagesIn(data)),
  rename: (data, n, m) =>
    withAuthor(data, n % AUTHORS, m % 4 ? { name: `name ${m % 3}`, visits: 0 } : undefined),
  visit: (data, n, m) =>
    withAuthor(data, n % AUTHORS, { name: 'guest', ...data.names.get(n % AUTHORS), visits: m }),
  retable: (data, n) => withAuthors({ ...data, table: n % TABLES.length }),
  mode: (data, n) => ({ ...data, mode: n % 3 }),
};
export const edit = fc.tuple(
  fc.constantFrom('add', 'replace', 'publish', 'drop', 'rename', ...Object.keys(EDITS)),
  seed,
  seed,
);
export const edited = (data, [name, n, m]) => EDITS[name](data, n, m);
export const contextOf = ({ pages, authors, mode }) => ({ pages, authors, mode });

const nameOf = (page, s) => s.getIn(['authors', page.author, 'name']);
const add = { combine: (a, b) => a + b, empty: 0 };
const join = { combine: (a, b) => a + b, empty: '' };

/** The steps in order. Those without an `id` know the items of a list by their content. */
export const STEPS = [
  {
    name: 'live',
    kind: 'filter',
    over: 'pages',
    id: 'id',
    work: (page, s) => !page.draft || (page.author === 1 && s.get('mode') === 2),
  },
  {
    name: 'html',
    kind: 'each',
    over: 'live',
    id: 'id',
    work: (page, s, key) => `${key} ${page.id} by ${nameOf(page, s)}`,
  },
  {
    name: 'bylines',
    kind: 'each',
    over: 'pages',
    work: (page, s) => (s.hasIn(['authors', page.author, 'name']) ? page.tags[0] : -0),
  },
  { name: 'byTag', kind: 'groupBy', over: 'live', id: 'id', work: (page) => page.tags },
  { name: 'byName', kind: 'groupBy', over: 'pages', work: nameOf },
  {
    name: 'sizes',
    kind: 'each',
    over: 'byTag',
    work: (pages) => pages.size ?? Object.keys(pages).length,
  },
  { name: 'weight', kind: 'reduce', over: 'live', id: 'id', work: (page) => page.weight, ...add },
  { name: 'index', kind: 'reduce', over: 'html', work: (html) => `<${html}>`, ...join },
  {
    name: 'tags',
    kind: 'reduce',
    over: 'sizes',
    work: (size, _, tag) => `${1 / tag}${tag}:${size} `,
    ...join,
  },
];

/** `onCall(step, item, key)` is told of each call, and may throw. */
export function pipelineOf(onCall = () => {}) {
  const steps = STEPS.reduce((pipeline, step) => {
    const { name, kind, over, id, work, combine, empty } = step;
    const map = (item, s, key) => (onCall(step, item, key), work(item, s, key));
    const options = { id, version: 1, from: over === 'pages' ? [] : [over] };
    return pipeline[kind](name, over, kind === 'reduce' ? { map, combine, empty } : map, options);
  }, Pipeline.strict());
  return steps.goal('all', { from: STEPS.map(({ name }) => name) });
}

/** The shape of a collection that a step gets. The groups are a Map, whatever the pages are. */
export const shapeAt = (data, over) =>
  SHAPES[['byTag', 'sizes'].includes(over) ? 'Map' : data.shape];

/** What `step` does for each item of `input`: the item, its key, the answers that it gets, and its result. */
export function callsOf(step, input, data) {
  return shapeAt(data, step.over)
    .pairsOf(input)
    .map(([key, item]) => {
      const answers = [];
      const noted = (answer) => (answers.push(answer), answer);
      const name = ([, n]) => data.names.get(n)?.name;
      const scope = {
        get: (what) => noted(data[what]),
        getIn: (path) => noted(name(path)),
        hasIn: (path) => noted(name(path) !== undefined),
      };
      return { key, item, result: step.work(item, scope, key), answers };
    });
}

/** What a plain loop makes of those calls: pairs in order, pairs by group, or a total. */
export function outputOf(step, calls) {
  const pairsOf = (some) => some.map(({ key, item }) => [key, item]);
  if (step.kind === 'each') return calls.map(({ key, result }) => [key, result]);
  if (step.kind === 'filter') return pairsOf(calls.filter(({ result }) => result));
  if (step.kind === 'reduce')
    return calls.map(({ result }) => result).reduce(step.combine, step.empty);
  const groups = [...new Set(calls.flatMap(({ result }) => result))];
  const isIn =
    (group) =>
    ({ result }) =>
      [result].flat().some((one) => is(one, group));
  return new Map(groups.map((group) => [group, pairsOf(calls.filter(isIn(group)))]));
}
