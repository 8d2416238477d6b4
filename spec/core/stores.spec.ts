import * as api from 'immutable-scopes';
import { computed, reactive, ref } from 'vue';
import { shallow } from 'zustand/shallow';

const { BasedPath, Config, Databoard, History, LeveledMap, PathCapsule, Phases, Pipeline } = api;
const { diff, patch, posix, Scope, ScopeTree, VirtualPath } = api;

const pipelineOf = (n) =>
  Pipeline.empty()
    .step(`s${n}`, () => ({ n }))
    .goal('g')
    .connect(`s${n}`, 'g');
const MAKERS = {
  Scope: (n) => Scope.from({ n }),
  ScopeTree: (n) => ScopeTree.from({ n }),
  Databoard: (n) => Databoard.from({ n }),
  LeveledMap: (n) => LeveledMap.from({ n }),
  Config: (n) => Config.from({ n }),
  History: (n) => History.of(0).push(1).undo(n),
  Path: (n) => posix.file(`/${n}`),
  BasedPath: (n) => BasedPath.from({ path: posix.file(`${n}`), base: 'src' }),
  PathCapsule: (n) => PathCapsule.from(posix.file(`/${n}`)),
  VirtualPath: (n) => VirtualPath.from({ root: `/srv/${n}` }),
  Phases: (n) => Phases.from([`p${n}`]),
  Pipeline: pipelineOf,
  PipelineRun: (n) => pipelineOf(n).run(),
  PipelineCache: (n) =>
    pipelineOf(n)
      .redefine(`s${n}`, () => ({ n }), { version: 1 })
      .run()
      .toCache(),
};

test('the list has every structure', () => {
  const structures = Object.keys(api).filter((name) => api[name].prototype?.hashCode);
  expect(structures.sort()).toEqual(Object.keys(MAKERS).sort());
});

describe.each(Object.entries(MAKERS))('a %s', (_, make) => {
  const [a, b] = [make(0), make(1)];

  test("works inside Vue's ref and reactive, and an assignment is seen", () => {
    const [held, state] = [ref(a), reactive({ list: [a] })];
    const isB = computed(() => [held.value.equals(b), state.list[0].equals(b)]);
    expect(isB.value).toEqual([false, false]);
    held.value = state.list[0] = b;
    expect(isB.value).toEqual([true, true]);
    expect(reactive(a)).toBe(a);
  });

  test('differs from another version to a shallow comparison, and not from its equal to a deep one', () => {
    expect(shallow(a, b)).toBe(false);
    if (!(a instanceof Pipeline || a instanceof api.PipelineRun)) expect(a).toEqual(make(0));
  });
});

test('changes with a secret can be applied from inside a ref', () => {
  const [a, b] = ['a', 'b'].map((key) => Config.from({ key }, { secrets: ['key'] }));
  expect(patch(a, ref(diff(a, b)).value).get('key')).toBe('b');
});

test('the steps of a history are one array, which a caller may still change', () => {
  const history = History.of(0).push(1);
  expect(history.steps).toBe(history.push(2, { track: false }).steps);
  history.steps.reverse();
  expect(history.steps.map(({ id }) => id)).toEqual([0, 1]);
});
