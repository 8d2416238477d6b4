import fc from 'fast-check';
import { Pipeline, Scope } from 'immutable-scopes';

// A graph as two plain lists, an evaluator that remembers nothing, and edits for both sides.

const fail = (code, step?) => {
  throw Object.assign(new Error(code), { code, step });
};

const KEYS = ['a', 'b', 'c', '__proto__'];
const key = fc.constantFrom(...KEYS);
const name = fc.constantFrom(...'ABCDEFGHIJKL', 'constructor', '');
/** Two objects that differ only in the order of their keys, which a program's sum can tell. */
const pairIn = (order) => (order === 0 ? { a: 1, b: 1 } : { b: 1, a: 1 });
const value = fc.oneof(
  fc.nat(2),
  fc.constant(undefined),
  fc.nat(1).map((n) => [n]),
  fc.nat(1).map((n) => pairIn(n)),
);
const rarely = (arbitrary, otherwise, odds = 5) =>
  fc.oneof({ weight: 1, arbitrary }, { weight: odds, arbitrary: fc.constant(otherwise) });

/** What a step does. Its few possible results make equal ones, and so cut-offs, common. */
const program = fc.record({
  reads: fc.array(
    fc.tuple(fc.constantFrom('get', 'get', 'get', 'has', 'keys'), key, rarely(fc.boolean(), false)),
    { maxLength: 3 },
  ),
  writes: fc.array(key, { maxLength: 2 }),
  fails: rarely(fc.constant(true), false, 20),
});

export const ask = (scope, [method, key, local]) => {
  const options = local ? { levels: 'local' } : undefined;
  return method === 'keys' ? scope.keys(options) : scope[method](key, options);
};

/** The outputs of a program. What it reads later, and what it writes, depend on earlier answers. */
export function interpret({ reads, writes, fails }, scope, log = []) {
  let sum = 0;
  for (const read of reads) {
    const answer = ask(scope, read);
    log.push(read);
    for (const char of JSON.stringify([answer])) sum = (sum * 31 + char.charCodeAt(0)) % 1009;
    if (sum % 5 === 0) break;
  }
  if (fails && sum % 2 === 0) throw new Error('planned');
  if (sum % 7 === 1) return undefined;
  const results = [sum % 3, sum % 2, [sum % 2], { [KEYS[sum % 3]]: 1 }, pairIn(sum % 2)];
  return Object.fromEntries(writes.map((key, at) => [key, results[(sum + at) % 5]]));
}

const options = fc.record({
  needs: rarely(fc.array(key, { maxLength: 1 }), [], 12),
  bindings: rarely(fc.array(fc.tuple(key, value), { maxLength: 1 }), []),
});
const definition = fc.record({ program, options, nested: rarely(fc.constant(true), false) });
const passing = fc.oneof(
  { weight: 12, arbitrary: fc.constant({}) },
  { weight: 2, arbitrary: fc.constant({ order: true }) },
  { weight: 2, arbitrary: fc.record({ link: program }) },
  { weight: 1, arbitrary: fc.record({ from: key, to: key }) },
);
const op = (op, fields = {}) =>
  fc.record({ op: fc.constant(op), i: fc.nat(), j: fc.nat(), ...fields });

const growth = fc.oneof(
  { weight: 5, arbitrary: op('attach', { name, definition, passing }) },
  { weight: 4, arbitrary: op('connect', { passing }) },
  op('goal', { name }),
);

export const graphEdit = fc.oneof(
  { weight: 4, arbitrary: growth },
  { weight: 2, arbitrary: op('redefine', { definition }) },
  op('step', { name, definition }),
  op('inject', { name, program, where: fc.constantFrom('before', 'after') }),
  op('remove'),
  op('disconnect'),
  op('withDefaultGoal'),
);

export const contextEdit = fc.oneof(
  {
    weight: 4,
    arbitrary: fc.tuple(key, value).map(
      ([k, v]) =>
        (scope) =>
          scope.set(k, v),
    ),
  },
  key.map((k) => (scope) => scope.delete(k)),
  fc.tuple(key, value).map((entry) => (scope) => scope.extend([entry])),
  fc.constant((scope) => scope.parent ?? Scope.from(scope.toObject())),
);

export const policy = fc.record({
  strategy: fc.constantFrom('combine', 'keep', 'replace'),
  arrays: fc.constantFrom('replace', 'concat'),
});

export const seed = fc.record({
  policy,
  edits: fc.array(growth, { minLength: 4, maxLength: 20, size: 'max' }),
});

const find = ({ nodes }, name) => nodes.find((node) => node.name === name);
export const sourcesOf = ({ edges }, name) => [
  ...new Set(edges.filter((edge) => edge.target === name).map((edge) => edge.source)),
];
const reaches = (model, from, to) =>
  from === to || sourcesOf(model, to).some((source) => reaches(model, from, source));
const joins = (source, target) => (edge) => edge.source === source && edge.target === target;
export const goalsOf = ({ nodes }) => nodes.filter((n) => !n.definition).map((n) => n.name);

const MODEL = {
  add(model, node) {
    if (find(model, node.name)) fail('DUPLICATE_STEP');
    const defaultGoal = model.defaultGoal ?? (node.definition ? undefined : node.name);
    return { ...model, nodes: [...model.nodes, node], defaultGoal };
  },
  connect(model, edge) {
    if (reaches(model, edge.target, edge.source)) fail('CYCLE');
    const repeats = (old) => !edge.link && JSON.stringify(old) === JSON.stringify(edge);
    return model.edges.some(repeats) ? model : { ...model, edges: [...model.edges, edge] };
  },
  remove(model, name) {
    const nodes = model.nodes.filter((node) => node.name !== name);
    const edges = model.edges.filter((edge) => edge.source !== name && edge.target !== name);
    const defaultGoal = model.defaultGoal === name ? goalsOf({ nodes })[0] : model.defaultGoal;
    return { ...model, nodes, edges, defaultGoal };
  },
  inject(model, source, target, node, where) {
    const on = joins(source, target);
    const { edges } = model;
    const rewired =
      where === 'before'
        ? [
            ...edges.map((e) => (on(e) ? { ...e, source: node.name } : e)),
            { source, target: node.name },
          ]
        : edges.flatMap((edge) => [
            ...(edge === edges.find(on) ? [{ source: node.name, target }] : []),
            on(edge) ? { ...edge, target: node.name } : edge,
          ]);
    return { ...MODEL.add(model, node), edges: rewired };
  },
};

/**
 * An edit as two functions, one of the pipeline and one of the model, with its numbers turned into
 * names that the model has. `actionOf(program, name?)` makes the function of a step or link.
 */
export function bothSides(edit, model, actionOf) {
  const { op, i, j, name, definition, passing, where } = edit;
  const pick = (list, n) => list[n % list.length];
  const [a, b] = [pick(model.nodes, i), pick(model.nodes, j)];
  const edge = pick(model.edges, i);
  const stepOf = (name) => {
    const action = actionOf(definition.program, name);
    const inner = Pipeline.from({ action }).goal('a').connect('action', 'a');
    return [name, definition.nested ? inner : action, definition.options];
  };
  const connecting = (source, target) => [
    (p) =>
      passing.order
        ? p.order(source, target)
        : p.connect(source, target, passing.link ? { link: actionOf(passing.link) } : passing),
    (m) => MODEL.connect(m, { source, target, ...passing }),
  ];
  const adding = [(p) => p.step(...stepOf(name)), (m) => MODEL.add(m, { name, definition })];

  if (op === 'step') return adding;
  if (op === 'attach' && a) {
    return connecting(name, a.name).map((then, side) => (it) => then(adding[side](it)));
  }
  if (op === 'connect' && a) return connecting(a.name, b.name);
  if (op === 'remove' && a) return [(p) => p.remove(a.name), (m) => MODEL.remove(m, a.name)];
  if (op === 'redefine' && a?.definition) {
    const nodes = model.nodes.map((node) => (node === a ? { name: a.name, definition } : node));
    return [(p) => p.redefine(...stepOf(a.name)), (m) => ({ ...m, nodes })];
  }
  if (op === 'disconnect' && edge) {
    const edges = model.edges.filter((other) => !joins(edge.source, edge.target)(other));
    return [(p) => p.disconnect(edge.source, edge.target), (m) => ({ ...m, edges })];
  }
  if (op === 'inject' && edge) {
    const node = { name, definition: { program: edit.program, options: { needs: [] } } };
    return [
      (p) => p.inject(edge.source, edge.target, name, actionOf(edit.program, name), where),
      (m) => MODEL.inject(m, edge.source, edge.target, node, where),
    ];
  }
  if (op === 'withDefaultGoal' && model.defaultGoal !== undefined) {
    const defaultGoal = pick(goalsOf(model), i);
    return [(p) => p.withDefaultGoal(defaultGoal), (m) => ({ ...m, defaultGoal })];
  }
  const goal = name ?? 'spare';
  return [(p) => p.goal(goal), (m) => MODEL.add(m, { name: goal })];
}

/** The pipeline and its model after an edit. One that either refuses, both must, for one reason. */
export function edited({ pipeline, model }, edit, actionOf) {
  const [real, naive] = bothSides(edit, model, actionOf);
  let expected;
  try {
    expected = naive(model);
  } catch ({ code }) {
    expect(() => real(pipeline)).toThrow(expect.objectContaining({ code }));
    return { pipeline, model };
  }
  return { pipeline: real(pipeline), model: expected };
}

export function grown({ policy, edits }, actionOf) {
  const model = { policy, nodes: [{ name: 'out' }], edges: [], defaultGoal: 'out' };
  const start = { pipeline: Pipeline.empty(policy).goal('out'), model };
  return edits.reduce((both, edit) => edited(both, edit, actionOf), start);
}

/** Runs the model by recursion: `{ outputs, order, views }`, or the `failure` met first. */
export function evaluate(model, context, goals) {
  const [results, views] = [new Map(), new Map()];
  const viewOf = (...levels) => {
    const local = new Map(levels.flat());
    const all = new Map([...context.toMap(), ...local]);
    const within = (options) => (options ? local : all);
    return {
      get: (key, options?) => within(options).get(key),
      has: (key, options?) => within(options).has(key),
      keys: (options?) => [...within(options).keys()].sort(),
    };
  };
  const call = (program, view, name) => {
    try {
      return interpret(program, view) ?? {};
    } catch {
      fail('STEP_FAILED', name);
    }
  };

  function visit(name) {
    if (results.has(name)) return;
    const edges = model.edges.filter((edge) => edge.target === name);
    for (const { source } of edges) visit(source);
    const linked = edges.map(({ source, link }) =>
      link ? call(link, viewOf(Object.entries(results.get(source))), name) : results.get(source),
    );
    let inputs = Scope.empty();
    edges.forEach(({ order, from, to }, at) => {
      if (from && !Object.hasOwn(linked[at], from)) fail('MISSING_INPUT', name);
      if (!order) inputs = inputs.merge(from ? [[to, linked[at][from]]] : linked[at], model.policy);
    });
    const { definition } = find(model, name);
    if (!definition) return void results.set(name, inputs.toObject());
    const view = viewOf([...inputs.toMap()], definition.options.bindings ?? []);
    if (!definition.options.needs.every((key) => view.has(key))) fail('MISSING_INPUT', name);
    // To the step inside a nested pipeline, all of this is context and nothing is local.
    const outer =
      (method, none) =>
      (...args) =>
        args.at(-1)?.levels ? none : view[method](...args);
    const inner = {
      get: outer('get', undefined),
      has: outer('has', false),
      keys: outer('keys', []),
    };
    views.set(name, definition.nested ? inner : view);
    const outputs = call(definition.program, views.get(name), name);
    results.set(name, definition.nested ? { a: outputs } : outputs);
  }

  try {
    goals.forEach(visit);
  } catch ({ code, step }) {
    return { failure: { code, step }, results, views };
  }
  return { results, views };
}
