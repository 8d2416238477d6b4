import { runBuilt } from '../support/child';

// Each structure is edited and read in a loop, with ever new keys that miss. What it holds does not
// grow, so neither may the heap, whatever it caches.
const script = `
  import * as lib from 'immutable-scopes';
  const { Config, Databoard, History, LeveledMap, Pipeline, posix, Scope, ScopeTree, VirtualPath } = lib;
  const pipeline = Pipeline.empty().step('a', (s) => ({ y: s.get('x'), z: s.has('m' + s.get('x')) })).goal('g').connect('a', 'g');
  const cases = {
    Scope: [Scope.from({ x: 0 }).extend(), (s, n) => (s.get('m' + n), s.extend({ ['k' + n]: n }).assign('x', n).exit())],
    ScopeTree: [ScopeTree.from({ x: 0 }), (s, n) => (s.get('m' + n), s.fork({ ['k' + n]: n }).assign('x', n).drop())],
    Databoard: [Databoard.empty(), (b, n) => (b.get('m' + n), b.extend().set('x', n).drop())],
    LeveledMap: [LeveledMap.from({ a: 0 }), (m, n) => m.set(['a', n], n).delete(['a', n]).set(['a'], n)],
    'Config edits': [Config.from({ a: { b: 0 } }), (c, n) => (c.get('a.b'), c.toObject(), c.set('a.b', n))],
    'Config keys': [Config.from({ a: { b: 0 } }), (c, n) => (c.get('a'), c.set(['a', 'k' + n], n).reset(['a', 'k' + n]).setDefault('a.b', n))],
    'Config layers': [Config.from({ a: 0 }).push(Config.empty()), (c, n) => (c.get('a'), c.pop().push(Config.from({ ['k' + n]: n })))],
    Path: [posix.file('/a/b'), (p, n) => (String(p), p.parent.file('n' + n))],
    VirtualPath: [VirtualPath.from({ root: '/r', path: '/a' }), (p, n) => (p.physical(), p.chdir('../n' + n))],
    Pipeline: [pipeline.run({ x: 0 }), (run, n) => (run.outputs, pipeline.run(run.context.set('x', n), { previous: run }))],
    History: [History.of(0, { limit: 5 }), (h, n) => h.push(n).push(-n).undo()],
    'Scope misses': [Scope.from({ x: 0 }), (s, n) => (s.get('m' + n), s.get('x'), s)],
    'ScopeTree misses': [ScopeTree.from({ x: 0 }), (s, n) => (s.get('m' + n), s.get('x'), s)],
    'History at its limit': [History.of(0, { limit: 5 }), (h, n) => h.push(n)],
    'Config misses': [Config.from({ a: { b: 0 } }), (c, n) => (c.get('a.m' + n), c.get('m' + n + '.b'), c)],
  };
  const results = {};
  for (const [name, [first, edit]] of Object.entries(cases)) {
    let [value, n] = [first, 1];
    const rounds = (count) => { while (count-- > 0) value = edit(value, n++); };
    const growth = (before = heap()) => (rounds(5000), (heap() - before) / 5000);
    rounds(1);
    const old = new WeakRef(value);
    // A leak grows in every stretch, and compiled code or a bounded cache only in some.
    let bytes = Infinity;
    for (let stretch = 0; stretch < 12 && Math.abs(bytes) > 16; stretch++) bytes = growth();
    results[name] = { bytes, freed: value === first || (await collected(old)) };
  }
  console.log(JSON.stringify(results));`;

test('versions that are let go are collected, and no cache grows', () => {
  const results = Object.entries(runBuilt(script));
  expect(results).toHaveLength(15);
  expect(results.filter(([, { bytes, freed }]) => bytes > 16 || !freed)).toEqual([]);
});
