import { checkOptions, checkType } from '../core/arguments.js';
import { invalidType, scopesError, type ScopesError } from '../core/errors.js';
import { kindOf, type HasParts } from '../core/structure/protocol.js';
import { shapeOf } from '../core/values/shape.js';

// The checks of `core/arguments.ts`, with errors that give the type of a bad argument and never its
// value. In a call on a config, a misplaced argument may be a secret.

export const needType: typeof checkType = (argument, value, type) =>
  checkType(argument, value, type, invalidType);

export const needOptions: typeof checkOptions = (options, known) =>
  checkOptions(options, known, invalidType);

/** Whether `value` is a config, of this copy of the package or of another. */
export function isAnyConfig(value: unknown): boolean {
  return shapeOf(value) === 'structure' && kindOf(value as HasParts).name === 'Config';
}

/** `INVALID_ARGUMENT` for what should have been a config of this copy of the package. */
export function notAConfig(argument: string, value: unknown): ScopesError {
  if (!isAnyConfig(value)) return invalidType(argument, 'a Config, as made by Config.from', value);
  const message = `${argument} is a Config from another copy of immutable-scopes. Install one copy only, or pass it through serialize and deserialize.`;
  return scopesError('INVALID_ARGUMENT', message, { argument });
}
