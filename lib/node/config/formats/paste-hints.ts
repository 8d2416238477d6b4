import { hasCode, type ScopesError } from '../../../core/errors.js';
import { fileError } from './file-errors.js';

// Text that was pasted from a web page or a chat looks right, so a parser's complaint about it only
// puzzles. These slips are named instead.

/** Matches a character that looks like a space or like nothing, but is neither to a parser. */
const INVISIBLE = /[\u00a0\u2000-\u200b\u202f\u2060\u3000\ufeff]/;

/** What is wrong with `text`, if it has an {@link INVISIBLE} character. */
export function invisibleIn(text: string): string | undefined {
  const code = INVISIBLE.exec(text)?.[0].charCodeAt(0).toString(16).toUpperCase().padStart(4, '0');
  return code && `a no-break or invisible space (U+${code}); retype it as a plain space`;
}

/**
 * `error`, saying more if it is a syntax error that a known slip in `text` may account for. The
 * text starts at the line `first`.
 */
export function withPasteHint(error: unknown, text: string, first = 1): unknown {
  if (!hasCode(error, 'INVALID_FILE')) return error;
  const { file, line, message } = error as ScopesError & { file: string; line: number };
  const start = text.search(/\S/);
  if (text.startsWith('```', start)) {
    const problem = 'The file starts with a Markdown code fence. Remove both ``` lines.';
    const fenceLine = text.slice(0, start).split('\n').length + first - 1;
    return fileError('INVALID_FILE', file, fenceLine, problem);
  }
  const hint = !message.includes('(U+') && invisibleIn(text.split('\n', line - first + 1).at(-1)!);
  if (!hint) return error;
  const problem = message.slice(`${file}:${line}: `.length);
  return fileError('INVALID_FILE', file, line, `${problem} The line holds ${hint}.`);
}
