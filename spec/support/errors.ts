import { ScopesError } from 'immutable-scopes';

/** The `ScopesError` that `action` throws. Anything else fails the test. */
export function thrown(action) {
  try {
    action();
  } catch (error) {
    if (error instanceof ScopesError) return error;
    throw error;
  }
  throw new Error('Expected a ScopesError, but nothing was thrown.');
}

/** The code of the `ScopesError` that `action` throws. */
export const codeOf = (action) => thrown(action).code;

/** `{ value }` from `action`, or `{ code }` if it throws an error that has one. */
export function attempt(action) {
  try {
    return { value: action() };
  } catch (error) {
    if (typeof error.code !== 'string') throw error;
    return { code: error.code };
  }
}
