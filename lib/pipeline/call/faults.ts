import { messageOf, show, type ScopesError } from '../../core/errors.js';

export type StepErrorCode =
  'MISSING_INPUT' | 'AMBIGUOUS_INPUT' | 'STEP_FAILED' | 'ASYNC_STEP' | 'IMPURE_STEP';

/** What went wrong in a call. run/failures.ts adds the step or item, and makes an error of it. */
export interface Fault {
  readonly code: StepErrorCode;
  /** The message without its subject, such as `failed: offline` for `The step "a" failed: offline`. */
  readonly what: string;
  readonly fields?: Readonly<Record<string, unknown>>;
  /** The key that the step could not find. run/suppliers.ts looks for a step that outputs it. */
  readonly missingKey?: string | undefined;
}

export function isFault(ending: object): ending is Fault {
  return 'code' in ending;
}

export function threw(cause: unknown, tries = 1): Fault {
  if (tries === 1) {
    return { code: 'STEP_FAILED', what: `failed: ${messageOf(cause)}`, fields: { cause } };
  }
  const what = `failed after ${tries} tries: ${messageOf(cause)}`;
  return { code: 'STEP_FAILED', what, fields: { cause, tries } };
}

/** A failure inside a nested pipeline, which keeps its code. */
export function failedWithin(cause: ScopesError, missingKey: string | undefined): Fault {
  const key = 'key' in cause ? { key: cause.key } : {};
  return {
    ...threw(cause),
    code: cause.code as StepErrorCode,
    fields: { cause, ...key },
    missingKey,
  };
}

export function unmetNeed(key: string): Fault {
  const what = `needs ${show(key)}. Connect a step that outputs it, with the option from or connect(), or put it in the context.`;
  return { code: 'MISSING_INPUT', what, fields: { key }, missingKey: key };
}

export function unsupplied(key: string): Fault {
  const what = `read ${show(key)}, which nobody supplies. Name its source in from, or put it in the context; if it is optional, ask has() first.`;
  return { code: 'MISSING_INPUT', what, fields: { key }, missingKey: key };
}

export function missingOutput(source: string, key: string): Fault {
  const what = `takes ${show(key)} from ${show(source)}, which has no such output. Correct the edge, or return that output.`;
  return { code: 'MISSING_INPUT', what, fields: { key, source } };
}

export function ambiguous(key: string | symbol, sources: readonly [string, string]): Fault {
  const what = `gets different values of ${show(key)} from ${sources.map(show).join(' and ')}. Rename one, in its step or by connect(a, b, { from, to }).`;
  return { code: 'AMBIGUOUS_INPUT', what, fields: { key, sources } };
}

/** Under `verify`: the step has mutated `what`. */
export function mutated(what: string, fields?: Fault['fields']): Fault {
  return {
    code: 'IMPURE_STEP',
    what: `changed ${what}, which other steps and runs share. Change a copy.`,
    ...(fields && { fields }),
  };
}

/** Under `verify`: a new call gave a different result from the one that would have been reused. */
export const UNREPEATABLE: Fault = {
  code: 'IMPURE_STEP',
  what: 'gave another result, though nothing that it read had changed. Read clocks, files and variables through its scope, raise its version when its code changes, and mutate no result.',
};

export const WAS_ASYNC: Fault = {
  code: 'ASYNC_STEP',
  what: 'returned a promise. Use runAsync() in place of run().',
};

export const ASYNC_WHEN: Fault = {
  code: 'STEP_FAILED',
  what: 'has a when that returned a promise. Decide in an earlier step, and read its output.',
};

export const ASYNC_COMBINE: Fault = {
  code: 'STEP_FAILED',
  what: 'has a combine that returned a promise. Only its map may be async.',
};
