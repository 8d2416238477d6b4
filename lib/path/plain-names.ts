import type { Syntax } from './flavors/syntax.js';
import type { Listed } from './path-edits.js';

// Most paths are written as they will be printed, and most children are one ordinary name. Text
// alone then gives the result, in less time than it takes to build a List.

// Past these sizes the List takes over: the patterns' backtracking stack grows with the text, and so
// does the cost of going between text and List, which a long descent could pay at every step.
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

/** What a plain name follows under `directory`, if text alone can tell. `list` is its List, if made. */
export function childPrefixOf(
  syntax: Syntax,
  directory: { toString(): string },
  list?: Listed,
): string | null {
  if (list && list.segments.size > MOST_PLAIN_SEGMENTS) return null;
  const text = directory.toString();
  if (text.length > LONGEST_PLAIN_PATH || text === syntax.curDir || text.endsWith(':')) return null;
  if (syntax.holdsDevices?.(text)) return null;
  const { separator } = syntax.shortcuts!;
  return text.endsWith(separator) ? text : text + separator;
}
