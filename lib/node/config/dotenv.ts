import type { Variable } from '../../config/env.js';
import { duplicateKey, fileError } from './document.js';
import { loadDotenv } from './parsers.cjs';

// dotenv tells no lines, skips what it does not understand and lets the last of two entries win. So
// the text is cut into entries here, with nothing left over, and dotenv reads the value of each.

const HEAD = /^(?:export\s+)?([\w.-]+)(?:\s*=|:(?=\s))/;

/** Reads the variables of a `.env` file. */
export function readDotenv(text: string, file: string): Variable[] {
  const { parse } = loadDotenv();
  const rows = text.split('\n');
  const variables = new Map<string, Variable>();
  for (let row = 0; row < rows.length; row++) {
    const [entry, line] = [rows[row]!.trimStart(), row + 1];
    if (entry === '' || entry.startsWith('#')) continue;
    const invalid = (cause: string): Error =>
      fileError('INVALID_FILE', file, line, `Invalid .env entry: ${cause}.`);

    const head = HEAD.exec(entry);
    if (!head) throw invalid('expected NAME=value, or a comment that starts with "#"');
    let value = entry.slice(head[0].length);
    if (/^\s*["'`]/.test(value)) {
      const last = closingRow(rows, row, value.trimStart());
      if (last === undefined) throw invalid('the quote is not closed, or text follows it');
      value = [value, ...rows.slice(row + 1, last + 1)].join('\n');
      row = last;
    } else if (/^(?:[^#]*[^\s#])?#/.test(value)) {
      // dotenv would cut the value short there, and a shell would not.
      throw invalid('a "#" touches the value; quote the value, or put a space before the comment');
    }

    const name = head[1]!;
    const first = variables.get(name);
    if (first) throw duplicateKey(file, line, name, first.line!);
    variables.set(name, { name, text: parse(`V=${value}`, { fast: true }).V!, file, line });
  }
  return [...variables.values()];
}

/**
 * The row on which the quote that opens `start` closes. As for dotenv, that is the last quote with
 * only a comment after it, up to the first that has no backslash before it.
 */
function closingRow(rows: readonly string[], first: number, start: string): number | undefined {
  const quote = start[0]!;
  const rest = /\s*(?:#|$)/y;
  let closing: number | undefined;
  for (let row = first; row < rows.length; row++) {
    const text = row === first ? start.slice(1) : rows[row]!;
    for (let at = text.indexOf(quote); at >= 0; at = text.indexOf(quote, at + 1)) {
      rest.lastIndex = at + 1;
      if (rest.test(text)) closing = row;
      if (text[at - 1] !== '\\') return closing;
    }
  }
  return closing;
}
