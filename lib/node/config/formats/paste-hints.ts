import { hasCode, type ScopesError } from '../../../core/errors.js';
import { fileError } from './file-errors.js';

// Text pasted from a web page or a chat may have invisible characters or a Markdown code fence. It
// looks right, so the parser's error alone would be confusing. These functions name the real cause.

/**
 * Characters that look like a space or like nothing, but that parsers do not treat as white space.
 */
const INVISIBLE = /[\u00a0\u2000-\u200b\u202f\u2060\u3000\ufeff]/;

/** What is wrong with `text`, if it has an {@link INVISIBLE} character. */
export function invisibleIn(text: string): string | undefined {
  const code = INVISIBLE.exec(text)?.[0].charCodeAt(0).toString(16).toUpperCase().padStart(4, '0');
  return code && `a no-break or invisible space (U+${code}); retype it as a plain space`;
}

/**
 * Returns a more helpful `error` if it is a syntax error that pasting may explain, and otherwise
 * `error` itself. `first` is the line of the file on which `text` starts.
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
