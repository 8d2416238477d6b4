import { invalidArgument } from '../core/errors.js';
import { drawEntries, drawItems } from '../core/structure/drawing.js';
import { broken, KIND, PARTS, type Kind } from '../core/structure/protocol.js';
import { Structure } from '../core/structure/structure.js';
import { plainOf } from '../core/structure/to-plain.js';
import { valueAt } from '../core/values/keyed.js';
import { ABSENT, type PlainObject } from '../core/values/values.js';
import type { Scope } from '../scope/scope.js';
import { PipelineCache } from './cache/pipeline-cache.js';
import { stepOf } from './graph/graph.js';
import { asObject } from './run/inputs.js';
import type { Memory } from './run/memo.js';
import { isListed } from './run/plan.js';
import { outputsOf, type RunRecord } from './run/run-record.js';
import { whyItem, whyStep } from './run/why.js';
import type { Reason, Untyped } from './step-types.js';
import type { AnyNames, Known, Outputs, ValueOf } from './value-types.js';
import type { OutputKey, OutputsAt, Wiring } from './wiring-types.js';

/** The base class of `PipelineRun`, with every member whose type does not mention `Pipeline`. */
export abstract class RunResults<out Values, out Names, out W, out Goals> extends Structure {
  /** @internal */
  static readonly [KIND]: Kind<RunResults<Untyped, AnyNames, unknown, unknown>> = {
    name: 'PipelineRun',
    // A run that was patched or merged piece by piece could hold results that no real run would
    // give.
    atomic: true,
    // `ran` and `why` are not among the parts, so two runs with the same parts can still differ.
    showsMoreThanParts: true,
    insteadOfSaving: 'Save its toCache(), leave it out',
    rebuild: () => {
      throw broken('a run is made only by running a pipeline', []);
    },
    plain: ({ outputs, ran, isComplete }, convert) => ({
      outputs: convert(outputs),
      ran: [...ran],
      isComplete,
    }),
    draw(run, format) {
      return [
        `PipelineRun${run.isComplete ? '' : ' (partial)'}`,
        `  ran: ${drawItems(run.ran, format) || 'nothing'}`,
        `  outputs: ${drawEntries(Object.entries(run.outputs), format)}`,
      ].join('\n');
    },
  };

  // `outputsOf` and `get` take `W` again as the type parameter `Of`. If their result types branched
  // on `W` itself, the class would not be covariant in `W`.

  readonly #record: RunRecord;
  #outputs: PlainObject | undefined;
  #ran: readonly string[] | undefined;

  /** @internal */
  protected constructor(record: RunRecord) {
    super();
    this.#record = record;
  }

  /** @internal */
  static recordOf(argument: string, run: unknown): RunRecord {
    if (run instanceof RunResults) return run.#record;
    throw invalidArgument(argument, 'a run of a pipeline', run);
  }

  /** @internal */
  static memoryOf(argument: string, previous: unknown): Memory {
    if (previous instanceof RunResults) return previous.#record;
    if (previous instanceof PipelineCache) return PipelineCache.memoryOf(previous);
    throw invalidArgument(
      argument,
      'a run of a pipeline, or its cache as it is or from deserialize()',
      previous,
    );
  }

  /** The context of the run, as a `Scope`. Edit it to get the context of the next run. */
  get context(): Scope<string, unknown> {
    return this.#record.context;
  }

  /** False if some needed step has not finished, as in the partial run that an error carries. */
  get isComplete(): boolean {
    return this.#record.pending.size === 0;
  }

  /**
   * The outputs of each goal that was reached, as frozen objects in which merged keys are sorted.
   * They are built on first use, which costs the number of goals and the keys of those that
   * changed. `get` reads one value without that cost.
   */
  get outputs(): Goals extends object ? Goals : Outputs<Values, Names> {
    return (this.#outputs ??= Object.freeze(outputsOf(this.#record))) as never;
  }

  /** The steps that ran to their end, in the pipeline's fixed order. Goals and links are not listed. */
  get ran(): readonly string[] {
    const { plan, reasons } = this.#record;
    const tasks = (): string[] =>
      [...reasons.keys()]
        .sort((a, b) => a - b)
        .map((position) => plan.tasks[position]!)
        .filter(isListed)
        .map(({ name }) => name);
    return (this.#ran ??= Object.freeze(tasks()));
  }

  /**
   * The outputs of a step or goal, or `undefined` if it was not needed or not reached.
   *
   * @throws `UNKNOWN_STEP`
   */
  outputsOf<Name extends string, Of = W>(
    step: Known<Name, Names, W>,
  ): Readonly<Of extends Wiring ? OutputsAt<Of, Name> : Partial<Values>> | undefined {
    stepOf(this.#record.plan.graph, step);
    const outputs = this.#record.results.get(step);
    return outputs && (asObject(outputs) as never);
  }

  /**
   * One output of a step or goal, or `undefined`. O(log n), however many outputs it has.
   *
   * @throws `UNKNOWN_STEP`
   */
  get<Name extends string, Key extends string, Of = W>(
    step: Known<Name, Names, W>,
    key: Key & NoInfer<OutputKey<W, Name, Key>>,
  ): ValueOf<Of extends Wiring ? OutputsAt<Of, Name> : Values, Key> | undefined {
    stepOf(this.#record.plan.graph, step);
    const value = valueAt(this.#record.results.get(step) ?? {}, key);
    return value === ABSENT ? undefined : (value as never);
  }

  /**
   * Why a step ran, or did not. With `item`, the same for one item of a keyed step, which you name
   * by its key, its id, or else the item itself. If several items have that content, it describes
   * the first.
   *
   * O(log n), plus the items of a keyed step that ran. The first question about an item, or the
   * first read of `removed`, may index all the items.
   *
   * @throws `UNKNOWN_STEP`, or `KEY_NOT_FOUND` for an item that the step does not have.
   * @example
   * const pipeline = Pipeline.from({ tax: (s) => ({ rate: s.get('rate') }) });
   * const previous = pipeline.run({ rate: 1 }, { goals: ['tax'] });
   * const next = pipeline.run({ rate: 2 }, { goals: ['tax'], previous });
   * next.why('tax'); // => { ran: true, reason: 'changed', keys: ['rate'] }
   */
  why<Name extends string>(step: Known<Name, Names, W>, item?: unknown): Reason;
  why(step: string, ...item: unknown[]): Reason {
    return item.length === 0 ? whyStep(this.#record, step) : whyItem(this.#record, step, item[0]);
  }

  /**
   * The reads and results of the steps that have a `version`, as a value that can be saved and
   * passed as `previous` in another process. O(their reads and items).
   *
   * Links and steps with `always` are left out. A step that this run's goals did not need stays in.
   * The cache of a partial run has the steps and items that finished.
   */
  toCache(): PipelineCache {
    return PipelineCache.of(this.#record);
  }

  /** The outputs, and the steps that ran. */
  toJSON(): unknown {
    return plainOf(this);
  }

  /** @internal */
  [PARTS](): PlainObject {
    const { pipeline, context, plan, results } = this.#record;
    return { pipeline, context, goals: plan.goals, results };
  }
}
