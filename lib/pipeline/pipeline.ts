import { List } from 'immutable';
import { checkChoice, checkOptions, eachEntry, type Entries } from '../core/arguments.js';
import { invalidArgument, type ScopesErrorOf } from '../core/errors.js';
import { KIND, type Kind } from '../core/structure/protocol.js';
import type { PipelineCache } from './cache/pipeline-cache.js';
import { drawGraph, mermaidOf, outlineOf } from './graph/draw-graph.js';
import { bareStep, emptyGraph, GRAPH, stepOf } from './graph/graph.js';
import type { Graph, Step } from './graph/graph.js';
import { checkName, checkNames, edgeFrom, policyOf } from './graph/graph-arguments.js';
import type { EdgeOptions } from './graph/graph-arguments.js';
import * as edits from './graph/graph-edits.js';
import { rebuildGraph } from './graph/rebuild-graph.js';
import { eachFrom, formatOfSteps, stepFrom } from './graph/step-options.js';
import type * as E from './items/item-types.js';
import type * as T from './option-types.js';
import { Outline } from './outline.js';
import { Comparer } from './run/reuse.js';
import type { RunRecord } from './run/run-record.js';
import { runNow, runWaiting } from './run/start.js';
import { RunResults } from './run-results.js';
import type * as S from './wiring-types.js';

// `Pipeline`, `PipelineRun` and `RunOptions` mention each other in their public types, so they
// share this file. The members that mention none of them are in the base classes, `Outline` and
// `RunResults`. value-types.ts explains the type parameters.

/**
 * What a step does: a function from its scope to named outputs, or a whole pipeline. The function
 * gets a `StepScope`; one that calls `getIn` or `hasIn` has to declare a `LookupScope` instead.
 */
export type Action<Values = T.Untyped, Result = T.StepResult> =
  | ((scope: T.StepScope<Values>) => Result)
  | (Pipeline<unknown, unknown> & {
      /** Gives the compiler the step's outputs, which are those of the pipeline's goals. */
      run(): { readonly outputs: Result };
    });

/**
 * An {@link Action} whose function may also call `getIn`. `W` is the wiring of the pipeline that it
 * is added to, and `Inner` that of a nested pipeline. If both are strict, the step has to see all
 * the context that the nested one declares.
 */
type ActionIn<Seen, Result = T.StepResult, W = unknown, Inner = unknown, Local = unknown> =
  | ((scope: T.LookupScope<Seen, Local>) => Result)
  | (Pipeline<unknown, unknown, Inner> & { run(): { readonly outputs: Result } } & S.Supplying<
        W,
        Inner,
        Seen
      >);

/**
 * What `each`, `filter`, `groupBy` and `reduce` return: the pipeline with one more step of that
 * `Kind`, over the collection at `Key`. The last two parameters are local names, and are never
 * passed.
 */
type WithKeyed<
  Values,
  Names,
  W,
  Name extends string,
  Key extends keyof T.Sight<Values, W, From, Own>,
  Own,
  From extends T.Sources,
  Verdict,
  Kind extends keyof E.Kinds<unknown, unknown>,
  Result,
  Collection = T.Sight<Values, W, From, Own>[Key],
  Outputs = Record<Name, E.Kinds<Collection, Result>[Kind]['output']>,
> = Pipeline<
  T.With<Values, T.Maybe<Outputs, Verdict>>,
  Names & Record<Name, 'step'>,
  S.WithStep<W, Name, S.OutputsFrom<Outputs, Verdict>, S.EdgesFrom<W, From>> &
    E.Noted<Name, Collection, E.Kinds<Collection, Result>[Kind]['work']>
>;

/**
 * The options of `run`. Where `previous` may be either a run or a cache, write the type of the
 * options as:
 * `RunOptions<string, PipelineRun | PipelineCache>`
 */
export interface RunOptions<
  Goal extends string = string,
  Previous = PipelineRun<unknown, unknown>,
> {
  /**
   * The goals to reach. A step may be named too. Default: the default goal. It is
   * `INVALID_ARGUMENT` to run a pipeline that has steps but no goal to reach.
   */
  readonly goals?: readonly Goal[] | undefined;
  /**
   * An earlier run of any version of the pipeline, or its cache. A step then runs only if it is
   * new, was redefined, or would get a different answer to one of its reads.
   */
  readonly previous?: Previous | undefined;
  /**
   * Steps to run even if nothing has changed, with all their items or nested steps. If the run
   * fails before one of them has finished, the next run still has to run it.
   */
  readonly force?: readonly string[] | undefined;
  /**
   * For tests. The run also calls the steps and items that it would reuse, and throws `IMPURE_STEP`
   * if a result differs, or if a function mutates what it was given. `ran` and `why` are the same
   * as without the option. It walks every value that is read, but cannot see a change inside an
   * instance of your own class, such as a client.
   */
  readonly verify?: boolean | undefined;
  /**
   * Called as steps and items start and end. If it throws, the run ends with `ABORTED`. A promise
   * that it returns is neither awaited nor caught.
   */
  readonly onStep?: ((event: T.StepEvent) => void) | undefined;
}

/** What a run accepts as `previous`. */
export type RunOrCache = PipelineRun<unknown, unknown> | PipelineCache;

/** The options as `run` declares them, so that the compiler infers `Goals` and checks the `Forced` names. */
type RunOptionsOf<Goal extends string, Goals, Forced extends string> = RunOptions<
  Goal,
  RunOrCache
> & {
  readonly goals?: Goals | undefined;
  readonly force?: readonly Forced[] | undefined;
};

/**
 * A persistent graph of steps. A run records what each step reads, so the next run repeats only the
 * steps that a change affects. Steps and goals share one set of names, and a method throws
 * `UNKNOWN_STEP` for a name that the pipeline lacks. In costs, n is the number of steps and edges.
 *
 * @example
 * const pipeline = Pipeline.strict<{ qty: number }>()
 *   .step('price', (s) => ({ net: s.get('qty') * 5 }))
 *   .goal('invoice', { from: ['price'] });
 * pipeline.run({ qty: 2 }).outputs.invoice.net; // => 10
 */
export class Pipeline<
  /* eslint-disable @typescript-eslint/ban-ts-comment -- These variances are asserted, and TypeScript 7 cannot prove them. */
  /** @ts-ignore */
  out Values = T.Untyped,
  out Names = T.AnyNames,
  /** @ts-ignore */
  out W = unknown,
  /* eslint-enable @typescript-eslint/ban-ts-comment */
> extends Outline<Names, W> {
  /** @internal */
  static readonly [KIND]: Kind<Pipeline> = {
    name: 'Pipeline',
    plain: (pipeline, convert) => convert(outlineOf(pipeline[GRAPH])),
    vacant: (path) => (path.length === 2 && path[0] === 'inputs' ? List() : undefined),
    rebuild: (parts, base, _, meter) =>
      new Pipeline(rebuildGraph(parts, base ? base[GRAPH] : emptyGraph(policyOf()), meter)),
    formatOf: (parts, base) =>
      Math.max(parts.strict ? 2 : 1, formatOfSteps(base?.steps, parts.steps)),
    draw: (pipeline, format) => drawGraph(pipeline[GRAPH], format),
  };

  private constructor(graph: Graph) {
    super(graph);
  }

  /**
   * An empty pipeline in which a step sees the outputs of its sources and the `Context`, and the
   * compiler checks that it reads nothing else. O(1).
   *
   * To `get` a key that nobody supplies is `MISSING_INPUT`. The error names a step that outputs the
   * key, if that step is keyed or has already run. A key that arrives by two edges counts once if
   * no step could tell the values apart. Otherwise it is `AMBIGUOUS_INPUT`, even if nothing reads
   * it.
   */
  static strict<Context = T.NoNames>(): Pipeline<
    T.Plain<Context>,
    T.NoNames,
    S.Wiring<T.Plain<Context>>
  >;
  static strict(...options: unknown[]): unknown {
    if (options.length > 0) {
      throw invalidArgument(
        'Options',
        'left out, since a strict pipeline merges nothing',
        options[0],
      );
    }
    return new Pipeline(emptyGraph({ ...policyOf(), strict: true }));
  }

  /**
   * An empty pipeline in which a missing key gives `undefined`, and the inputs of a step merge in
   * the order of connection. `Values` declares the types of what steps read from the context. O(1).
   */
  static empty<Values = T.Untyped>(
    options?: T.PipelineOptions,
  ): Pipeline<T.Plain<Values>, T.NoNames> {
    return new Pipeline(emptyGraph(policyOf(options)));
  }

  /** As `empty`, with these steps and no edges yet. The compiler does not check their names. O(n log n). */
  static from<Values = T.Untyped>(
    steps: Entries<string, ActionIn<NoInfer<Values>>>,
    options?: T.PipelineOptions,
  ): Pipeline<T.Plain<Values>> {
    let graph = emptyGraph(policyOf(options));
    eachEntry(steps, (name, action) => {
      graph = edits.withNewStep(graph, checkName(name), stepFrom(action));
    });
    return new Pipeline(graph);
  }

  /**
   * Adds a step, with an edge from each name in `from`. O(log n) for the step and for each edge.
   *
   * The action may be another pipeline. That runs all its goals, with whatever the step sees as its
   * context, and the step outputs each goal under its name. It stays strict or not, as it was
   * built. To use one pipeline twice, rename its outputs with `connect(a, b, { from, to })`.
   *
   * @throws `DUPLICATE_STEP`
   */
  step<
    Name extends string,
    Result extends T.StepResult,
    Own extends object = T.NoNames,
    Seen = Values & Own,
    From extends T.Sources = [],
    Verdict extends boolean | undefined = never,
    Inner = unknown,
  >(
    name: Name,
    action: ActionIn<S.Sees<W, From, Own, Seen>, Result, W, Inner, S.SeesLocally<W, From, Own>>,
    options?: T.OptionsWith<Own, S.Sees<W, From, Own, Seen>, Verdict> &
      T.FromOption<From, Names, W>,
  ): Pipeline<
    T.With<Values, T.Maybe<S.Giving<Result, Inner>, Verdict>>,
    Names & Record<Name, 'step'>,
    S.WithStep<W, Name, S.OutputsFrom<S.Giving<Result, Inner>, Verdict>, S.EdgesFrom<W, From>>
  > {
    return this.#add(name, stepFrom(action, options, ['from']), options);
  }

  /**
   * Adds a keyed step, which calls `action` for each item of the array, List, Map, Set or object at
   * `key`. It outputs the results under `name`, in the same shape and order. `action` gets no
   * index, since an item that had only moved would then have to run again.
   *
   * An item runs again only if it, or something that it read, has changed. Finding those items
   * costs O(changes · log n) in an Immutable Map or Set, or a List that was edited in place, and
   * otherwise one pass. An item that is a new object is compared with the old one. Each key that
   * items read is checked once. A changed table that they look into by `getIn` costs its changes if
   * it is an Immutable Map, Set or List, and otherwise one lookup for each different part that was
   * read.
   *
   * @throws `DUPLICATE_STEP`
   * @example
   * const pipeline = Pipeline.strict<{ words: string[] }>()
   *   .each('sizes', 'words', (word) => word.length)
   *   .goal('all', { from: ['sizes'] });
   * pipeline.run({ words: ['a', 'few'] }).outputs.all.sizes; // => [1, 3]
   */
  each<
    Name extends string,
    Key extends keyof T.Sight<Values, W, From, Own> & string,
    Result,
    Own extends object = T.NoNames,
    From extends T.Sources = [],
    Verdict extends boolean | undefined = never,
  >(
    name: Name,
    key: Key,
    action: E.ItemAction<T.Sight<Values, W, From, Own>[Key], T.Sight<Values, W, From, Own>, Result>,
    options?: T.KeyedOptions<Values, Names, W, From, Own, Key, Verdict>,
  ): WithKeyed<Values, Names, W, Name, Key, Own, From, Verdict, 'each', Awaited<Result>> {
    return this.#add(name, eachFrom({ key }, action, options, ['from']), options);
  }

  /**
   * As `each`, but it outputs the items that pass `test`, in the same shape and order. A type guard
   * narrows their type. In the type of a filtered object, every named key is optional.
   *
   * @example
   * const odd = Pipeline.strict<{ all: number[] }>().filter('odd', 'all', (n) => n % 2 === 1);
   * odd.run({ all: [1, 2, 3] }, { goals: ['odd'] }).get('odd', 'odd'); // => [1, 3]
   */
  filter<
    Name extends string,
    Key extends keyof T.Sight<Values, W, From, Own> & string,
    Own extends object = T.NoNames,
    From extends T.Sources = [],
    Verdict extends boolean | undefined = never,
    Kept = E.ItemOf<T.Sight<Values, W, From, Own>[Key]>,
  >(
    name: Name,
    key: Key,
    test:
      | E.ItemGuard<T.Sight<Values, W, From, Own>[Key], T.Sight<Values, W, From, Own>, Kept>
      | E.ItemAction<T.Sight<Values, W, From, Own>[Key], T.Sight<Values, W, From, Own>, unknown>,
    options?: T.KeyedOptions<Values, Names, W, From, Own, Key, Verdict>,
  ): WithKeyed<Values, Names, W, Name, Key, Own, From, Verdict, 'filter', Kept> {
    return this.#add(name, eachFrom({ key, kind: 'filter' }, test, options, ['from']), options);
  }

  /**
   * As `each`, but it outputs an Immutable Map from each group to its items, which keep the input's
   * shape and order. `groupsOf` gives an item's group, or an array of groups, which may be empty.
   *
   * A group is a primitive, a Date, or an Immutable collection of those. So write
   * `List([year, month])` for one group of two parts, and `[...tags]` for one group for each tag. A
   * plain object or a native Set fails the item, since no Map could find it again.
   *
   * Up to eight groups are listed in the order of their keys, and more in an order that is the same
   * in every run. A group whose items did not change stays the same object, so an `each` over the
   * groups skips it.
   *
   * @example
   * const sizes = Pipeline.strict<{ all: string[] }>().groupBy('by', 'all', (word) => word.length);
   * sizes.run({ all: ['a', 'to', 'be'] }, { goals: ['by'] }).get('by', 'by')?.get(2); // => ['to', 'be']
   */
  groupBy<
    Name extends string,
    Key extends keyof T.Sight<Values, W, From, Own> & string,
    Result,
    Own extends object = T.NoNames,
    From extends T.Sources = [],
    Verdict extends boolean | undefined = never,
  >(
    name: Name,
    key: Key,
    groupsOf: E.ItemAction<
      T.Sight<Values, W, From, Own>[Key],
      T.Sight<Values, W, From, Own>,
      Result
    >,
    options?: T.KeyedOptions<Values, Names, W, From, Own, Key, Verdict>,
  ): WithKeyed<Values, Names, W, Name, Key, Own, From, Verdict, 'groupBy', Awaited<Result>> {
    return this.#add(
      name,
      eachFrom({ key, kind: 'groupBy' }, groupsOf, options, ['from']),
      options,
    );
  }

  /**
   * As `each`, but it outputs one value: what `map` gives for the items, joined in their order by
   * `combine`. A changed item costs one call of `map`, and O(log n) calls of `combine`. Write `map`
   * before `combine`, so that the compiler can infer the type of the total.
   *
   * `empty` is the result for no items, and is otherwise combined once, on the left. A sum of
   * floats may differ in its last digits from that of a plain loop, but never between a re-run and
   * a fresh run.
   *
   * @example
   * const work = { map: (word: string) => word.length, combine: (a: number, b: number) => a + b, empty: 0 };
   * const size = Pipeline.strict<{ all: string[] }>().reduce('size', 'all', work);
   * size.run({ all: ['a', 'few'] }, { goals: ['size'] }).get('size', 'size'); // => 4
   */
  reduce<
    Name extends string,
    Key extends keyof T.Sight<Values, W, From, Own> & string,
    Total,
    Own extends object = T.NoNames,
    From extends T.Sources = [],
    Verdict extends boolean | undefined = never,
  >(
    name: Name,
    key: Key,
    work: E.Reducer<T.Sight<Values, W, From, Own>[Key], T.Sight<Values, W, From, Own>, Total>,
    options?: T.KeyedOptions<Values, Names, W, From, Own, Key, Verdict>,
  ): WithKeyed<Values, Names, W, Name, Key, Own, From, Verdict, 'reduce', Total> {
    return this.#add(name, eachFrom({ key, kind: 'reduce' }, work, options, ['from']), options);
  }

  /**
   * Replaces the action and all options of a step, and keeps its edges, so it takes no `from`. A
   * keyed step keeps its kind and its key. In a strict pipeline the new action has to give the
   * outputs that the old one gave, since later steps count on them, and so it cannot gain a `when`.
   * O(log n).
   */
  redefine<
    Name extends string,
    Result extends T.StepResult,
    Own extends object = T.NoNames,
    Seen = Values & Own,
    Inner = unknown,
  >(
    name: T.Known<Name, Names, W>,
    action: E.ActionAt<
      W,
      Name,
      S.SeesWith<W, S.InputsAt<W, Name>, Own, Values & Own>,
      ActionIn<
        S.SeesWith<W, S.InputsAt<W, Name>, Own, Seen>,
        Result & S.Replacing<W, S.OutputsAt<W, Name>>,
        W,
        Inner
      >
    >,
    options?: T.OptionsWith<
      Own,
      S.SeesWith<W, S.InputsAt<W, Name>, Own, Seen>,
      S.VerdictAt<W, Name>
    > &
      E.OptionsAt<W, Name>,
  ): Pipeline<T.With<Values, E.ResultAt<W, Name, Result>>, Names, W> {
    const graph = this[GRAPH];
    const old = stepOf(graph, name);
    if (!old.action) throw invalidArgument('The name to redefine', 'a step, not a goal', name);
    const fresh = old.each ? eachFrom(old.each, action, options) : stepFrom(action, options);
    const step = { ...fresh, injected: old.injected };
    const steps = graph.steps.set(name, step);
    return this.#with(new Comparer().sameStep(old, step) ? graph : { ...graph, steps });
  }

  /**
   * Adds a goal, whose outputs are its inputs, with an edge from each name in `from`. O(log n) for
   * the goal and for each edge.
   *
   * @throws `DUPLICATE_STEP`
   */
  goal<Name extends string, From extends T.Sources = []>(
    name: Name,
    options: T.FromOption<From, Names, W> = {},
  ): Pipeline<Values, Names & Record<Name, 'goal'>, S.WithGoal<W, Name, S.EdgesFrom<W, From>>> {
    return this.#add(name, bareStep(null), checkOptions(options, ['from']));
  }

  /** Makes a goal the default. O(log n). */
  withDefaultGoal<Name extends string>(
    name: T.Known<Name, Names, W>,
  ): Pipeline<Values, Names, S.WithDefault<W, Name>> {
    const graph = this[GRAPH];
    if (stepOf(graph, name).action) {
      throw invalidArgument('The default', 'a goal, not a step', name);
    }
    return this.#with(graph.defaultGoal === name ? graph : { ...graph, defaultGoal: name });
  }

  /** Removes a step or goal with its edges. Costs the number of edges into it and into its targets. */
  remove<Name extends string>(
    name: T.Known<Name, Names, W>,
  ): Pipeline<Values, Names, S.WithoutStep<W, Name>> {
    return this.#with(edits.withoutStep(this[GRAPH], name));
  }

  /**
   * Adds an edge, which by default passes all outputs of `source`. With `from` it passes that one
   * output, renamed if there is a `to`. With `link` it passes what that function returns; the
   * function sees the outputs of `source` as a step sees its inputs.
   *
   * Adding an edge that is there already changes nothing. The check for a cycle costs the lesser of
   * what precedes `source` and what follows `target`.
   *
   * @throws `CYCLE`, with the names around it as `cycle`.
   */
  connect<A extends string, B extends string>(
    source: T.Known<A, Names, W>,
    target: T.Known<B, Names, W>,
  ): Pipeline<Values, Names, S.WithEdge<W, A, B, S.Carried<W, A>>>;
  connect<A extends string, B extends string, From extends string, To extends string = From>(
    source: T.Known<A, Names, W>,
    target: T.Known<B, Names, W>,
    options: {
      readonly from: From & NoInfer<S.OutputKey<W, A, From>>;
      readonly to?: To;
      readonly link?: never;
    },
  ): Pipeline<T.Renamed<Values, From, To>, Names, S.WithEdge<W, A, B, S.Picked<W, A, From, To>>>;
  connect<A extends string, B extends string, Result extends T.StepResult, Seen = Values>(
    source: T.Known<A, Names, W>,
    target: T.Known<B, Names, W>,
    options: {
      readonly link: (
        scope: T.LookupScope<S.Sees<W, [A], T.NoNames, Seen>, S.SeesLocally<W, [A], T.NoNames>>,
      ) => Result;
      readonly from?: never;
    },
  ): Pipeline<T.With<Values, Result>, Names, S.WithEdge<W, A, B, S.OutputsFrom<Result>>>;
  connect(source: string, target: string, options?: EdgeOptions): unknown {
    return this.#with(edits.withEdge(this[GRAPH], edgeFrom(source, options), target));
  }

  /** As `connect`, but the edge passes nothing: `source` only comes first. */
  order<A extends string, B extends string>(
    source: T.Known<A, Names, W>,
    target: T.Known<B, Names, W>,
  ): Pipeline<Values, Names, W> {
    return this.#with(edits.withEdge(this[GRAPH], { source, passes: 'nothing' }, target));
  }

  /**
   * Removes every edge from `source` to `target`, if there is any. Costs the number of edges into
   * `target`.
   */
  disconnect<A extends string, B extends string>(
    source: T.Known<A, Names, W>,
    target: T.Known<B, Names, W>,
  ): Pipeline<Values, Names, S.WithoutEdges<W, A, B>> {
    stepOf(this[GRAPH], source);
    stepOf(this[GRAPH], target);
    return this.#with(edits.withoutEdges(this[GRAPH], source, target));
  }

  /**
   * Puts a new step on the edge from `source` to `target`. By default it goes `'before'` any
   * rename, link or injected step that is on the edge already, and otherwise `'after'` them. In a
   * strict pipeline it has to return all that it gets. Costs the number of edges into `target`.
   *
   * @throws `UNKNOWN_EDGE`, `DUPLICATE_STEP`
   */
  inject<
    A extends string,
    B extends string,
    Name extends string,
    Result extends T.StepResult,
    Seen = Values,
    Where extends 'before' | 'after' = 'before',
  >(
    source: T.Known<A, Names, W>,
    target: T.Known<B, Names, W>,
    name: Name,
    action: ActionIn<
      S.SeesWith<W, S.Passing<W, A, B, Where>, T.NoNames, Seen>,
      Result & S.Replacing<W, S.Passing<W, A, B, Where>>
    >,
    where: Where | 'before' | 'after' = 'before',
  ): Pipeline<
    T.With<Values, Result>,
    Names & Record<Name, 'step'>,
    S.WithInjected<W, A, B, Name, S.Passing<W, A, B, Where>>
  > {
    checkChoice('where', where, ['before', 'after']);
    const step = [checkName(name), stepFrom(action)] as const;
    return this.#with(edits.withInjected(this[GRAPH], [source, target], step, where));
  }

  /**
   * Runs the steps that the goals need, in a fixed order: goal by goal, each step after its
   * sources, and those in the order of connection. The context is a `Scope`, a plain object, a Map
   * or pairs.
   *
   * With `previous`, it costs the steps that a change reaches, and compares each changed value
   * once, however many steps read it. Some changes cost more:
   *
   * - A context that was made anew, and not by editing `previous.context`, costs its size.
   * - Redefined steps cost a copy of one array of the steps.
   * - Other edges or goals, or a removed step, cost a check of the reads of every needed step.
   * - A nested pipeline that has to run costs the reads of its steps.
   * - With `onStep`, and in `runAsync`, every step downstream of a change is visited.
   *
   * @throws `STEP_FAILED`, `MISSING_INPUT`, `AMBIGUOUS_INPUT`, `ASYNC_STEP` or `IMPURE_STEP`, with the
   * `step` and the partial `run`.
   */
  run<
    Goal extends string = never,
    Goals extends T.Sources = readonly Goal[],
    Forced extends string = string,
  >(
    context?: T.Context<Values, W>,
    options: RunOptionsOf<T.Known<Goal, Names, W>, Goals, T.Known<Forced, Names, W>> = {},
  ): PipelineRun<Values, Names, W, S.Reached<W, Goals>> {
    return runNow(this, context, options, (record) => PipelineRun.of(record)) as never;
  }

  /**
   * As `run`, but steps, items and links may be async, and independent ones run side by side.
   * Neither the result nor the failure that is reported depends on which finishes first.
   *
   * @throws `STEP_FAILED`, `MISSING_INPUT`, `AMBIGUOUS_INPUT`, `IMPURE_STEP` or `ABORTED`, with the partial `run`.
   */
  async runAsync<
    Goal extends string = never,
    Goals extends T.Sources = readonly Goal[],
    Forced extends string = string,
  >(
    context?: T.Context<Values, W>,
    options: RunOptionsOf<T.Known<Goal, Names, W>, Goals, T.Known<Forced, Names, W>> &
      T.AsyncOptions = {},
  ): Promise<PipelineRun<Values, Names, W, S.Reached<W, Goals>>> {
    return (await runWaiting(this, context, options, (record) => PipelineRun.of(record))) as never;
  }

  /**
   * A Mermaid flowchart of the steps and their options. Given a run, it colours each step as run,
   * reused, failed or skipped. O(n log n).
   */
  toMermaid(run?: PipelineRun<unknown, unknown>): string {
    if (run === undefined) return mermaidOf(this[GRAPH]);
    const { steps } = PipelineRun.recordOf('run', run).plan.graph;
    return mermaidOf(this[GRAPH], (name) => (steps.has(name) ? run.why(name) : undefined));
  }

  #add<V, N, X>(
    name: string,
    step: Step,
    { from = [] }: { from?: unknown } = {},
  ): Pipeline<V, N, X> {
    const sources = checkNames('from', from as string[]);
    return this.#with(edits.withNewStep(this[GRAPH], checkName(name), step, sources));
  }

  #with<V, N, X>(graph: Graph): Pipeline<V, N, X> {
    return graph === this[GRAPH] ? (this as unknown as Pipeline<V, N, X>) : new Pipeline(graph);
  }
}

/**
 * The persistent record of one run of a {@link Pipeline}. Pass it as `previous` to later runs, as
 * often as you like; it does not keep the runs before it alive.
 *
 * Two runs are equal if they have the same pipeline, context, goals and results, whichever steps
 * had to run to get there.
 */
export class PipelineRun<
  /* eslint-disable @typescript-eslint/ban-ts-comment -- These follow from `Pipeline`'s variances, which TypeScript 5.4 cannot prove here. */
  /** @ts-ignore */
  out Values = T.Untyped,
  out Names = T.AnyNames,
  /** @ts-ignore */
  out W = unknown,
  /* eslint-enable @typescript-eslint/ban-ts-comment */
  out Goals = unknown,
> extends RunResults<Values, Names, W, Goals> {
  private constructor(record: RunRecord) {
    super(record);
  }

  /** @internal */
  static of(record: RunRecord): PipelineRun {
    return new PipelineRun(record);
  }

  /** The pipeline that was run. */
  get pipeline(): Pipeline<Values, Names, W> {
    return RunResults.recordOf('run', this).pipeline as Pipeline<Values, Names, W>;
  }
}

declare module '../core/errors.js' {
  interface ScopesError {
    /** If a run failed or was stopped, the work that it had finished. Pass it as `previous`. */
    readonly run?: PipelineRun<unknown, unknown>;
  }
}

declare module '../core/error-fields.js' {
  interface OuterTypes {
    run: PipelineRun<unknown, unknown>;
    // The codes are listed here, since a user's declaration file could not import an alias for
    // them.
    stepError: ScopesErrorOf<
      'MISSING_INPUT' | 'AMBIGUOUS_INPUT' | 'STEP_FAILED' | 'ASYNC_STEP' | 'IMPURE_STEP'
    >;
  }
}
