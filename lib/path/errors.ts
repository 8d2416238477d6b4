import { invalidArgument, ScopesError, show } from '../core/errors.js';
import { isPlainObject } from '../core/values.js';

/** `INVALID_PATH`. `reason` completes "… is not a valid path: ". */
export function invalidPath(path: string, reason: string): ScopesError {
  return new ScopesError('INVALID_PATH', `${show(path)} is not a valid path: ${reason}.`, { path });
}

/** `NOT_A_DIRECTORY`, for a file that stands where a directory has to. */
export function notADirectory(path: string): ScopesError {
  const message = `${show(path)} is not a directory. Make one with dir(), or take a file's parent.`;
  return new ScopesError('NOT_A_DIRECTORY', message, { path });
}

/** `NOT_RELATIVE`, for a path that would lose its root or volume by being put under another. */
export function notRelative(path: string): ScopesError {
  const message = `${show(path)} cannot go under another path. Make it relative first.`;
  return new ScopesError('NOT_RELATIVE', message, { path });
}

/** Returns `text` if it is a string that a path may hold. */
export function checkText(text: unknown): string {
  if (typeof text !== 'string') throw invalidArgument('A path', 'a string', text);
  if (text.includes('\0')) throw invalidPath(text, 'it holds a NUL character');
  return text;
}

/** Returns `options` if it is a plain object with no other keys than `known`. */
export function checkOptions<T extends object>(options: T, known: readonly (keyof T)[]): T {
  const expected = `an object with no keys but ${known.join(', ')}`;
  if (!isPlainObject(options)) throw invalidArgument('The options', expected, options);
  const stray = Object.keys(options).find((key) => !known.includes(key as keyof T));
  if (stray !== undefined) throw invalidArgument('The options', expected, stray);
  return options;
}
