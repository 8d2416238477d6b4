import {
  messageOf,
  printableError,
  scopesError,
  ScopesError,
  show,
  type ScopesErrorOf,
} from '../../core/errors.js';
import { sorted } from '../../core/values/arrays.js';
import type { Fault, StepErrorCode } from '../call/faults.js';
import type { Task } from './plan.js';

type StepError = ScopesErrorOf<StepErrorCode>;

/**
 * Why a task, or one of its items, did not finish. It becomes an error only at the end of the run,
 * when the partial run that the error carries exists.
 */
export interface Failure extends Fault {
  readonly task: Task;
  readonly item?: ItemName;
}

/** How an error names an item. If its id is an object, which a message cannot show, it has an `index`. */
export interface ItemName {
  readonly id: unknown;
  readonly index: number | undefined;
}

function subjectOf({ task: { id, name, step }, item }: Failure): string {
  if (typeof id !== 'string') return `The link from ${show(id.source)} to ${show(name)}`;
  if (!item) return `The ${step.action ? 'step' : 'goal'} ${show(name)}`;
  const which = item.index === undefined ? show(item.id) : `at index ${item.index}`;
  return `The item ${which} of the step ${show(name)}`;
}

export function errorOf(failure: Failure, more: object = {}): StepError {
  const { code, what, fields, task, item } = failure;
  return printableError(code, `${subjectOf(failure)} ${what}`, {
    step: task.name,
    ...(typeof task.id !== 'string' && { source: task.id.source }),
    ...(item && { item: item.id }),
    ...fields,
    ...more,
  }) as StepError;
}

/**
 * Sorts what went wrong so that likely causes come first: mutations that `verify` saw, then
 * `doubts` (results that `verify` could not reproduce), then other failures. Each group is in the
 * order of the plan.
 */
export function inOrder(failures: readonly Failure[], doubts: readonly Failure[]): Failure[] {
  const mutations = failures.filter(({ code }) => code === 'IMPURE_STEP');
  const others = failures.filter(({ code }) => code !== 'IMPURE_STEP');
  return [mutations, doubts, others].flatMap((some) =>
    sorted(some, (a, b) => a.task.position - b.task.position),
  );
}

/**
 * The error that a run throws: `ABORTED` if it was stopped, and otherwise the first of `failures`.
 * All are listed in `errors` only after a stop or with `keepGoing`, since otherwise it depends on
 * timing which of the later ones happened.
 */
export function errorOfRun(
  run: unknown,
  failures: readonly Failure[],
  keepGoing: boolean,
  stopped: { readonly cause: unknown } | undefined,
): ScopesError {
  const errors = (keepGoing || stopped) && { errors: failures.map((one) => errorOf(one)) };
  if (!stopped) return errorOf(failures[0]!, { run, ...errors });
  const message = `The run was stopped: ${messageOf(stopped.cause)}. Pass this error's run as previous to go on.`;
  return scopesError('ABORTED', message, { ...stopped, run, ...errors });
}
