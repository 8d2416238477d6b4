import { checkOptions, checkType } from '../../core/arguments.js';
import { invalidArgument, scopesError } from '../../core/errors.js';
import { finishNow, finishWaiting } from '../call/call.js';
import { contextOf } from '../call/reads.js';
import { RunControl } from '../call/run-control.js';
import { GRAPH, stepOf, type HasGraph } from '../graph/graph.js';
import { checkNames } from '../graph/graph-arguments.js';
import { RunResults } from '../run-results.js';
import type { AsyncOptions } from '../step-types.js';
import { Comparer } from './reuse.js';
import { Run, type Outcome, type RunRequest } from './run.js';

// The bodies of `run` and `runAsync`: check the arguments, run the engine, and return or throw.

/** The options of a run, before they are checked. */
interface Options extends AsyncOptions {
  readonly goals?: Iterable<string> | undefined;
  readonly previous?: unknown;
  readonly force?: Iterable<string> | undefined;
  readonly verify?: boolean | undefined;
}

type Publish = RunRequest['publish'];

const OPTIONS = ['goals', 'previous', 'force', 'verify', 'onStep'];

export function runNow(
  pipeline: HasGraph,
  context: unknown,
  options: Options,
  publish: Publish,
): unknown {
  checkOptions(options, OPTIONS);
  const run = new Run(
    requestOf(pipeline, context, options, publish),
    new RunControl(false, options),
  );
  return resultOf(finishNow(run.toEnd()), publish);
}

export async function runWaiting(
  pipeline: HasGraph,
  context: unknown,
  options: Options,
  publish: Publish,
): Promise<unknown> {
  checkOptions(options, [...OPTIONS, 'concurrency', 'signal', 'keepGoing']);
  const request = requestOf(pipeline, context, options, publish);
  const control = new RunControl(true, options);
  try {
    return resultOf(await finishWaiting(new Run(request, control).toEnd()), publish);
  } finally {
    control.close();
  }
}

function requestOf(
  pipeline: HasGraph,
  context: unknown,
  options: Options,
  publish: Publish,
): RunRequest {
  const { defaultGoal, steps } = pipeline[GRAPH];
  const previous =
    options.previous === undefined ? undefined : RunResults.memoryOf('previous', options.previous);
  // An array is not checked here, to save a pass over many goals. A new plan looks up every name,
  // and a reused plan has already done so.
  const { goals: asked = [] } = options;
  let goals = Array.isArray(asked) ? (asked as string[]) : checkNames('goals', asked);
  if (goals.length === 0 && defaultGoal !== null) goals = [defaultGoal];
  if (goals.length === 0 && steps.size > 0) {
    const message = `goals must be given, or the pipeline given a goal. To say what a run should produce, add .goal('all', { from: ['yourLastStep'] }).`;
    throw scopesError('INVALID_ARGUMENT', message, { argument: 'goals', value: options.goals });
  }
  const force = checkNames('force', options.force ?? []);
  const goal = force.find((name) => !stepOf(pipeline[GRAPH], name).action);
  if (goal !== undefined) throw invalidArgument('Each of force', 'a step, not a goal', goal);
  return {
    pipeline,
    context: contextOf(context),
    goals,
    force,
    verify: checkType('verify', options.verify ?? false, 'boolean'),
    previous,
    comparer: new Comparer(),
    within: Object.freeze([]),
    publish,
  };
}

function resultOf({ record, error }: Outcome, publish: Publish): unknown {
  if (error) throw error;
  return publish(record);
}
