import { scopesError, show, type ScopesError } from '../../../core/errors.js';

// Errors shared by all formats. A reader never passes on a parser's own error, not even as a
// `cause`, because it quotes the file's text, which may hold secrets.

/** How deep a file may nest. */
export const MAX_NESTING = 100;

type FileErrorCode =
  | 'INVALID_FILE'
  | 'FILE_NOT_FOUND'
  | 'FILE_UNREADABLE'
  | 'UNKNOWN_FILE_TYPE'
  | 'INVALID_ARGUMENT'
  | 'CYCLE'
  | 'TOO_DEEP'
  | 'TOO_LARGE';

/** An error that names the file, and the line if there is one. */
export function fileError(
  code: FileErrorCode,
  file: string,
  line: number | undefined,
  problem: string,
): ScopesError {
  if (line === undefined) return scopesError(code, `${file}: ${problem}`, { file });
  return scopesError(code, `${file}:${line}: ${problem}`, { file, line });
}

/** `TOO_DEEP` for a file. */
export function tooDeep(file: string, line: number | undefined): ScopesError {
  const problem = `The settings are nested more than ${MAX_NESTING} deep. Flatten them.`;
  return fileError('TOO_DEEP', file, line, problem);
}

/** `INVALID_FILE` for a number that would be read as infinite, or as zero. */
export function outOfRange(file: string, line: number): ScopesError {
  const problem = 'The number is too large or too small to be held. Put it in quotes.';
  return fileError('INVALID_FILE', file, line, problem);
}

/** `INVALID_FILE` for a key that is given twice. */
export function duplicateKey(
  file: string,
  line: number | undefined,
  key: string,
  first: number | undefined,
): ScopesError {
  const where = first === undefined ? '' : `, first set on line ${first}`;
  const problem = `Duplicate key ${show(key)}${where}. Remove one of the two.`;
  return fileError('INVALID_FILE', file, line, problem);
}
