import { invalidArgument, ScopesError } from '../core/errors.js';
import { valueAt } from '../core/values/keyed.js';
import { ABSENT, isPlainObject, setOwn } from '../core/values/values.js';
import { GRAPH, isPipeline, type HasGraph } from '../pipeline/graph/graph.js';
import { PipelineRun } from '../pipeline/pipeline-run.js';
import { contextOf } from '../pipeline/run/step-scope.js';
import type { Scope } from '../scope/scope.js';

/** A list of phases, at one of them. */
interface Phase {
  readonly current: string;
  isLast(): boolean;
}

type Runs = Record<string, PipelineRun>;

/** The books of a run phase by phase: what each phase sees, and what has been done so far. */
export class PhasedRun {
  readonly runs: Runs = {};
  readonly #pipeline: HasGraph;
  readonly #previous: Runs;
  #scope: Scope<string, unknown>;
  #last: PipelineRun | undefined;

  constructor(pipeline: unknown, context: unknown, options: unknown) {
    if (!isPipeline(pipeline)) throw invalidArgument('The pipeline', 'a Pipeline', pipeline);
    if (!isPlainObject(options)) throw invalidArgument('The options', 'a plain object', options);
    const { previous = {} } = options;
    if (!isPlainObject(previous)) throw invalidArgument('previous', 'the runs by phase', previous);
    for (const run of Object.values(previous)) PipelineRun.recordOf('Each of previous', run);
    this.#pipeline = pipeline;
    this.#previous = previous as Runs;
    this.#scope = contextOf(context);
  }

  contextIn(phase: Phase): Scope<string, unknown> {
    return this.#scope.extend({ phase });
  }

  /** The same phase of the earlier run, or else the phase before. */
  previousOf(phase: Phase): PipelineRun | undefined {
    const run = valueAt(this.#previous, phase.current);
    return run === ABSENT ? this.#last : (run as PipelineRun);
  }

  /** Notes a phase's run, whose goals' outputs become a level of the next phase's context. */
  add(phase: Phase, run: PipelineRun): void {
    const { strategy, arrays } = this.#pipeline[GRAPH];
    setOwn(this.runs, phase.current, (this.#last = run));
    if (phase.isLast()) return;
    this.#scope = Object.values(run.outputs).reduce(
      (scope, outputs) => scope.merge(outputs),
      this.#scope.extend(undefined, { name: phase.current, strategy, arrays }),
    );
  }

  /** `error`, which if it ended a run also gets the phase and the runs so far. */
  annotated(phase: Phase, error: unknown): unknown {
    if (!(error instanceof ScopesError && error.run instanceof PipelineRun)) return error;
    const runs = { ...this.#previous, ...this.runs, [phase.current]: error.run };
    return Object.assign(error, { phase: phase.current, runs: Object.freeze(runs) });
  }
}
