import { messageOf, reworded, scopesError, ScopesError } from '../core/errors.js';
import type { Owner } from '../core/structure/protocol.js';

// Inside a structure whose kind is `exact`, a value has to load so that no code could tell it from
// the original. What a snapshot otherwise evens out is there kept, or refused.

/** `error`, which also says whose value it is about. One that is not ours comes from a codec or a getter. */
export function blamed(error: unknown, { words, fields }: Owner): ScopesError {
  const message = `${words} cannot be kept. ${messageOf(error)}`;
  if (!(error instanceof ScopesError)) {
    return scopesError('NOT_SERIALIZABLE', message, { cause: error, ...fields });
  }
  return reworded(error, message, fields);
}
