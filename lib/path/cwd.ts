import type { Syntax } from './flavors/syntax.js';
import { directoryFrom, Path } from './path.js';
import { workingDirectory } from './text/platform.js';

/** The absolute directory that `cwd` gives, or else the working directory, if there is one. */
export function cwdFrom(syntax: Syntax, cwd: string | Path | undefined): Path | undefined {
  if (cwd !== undefined) {
    const given = directoryFrom(syntax, cwd);
    return given.isAbsolute ? given : given.absolute();
  }
  const actual = workingDirectory(syntax);
  return actual && Path.joining(syntax, [syntax.print(actual)], true);
}

/** Whether a part is what {@link cwdFrom} could have given, with `null` for none. */
export function isCwdPart(part: unknown, path: Path): part is Path | null {
  if (part === null) return true;
  return part instanceof Path && part.flavor === path.flavor && part.isDir && part.isAbsolute;
}

/** Whether a part is a `Path`. */
export const isPath = (part: unknown): part is Path => part instanceof Path;
