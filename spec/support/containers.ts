import fc from 'fast-check';
import { List, Map, OrderedMap, OrderedSet, Record, Set, Stack } from 'immutable';
import { Config, Databoard, LeveledMap, Scope, ScopeTree } from 'immutable-scopes';
import { AWKWARD_KEYS } from './arbitraries';

// Any nesting of every kind of container. A _model_ of one is `{ kind, entries }`, where the entries are
// pairs of a key and a model, or else a value that is no object.

const Fields = Record({ a: 0, b: 0 });
const valuesOf = (entries) => entries.map(([, value]) => value);
const isPlain = (value) => Object.getPrototypeOf(value) === Object.prototype;
const pairs = (value) => [...value];
const indexed = (value) => [...value].map((item, at) => [at, item]);
const members = (value) => [...value].map((item) => [item, item]);

/** For each kind: its sort, how to make one, how to know one, and how to list it by its own methods. */
export const KINDS = {
  object: ['keyed', Object.fromEntries, isPlain, Object.entries],
  array: ['sequence', valuesOf, Array.isArray, indexed],
  list: ['sequence', (all) => List(valuesOf(all)), List.isList, indexed],
  stack: ['sequence', (all) => Stack(valuesOf(all)), Stack.isStack, indexed],
  orderedMap: ['keyed', OrderedMap, OrderedMap.isOrderedMap, pairs],
  map: ['keyed', Map, Map.isMap, pairs],
  orderedSet: ['set', (all) => OrderedSet(valuesOf(all)), OrderedSet.isOrderedSet, members],
  set: ['set', (all) => Set(valuesOf(all)), Set.isSet, members],
  nativeMap: [
    'keyed',
    (all) => new globalThis.Map(all),
    (it) => it instanceof globalThis.Map,
    pairs,
  ],
  nativeSet: [
    'set',
    (all) => new globalThis.Set(valuesOf(all)),
    (it) => it instanceof globalThis.Set,
    members,
  ],
  record: ['record', (all) => Fields(Object.fromEntries(all)), Record.isRecord, pairs],
  scope: ['keyed', (all) => Scope.empty().extend(all), (it) => it instanceof Scope, pairs],
  scopeTree: [
    'keyed',
    (all) => ScopeTree.empty().extend(all),
    (it) => it instanceof ScopeTree,
    pairs,
  ],
  databoard: [
    'keyed',
    (all) => Databoard.from(all).extend(),
    (it) => it instanceof Databoard,
    pairs,
  ],
  config: [
    'keyed',
    (all) => Config.empty().push(Config.from(all)),
    (it) => it instanceof Config,
    pairs,
  ],
  leveledMap: [
    'keyed',
    (all) => LeveledMap.from({ top: 0 }).setAll(['top'], all),
    (it) => it instanceof LeveledMap,
    (it) => [...it].slice(1).map(([[, key], value]) => [key, value]),
  ],
};

export const isContainer = (model) => typeof model === 'object' && model !== null;
export const sortOf = (model) => KINDS[model.kind][0];

/** The model of a container with these entries. They are in key order, unless it is a sequence. */
export function container(kind, entries) {
  if (KINDS[kind][0] === 'sequence') return { kind, entries: indexed(valuesOf(entries)) };
  return { kind, entries: [...new globalThis.Map(entries)].sort(([a], [b]) => (a < b ? -1 : 1)) };
}

export function build(model) {
  if (!isContainer(model)) return model;
  return KINDS[model.kind][1](model.entries.map(([key, child]) => [key, build(child)]));
}

export function modelOf(value) {
  if (!isContainer(value)) return value;
  const [kind, [, , , list]] = Object.entries(KINDS).find(([, [, , is]]) => is(value));
  return container(
    kind,
    list(value).map(([key, child]) => [key, modelOf(child)]),
  );
}

/** The key by which a path names the entry `key` of a container. */
export const stepFor = (model, key) => (model?.kind === 'leveledMap' ? ['top', key] : key);

// A leading underscore means something else to a databoard.
export const name = fc.constantFrom('a', 'b', 'a.b', ...AWKWARD_KEYS);
export const fits = (kind, key) => kind !== 'databoard' || !key.startsWith('_');

export const { model: anyModel, nesting } = fc.letrec((tie) => ({
  model: fc.oneof(
    { maxDepth: 3 },
    fc.constantFrom(1, 2, 'x', null, NaN),
    tie('nesting'),
    tie('nesting'),
  ),
  nesting: fc
    .tuple(
      fc.constantFrom(...Object.keys(KINDS)),
      fc.array(fc.tuple(name, tie('model')), { minLength: 1, maxLength: 3 }),
    )
    .map(([kind, entries]) => {
      const [sort] = KINDS[kind];
      if (sort === 'set') return container(kind, members(entries.map(([key]) => key)));
      if (sort === 'record')
        return container(kind, [
          ['a', entries[0][1]],
          ['b', 0],
        ]);
      return container(
        kind,
        entries.filter(([key]) => fits(kind, key)),
      );
    }),
}));
