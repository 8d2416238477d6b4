import { invalidArgument } from '../core/errors.js';
import { drawEntries, MOST_LINES } from '../core/structure/drawing.js';
import { broken, KIND, PARTS, type Kind } from '../core/structure/protocol.js';
import { Structure } from '../core/structure/structure.js';
import { plainOf } from '../core/structure/to-plain.js';
import { valueAt } from '../core/values/keyed.js';
import { ABSENT, type PlainObject } from '../core/values/values.js';
import type { Scope } from '../scope/scope.js';
import { stepOf } from './graph/graph.js';
import type { Pipeline } from './pipeline.js';
import type { AnyNames, Known, Outputs, ValueOf } from './pipeline-types.js';
import { asObject } from './run/inputs.js';
import { isListed } from './run/plan.js';
import { outputsOf, type RunRecord } from './run/run-record.js';
import type { Reason, Untyped } from './step-types.js';

/**
 * The persistent record of one run of a {@link Pipeline}. Pass it as `previous` to later runs, as
 * often as you like; it does not keep the runs before it alive.
 *
 * Two runs are equal if they have the same pipeline, context, goals and results, whichever steps
 * had to run to get there.
 */
export class PipelineRun<out Values = Untyped, out Names = AnyNames> extends Structure {
  /** @internal */
  static readonly [KIND]: Kind<PipelineRun> = {
    name: 'PipelineRun',
    // Results patched or merged piece by piece would be those of no run.
    atomic: true,
    // Which steps ran, and why.
    showsMoreThanParts: true,
    rebuild: () => {
      throw broken('a run is made only by running a pipeline', []);
    },
    plain: ({ outputs, ran, isComplete }, convert) => ({
      outputs: convert(outputs),
      ran: [...ran],
      isComplete,
    }),
    draw(run, format) {
      const ran = run.ran.slice(0, MOST_LINES).map(format);
      if (run.ran.length > MOST_LINES) ran.push(`… ${run.ran.length - MOST_LINES} more`);
      return [
        `PipelineRun${run.isComplete ? '' : ' (partial)'}`,
        `  ran: ${ran.join(', ') || 'nothing'}`,
        `  outputs: ${drawEntries(Object.entries(run.outputs), format)}`,
      ].join('\n');
    },
  };

  readonly #record: RunRecord;
  #outputs: PlainObject | undefined;
  #ran: readonly string[] | undefined;

  private constructor(record: RunRecord) {
    super();
    this.#record = record;
  }

  /** @internal */
  static of(record: RunRecord): PipelineRun {
    return new PipelineRun(record);
  }

  /** @internal */
  static recordOf(argument: string, run: unknown): RunRecord {
    if (run instanceof PipelineRun) return run.#record;
    throw invalidArgument(argument, 'a run of a pipeline', run);
  }

  /** The pipeline that was run. */
  get pipeline(): Pipeline<Values, Names> {
    return this.#record.pipeline as Pipeline<Values, Names>;
  }

  /** The context that it was run over. Edit it to get the context of the next run. */
  get context(): Scope<string, unknown> {
    return this.#record.context;
  }

  /** False for the partial run that an error carries, if it left something undone. */
  get isComplete(): boolean {
    return this.#record.pending.size === 0;
  }

  /**
   * Each goal that was reached, with its outputs, as frozen objects. They are made on first use, at
   * the cost of the goals and of the keys of those that changed. `get` reads one value without that.
   */
  get outputs(): Outputs<Values, Names> {
    return (this.#outputs ??= Object.freeze(outputsOf(this.#record))) as Outputs<Values, Names>;
  }

  /** The steps that ran to their end, in the pipeline's fixed order. Goals are not listed. */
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
  outputsOf<Name extends string>(step: Known<Name, Names>): Readonly<Partial<Values>> | undefined {
    stepOf(this.#record.plan.graph, step);
    const outputs = this.#record.results.get(step);
    return outputs && (asObject(outputs) as Partial<Values>);
  }

  /**
   * One output of a step or goal, or `undefined`. O(log n), however many outputs it has.
   *
   * @throws `UNKNOWN_STEP`
   */
  get<Name extends string, Key extends string>(
    step: Known<Name, Names>,
    key: Key,
  ): ValueOf<Values, Key> | undefined {
    stepOf(this.#record.plan.graph, step);
    const value = valueAt(this.#record.results.get(step) ?? {}, key);
    return value === ABSENT ? undefined : (value as ValueOf<Values, Key>);
  }

  /**
   * Why a step ran, or did not. O(log n).
   *
   * @throws `UNKNOWN_STEP`
   * @example
   * const pipeline = Pipeline.from({ tax: (s) => ({ rate: s.get('rate') }) });
   * const previous = pipeline.run({ rate: 1 }, { goals: ['tax'] });
   * const next = pipeline.run({ rate: 2 }, { goals: ['tax'], previous });
   * next.why('tax'); // => { ran: true, reason: 'changed', keys: ['rate'] }
   */
  why<Name extends string>(step: Known<Name, Names>): Reason {
    const { plan, reasons, failed, pending } = this.#record;
    const { action } = stepOf(plan.graph, step);
    const position = plan.positions.get(step);
    if (position === undefined) return { ran: false, reason: 'not-needed' };
    if (failed.has(step)) return { ran: false, reason: 'failed' };
    if (pending.has(position)) return { ran: false, reason: 'not-reached' };
    return { ...(reasons.get(position) ?? { ran: false, reason: action ? 'unchanged' : 'goal' }) };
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

declare module '../core/errors.js' {
  interface ScopesError {
    /** If a run failed or was stopped, the part of it that was done. Pass it as `previous`. */
    readonly run?: PipelineRun<unknown, unknown>;
  }
}
