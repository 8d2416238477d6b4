import { invalidArgument, type ScopesError } from '../../core/errors.js';
import { isReference } from '../../core/values/values.js';
import { Scope } from '../../scope/scope.js';
import { GRAPH, isPipeline, type HasGraph } from '../graph/graph.js';
import { checkNames } from '../graph/graph-arguments.js';
import { PipelineRun } from '../pipeline-run.js';
import type { RunOptions, Signal } from '../pipeline-types.js';
import { Queue } from './agenda.js';
import { errorOf, threw, wasAsync, type Failure } from './failures.js';
import { Comparer } from './reuse.js';
import { Execution, type Job } from './run.js';
import type { RunState } from './run-state.js';
import { TrackedScope } from './step-scope.js';

/** How an execution ended. */
export interface Outcome {
  readonly state: RunState;
  readonly error: ScopesError | undefined;
}

/** The scope that a caller's context stands for. */
export function contextOf(context: unknown = {}): Scope<string, unknown> {
  if (context instanceof Scope) return context as Scope<string, unknown>;
  return Scope.from(context as Record<string, unknown>);
}

/** The execution that a call of `run` or `runAsync` asks for. */
export function executionOf(pipeline: HasGraph, context: unknown, options: RunOptions): Execution {
  const { defaultGoal, steps } = pipeline[GRAPH];
  const previous =
    options.previous === undefined ? undefined : PipelineRun.stateOf('previous', options.previous);
  // An array is left as it is: a plan that is used again has had the same names checked.
  const { goals: asked = [] } = options;
  let goals = Array.isArray(asked) ? (asked as string[]) : checkNames('goals', asked);
  if (goals.length === 0 && defaultGoal !== null) goals = [defaultGoal];
  if (goals.length === 0 && steps.size > 0) {
    throw invalidArgument('goals', 'given, or the pipeline given a goal()', options.goals);
  }
  const request = { pipeline, context: contextOf(context), goals, previous };
  return new Execution({ ...request, depth: 0, comparer: new Comparer() });
}

/** Runs the stale tasks one after another, until one fails. */
export function drive(execution: Execution): Outcome {
  const queue = new Queue();
  for (const position of execution.stale.keys()) queue.push(position);
  execution.onStale = (position) => queue.push(position);

  while (queue.first < Infinity && execution.failures.size === 0) {
    const job = execution.begin(queue.pop());
    if (!job) continue;
    if (isPipeline(job.task.step.action)) {
      const { state, error } = drive(execution.enter(job));
      execution.leave(job, state, error);
      continue;
    }
    const promise = call(execution, job, undefined);
    if (promise) {
      // Nobody is left to hear how it ends.
      promise.catch(() => undefined);
      execution.fail(job, wasAsync(job.task));
    }
  }
  return outcomeOf(execution);
}

/** Calls a job's function and ends the job, unless the function gives a promise, which is returned. */
export function call(
  execution: Execution,
  job: Job,
  signal: Signal | undefined,
): Promise<unknown> | undefined {
  const action = job.task.step.action as (scope: TrackedScope) => unknown;
  try {
    const returned = action(new TrackedScope(job.tracker, signal));
    if (isReference(returned) && 'then' in returned && typeof returned.then === 'function') {
      return Promise.resolve(returned);
    }
    execution.complete(job, returned);
  } catch (error) {
    execution.fail(job, threw(job.task, error));
  }
  return undefined;
}

/** The failures so far, in the order of the plan. */
export function failuresOf(execution: Execution): Failure[] {
  return [...execution.failures].sort(([a], [b]) => a - b).map(([, failure]) => failure);
}

/**
 * Finishes an execution. Of several failures, the error is the first in the order of the plan. The
 * rest are listed only after `keepGoing`, since otherwise timing decides which of them happened.
 */
export function outcomeOf(execution: Execution, keepGoing = false): Outcome {
  const state = execution.finish();
  const failures = failuresOf(execution);
  if (failures.length === 0) return { state, error: undefined };
  const all = keepGoing && { errors: failures.map((failure) => errorOf(failure)) };
  return { state, error: errorOf(failures[0]!, { run: PipelineRun.of(state), ...all }) };
}
