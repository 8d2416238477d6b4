import fc from 'fast-check';
import { Config, deserialize, serialize } from 'immutable-scopes';
import { attempt } from '../../support/errors';
import { runs } from '../../support/runs';
import { describeVersions } from '../../support/versions-contract';

// The model keeps the text as written, and expands all of it afresh for every read.

const LEAVES = ['a', 'b', 'c', 'db.x', 'db.y', 'list.0', 'list.1'];
const target = fc.constantFrom(...LEAVES, 'a', 'b', 'db', 'list', 'c.x', 'nope');
const value = fc.oneof(
  { weight: 3, arbitrary: fc.nat(9) },
  { weight: 2, arbitrary: target.map((key) => `\${${key}}`) },
  fc.tuple(target, target).map(([x, y]) => `<\${${x}:-\${${y}}}>`),
);
const key = fc.constantFrom('a', 'b', 'c', 'db.x', 'db.y');
const edit = fc.oneof(
  fc.tuple(fc.constant('set'), key, value),
  fc.tuple(fc.constant('setDefault'), fc.constantFrom(...LEAVES), value),
  fc.tuple(fc.constant('push'), key, value),
  fc.tuple(fc.constantFrom('reset', 'pop'), key),
);

const START = { a: 1, b: '${a}', c: 3, db: { x: '${b}', y: 5 }, list: [6, '${db.y}'] };
const start = () => Config.from(START, { expand: true });

function write(tree, path, text) {
  const [first, second] = path.split('.');
  if (second === undefined) tree[first] = text;
  else (tree[first] ??= {})[second] = text;
  return tree;
}

function edited(config, [name, path, text]) {
  if (name === 'push') return config.push(Config.from(write({}, path, text)));
  return name === 'pop' ? config.pop() : config[name](path, text);
}

function modelled({ defaults, layers, overrides }, [name, path, text]) {
  if (name === 'setDefault') defaults = [...defaults, [path, text]];
  if (name === 'push') layers = [...layers, [path, text]];
  if (name === 'pop') layers = layers.slice(0, -1);
  if (name === 'set') overrides = [...overrides, [path, text]];
  if (name === 'reset') overrides = overrides.filter(([other]) => other !== path);
  return { defaults, layers, overrides };
}

/** The settings, or `undefined` if a reference fails. */
function expected({ defaults, layers, overrides }) {
  const tree = JSON.parse(JSON.stringify(START));
  for (const [path, text] of [...defaults, ...layers, ...overrides]) write(tree, path, text);
  const need = (found) => found ?? assertFails();
  function read(path, depth) {
    const [first, second] = path.split('.');
    if (second === undefined) return expand(tree[first], depth);
    const isTemplate = typeof tree[first] === 'string';
    const parent = isTemplate ? expand(tree[first], depth) : tree[first];
    const child = typeof parent === 'object' ? parent[second] : undefined;
    return isTemplate ? child : expand(child, depth);
  }
  function expand(node, depth) {
    if (depth > 12) assertFails();
    if (Array.isArray(node)) return node.map((item) => expand(item, depth));
    if (typeof node === 'object') {
      return Object.fromEntries(
        Object.entries(node).map(([name, child]) => [name, expand(child, depth)]),
      );
    }
    if (typeof node !== 'string') return node;
    const [x, y] = node.match(/[a-z][\w.]*/g);
    if (y === undefined) return need(read(x, depth + 1));
    const inner = need(read(x, depth + 1) ?? read(y, depth + 1));
    return typeof inner === 'object' ? assertFails() : `<${inner}>`;
  }
  return attempt(() => expand(tree, 0)).value;
}

function assertFails() {
  throw Object.assign(new Error(), { code: 'FAILS' });
}

test('every version reads as its text would if it were expanded afresh', () => {
  const seen = { taken: 0, refused: 0 };
  fc.assert(
    fc.property(fc.array(fc.tuple(fc.nat(2), edit), { minLength: 10, maxLength: 30 }), (steps) => {
      const versions = [[start(), { defaults: [], layers: [], overrides: [] }]];
      for (const [back, step] of steps) {
        const [config, model] = versions.at(-1 - back) ?? versions[0];
        const [next, nextModel] = [
          attempt(() => edited(config, step)).value,
          modelled(model, step),
        ];
        expect(next?.toObject()).toEqual(expected(nextModel));
        seen[next ? 'taken' : 'refused']++;
        if (next) versions.push([next, nextModel]);
      }
      const copies = deserialize(serialize(versions.map(([config]) => config)));
      versions.forEach(([config, model], at) => {
        const text = JSON.stringify(expected(model));
        expect([config, copies[at]].map((one) => JSON.stringify(one.toObject()))).toEqual([
          text,
          text,
        ]);
      });
    }),
    runs(250),
  );
  expect(Math.min(seen.taken, seen.refused)).toBeGreaterThan(100);
});

describeVersions('Config with references', {
  start: fc.constant(start()),
  edit: edit.map((step) => (config) => attempt(() => edited(config, step)).value ?? config),
  invariant: (config) =>
    expect(deserialize(serialize(config)).toObject()).toEqual(config.toObject()),
});
