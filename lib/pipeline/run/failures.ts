import { ScopesError, show, type ErrorCode } from '../../core/errors.js';
import { isReference } from '../../core/values/values.js';
import type { Task } from './plan.js';

/** Why a task did not finish: an error, but for the partial run, which is known only at the end. */
export interface Failure {
  readonly code: ErrorCode;
  readonly message: string;
  readonly fields: { readonly step: string; readonly [field: string]: unknown };
}

function failure(task: Task, code: ErrorCode, rest: string, fields: object = {}): Failure {
  const { id, name } = task;
  const who =
    typeof id !== 'string'
      ? `The link from ${show(id.source)} to ${show(name)}`
      : `The ${task.step.action ? 'step' : 'goal'} ${show(name)}`;
  const source = typeof id === 'string' ? {} : { source: id.source };
  return { code, message: `${who} ${rest}`, fields: { step: name, ...source, ...fields } };
}

function describe(cause: unknown): string {
  const message = isReference(cause) && 'message' in cause ? cause.message : undefined;
  return typeof message === 'string' ? message : show(cause);
}

export function threw(task: Task, cause: unknown): Failure {
  return failure(task, 'STEP_FAILED', `failed: ${describe(cause)}`, { cause });
}

/** A failure inside a nested pipeline, which keeps its code. */
export function failedWithin(task: Task, cause: ScopesError): Failure {
  const key = 'key' in cause ? { key: cause.key } : {};
  return { ...threw(task, cause), code: cause.code, fields: { step: task.name, cause, ...key } };
}

export function unmetNeed(task: Task, key: string): Failure {
  const rest = `needs ${show(key)}. Connect a step that outputs it, or put it in the context.`;
  return failure(task, 'MISSING_INPUT', rest, { key });
}

export function missingOutput(task: Task, source: string, key: string): Failure {
  const rest = `takes ${show(key)} from ${show(source)}, which has no such output. Correct the edge, or return that output.`;
  return failure(task, 'MISSING_INPUT', rest, { key, source });
}

export function wasAsync(task: Task): Failure {
  return failure(task, 'ASYNC_STEP', 'returned a promise. Use runAsync() in place of run().');
}

export function errorOf({ code, message, fields }: Failure, more: object = {}): ScopesError {
  return new ScopesError(code, message, { ...fields, ...more });
}

/**
 * The error of a `run` that had `failures`, by position. It is the first in the order of the plan.
 * The rest are listed only after `keepGoing`, since otherwise timing decides which of them happened.
 */
export function errorOfRun(
  run: unknown,
  failures: ReadonlyMap<number, Failure>,
  keepGoing: boolean,
  stopped: { readonly cause: unknown } | undefined,
): ScopesError {
  const all = [...failures].sort(([a], [b]) => a - b).map(([, one]) => one);
  const more = { run, ...((keepGoing || stopped) && { errors: all.map((one) => errorOf(one)) }) };
  if (!stopped) return errorOf(all[0]!, more);
  const message = `The run was stopped: ${describe(stopped.cause)}. Pass this error's run as previous to go on.`;
  return new ScopesError('ABORTED', message, { ...stopped, ...more });
}
