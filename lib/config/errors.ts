import { ScopesError, show } from '../core/errors.js';

/** `INVALID_ARGUMENT` for what may be, or hold, a secret: only the kind of value is told. */
export function invalidType(argument: string, expected: string, value: unknown): ScopesError {
  const kind = ['object', 'undefined'].includes(typeof value) ? show(value) : `a ${typeof value}`;
  const message = `${argument} must be ${expected}, but got ${kind}.`;
  return new ScopesError('INVALID_ARGUMENT', message, { argument });
}
