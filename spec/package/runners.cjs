// Runs inside another test runner, whose `test` and `expect` are globals.
/* global test, expect */
/* eslint-disable @typescript-eslint/no-require-imports */
const api = require('immutable-scopes');

const { Config, Databoard, History, LeveledMap, Phases, Pipeline, posix, Scope, ScopeTree } = api;

const action = () => ({});
const shadowing = (value) => Scope.from({ n: value }).extend({ n: 0 });

// Where it can, each hides its `n` from iteration and from `toJSON`.
const MAKERS = {
  Scope: shadowing,
  'Scope over a native Map': (n) => shadowing(new Map([['k', n]])),
  'Scope over a native Set': (n) => shadowing(new Set([n])),
  'Scope over an ArrayBuffer': (n) => shadowing(Uint8Array.of(n).buffer),
  'Scope over undefined': (n) => shadowing(n === 1 ? {} : { k: undefined }),
  ScopeTree: (n) => ScopeTree.from({ n }).extend({ n: 0 }),
  Databoard: (n) => Databoard.from({ n }).extend(),
  LeveledMap: (n) => LeveledMap.from({ n }),
  Config: (n) => Config.from({ n }).push(Config.from({ n: 0 })),
  History: (n) => History.of(n).push(0),
  Path: (n) => posix.file(`/${n}`),
  BasedPath: (n) => api.BasedPath.from({ path: posix.file('a'), base: `/${n}` }),
  PathCapsule: (n) => api.PathCapsule.from(posix.file(`/${n}`)),
  VirtualPath: (n) => api.VirtualPath.from({ root: `/srv/${n}` }),
  Phases: (n) => Phases.from(['p0', 'p1', 'p2']).at(`p${n}`),
  Pipeline: (n) => Pipeline.empty().step('a', action, { version: n }),
  PipelineRun: (n) => Pipeline.from({ a: action }).run({ n }, { goals: ['a'] }),
  PipelineCache: (n) =>
    MAKERS.Pipeline(n)
      .run({}, { goals: ['a'] })
      .toCache(),
};

for (const [name, make] of Object.entries(MAKERS)) {
  test(`${name}: toEqual and toStrictEqual agree with equals`, () => {
    for (const matcher of ['toEqual', 'toStrictEqual']) {
      expect(make(1))[matcher](make(1));
      expect(make(1)).not[matcher](make(2));
      expect({ in: [make(1)] }).not[matcher]({ in: [make(2)] });
    }
  });
}

// These fail, for their text.
test('shows a shadowed value', () => expect({ s: shadowing(41) }).toEqual({ s: shadowing(42) }));
test('shows a deep value', () => {
  const [a, b] = [41, 42].map((n) => Scope.from({ a: { b: { c: { d: { e: { f: { n } } } } } } }));
  expect(a).toEqual(b);
});
test('shows no secret', () => {
  const [a, b] = ['hush-1', 'hush-2'].map((key) => Config.from({ key }, { secrets: ['key'] }));
  expect(a).toEqual(b);
});
