import type { Syntax } from './syntax.js';

// Most paths are written as they will be printed, and most children are one ordinary name. Text
// alone then gives the result, in less time than it takes to build a List.

// The patterns keep a backtracking stack that grows with the text. The parser has no such limit.
const LONGEST_PLAIN_PATH = 4096;

/** Whether `part` is text that reading and printing would leave as it is, and that ends in a name. */
export function isPlainPath(syntax: Syntax, part: unknown): part is string & { plain: true } {
  if (typeof part !== 'string' || part.length > LONGEST_PLAIN_PATH) return false;
  return syntax.shortcuts?.plainPath.test(part) ?? false;
}

/** Whether `part` is one name that prints as itself. */
export function isPlainName(syntax: Syntax, part: unknown): part is string & { plain: true } {
  return typeof part === 'string' && (syntax.shortcuts?.plainName.test(part) ?? false);
}

/** What a plain name follows under the directory that prints as `text`, if text alone can tell. */
export function childPrefixOf(syntax: Syntax, text: string): string | null {
  const { separator } = syntax.shortcuts!;
  if (text === syntax.curDir || text.endsWith(':')) return null;
  return text.endsWith(separator) ? text : text + separator;
}
