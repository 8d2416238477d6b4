import { invalidArgument, scopesError, show, type ScopesError } from '../core/errors.js';

/** `INVALID_PATH`. `reason` completes "… is not a valid path: ". */
export function invalidPath(path: string, reason: string): ScopesError {
  return scopesError('INVALID_PATH', `${show(path)} is not a valid path: ${reason}.`, { path });
}

/** `NOT_A_DIRECTORY`, for a file that was given where a directory is needed. */
export function notADirectory(path: string): ScopesError {
  const message = `${show(path)} is not a directory. Make one with dir(), or take a file's parent.`;
  return scopesError('NOT_A_DIRECTORY', message, { path });
}

/** `NOT_RELATIVE`, for a path that would lose its root or volume by being put under another. */
export function notRelative(path: string): ScopesError {
  const message = `${show(path)} cannot go under another path. Make it relative first.`;
  return scopesError('NOT_RELATIVE', message, { path });
}

/**
 * `NOT_CONVERTIBLE`. `form` names what `path` cannot become, such as `'file URL'` or `'posix
 * form'`.
 */
export function notConvertible(
  path: string,
  flavor: string,
  form: string,
  reason: string,
): ScopesError {
  const message = `${show(path)} has no ${form}: ${reason}.`;
  return scopesError('NOT_CONVERTIBLE', message, { path, flavor });
}

/** Returns `text` if it is a string that a path may hold. */
export function checkText(text: unknown): string {
  if (typeof text !== 'string') throw invalidArgument('A path', 'a string', text);
  if (text.includes('\0')) throw invalidPath(text, 'it holds a NUL character');
  return text;
}

/** `INVALID_PATH`, for text that had to end in a file name. */
export function nameless(text: string): Error {
  return invalidPath(text, 'a file needs a name at the end. For a directory, use dir()');
}
