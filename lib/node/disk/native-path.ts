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

/** Whether this is a `file:` URL as text. `file:a` is not: that may be somebody's file. */
export function isUrlText(path: unknown): path is `file:${string}` {
  return typeof path === 'string' && /^file:[\\/]/i.test(path);
}

/** The text that a URL names, as an object or as text. Anything else is returned as it is. */
export function withoutUrl<T>(path: T | URL): T | string {
  return path instanceof URL || isUrlText(path) ? fileURLToPath(path) : path;
}

/**
 * The text to hand to `node:fs`. A string that is no URL goes as it is written.
 *
 * @throws `WRONG_FLAVOR` for a `Path` of another platform; `INVALID_PATH` for empty text or a NUL.
 */
export function nativeText(path: PathLike): string {
  const given = path instanceof BasedPath ? path.orig : withoutUrl(path);
  const text = checkText(textOf(nativeSyntax(), given));
  if (text === '') throw invalidPath(text, 'it is empty');
  return text;
}

/** The `Path` for text, of the kind that the disk says it is. */
export function nativePath(text: string, isDir: boolean): Path {
  return isDir ? Path.dir(text) : Path.file(text);
}
