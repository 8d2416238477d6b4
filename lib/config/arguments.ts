import { checkOptions } from '../core/arguments.js';
import { invalidType, ScopesError } from '../core/errors.js';
import { kindOf, type HasParts } from '../core/protocol.js';
import { shapeOf } from '../core/shape.js';
import { isPlainObject } from '../core/values.js';

// The checks of `core/arguments.ts`, for calls in which a misplaced argument may be a secret.

/** Returns `value` if it is of the given `typeof`. The error tells only its kind. */
export function needType<T>(
  argument: string,
  value: T,
  type: 'string' | 'boolean' | 'function',
): T {
  if (typeof value === type) return value;
  throw invalidType(argument, `a ${type}`, value);
}

/** Returns `options` if it is a plain object with none but the `known` keys. */
export function needOptions<T extends object>(options: T, known: readonly string[]): T {
  if (!isPlainObject(options)) throw invalidType('The options', 'a plain object', options);
  return checkOptions(options, known);
}

/** Whether `value` is a config, of this copy of the package or of another. */
export function isAnyConfig(value: unknown): boolean {
  return shapeOf(value) === 'structure' && kindOf(value as HasParts).name === 'Config';
}

/** `INVALID_ARGUMENT` for what should have been a config of this copy of the package. */
export function notAConfig(argument: string, value: unknown): ScopesError {
  if (!isAnyConfig(value)) return invalidType(argument, 'a Config, as made by Config.from', value);
  const message = `${argument} is a Config from another copy of immutable-scopes. Install one copy only, or pass it through serialize and deserialize.`;
  return new ScopesError('INVALID_ARGUMENT', message, { argument });
}
