import { Pipeline, ScopesError } from 'immutable-scopes';
import type { ConfigProblem, ErrorCode, Origin, ScopesErrorOf } from 'immutable-scopes';
import * as light from 'immutable-scopes/history';
import { exactly } from './exactly.js';

// The fields of a caught error follow from its code.
export function explain(error: unknown) {
  if (!(error instanceof ScopesError)) throw error;
  exactly<ErrorCode>()(error.code);
  exactly<unknown>()(error.file);
  switch (error.code) {
    case 'INVALID_FILE':
      exactly<string>()(error.file);
      exactly<number | undefined>()(error.line);
      // @ts-expect-error: this code has no such field
      error.problems.at(0);
      break;
    case 'INVALID_CONFIG':
      exactly<readonly ConfigProblem[]>()(error.problems);
      exactly<Origin | undefined>()(error.origin);
      break;
    case 'STEP_FAILED':
      exactly<string>()(error.step);
      Pipeline.empty().run({}, { previous: error.run });
      for (const one of error.errors ?? []) if (one.code === 'MISSING_INPUT') one.key.trim();
      break;
    case 'ABORTED':
      // @ts-expect-error: a watcher that was closed has no list of failures
      error.errors.at(0);
  }
  // Under --declaration, what is left of the union has to be spelt out.
  return error.code === 'CYCLE' ? undefined : error;
}

export const codeOf = (error: ScopesError) => error.code;
export const lineOf = (error: ScopesErrorOf<'INVALID_FILE' | 'INVALID_ENV'>) => error.line;

// A rejection is `any`, and a callback may get an `Error`.
void Promise.reject().catch((error) => {
  if (error instanceof light.ScopesError && error.code === 'PATCH_CONFLICT') {
    exactly<readonly unknown[]>()(error.path);
  }
});
export const onError = (error: Error) =>
  error instanceof ScopesError && error.code === 'FILE_NOT_FOUND' && error.file.trim();

// In all else it narrows as any class does.
class Plain extends ScopesError {}
class Retried extends ScopesError {
  readonly again = true;
}
export function narrow<T>(result: number | ScopesError, caught: unknown, generic: T) {
  if (caught instanceof Retried) exactly<Retried>()(caught);
  if (generic instanceof ScopesError) generic.code.trim();
  if (!(result instanceof ScopesError)) return result.toFixed();
  return result instanceof Plain ? '' : result.message;
}
