import { List, Map } from 'immutable';
import {
  Config,
  Databoard,
  History,
  LeveledMap,
  Pipeline,
  Scope,
  ScopeTree,
} from 'immutable-scopes';

const upTo = (n) => Array.from({ length: n }, (_, at) => at);
const wide = (n, valueAt = (at) => at) =>
  Object.fromEntries(upTo(n).map((at) => [`k${at}`, valueAt(at)]));
const deep = (n, entriesAt) =>
  upTo(n).reduce((scope, at) => scope.extend(entriesAt(at)), Scope.empty());

/** A value of size n, and one small edit of it. */
const EDITS = {
  'a List that grows': [(n) => List(upTo(n)), (list, at) => list.push(at)],
  'a deep scope, assigned to near its root': [
    (n) => deep(n, (at) => ({ [`k${at}`]: 0 })),
    (scope, at) => scope.assign('k1', at + 1),
  ],
  'a recursion that returns': [
    (n) => deep(n + 2, (at) => ({ n: at })),
    (scope) => scope.exit().assign('n', -1),
  ],
  'local levels that come and go': [
    (n) => deep(n, () => ({})),
    (scope, at) => scope.exit().extend({}, { local: at % 2 === 0 }),
  ],
  'a scope of huge values': [
    (n) => Scope.from({ huge: Map(wide(n)) }).extend(),
    (scope, at) => scope.set('copy', scope.get('huge').set('k0', -at)),
  ],
  'a tree that forks and drops': [
    (n) =>
      upTo(n).reduce(
        (tree) => tree.root.extend({ x: 0 }).fork().parent.set('x', 1).fork(),
        ScopeTree.from(wide(n)),
      ),
    (tree, at) => tree.at(5 * at + 2).drop(),
  ],
  'roots that are cloned': [(n) => ScopeTree.from(wide(n)), (tree) => tree.clone()],
  'a large board': [
    (n) => Databoard.from(wide(n)),
    (board, at) => board.extend().set(`k${at}`, -1),
  ],
  'a large leveled map': [(n) => LeveledMap.from(wide(n)), (map, at) => map.set([`k${at}`, at], 1)],
  'a pipeline whose steps are bound anew': [
    (n) => Pipeline.from(wide(n, () => step)),
    (pipeline, at) => pipeline.redefine(`k${at}`, step, { bindings: { at } }),
  ],
  'a config with new overrides': [
    (n) => Config.from({ a: null }).push(Config.from({ a: wide(n, (at) => [at]) })),
    (config, at) => config.set(`a.k${at}`, [-1]),
  ],
  'a config whose keys are deleted': [
    (n) => Config.from({ a: wide(n) }),
    (config, at) => config.delete(`a.k${at}`),
  ],
  'an object that is overridden whole': [
    (n) =>
      Config.empty().set(
        'a',
        wide(n, (at) => [at]),
      ),
    (config, at) => config.set(`a.k${at}`, [-1]),
  ],
  'a default beneath a long array': [
    (n) => Config.empty().push(Config.from({ a: upTo(n), b: Map(wide(n)) })),
    (config, at) => config.setDefault('a', [at]).setDefault('b', at),
  ],
  'a config whose every key has a reference to it': [
    (n) => Config.from({ a: wide(n), b: wide(n, (at) => `\${a.k${at}}`) }, { expand: true }),
    (config, at) => config.set(`a.k${at}`, -1),
  ],
  'a layer that is edited': [
    (n) =>
      Config.empty().push(
        Config.from(
          wide(n, (at) => [at]),
          { name: 'file' },
        ),
      ),
    (config, at) => config.updateLayer('file', (layer) => layer.setDefault(`k${at}`, [-1])),
  ],
};

const step = () => ({});

/** The steps of the pipelines here are saved by this. */
export const stepCodec = {
  name: 'step',
  test: (x) => x === step,
  encode: () => 0,
  decode: () => step,
};

/** Histories of n small edits to a value of size n. */
export const histories = Object.entries(EDITS).map(([name, [make, edit]]) => [
  name,
  (n) =>
    upTo(n).reduce((history, at) => history.push(edit(history.present, at)), History.of(make(n))),
]);
