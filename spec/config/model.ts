import fc from 'fast-check';
import { Config, UNSET } from 'immutable-scopes';
import { key as anyKey, scalar } from '../support/arbitraries';

// A naive config: plain data that is merged from scratch on every read. Its overrides are a list
// of `{ path, value }`, without a value for a deletion.

export const GONE = Symbol('gone');

export const isObject = (x) => typeof x === 'object' && x !== null && !Array.isArray(x);
const isUnset = (x) => isObject(x) && Object.keys(x).join() === '$unset';
const isIndex = (segment) => /^\d+$/.test(segment);
const startsWith = (path, prefix) => prefix.every((segment, at) => segment === path[at]);
const holds = (x, key) =>
  (isObject(x) || (Array.isArray(x) && isIndex(key))) && Object.hasOwn(x, key);

export const read = (x, path) => path.reduce((y, key) => (holds(y, key) ? y[key] : GONE), x);

function write(x, [key, ...rest], value) {
  if (key === undefined) return value;
  if (value === GONE && read(x, [key, ...rest]) === GONE) return x;
  const child = write(read(x, [key]), rest, value);
  if (Array.isArray(x) && isIndex(key)) {
    if (Number(key) > x.length) throw Object.assign(new Error(), { code: 'INVALID_ARGUMENT' });
    return x.toSpliced(Number(key), 1, ...(child === GONE ? [] : [child]));
  }
  const entries = new Map(isObject(x) && !isUnset(x) ? Object.entries(x) : []);
  if (child === GONE) entries.delete(key);
  else entries.set(key, child);
  return Object.fromEntries(entries);
}

/** The flat list of what a model says, weakest first, each with the array policies over it. */
function sheetsOf(model, outer = {}) {
  const arrays = { ...outer, ...model.arrays };
  const layers = model.layers.filter((layer) => layer.active);
  let sheets = [{ data: model.values, arrays }, ...layers.flatMap((x) => sheetsOf(x, arrays))];
  let written = {};
  for (const { path, value } of model.overrides) {
    const throughObjects = (data) => path.every((_, at) => isObject(read(data, path.slice(0, at))));
    sheets = sheets.map((x) =>
      throughObjects(x.data) ? { ...x, data: write(x.data, path, GONE) } : x,
    );
    written = write(written, path, value);
  }
  return [...sheets, { data: written, arrays }];
}

function merge(older, newer, arrays, path = []) {
  if (isUnset(newer)) return GONE;
  if (isObject(newer)) {
    return Object.entries(newer).reduce(
      (x, [key, value]) => write(x, [key], merge(read(x, [key]), value, arrays, [...path, key])),
      isObject(older) ? older : {},
    );
  }
  const policy = Array.isArray(older) && Array.isArray(newer) && read(arrays, [path.join('.')]);
  if (policy !== 'concat' && policy !== 'union') return newer;
  const all = [...older, ...newer];
  return policy === 'concat' ? all : [...new Map(all.map((x) => [JSON.stringify(x), x])).values()];
}

export const viewOf = (model) =>
  sheetsOf(model).reduce((view, { data, arrays }) => merge(view, data, arrays), {});

export const hasOverrides = (model) =>
  model.overrides.length > 0 || model.layers.some(hasOverrides);

function override(model, path, value) {
  const view = viewOf(model);
  if (value === GONE && read(view, path) === GONE) return model;
  let whole = model.overrides.find((x) => x.path.length < path.length && startsWith(path, x.path));
  const depth = path.findIndex(
    (key, at) => isIndex(key) && Array.isArray(read(view, path.slice(0, at))),
  );
  if (depth > 0 && depth < (whole?.path.length ?? Infinity))
    whole = { path: path.slice(0, depth), value: read(view, path.slice(0, depth)) };
  const entry = whole
    ? { path: whole.path, value: write(whole.value, path.slice(whole.path.length), value) }
    : { path, value };
  return {
    ...model,
    overrides: [...model.overrides.filter((x) => !startsWith(x.path, entry.path)), entry],
  };
}

const key = fc.oneof(
  { weight: 3, arbitrary: fc.constantFrom('a', 'b', '0') },
  { weight: 1, arbitrary: anyKey },
);
const path = fc.array(key, { minLength: 1, maxLength: 3 });
const objectOf = (value, maxLength = 3) =>
  fc.array(fc.tuple(key, value), { maxLength }).map(Object.fromEntries);
const array = fc.array(
  fc.oneof(
    fc.nat(2),
    fc.nat(2).map((a) => ({ a })),
  ),
  { maxLength: 3 },
);
const treeOf = (leaf) => fc.oneof(leaf, objectOf(fc.oneof(leaf, objectOf(leaf))));
const value = treeOf(fc.oneof(scalar, array));
const layerValue = treeOf(fc.oneof(scalar, array, fc.constant(UNSET)));
const policy = fc.constantFrom('replace', 'concat', 'union');
const wide = fc
  .nat(40)
  .map((n) => Object.fromEntries(Array.from({ length: n }, (_, i) => [`k${n - i}`, i % 3])));

const flatModel = fc.record({
  active: fc.oneof(
    { weight: 4, arbitrary: fc.constant(true) },
    { weight: 1, arbitrary: fc.constant(false) },
  ),
  values: fc.oneof(
    { weight: 8, arbitrary: objectOf(layerValue, 4) },
    { weight: 1, arbitrary: wide },
  ),
  arrays: fc.dictionary(fc.constantFrom('a', 'b', 'a.a', 'a.b'), policy),
  layers: fc.constant([]),
  overrides: fc.constant([]),
});
export const model = fc
  .tuple(flatModel, fc.array(flatModel, { maxLength: 2 }))
  .map(([own, layers]) => ({ ...own, layers }));

export const build = ({ values, active, arrays, layers }, secrets = []) =>
  Config.from(values, { active, arrays, secrets }).push(...layers.map((layer) => build(layer)));

const nameAt = (config, index) => config.layers.get(index % config.layers.size).name;

/** Each operation on a config, and on its model. */
const EDITS = {
  set: [(c, o) => c.set(o.path, o.value), (m, o) => override(m, o.path, o.value)],
  delete: [(c, o) => c.delete(o.path), (m, o) => override(m, o.path, GONE)],
  reset: [
    (c, o) => c.reset(o.path.slice(0, 1)),
    (m, o) => ({ ...m, overrides: m.overrides.filter((x) => x.path[0] !== o.path[0]) }),
  ],
  setDefault: [
    (c, o) => c.setDefault(o.path, o.layerValue),
    (m, o) => ({ ...m, values: write(m.values, o.path, o.layerValue) }),
  ],
  deleteDefault: [
    (c, o) => c.deleteDefault(o.path),
    (m, o) => ({ ...m, values: write(m.values, o.path, GONE) }),
  ],
  push: [(c, o) => c.push(build(o.layer)), (m, o) => ({ ...m, layers: [...m.layers, o.layer] })],
  pop: [(c) => c.pop(), (m) => ({ ...m, layers: m.layers.slice(0, -1) })],
  remove: [
    (c, o) => (c.layers.isEmpty() ? c : c.removeLayer(nameAt(c, o.index))),
    (m, o) => ({ ...m, layers: m.layers.filter((_, at) => at !== o.index % m.layers.length) }),
  ],
  switch: [(c) => c.setActive(!c.isActive), (m) => ({ ...m, active: !m.active })],
  rename: [(c, o) => c.rename(`n${o.index}`), (m) => m],
  replace: [(_, o) => build(o.layer), (_, o) => o.layer],
};

const route = fc.oneof(fc.constant([]), fc.array(fc.nat(3), { minLength: 1, maxLength: 2 }));

/** An edit, and the positions that lead to the layer that it is made in. */
export const operationOf = (layer) =>
  fc.oneof(
    ...['set', 'set', 'delete', 'push', ...Object.keys(EDITS)].map((kind) => {
      const needs = {
        set: { value },
        setDefault: { layerValue },
        push: { layer },
        replace: { layer },
      };
      return fc.record({ kind: fc.constant(kind), route, index: fc.nat(3), path, ...needs[kind] });
    }),
  );

/** The smallest configs that still have objects, arrays, UNSET and a policy. */
export const smallModel = fc.record({
  active: fc.constant(true),
  values: objectOf(layerValue, 2),
  arrays: fc.constantFrom({}, { a: 'concat' }),
  layers: fc.constant([]),
});

export function editConfig(config, o, [index, ...route] = o.route) {
  if (index === undefined || config.layers.isEmpty()) return EDITS[o.kind][0](config, o);
  return config.updateLayer(nameAt(config, index), (layer) => editConfig(layer, o, route));
}

export function editModel(m, o, [index, ...route] = o.route) {
  if (index === undefined || m.layers.length === 0) return EDITS[o.kind][1](m, o);
  const at = index % m.layers.length;
  return { ...m, layers: m.layers.with(at, editModel(m.layers[at], o, route)) };
}
