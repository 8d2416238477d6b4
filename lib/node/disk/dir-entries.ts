import type { Stats } from 'node:fs';
import { basename } from 'node:path';
import { checkOptions, checkType } from '../../core/arguments.js';
import { Path } from '../../path/path.js';
import { invalidPath } from '../../path/path-errors.js';
import { isUrlText, nativePath, nativeText, type PathLike } from './native-path.js';
import { fs, ignoring } from './system-errors.js';

/** Options of {@link remove}. */
export interface RemoveOptions {
  /** Remove a directory with everything in it. By default a directory has to be empty. */
  readonly recursive?: boolean;
}

/** Node's `Stats` for a file or directory. A symbolic link is followed. */
export async function stat(path: PathLike): Promise<Stats> {
  return fs.stat(nativeText(path));
}

/** As {@link stat}, but for a symbolic link it describes the link, and not its target. */
export async function lstat(path: PathLike): Promise<Stats> {
  return fs.lstat(nativeText(path));
}

/**
 * The absolute path with every link and `..` resolved. It has to exist, and the disk decides its
 * `isDir`.
 */
export async function realPath(path: PathLike): Promise<Path> {
  const real = await fs.realpath(nativeText(path));
  return nativePath(real, (await fs.stat(real)).isDirectory());
}

/** Sets the access and modification times to now. If nothing is there, it creates an empty file. */
export async function touch(path: PathLike): Promise<void> {
  const name = nativeText(path);
  // Opening first would fail on a directory or a read-only file, and wait on a pipe.
  if (!(await ignoring(['ENOENT'], fs.stat(name)))) return fs.appendFile(name, '');
  const now = new Date();
  await fs.utimes(name, now, now);
}

/** Creates a directory and any missing ones above it. It is no error if the directory exists. */
export async function makeDir(directory: PathLike): Promise<void> {
  await fs.mkdir(nativeText(directory), { recursive: true });
}

/**
 * Removes a file, an empty directory or a symbolic link, never what a link points to. It gives
 * `false` if nothing was there.
 *
 * @throws `INVALID_PATH` for a root, or a path that ends in `.` or `..`, since an empty variable
 * easily produces those. A `Path` drops a final `.` when it is made, so that case is not seen.
 */
export async function remove(path: PathLike, options: RemoveOptions = {}): Promise<boolean> {
  const { recursive = false } = checkOptions(options, ['recursive']);
  checkType('recursive', recursive, 'boolean');
  // `Path.dir` drops a trailing separator, which would make the system follow a symbolic link.
  const text = nativeText(path);
  const target = Path.dir(text);
  const name = target.toString();
  // `Path.dir` also drops a final `.`, and on Windows a final `..`, and parsing a URL drops both.
  // So the text is checked as it was given too.
  const given = isUrlText(path) ? withPlainDots(path) : text;
  const isNameless = ['.', '..'].includes(basename(given)) || target.segments.last('..') === '..';
  if (isNameless) throw invalidPath(given, 'what is removed needs a name');
  const found = await ignoring(['ENOENT'], fs.lstat(name));
  if (!found) return false;
  if (found.isDirectory() && !recursive) await fs.rmdir(name);
  else await fs.rm(name, { recursive, force: true });
  return true;
}

/**
 * A URL without its query and fragment, and with `%2e` and backslashes read as the URL parser
 * would, but with its `.` and `..` segments still in place.
 */
function withPlainDots(url: string): string {
  const path = url.replace(/[?#].*|[\t\n\r]/gs, '').trimEnd();
  return path.replace(/%2e/gi, '.').replaceAll('\\', '/');
}
