import type { Syntax } from './flavors/syntax.js';
import { directoryFrom, Path } from './path.js';
import { workingDirectory } from './text/platform.js';

/**
 * The option `cwd` as an absolute directory. Without the option, the working directory, if there is
 * one.
 */
export function cwdFrom(syntax: Syntax, cwd: string | Path | undefined): Path | undefined {
  if (cwd !== undefined) {
    const given = directoryFrom(syntax, cwd);
    return given.isAbsolute ? given : given.absolute();
  }
  const actual = workingDirectory(syntax);
  return actual && Path.joining(syntax, [syntax.print(actual)], true);
}

/**
 * Whether `part` is a valid saved `cwd` for `path`: `null`, or an absolute directory of the same
 * flavor.
 */
export function isCwdPart(part: unknown, path: Path): part is Path | null {
  if (part === null) return true;
  return part instanceof Path && part.flavor === path.flavor && part.isDir && part.isAbsolute;
}

export const isPath = (part: unknown): part is Path => part instanceof Path;
