import { List } from 'immutable';
import { checkChoice, checkOptions, eachEntry, type Entries } from '../core/arguments.js';
import { invalidArgument } from '../core/errors.js';
import { KIND, PARTS, type Kind } from '../core/structure/protocol.js';
import { Structure } from '../core/structure/structure.js';
import { plainOf } from '../core/structure/to-plain.js';
import type { PlainObject } from '../core/values/values.js';
import { drawGraph, mermaidOf, outlineOf } from './graph/draw-graph.js';
import { bareStep, emptyGraph, GRAPH, inputsOf, stepOf } from './graph/graph.js';
import type { Graph, HasGraph } from './graph/graph.js';
import { checkName, checkNames, edgeFrom, policyOf, stepFrom } from './graph/graph-arguments.js';
import type { EdgeOptions } from './graph/graph-arguments.js';
import * as edits from './graph/graph-edits.js';
import { allInOrder } from './graph/graph-walks.js';
import { rebuildGraph } from './graph/rebuild-graph.js';
import { PipelineRun } from './pipeline-run.js';
import type * as T from './pipeline-types.js';
import { Comparer } from './run/reuse.js';
import { runNow, runWaiting, type Outcome, type RunRequest } from './run/run.js';
import { RunControl } from './run/run-control.js';
import type { RunRecord } from './run/run-record.js';
import { contextOf } from './run/step-scope.js';

/** A step: a function from what it sees to named outputs, or a whole pipeline. */
export type Action<Values = T.Untyped, Result = T.StepResult> =
  | ((scope: T.StepScope<Values>) => Result)
  | (Pipeline<unknown, unknown> & { run(): { readonly outputs: Result } });

const ASYNC_OPTIONS = ['goals', 'previous', 'concurrency', 'signal', 'keepGoing', 'onStep'];

/**
 * A persistent graph of steps over scopes. A run notes what each step reads, so the next one runs
 * only the steps that a change has reached. Steps and goals share one set of names, and a method
 * that is given a name the pipeline lacks throws `UNKNOWN_STEP`.
 *
 * @example
 * const pipeline = Pipeline.empty<{ qty: number }>()
 *   .step('price', (s) => ({ net: s.get('qty') * 5 }))
 *   .goal('invoice')
 *   .connect('price', 'invoice');
 * pipeline.run({ qty: 2 }).outputs.invoice.net; // => 10
 */
export class Pipeline<out Values = T.Untyped, out Names = T.AnyNames> extends Structure {
  /** @internal */
  static readonly [KIND]: Kind<Pipeline> = {
    name: 'Pipeline',
    plain: (pipeline, convert) => convert(outlineOf(pipeline.#graph)),
    vacant: (path) => (path.length === 2 && path[0] === 'inputs' ? List() : undefined),
    rebuild: (parts, base) =>
      new Pipeline(rebuildGraph(parts, base ? base.#graph : emptyGraph(policyOf()))),
    draw: (pipeline, format) => drawGraph(pipeline.#graph, format),
  };

  readonly #graph: Graph;
  #goals: readonly string[] | undefined;

  private constructor(graph: Graph) {
    super();
    this.#graph = graph;
  }

  /** A pipeline with no steps. `Values` declares the types of what its steps read from the context. */
  static empty<Values = T.Untyped>(
    options?: T.PipelineOptions,
  ): Pipeline<T.Plain<Values>, T.NoNames> {
    return new Pipeline(emptyGraph(policyOf(options)));
  }

  /** A pipeline of these steps, by name, with no edges yet. Its names are not checked by the compiler. */
  static from<Values = T.Untyped>(
    steps: Entries<string, Action<NoInfer<Values>>>,
    options?: T.PipelineOptions,
  ): Pipeline<T.Plain<Values>> {
    let graph = emptyGraph(policyOf(options));
    eachEntry(steps, (name, action) => {
      graph = edits.withNewStep(graph, checkName(name), stepFrom(action));
    });
    return new Pipeline(graph);
  }

  /** The number of steps and goals. O(1). */
  get size(): number {
    return this.#graph.steps.size;
  }

  /** The goals, in the order in which they were added. */
  get goals(): readonly string[] {
    return (this.#goals ??= Object.freeze(this.#graph.goals.toArray()));
  }

  /** The goal of a run that names none: the first, unless `withDefaultGoal` chose another. */
  get defaultGoal(): string | undefined {
    return this.#graph.defaultGoal ?? undefined;
  }

  /** Whether there is no step and no goal. O(1). */
  isEmpty(): boolean {
    return this.size === 0;
  }

  /** Whether there is a step or goal of this name. O(log n). */
  has(name: string): boolean {
    return this.#graph.steps.has(name);
  }

  /** The names that have an edge into `name`, in the order of connection. */
  sourcesOf<Name extends string>(name: T.Known<Name, Names>): string[] {
    stepOf(this.#graph, name);
    return [...new Set(inputsOf(this.#graph, name).map(({ source }) => source))];
  }

  /** The names that `name` has an edge into, sorted. */
  targetsOf<Name extends string>(name: T.Known<Name, Names>): string[] {
    stepOf(this.#graph, name);
    return [...(this.#graph.targets.get(name)?.keys() ?? [])].sort();
  }

  /**
   * Adds a step. A pipeline used as one reaches all its goals and outputs them by name. O(log n).
   *
   * @throws `DUPLICATE_STEP`
   */
  step<
    Name extends string,
    Result extends T.StepResult,
    Own extends object = T.NoNames,
    Seen = Values & Own,
  >(
    name: Name,
    action: Action<Seen, Result>,
    options?: T.StepOptions<Own>,
  ): Pipeline<T.With<Values, Result>, Names & Record<Name, 'step'>> {
    return this.#with(edits.withNewStep(this.#graph, checkName(name), stepFrom(action, options)));
  }

  /** Replaces the action and options of a step, and keeps its edges. O(log n). */
  redefine<
    Name extends string,
    Result extends T.StepResult,
    Own extends object = T.NoNames,
    Seen = Values & Own,
  >(
    name: T.Known<Name, Names>,
    action: Action<Seen, Result>,
    options?: T.StepOptions<Own>,
  ): Pipeline<T.With<Values, Result>, Names> {
    const graph = this.#graph;
    const old = stepOf(graph, name);
    if (!old.action) throw invalidArgument('The name to redefine', 'a step, not a goal', name);
    const step = { ...stepFrom(action, options), injected: old.injected };
    const steps = graph.steps.set(name, step);
    return this.#with(new Comparer().sameStep(old, step) ? graph : { ...graph, steps });
  }

  /**
   * Adds a goal, whose outputs are its merged inputs. O(log n).
   *
   * @throws `DUPLICATE_STEP`
   */
  goal<Name extends string>(name: Name): Pipeline<Values, Names & Record<Name, 'goal'>> {
    return this.#with(edits.withNewStep(this.#graph, checkName(name), bareStep(null)));
  }

  /** Makes a goal the default. O(log n). */
  withDefaultGoal<Name extends string>(name: T.Known<Name, Names>): Pipeline<Values, Names> {
    const graph = this.#graph;
    if (stepOf(graph, name).action) {
      throw invalidArgument('The default', 'a goal, not a step', name);
    }
    return this.#with(graph.defaultGoal === name ? graph : { ...graph, defaultGoal: name });
  }

  /** Removes a step or goal with its edges. Costs the inputs of the steps that it fed. */
  remove<Name extends string>(name: T.Known<Name, Names>): Pipeline<Values, Names> {
    return this.#with(edits.withoutStep(this.#graph, name));
  }

  /**
   * Adds an edge that passes all outputs of `source`; or one of them (`from`), perhaps renamed
   * (`to`); or what `link` returns, which sees them as a step sees its inputs. An edge that is there
   * already changes nothing. Costs the lesser of what precedes `source` and what follows `target`.
   *
   * @throws `CYCLE`, with the names around it as `cycle`.
   */
  connect<A extends string, B extends string>(
    source: T.Known<A, Names>,
    target: T.Known<B, Names>,
  ): Pipeline<Values, Names>;
  connect<A extends string, B extends string, From extends string, To extends string = From>(
    source: T.Known<A, Names>,
    target: T.Known<B, Names>,
    options: { readonly from: From; readonly to?: To; readonly link?: never },
  ): Pipeline<T.Renamed<Values, From, To>, Names>;
  connect<A extends string, B extends string, Result extends T.StepResult, Seen = Values>(
    source: T.Known<A, Names>,
    target: T.Known<B, Names>,
    options: { readonly link: (scope: T.StepScope<Seen>) => Result; readonly from?: never },
  ): Pipeline<T.With<Values, Result>, Names>;
  connect(source: string, target: string, options?: EdgeOptions): unknown {
    return this.#with(edits.withEdge(this.#graph, edgeFrom(source, options), target));
  }

  /** As `connect`, but the edge passes nothing: `source` only comes first. */
  order<A extends string, B extends string>(
    source: T.Known<A, Names>,
    target: T.Known<B, Names>,
  ): Pipeline<Values, Names> {
    return this.#with(edits.withEdge(this.#graph, { source, passes: 'nothing' }, target));
  }

  /** Removes every edge from `source` to `target`, if there is any. Costs the inputs of `target`. */
  disconnect<A extends string, B extends string>(
    source: T.Known<A, Names>,
    target: T.Known<B, Names>,
  ): Pipeline<Values, Names> {
    stepOf(this.#graph, source);
    stepOf(this.#graph, target);
    return this.#with(edits.withoutEdges(this.#graph, source, target));
  }

  /**
   * Puts a new step on the edge from `source` to `target`: `'before'` all that is on it already
   * (injected steps, a rename, a link), or `'after'`. Costs the inputs of `target`.
   *
   * @throws `UNKNOWN_EDGE`, `DUPLICATE_STEP`
   */
  inject<
    A extends string,
    B extends string,
    Name extends string,
    Result extends T.StepResult,
    Seen = Values,
  >(
    source: T.Known<A, Names>,
    target: T.Known<B, Names>,
    name: Name,
    action: Action<Seen, Result>,
    where: 'before' | 'after' = 'before',
  ): Pipeline<T.With<Values, Result>, Names & Record<Name, 'step'>> {
    checkChoice('where', where, ['before', 'after']);
    const step = [checkName(name), stepFrom(action)] as const;
    return this.#with(edits.withInjected(this.#graph, [source, target], step, where));
  }

  /**
   * Runs what the goals need, each step after its inputs. With a `previous` run of the same edges
   * and goals, it costs only the steps that a change reaches; with any other, it also looks at each
   * of the rest once.
   *
   * @throws `STEP_FAILED`, `MISSING_INPUT` or `ASYNC_STEP`, with the `step` and the partial `run`.
   */
  run<Goal extends string = never>(
    context?: T.Context<Values>,
    options: T.RunOptions<T.Known<Goal, Names>> = {},
  ): PipelineRun<Values, Names> {
    checkOptions(options, ['goals', 'previous']);
    return runOf(runNow(requestOf(this, context, options)));
  }

  /**
   * As `run`, but steps may be async, and independent ones run side by side. Neither the result nor
   * the failure that is reported depends on which finishes first.
   *
   * @throws `STEP_FAILED`, `MISSING_INPUT` or `ABORTED`, with the partial `run`.
   */
  async runAsync<Goal extends string = never>(
    context?: T.Context<Values>,
    options: T.RunOptions<T.Known<Goal, Names>> & T.AsyncOptions = {},
  ): Promise<PipelineRun<Values, Names>> {
    checkOptions(options, ASYNC_OPTIONS);
    const [request, control] = [requestOf(this, context, options), new RunControl(options)];
    return runOf(await runWaiting(request, control).finally(() => control.close()));
  }

  /** A Mermaid flowchart. With a run, steps are coloured as run, reused, failed or skipped. O(n). */
  toMermaid(run?: PipelineRun<unknown, unknown>): string {
    if (run === undefined) return mermaidOf(this.#graph);
    const { steps } = PipelineRun.recordOf('run', run).plan.graph;
    return mermaidOf(this.#graph, (name) => (steps.has(name) ? run.why(name) : undefined));
  }

  /** Every name, each after its sources. Reverse them to walk from the goals. O(n log n). */
  [Symbol.iterator](): IterableIterator<string> {
    return allInOrder(this.#graph).values();
  }

  /** The steps and edges as plain data, without the functions. */
  toJSON(): unknown {
    return plainOf(this);
  }

  /** @internal */
  get [GRAPH](): Graph {
    return this.#graph;
  }

  /** @internal */
  [PARTS](): PlainObject {
    const { targets, ...parts } = this.#graph;
    return parts;
  }

  #with<V, N>(graph: Graph): Pipeline<V, N> {
    return graph === this.#graph ? (this as unknown as Pipeline<V, N>) : new Pipeline(graph);
  }
}

/** What a call of `run` or `runAsync` asks for. */
function requestOf(pipeline: HasGraph, context: unknown, options: T.RunOptions): RunRequest {
  const { defaultGoal, steps } = pipeline[GRAPH];
  const previous =
    options.previous === undefined ? undefined : PipelineRun.recordOf('previous', options.previous);
  // An array is left as it is: a plan that is used again has had the same names checked.
  const { goals: asked = [] } = options;
  let goals = Array.isArray(asked) ? (asked as string[]) : checkNames('goals', asked);
  if (goals.length === 0 && defaultGoal !== null) goals = [defaultGoal];
  if (goals.length === 0 && steps.size > 0) {
    throw invalidArgument('goals', 'given, or the pipeline given a goal()', options.goals);
  }
  const publish = (record: RunRecord): unknown => PipelineRun.of(record);
  const within = Object.freeze([]);
  return { pipeline, context: contextOf(context), goals, previous, within, publish };
}

function runOf<Values, Names>({ record, error }: Outcome): PipelineRun<Values, Names> {
  if (error) throw error;
  return PipelineRun.of(record) as PipelineRun<Values, Names>;
}
