import { messageOf, reworded, scopesError, ScopesError } from '../core/errors.js';
import type { Owner } from '../core/structure/protocol.js';
import { allExtraKeysOf, isEnumerable, showProperty } from '../core/values/extras.js';
import { isPlainObject } from '../core/values/values.js';

// Inside a structure whose kind is `exact`, a value has to load so that no code could tell it from
// the original. What a snapshot otherwise evens out is there kept, or refused.

/** Whether `value` is an object without a prototype. */
export function isBare(value: unknown): boolean {
  return isPlainObject(value) && Object.getPrototypeOf(value) === null;
}

/** A phrase for what even an exact snapshot would lose of `value`, beyond what any refuses. */
export function hiddenIn(value: object): string | undefined {
  const keys = isPlainObject(value) ? Reflect.ownKeys(value) : allExtraKeysOf(value);
  const key = keys?.find((one) => !isEnumerable(value, one));
  if (key !== undefined) return `the hidden property ${showProperty(key)}`;
  const hasHoles = Array.isArray(value) && value.findIndex((_, at) => !(at in value)) >= 0;
  return hasHoles ? 'an array with holes' : undefined;
}

/** `error`, which also says whose value it is about. One that is not ours comes from a codec or a getter. */
export function blamed(error: unknown, { words, fields }: Owner): ScopesError {
  const message = `${words} cannot be kept. ${messageOf(error)}`;
  if (!(error instanceof ScopesError)) {
    return scopesError('NOT_SERIALIZABLE', message, { cause: error, ...fields });
  }
  return reworded(error, message, fields);
}
