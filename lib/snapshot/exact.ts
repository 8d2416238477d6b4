import { messageOf, reworded, scopesError, ScopesError } from '../core/errors.js';
import type { Owner } from '../core/structure/protocol.js';

// A snapshot normally drops a few details, such as holes in arrays, a missing prototype, and the
// iteration order of an Immutable Map. A pipeline step could see those, so a cache must not drop
// them. Its kind is `exact`: inside it, the writer keeps each such detail or refuses the value.

/**
 * `error`, reworded to name the owner of the value that could not be saved, such as a step. An
 * error from a codec or a getter becomes the cause of a `NOT_SERIALIZABLE`.
 */
export function withOwner(error: unknown, { words, fields }: Owner): ScopesError {
  const message = `${words} cannot be kept. ${messageOf(error)}`;
  if (!(error instanceof ScopesError)) {
    return scopesError('NOT_SERIALIZABLE', message, { cause: error, ...fields });
  }
  return reworded(error, message, fields);
}
