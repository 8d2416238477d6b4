import fc from 'fast-check';
import { List, Map as ImmutableMap, OrderedMap } from 'immutable';
import { getIn, hasIn, Pipeline, Scope } from 'immutable-scopes';
import { portrait } from '../support/lookalikes';

// Graphs that use every option of a step, as plain data, and an evaluator that remembers nothing.

const NAMES = ['a', 'b', 'c', 'd', 'e'];
const SETTINGS = ['x', 'y', 'list'];
const sometimes = (arbitrary, odds = 4) =>
  fc.oneof({ weight: 1, arbitrary }, { weight: odds, arbitrary: fc.constant(undefined) });

/** Few values, so that repeats are common, and in pairs that are `equal` yet can be told apart. */
const SAMPLES = [
  () => 0,
  () => -0,
  () => 1,
  () => ({ p: 1, q: 2 }),
  () => ({ q: 2, p: 1 }),
  () => Object.assign(Object.create(null), { p: 1, q: 2 }),
  () => ImmutableMap({ p: 1, q: 2 }),
  () => ImmutableMap({ q: 2, p: 1 }),
];
const sample = (n) => SAMPLES[n % SAMPLES.length]();
const recordsOf = (pairs) => pairs.map(([id, value]) => ({ id, value }));
const SHAPES = [
  recordsOf,
  recordsOf,
  (pairs) => List(recordsOf(pairs)),
  (pairs) => pairs.map(([, value]) => value),
  (pairs) => Object.fromEntries(pairs),
  (pairs) => new Map(pairs),
  (pairs) => ImmutableMap(pairs),
  (pairs) => OrderedMap(pairs),
];

/** The context as numbers. `contextOf` makes new objects of them each time. */
const row = fc.tuple(fc.constantFrom(...'ijklm', '__proto__'), fc.nat(7));
export const facts = fc.record({
  x: fc.nat(7),
  y: fc.option(fc.nat(7)),
  shape: fc.nat(7),
  rows: fc.uniqueArray(row, { selector: ([id]) => id, minLength: 2, maxLength: 4 }),
});
export const factsEdit = fc.oneof(
  facts.map(({ x }) => (old) => ({ ...old, x })),
  facts.map(({ y }) => (old) => ({ ...old, y })),
  sometimes(facts, 1).map((fresh) => (old) => ({ ...old, shape: (fresh ?? old).shape })),
  fc.constant((old) => ({ ...old, rows: old.rows.toReversed() })),
  fc.constant((old) => ({ ...old, rows: old.rows.slice(1) })),
  row.map((one) => (old) => ({ ...old, rows: [...new Map([...old.rows, one])] })),
  row.map((one) => (old) => ({ ...old, rows: [one, ...old.rows] })),
);
export const contextOf = ({ x, y, shape, rows }) => ({
  x: sample(x),
  ...(y !== null && { y: sample(y) }),
  list: SHAPES[shape](rows.map(([id, n]) => [id, sample(n)])),
});

const PARTS = [['p'], ['i'], [0], ['j', 'q'], [1, 'value']];
const read = fc.tuple(
  fc.constantFrom(...Array(6).fill('peek'), 'get', 'has', 'keys', 'getIn', 'getIn', 'hasIn'),
  fc.constantFrom(...SETTINGS, 'x', 'y', 'out', ...NAMES.slice(0, 3)),
);
const program = fc.record({
  reads: fc.array(read, { maxLength: 3 }),
  salt: fc.nat(99),
  fails: sometimes(fc.constant(true), 15),
});

/** A number that depends on all that the program was told. What it reads later depends on that too. */
function digest({ reads, salt, fails }, scope, ...given) {
  let sum = salt;
  const add = (value) => {
    for (const char of portrait(value)) sum = (sum * 31 + char.charCodeAt(0)) % 1009;
  };
  given.forEach(add);
  for (const [method, key] of reads) {
    if (method === 'peek') add(scope.has(key) && scope.get(key));
    else if (method.endsWith('In')) add(scope[method]([key, ...PARTS[salt % PARTS.length]]));
    else add(method === 'keys' ? scope.keys() : scope[method](key));
    if (sum % 7 === 0) break;
  }
  if (fails && sum % 3 === 0) throw new Error('planned');
  return sum;
}

const nodeOf = (inner) =>
  fc.record({
    program,
    from: fc.uniqueArray(fc.nat(3), { maxLength: 3 }),
    each: sometimes(fc.record({ over: fc.nat(3), id: fc.constantFrom(undefined, 'id', 'fn') }), 2),
    inner,
    shares: sometimes(fc.constantFrom('x', 'out'), 3),
    isVersioned: fc.constantFrom(true, true, false),
    when: sometimes(program),
    always: sometimes(fc.constant(true), 8),
    retry: sometimes(fc.constant(1), 2),
    timeout: sometimes(fc.constant(60_000)),
    bindings: sometimes(fc.nat(7), 6),
  });
const graphOf = (node) =>
  fc.record({ strict: fc.boolean(), nodes: fc.array(node, { minLength: 1, maxLength: 5 }) });
const flat = nodeOf(fc.constant(undefined));
export const node = nodeOf(sometimes(graphOf(nodeOf(sometimes(graphOf(flat), 8)))));
export const graph = graphOf(node);

const sourcesOf = ({ from }, at) => from.filter((n) => n < at).map((n) => NAMES[n]);
const keyOf = (node, at) => {
  const source = sourcesOf(node, at)[0];
  return node.each.over === 0 && source ? source : 'list';
};
const isEach = ({ each, inner }) => each && !inner;
const idOf = (item) => (item?.id === undefined ? undefined : [item.id]);
const bindingsOf = ({ bindings }) => (bindings === undefined ? {} : { y: sample(bindings) });

// Only a step that is `always` may look at the world, which changes from run to run.
const resultOf = (node, world, scope, ...given) =>
  digest(node.program, scope, node.always && world, ...given);
const outputsOf = (node, name, sum) => ({
  [name]: sum % 2 ? sample(sum >> 1) : [sample(sum >> 1), 1],
  ...(node.shares && { [node.shares]: sum % 4 ? 1 : 0 }),
});
const isWanted = (node, scope) => digest(node.when, scope) % 3 > 0;

/** Makes pipelines of graphs. `host.call(node, work)` does the work of each step and item. */
export function builder(host) {
  const known = new Map();
  function definitionOf(node, at) {
    const { program, inner, each, isVersioned, always, retry, timeout, shares } = node;
    const work = (scope, ...given) => resultOf(node, host.world, scope, ...given);
    const made = inner
      ? build(inner)
      : each
        ? (item, scope, key) => host.call(node, () => sample(work(scope, item, key)))
        : (scope) => host.call(node, () => outputsOf(node, NAMES[at], work(scope)));
    // A step with a version gets a new closure each time. Any other keeps its own.
    const key = JSON.stringify([at, program, each, always, shares]);
    // A closure tells the host of its node, whose `retry` has to be the present one.
    const kept = `${key} ${retry}`;
    if (!inner && !known.has(kept)) known.set(kept, made);
    const options = {
      ...(isEach(node) && { id: each.id === 'fn' ? idOf : each.id }),
      // The version of a nested pipeline has to stand only for what in it has none.
      version: isVersioned ? JSON.stringify(inner ? unversionedIn(inner) : key) : undefined,
      when: node.when && ((scope) => isWanted(node, scope)),
      bindings: bindingsOf(node),
      always,
      retry,
      timeout,
    };
    return [inner || isVersioned ? made : known.get(kept), options];
  }
  function build({ strict, nodes }) {
    const steps = nodes.reduce(
      (pipeline, node, at) => {
        const [action, options] = definitionOf(node, at);
        const all = { ...options, from: sourcesOf(node, at) };
        if (!isEach(node)) return pipeline.step(NAMES[at], action, all);
        return pipeline.each(NAMES[at], keyOf(node, at), action, all);
      },
      strict ? Pipeline.strict() : Pipeline.empty(),
    );
    return steps.goal('out', { from: NAMES.slice(0, nodes.length) });
  }
  /** The pipeline of `graph`, by `redefine` where that can make it from the `old` one. */
  function rebuild(pipeline, old, graph, at) {
    const placeOf = (node) => JSON.stringify([node.from, isEach(node) && keyOf(node, at)]);
    const fits = old.strict === graph.strict && placeOf(old.nodes[at]) === placeOf(graph.nodes[at]);
    return fits ? pipeline.redefine(NAMES[at], ...definitionOf(graph.nodes[at], at)) : build(graph);
  }
  return { build, rebuild };
}

const unversionedIn = ({ nodes }) =>
  nodes.map((node) =>
    node.isVersioned ? [node.when, node.inner && unversionedIn(node.inner)] : node,
  );

/** The nodes that no cache may spare: those without a version, unless they lie in one that has. */
export function unspared({ nodes }) {
  const hasAlways = (node) => node.always || node.inner?.nodes.some(hasAlways);
  const hasBindings = ({ inner }) =>
    inner?.nodes.some((node) => node.bindings !== undefined || hasBindings(node));
  const allIn = (node) => (node.inner ? node.inner.nodes.flatMap(allIn) : [node]);
  return nodes.flatMap((node) => {
    if (node.always) return allIn(node);
    if (node.isVersioned && !hasAlways(node) && !hasBindings(node)) return [];
    return node.inner ? unspared(node.inner) : [node];
  });
}

class Failure {
  constructor(public code) {}
}

function mapItems(collection, each, action) {
  const isList = Array.isArray(collection) || List.isList(collection);
  if (typeof collection !== 'object') throw new Failure('STEP_FAILED');
  if (isList) {
    const ids = [...collection].map((item) => each.id && item?.id).filter(Boolean);
    if (new Set(ids).size < ids.length) throw new Failure('STEP_FAILED');
    const results = [...collection].map((item) => action(item, undefined));
    return Array.isArray(collection) ? results : List(results);
  }
  const entries = collection.entries ? [...collection] : Object.entries(collection);
  const results = entries.map(([key, item]) => [key, action(item, key)]);
  if (collection instanceof Map) return new Map(results);
  if (!collection.entries) return Object.fromEntries(results);
  return (OrderedMap.isOrderedMap(collection) ? OrderedMap : ImmutableMap)(results);
}

function merged(strict, all) {
  if (all.length <= 1) return all[0] ?? {};
  const entries = all.flatMap(Object.entries);
  const differs = ([key, value]) =>
    entries.some(([k, v]) => k === key && portrait(v) !== portrait(value));
  if (strict && entries.some(differs)) throw new Failure('AMBIGUOUS_INPUT');
  const scope = strict
    ? Scope.from(entries)
    : all.reduce((sum, one) => sum.merge(one), Scope.empty());
  return Object.fromEntries([...scope.toMap()].sort(([a], [b]) => (a < b ? -1 : 1)));
}

/** What a fresh run gives: the `results` by name, and the `failure` that is met first, if any. */
export function evaluate({ strict, nodes }, context, world) {
  const results = new Map();
  function outputsAt(node, at) {
    const inputs = merged(
      strict,
      sourcesOf(node, at).map((name) => results.get(name)),
    );
    const seen = { ...context, ...inputs, ...bindingsOf(node) };
    const has = (key) => Object.hasOwn(seen, key);
    const need = (key) => {
      if (!has(key)) throw new Failure('MISSING_INPUT');
      return seen[key];
    };
    const scope = {
      has,
      get: strict ? need : (key) => seen[key],
      getIn: (path) => (strict && need(path[0]), getIn(seen, path)),
      hasIn: (path) => hasIn(seen, path),
      keys: () => Object.keys(seen).sort(),
    };
    if (node.when && !isWanted(node, scope)) return {};
    if (node.inner) {
      const inner = evaluate(node.inner, seen, world);
      if (inner.failure) throw new Failure(inner.failure.code);
      return { out: inner.results.get('out') };
    }
    if (!node.each) return outputsOf(node, NAMES[at], resultOf(node, world, scope));
    const action = (item, key) => sample(resultOf(node, world, scope, item, key));
    return { [NAMES[at]]: mapItems(need(keyOf(node, at)), node.each, action) };
  }

  let failure;
  const attempt = (step, work) => {
    try {
      results.set(step, work());
    } catch (error) {
      if (!(error instanceof Failure) && error.message !== 'planned') throw error;
      failure ??= { code: error.code ?? 'STEP_FAILED', step };
    }
  };
  nodes.forEach((node, at) => {
    const isReady = sourcesOf(node, at).every((name) => results.has(name));
    if (isReady) attempt(NAMES[at], () => outputsAt(node, at));
  });
  if (!failure) attempt('out', () => merged(strict, [...results.values()]));
  return { results, failure };
}
