import { faultOf, Scales, WEIGHTS, type Variable } from '../../../config/loading/loading.js';
import type { ScopesError } from '../../../core/errors.js';
import { duplicateKey, fileError } from './file-errors.js';
import { loadDotenv } from './parsers.js';
import { withPasteHint } from './paste-hints.js';

// The dotenv package reports no line numbers, skips lines that it does not understand, and lets the
// last of two duplicates win. So this file splits the text into entries, accounting for every line,
// and uses dotenv only to parse each value.

/** The start of an entry: `NAME=`, `export NAME=` or `NAME: `. */
const HEAD = /^(?:export\s+)?([\w.-]+)(?:\s*=|:(?=\s))/;

/**
 * In double quotes dotenv reads `\n` and `\r` as line breaks, which would corrupt `"C:\new"`. This
 * matches signs that the backslashes are literal: a drive, a network share, `.\` or `%VAR%\`;
 * `\\n`; `\r` followed by a letter; or a folder such as `logs\data`.
 */
const WINDOWS_PATH =
  /(?:^|[;=])(?:[A-Za-z]:|\.\.?|%\w+%)\\| [C-Z]:\\|^\\\\|\\\\[nr]|\\r\w|\w\\(?![nrt])[A-Za-z]{2}/;

/**
 * Reads all the variables of a `.env` file. A duplicate, or a variable with a suspect value, is
 * returned with a `fault` instead of throwing, because it may belong to another program or be
 * overridden by a stronger layer.
 */
export function readDotenv(text: string, file: string): Variable[] {
  const { parse } = loadDotenv();
  const rows = text.split('\n');
  const variables = new Map<string, Variable>();
  const scales = new Scales(file);
  let unclosed: ScopesError | undefined;
  for (let row = 0; row < rows.length; row++) {
    const [entry, line] = [rows[row]!.trimStart(), row + 1];
    if (entry === '' || entry.startsWith('#')) continue;
    const invalid = (cause: string): ScopesError =>
      withPasteHint(
        fileError('INVALID_FILE', file, line, `Invalid .env entry: ${cause}.`),
        rows[line - 1]!,
        line,
      ) as ScopesError;

    const head = HEAD.exec(entry);
    // If an earlier quote was not closed, report that: this line probably continues its value.
    if (!head) throw unclosed ?? invalid('expected NAME=value, or a comment that starts with "#"');
    const name = head[1]!;
    let value = entry.slice(head[0].length);
    const quote = /^\s*(["'`])/.exec(value)?.[1];
    const last = quote ? closingRow(rows, row, value.trimStart()) : row;
    value = [value, ...rows.slice(row + 1, (last ?? row) + 1)].join('\n');
    row = last ?? row;

    const [first, problem] = [variables.get(name), problemWith(value, quote, last !== undefined)];
    if (first?.fault) continue;
    const error = problem ? invalid(problem) : first && duplicateKey(file, line, name, first.line);
    scales.add(error ? WEIGHTS.variable : WEIGHTS.item);
    if (last === undefined) unclosed ??= error;
    const read = error ? '' : parse(`V=${value}`, { fast: true }).V!;
    variables.set(name, {
      name,
      text: read,
      line,
      ...(error && { fault: faultOf(error) }),
      ...(quote === "'" && read.includes('${') && { isLiteral: true }),
    });
  }
  return [...variables.values()];
}

function problemWith(
  value: string,
  quote: string | undefined,
  isClosed: boolean,
): string | undefined {
  if (!isClosed) return 'the quote is not closed, or text follows it';
  // In `a#b`, dotenv starts a comment at the `#`, and a shell does not.
  if (!quote && /^(?:[^#]*[^\s#])?#/.test(value))
    return 'a "#" touches the value; quote the value, or put a space before the comment';
  return quote === '"' && breaksPath(value)
    ? 'in double quotes \\n and \\r are line breaks, but this looks like a Windows path; put it in single quotes, or write real line breaks'
    : undefined;
}

function breaksPath(quoted: string): boolean {
  const afterQuote = quoted.trimStart().slice(1);
  const inside = afterQuote.replace(/(?<!\\)"[^]*/, '');
  return /\\[nr]/.test(inside) && WINDOWS_PATH.test(inside);
}

/**
 * The row on which the opening quote of `start` is closed, by dotenv's rule. The search ends at the
 * first unescaped quote. Of the quotes up to there, the closing one is the last that is followed
 * only by spaces or a comment.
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
