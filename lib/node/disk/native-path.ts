import { fileURLToPath } from 'node:url';
import { BasedPath } from '../../path/based-path.js';
import { Path, textOf } from '../../path/path.js';
import { checkText, invalidPath } from '../../path/path-errors.js';
import { nativeSyntax } from '../../path/text/platform.js';

/**
 * A place on the disk. A `BasedPath` stands for its `orig`. A URL has to be a `file:` one, and text
 * that starts with `file:/` is such a URL.
 */
export type PathLike = string | Path | BasedPath | URL;

/**
 * Whether `path` is a `file:` URL as text. The slash is required, since `file:a` is a valid file
 * name.
 */
export function isUrlText(path: unknown): path is `file:${string}` {
  return typeof path === 'string' && /^file:[\\/]/i.test(path);
}

/**
 * Converts a `file:` URL, as an object or as text, to a path. Anything else is returned unchanged.
 */
export function withoutUrl<T>(path: T | URL): T | string {
  return path instanceof URL || isUrlText(path) ? fileURLToPath(path) : path;
}

/**
 * The text to pass to `node:fs`. A string that is not a URL is passed unchanged.
 *
 * @throws `WRONG_FLAVOR` for a `Path` of another platform; `INVALID_PATH` for empty text or a NUL.
 */
export function nativeText(path: PathLike): string {
  const given = withoutUrl(path);
  // A program that uses only strings never has to load the code of `Path`.
  const text = checkText(
    typeof given === 'string'
      ? given
      : textOf(nativeSyntax(), given instanceof BasedPath ? given.orig : given),
  );
  if (text === '') throw invalidPath(text, 'it is empty');
  return text;
}

export function nativePath(text: string, isDir: boolean): Path {
  return isDir ? Path.dir(text) : Path.file(text);
}
