import { fileURLToPath } from 'node:url';
import { BasedPath } from '../../path/based-path.js';
import { Path, textOf } from '../../path/path.js';
import { checkText, invalidPath } from '../../path/path-errors.js';
import { nativeSyntax } from '../../path/text/platform.js';

/** A place on the disk. A `BasedPath` stands for its `orig`, and a URL has to be a `file:` one. */
export type PathLike = string | Path | BasedPath | URL;

/**
 * The text to hand to `node:fs`. A string goes as it is written.
 *
 * @throws `WRONG_FLAVOR` for a `Path` of another platform; `INVALID_PATH` for empty text or a NUL.
 */
export function nativeText(path: PathLike): string {
  const given =
    path instanceof URL ? fileURLToPath(path) : path instanceof BasedPath ? path.orig : path;
  const text = checkText(textOf(nativeSyntax(), given));
  if (text === '') throw invalidPath(text, 'it is empty');
  return text;
}

/** The `Path` for text, of the kind that the disk says it is. */
export function nativePath(text: string, isDir: boolean): Path {
  return isDir ? Path.dir(text) : Path.file(text);
}
