import { times } from '../support/lists';
import { forge } from '../support/snapshots';

const keyed = (n, value) => times(n, (at) => [`k${at}`, value]).flat();

/** Writes nodes by hand. Each function adds one, and gives the token that refers to it. */
function pen() {
  const nodes = [];
  const node = (tag, operands = []) => [nodes.push([tag, ...operands]) - 1];
  const record = (fields) => node('object', Object.entries(fields).flat());
  const dict = (fields = {}) => node('dict', Object.entries(fields).flat());
  const edit = (base, key, value) => node('edit', [base, 0, key, value]);
  const structure = (name, parts, base = null) => node('structure', [base, name, parts]);
  const [map, array, list, set, blank] = ['map', 'array', 'list', 'set', 'dict'].map((t) =>
    node(t),
  );

  /** The structure of `fields`, and `n` versions of it in which `part` is what `change` gives. */
  function versions(name, fields, n, part, change) {
    const parts = record(fields);
    const base = structure(name, parts);
    times(n, (at) => structure(name, edit(parts, part, change(at)), base));
  }

  const level = (fields) =>
    record({
      ...{ name: null, local: false, strategy: 'keep', arrays: 'replace' },
      ...{ bindings: map, namespaces: array, ...fields },
    });
  const numbered = (items) => node('map', [...items.entries()].flat());
  const layer = (parent, fields) =>
    record({
      ...{ parent, scope: 0, sealed: true, continues: false, locked: false, readonly: false },
      ...{ bindings: map, hidden: set, ...fields },
    });
  const tree = (layers) => ({
    focus: 0,
    nextId: layers.length + 5,
    scopes: numbered([record({ parent: null, dropped: false, top: 0 })]),
    layers: numbered([layer(null, { sealed: false }), ...layers]),
  });
  const step = (fields) =>
    record({
      action: node('codec', ['f', 0]),
      needs: array,
      bindings: map,
      injected: false,
      ...fields,
    });
  const graph = (fields) => ({
    ...{ steps: map, inputs: map, goals: list, defaultGoal: null },
    ...{ strategy: 'keep', arrays: 'replace', ...fields },
  });
  const settings = (fields) => ({
    ...{ name: 'c', active: true, values: blank, layers: list, overrides: blank, arrays: array },
    ...{ secrets: array, file: null, origins: null, naming: null, ...fields },
  });
  const config = (fields) => structure('Config', record(settings(fields)));
  const stack = (...values) =>
    node(
      'list',
      values.map((one, at) => config({ name: `l${at}`, values: one })),
    );
  const rule = (policy) => node('array', [record({ key: node('array', ['a']), policy })]);
  const doubled = (n, first, pair) => times(n, () => 0).reduce((half) => pair(half), first);
  return {
    ...{ nodes, node, record, dict, edit, structure, versions, level, numbered, layer, tree },
    ...{ step, graph, settings, config, stack, rule, doubled, map, array, list, blank },
  };
}

/** The steps of a forged pipeline are saved by this. */
export const codecs = [{ name: 'f', test: () => false, encode: () => 0, decode: () => () => {} }];

/** So many doublings give about n² things. */
const doublings = (n) => Math.ceil(2 * Math.log2(n));

// 'Aa' and 'BB' have one hash, and so have all texts that are made of them.
const colliding = (at) =>
  at
    .toString(2)
    .padStart(16, '0')
    .replace(/./g, (bit) => ['Aa', 'BB'][bit]);

/** Valid snapshots of about n tokens, each of which takes about n² work to load. */
const FORGERIES = {
  'copies of an object': (p, n) => {
    const wide = p.node('object', keyed(n, 0));
    times(n, () => p.edit(wide, 'k0', 1));
  },
  'untouched copies of an array': (p, n) => {
    const wide = p.node('array', Array(n).fill(0));
    times(n, () => p.node('splice', [wide]));
  },
  'insertions near the front of a List': (p, n) => {
    const wide = p.node('list', Array(n).fill(0));
    times(n, () => p.node('splice', [wide, 0, 0, 2, 1, 1]));
  },
  'Lists emptied': (p, n) => {
    const wide = p.node('list', Array(n).fill(0));
    times(n, () => p.node('splice', [wide, 0, n, 0]));
  },
  'a Dict that sheds its old keys': (p, n) => {
    const gone = times(n, (at) => `k${at}`);
    const emptied = p.node('edit', [p.node('edit', [p.blank, 0, ...keyed(n, 0)]), n, ...gone]);
    times(n, () => p.edit(emptied, 'a', 1));
  },
  'edits of a text in two bytes': (p, n) => {
    times(n, () => 0).reduce(
      (text) => p.node('text', [text, 1, 1, 'ю']),
      p.node('string', ['я'.repeat(16 * n)]),
    );
  },
  'an OrderedMap that closes its gaps': (p, n) => {
    const full = p.node('orderedMap', keyed(2 * n, 0));
    const halved = p.node('edit', [full, n - 1, ...times(n - 1, (at) => `k${at}`)]);
    times(n, () => p.node('edit', [halved, 1, `k${n}`]));
  },
  'keys that hold the same bytes': (p, n) => {
    const bindings = p.node('map', ['a', p.node('bytes', ['Uint8Array', 'AAAA'.repeat(8 * n)])]);
    const parts = (name) => p.record({ levels: p.numbered([p.level({ name, bindings })]) });
    times(n, (at) => p.node('set', [p.structure('Scope', parts(`n${at}`))]));
  },
  'levels that share their bindings': (p, n) => {
    const level = p.level({ bindings: p.node('map', keyed(n, 0)) });
    p.structure('Scope', p.record({ levels: p.numbered(Array(n).fill(level)) }));
  },
  'a level left again and again': (p, n) => {
    const root = p.level({});
    const levels = p.numbered([root, p.level({ bindings: p.node('map', keyed(n, 0)) })]);
    p.versions('Scope', { levels }, n, 'levels', () => p.node('edit', [levels, 1, 1]));
  },
  'a binding beneath many shadows': (p, n) => {
    const [a, b] = [0, 1].map((x) => p.level({ bindings: p.node('map', ['x', x]) }));
    const levels = p.numbered(Array(n).fill(a));
    p.versions('Scope', { levels }, n, 'levels', () => p.edit(levels, 1, b));
  },
  'a level among many local ones': (p, n) => {
    const [levels, plain] = [p.numbered(Array(n).fill(p.level({ local: true }))), p.level({})];
    p.versions('Scope', { levels }, n, 'levels', () => p.edit(levels, 1, plain));
  },
  'keys in the last of many namespaces': (p, n) => {
    const [few, many] = [1, n].map((size) => p.node('map', keyed(size, 0)));
    const spaces = times(n, (at) =>
      p.record({ name: `n${at}`, bindings: at < n - 1 ? few : many }),
    );
    const levels = p.numbered([p.level({}), p.level({ namespaces: p.node('array', spaces) })]);
    p.structure('Scope', p.record({ levels }));
  },
  'layers that share their bindings': (p, n) => {
    const layer = p.layer(8, { bindings: p.node('map', keyed(n, 0)) });
    const deep = times(8, (at) => p.layer(at));
    p.structure('ScopeTree', p.record(p.tree([...deep, ...Array(n).fill(layer)])));
  },
  'deep layers, placed again and again': (p, n) => {
    const parts = p.record(p.tree(times(n, (at) => p.layer(at))));
    times(n, () => p.structure('ScopeTree', parts));
  },
  'a layer that moves with all above it': (p, n) => {
    const [tree, moved] = [p.tree(times(n, (at) => p.layer(at))), p.layer(null)];
    p.versions('ScopeTree', tree, n, 'layers', () => p.edit(tree.layers, 1, moved));
  },
  'a large layer that is carried deep': (p, n) => {
    const large = p.layer(10, { bindings: p.node('map', keyed(n, 0)) });
    const chain = times(8, (at) => p.layer(at === 0 ? 0 : at + 1));
    const tree = p.tree([p.layer(0), ...chain, p.layer(0), large]);
    const base = p.structure('ScopeTree', p.record(tree));
    const parts = p.record({ ...tree, layers: p.edit(tree.layers, 10, p.layer(9)) });
    times(n, () => p.structure('ScopeTree', parts, base));
  },
  'a layer that opens beneath many': (p, n) => {
    const tree = p.tree([p.layer(0), ...Array(n).fill(p.layer(1))]);
    const base = p.structure('ScopeTree', p.record(tree));
    const opened = p.edit(p.edit(tree.layers, 0, p.layer(null)), 1, p.layer(0, { sealed: false }));
    const scopes = p.numbered([p.record({ parent: null, dropped: false, top: 1 })]);
    const parts = p.record({ ...tree, scopes, layers: opened });
    times(n, () => p.structure('ScopeTree', parts, base));
  },
  'ids that are taken back': (p, n) => {
    const tree = { ...p.tree(Array(n).fill(p.layer(0))), nextId: 3 * n };
    p.versions('ScopeTree', tree, n, 'nextId', () => n + 1);
  },
  'boards that share their entries': (p, n) => {
    const fields = {
      dropped: false,
      autoRemap: false,
      remap: p.map,
      entries: p.node('map', keyed(n, 0)),
    };
    const [root, child] = [null, 0].map((parent) => p.record({ parent, ...fields }));
    const boards = p.numbered([root, ...Array(n).fill(child)]);
    p.structure('Databoard', p.record({ focus: 0, nextId: n + 1, boards }));
  },
  'levels that share their entries': (p, n) => {
    const [top, lower] = [null, 'k0'].map((parent) =>
      p.node('map', keyed(n, p.record({ parent, value: 0 }))),
    );
    p.structure('LeveledMap', p.record({ levels: p.numbered([top, ...Array(n).fill(lower)]) }));
  },
  'steps that share their bindings': (p, n) => {
    const steps = p.node('map', keyed(n, p.step({ bindings: p.node('map', keyed(n, 0)) })));
    p.structure('Pipeline', p.record(p.graph({ steps })));
  },
  'cached steps that share their reads': (p, n) => {
    const reads = p.node('array', Array(n).fill(p.record({ key: 'k' })));
    const step = p.record({ signature: '', items: null, outputs: null, reads });
    const steps = p.node('map', keyed(n, step));
    p.structure('PipelineCache', p.record({ strict: true, steps, nested: p.map }));
  },
  'cached steps that share their items': (p, n) => {
    const [ids, reads] = [0, p.array].map((item) => p.node('array', Array(n).fill(item)));
    const items = p.record({ keyed: false, ids, items: ids, results: ids, reads });
    const step = p.record({ signature: '', items, outputs: null, reads: p.array });
    const steps = p.node('map', keyed(n, step));
    p.structure('PipelineCache', p.record({ strict: true, steps, nested: p.map }));
  },
  'parallel edges': (p, n) => {
    const edges = times(n, (at) =>
      p.record({ source: 'k0', passes: 'one', from: 'x', to: `${at}` }),
    );
    const [steps, inputs] = [keyed(2, p.step({})), ['k1', p.node('list', edges)]];
    p.structure(
      'Pipeline',
      p.record(p.graph({ steps: p.node('map', steps), inputs: p.node('map', inputs) })),
    );
  },
  'an edge near the end of a long chain': (p, n) => {
    const from = (at) => p.node('list', [p.record({ source: `k${at}`, passes: 'all' })]);
    const links = times(n + 1, (at) => (at === n - 1 ? [] : [`k${at + 1}`, from(at)]));
    const inputs = p.node('map', links.flat());
    const [graph, last] = [
      p.graph({ steps: p.node('map', keyed(n + 2, p.step({}))), inputs }),
      from(n - 1),
    ];
    p.versions('Pipeline', graph, n, 'inputs', () => p.edit(inputs, `k${n}`, last));
  },
  'goals listed anew': (p, n) => {
    const [goals, again] = times(2, () =>
      p.node(
        'list',
        times(n, (at) => `k${at}`),
      ),
    );
    const steps = p.node('map', keyed(n, p.step({ action: null })));
    p.versions('Pipeline', p.graph({ steps, goals, defaultGoal: 'k0' }), n, 'goals', () => again);
  },
  'many phases': (p, n) => {
    const names = p.node(
      'array',
      times(n, (at) => `k${at}`),
    );
    p.versions('Phases', { names, current: 'k0' }, n, 'current', (at) => `k${at}`);
  },
  'histories that share their steps': (p, n) => {
    const steps = p.numbered(
      Array(n).fill(p.record({ parent: null, redo: null, label: null, state: 0 })),
    );
    const rest = { nextId: n, group: null, checkpoints: p.map, limit: null, ignore: p.array };
    const parts = p.record({ steps, id: 0, present: 0, ...rest });
    times(n, () => p.structure('History', parts));
  },
  'histories at either end of a long trail': (p, n) => {
    const link = (id) => (id < 0 || id === n ? null : id);
    const steps = p.numbered(
      times(n, (id) =>
        p.record({ parent: link(id - 1), redo: link(id + 1), label: null, state: 0 }),
      ),
    );
    const rest = { nextId: n, group: null, checkpoints: p.map, limit: null, ignore: p.array };
    p.versions('History', { steps, id: 0, present: 0, ...rest }, n, 'id', () => n - 1);
  },
  'histories that share their record of writes': (p, n) => {
    const steps = p.numbered([p.record({ parent: null, redo: null, label: null, state: 0 })]);
    const untracked = p.record({ count: 1, writes: p.node('map', keyed(n, 1)), roots: p.map });
    const rest = {
      nextId: 1,
      group: null,
      checkpoints: p.map,
      limit: null,
      ignore: p.array,
      untracked,
    };
    const parts = p.record({ steps, id: 0, present: 0, ...rest });
    times(n, () => p.structure('History', parts));
  },
  'edits of one native Map': (p, n) => {
    const base = p.node('nativeMap', keyed(n, 0));
    times(n, (at) => p.node('edit', [base, 0, 'k0', at]));
  },
  'paths that share their text': (p, n) => {
    p.versions(
      'Path',
      { flavor: 'posix', text: '/a'.repeat(8 * n), isDir: true },
      n,
      'isDir',
      () => true,
    );
  },
  'virtual paths that share their segments': (p, n) => {
    const layout = { root: '/', physicalDelimiter: '/', delimiter: '/' };
    const segments = p.node('list', Array(n).fill('a'));
    p.versions('VirtualPath', { ...layout, segments, level: n }, n, 'level', () => n);
  },
  ...Object.fromEntries(
    ['values', 'overrides', 'spellings'].map((part) => [
      `${part} that double`,
      (p, n) => {
        const first = p.dict({ a: part === 'spellings' ? p.array : 1 });
        p.config({
          [part]: p.doubled(doublings(n), first, (half) => p.dict({ a: half, b: half })),
        });
      },
    ]),
  ),
  'arrays that double': (p, n) => {
    const a = p.doubled(doublings(n), p.array, (half) => p.node('array', [half, half]));
    p.config({ values: p.dict({ a }) });
  },
  'references to one object': (p, n) => {
    const copies = times(n, (at) => [`copy${at}`, '${wide}']).flat();
    const values = p.node('dict', ['wide', p.node('dict', keyed(n, 0)), ...copies]);
    p.config({ values, expand: true });
  },
  'references that follow one key again and again': (p, n) => {
    const fields = p.settings({
      values: p.node('dict', ['a', 0, ...keyed(n, '${a}')]),
      expand: true,
    });
    let at = 0;
    p.versions('Config', fields, n, 'overrides', () => p.dict({ a: ++at }));
  },
  'layers that double': (p, n) => {
    const pair = (layers) =>
      p.node(
        'list',
        ['a', 'b'].map((name) => p.config({ name, layers })),
      );
    p.config({ layers: p.doubled(doublings(n), p.list, pair) });
  },
  'patterns that share their segments': (p, n) => {
    const secrets = p.node(
      'array',
      times(n, (at) => p.node('array', [`k${1e6 + at}`])),
    );
    times(n, () => p.config({ secrets }));
  },
  'an object uncovered again and again': (p, n) => {
    const layers = p.stack(p.dict({ a: p.node('dict', keyed(n, 0)) }), p.dict({ a: 1 }));
    const popped = p.node('splice', [layers, 1, 1, 0]);
    p.versions('Config', p.settings({ layers }), n, 'layers', () => popped);
  },
  'an array uncovered again and again': (p, n) => {
    const layers = p.stack(...times(2, () => p.dict({ a: p.node('array', Array(n).fill(0)) })));
    const popped = p.node('splice', [layers, 1, 1, 0]);
    p.versions('Config', p.settings({ layers }), n, 'layers', () => popped);
  },
  'layers that share their keys': (p, n) => {
    p.config({ layers: p.stack(p.node('dict', keyed(n, 0))) });
    const [layer, parts] = [[p.nodes.length - 1], [p.nodes.length - 2]];
    const renamed = (at) => p.structure('Config', p.edit(parts, 'name', `l${at}`), layer);
    p.config({ layers: p.node('list', times(n, renamed)) });
  },
  'arrays joined again and again': (p, n) => {
    const layers = p.stack(p.dict({ a: p.node('array', Array(n).fill(0)) }));
    const fields = p.settings({ layers, arrays: p.rule('concat') });
    p.versions('Config', fields, n, 'values', () => p.dict({ a: p.node('array', [1]) }));
  },
  'a union of items with one hash': (p, n) => {
    const a = p.node(
      'array',
      times(n, (at) => p.node('array', [colliding(at)])),
    );
    const layers = p.stack(p.dict({ a }));
    p.config({ values: p.dict({ a: p.array }), layers, arrays: p.rule('union') });
  },
  'a union of Lists that share their items': (p, n) => {
    const wide = p.node('list', Array(n).fill(0));
    const a = p.node(
      'array',
      times(n, (at) => p.node('list', [at, wide])),
    );
    p.config({
      values: p.dict({ a: p.array }),
      layers: p.stack(p.dict({ a })),
      arrays: p.rule('union'),
    });
  },
  'keys whose order has to be checked': (p, n) => {
    const fields = p.settings({ layers: p.stack(p.node('dict', keyed(n, 0))) });
    p.versions('Config', fields, n, 'values', (at) => p.dict({ [`k${at}`]: 1 }));
  },
  'overrides that only delete': (p, n) => {
    const overrides = p.dict({ a: p.node('dict', keyed(n, p.array)) });
    p.versions('Config', p.settings({ overrides }), n, 'values', (at) => p.dict({ a: at }));
  },
};

/** The same for keys with one hash, of which each is one entry, but a slow one. */
const COLLISIONS = {
  'a Set of fractions': (p, n) =>
    p.node(
      'set',
      times(n, (at) => at + 0.5),
    ),
  'a native Set of bigints with the same low bits': (p, n) =>
    p.node(
      'nativeSet',
      times(n, (at) => p.node('bigint', [(BigInt(at) << 64n).toString(16)])),
    ),
  'levels that share bindings with one hash': (p, n) => {
    const bindings = p.node('map', times(Math.min(n, 2000), (at) => [at + 0.5, 0]).flat());
    p.structure('Scope', p.record({ levels: p.numbered(Array(n).fill(p.level({ bindings }))) }));
  },
};

export const [forgeries, collisions] = [FORGERIES, COLLISIONS].map((table) =>
  Object.entries(table).map(([name, write]) => [
    name,
    (n) => {
      const p = pen();
      write(p, n);
      return forge(p.nodes);
    },
  ]),
);
