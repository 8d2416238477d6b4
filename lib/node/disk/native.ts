import { checkText, invalidPath } from '../../path/errors.js';
import { textOf } from '../../path/operands.js';
import { Path } from '../../path/path.js';
import { nativeSyntax } from '../../path/platform.js';

/**
 * The text to hand to `node:fs`. A string goes as it is written.
 *
 * @throws `WRONG_FLAVOR` for a `Path` of another platform; `INVALID_PATH` for empty text or a NUL.
 */
export function nativeText(path: string | Path): string {
  const text = checkText(textOf(nativeSyntax(), path));
  if (text === '') throw invalidPath(text, 'it is empty');
  return text;
}

/** The `Path` for text, of the kind that the disk says it is. */
export function nativePath(text: string, isDir: boolean): Path {
  return isDir ? Path.dir(text) : Path.file(text);
}
