// A library that exports these has to be able to write their types into its own declarations.
import {
  Config,
  History,
  Phases,
  Pipeline,
  type PipelineRun,
  posix,
  ScopesError,
  ScopeTree,
  undoable,
} from 'immutable-scopes';

export const empty = Pipeline.empty();
export const untyped = Pipeline.from({ a: () => ({}) });
export const pipeline = Pipeline.empty<{ q: number }>()
  .step('a', (s) => ({ n: s.get('q') }))
  .step('b', () => ({ n: 'x' }))
  .goal('g')
  .connect('a', 'g', { from: 'n', to: 'z' });
export const run = pipeline.run({ q: 1 });
export const { outputs } = run;
export const phased = Phases.from().run(pipeline);
export const withStep = <V, N>(graph: Pipeline<V, N>) => graph.step('k', () => ({ k: 1 }));
export const redefined = <V, N>(graph: Pipeline<V, N>) =>
  graph.redefine('k' as string, () => ({ k: 1 }));
export const runOf = <V, N>(graph: Pipeline<V, N>) => graph.run();

export const config = Config.from({ db: { ports: [1] } });
export const db = config.get('db');
export const settingsOf = <T>(some: Config<T>) => some.toObject();
export const history = History.of(config);
export const reducer = undoable(
  (n: number = 0, action: { type: string }) => n + action.type.length,
);

export const root = ScopeTree.from({ a: 1 }).root;
export const pieces = posix.splitPath('a');
export const origins = config.changesSince(config).map(({ path }) => config.explain(path));
export const resume = (error: ScopesError) => pipeline.run({ q: 1 }, { previous: error.run });

export const emptyOf = <V>() => Pipeline.empty<V>();
export const outputsOf = <V, N>(run: PipelineRun<V, N>) => run.outputs;
