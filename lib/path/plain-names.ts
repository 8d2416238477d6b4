import type { Syntax } from './flavors/syntax.js';
import type { ListModel } from './path-edits.js';

// Fast paths for `Path`. Most paths are already spelt as they would be printed, and most children
// add one ordinary name. Joining strings then gives the result, which is faster than parsing and
// building a List.

// Longer paths skip the fast paths. The patterns need a backtracking stack that grows with the
// text, and a deep descent could convert between text and List at every step, each time in O(n).
const LONGEST_PLAIN_PATH = 4096;
const MOST_PLAIN_SEGMENTS = 64;

/** Whether `part` is text that reading and printing would leave as it is, and that ends in a name. */
export function isPlainPath(syntax: Syntax, part: unknown): part is string & { plain: true } {
  if (typeof part !== 'string' || part.length > LONGEST_PLAIN_PATH) return false;
  return syntax.shortcuts?.plainPath.test(part) ?? false;
}

/** Whether `part` is one name that prints as itself. */
export function isPlainName(syntax: Syntax, part: unknown): part is string & { plain: true } {
  return typeof part === 'string' && (syntax.shortcuts?.plainName.test(part) ?? false);
}

/**
 * The text to put before a plain name to get a child of `directory`, or `null` if the child needs
 * the slow path. `list` is the directory's List model, if it has been built.
 */
export function childPrefixOf(
  syntax: Syntax,
  directory: { toString(): string },
  list?: ListModel,
): string | null {
  if (list && list.segments.size > MOST_PLAIN_SEGMENTS) return null;
  const text = directory.toString();
  if (text.length > LONGEST_PLAIN_PATH || text === syntax.curDir || text.endsWith(':')) return null;
  if (syntax.mayHoldDevices?.(text)) return null;
  const { separator } = syntax.shortcuts!;
  return text.endsWith(separator) ? text : text + separator;
}
