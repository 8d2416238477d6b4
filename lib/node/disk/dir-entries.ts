import type { Stats } from 'node:fs';
import { basename } from 'node:path';
import { checkOptions, checkType } from '../../core/arguments.js';
import { Path } from '../../path/path.js';
import { invalidPath } from '../../path/path-errors.js';
import { isUrlText, nativePath, nativeText, type PathLike } from './native-path.js';
import { fs, ignoring } from './system-errors.js';

/** Options of {@link remove}. */
export interface RemoveOptions {
  /** Remove a directory with all that is in it. By default only an empty one goes. */
  readonly recursive?: boolean;
}

/** What the disk knows about a file or directory. A symbolic link is followed. */
export async function stat(path: PathLike): Promise<Stats> {
  return fs.stat(nativeText(path));
}

/** As {@link stat}, but a symbolic link is described itself. */
export async function lstat(path: PathLike): Promise<Stats> {
  return fs.lstat(nativeText(path));
}

/** The absolute path with every link and `..` resolved, of the kind found there. It has to exist. */
export async function realPath(path: PathLike): Promise<Path> {
  const real = await fs.realpath(nativeText(path));
  return nativePath(real, (await fs.stat(real)).isDirectory());
}

/** Sets the times of access and change to now. If nothing is there, it makes an empty file. */
export async function touch(path: PathLike): Promise<void> {
  const name = nativeText(path);
  // Opening first would fail on a directory or a read-only file, and wait on a pipe.
  if (!(await ignoring(['ENOENT'], fs.stat(name)))) return fs.appendFile(name, '');
  const now = new Date();
  await fs.utimes(name, now, now);
}

/** Makes a directory and any missing ones above it. One that is there already is fine. */
export async function makeDir(directory: PathLike): Promise<void> {
  await fs.mkdir(nativeText(directory), { recursive: true });
}

/**
 * Removes a file, an empty directory or a symbolic link, never what a link points to. It gives
 * `false` if nothing was there.
 *
 * @throws `INVALID_PATH` for a root, or a path that ends in `.` or `..`, which
 * an empty variable too easily yields.
 */
export async function remove(path: PathLike, options: RemoveOptions = {}): Promise<boolean> {
  const { recursive = false } = checkOptions(options, ['recursive']);
  checkType('recursive', recursive, 'boolean');
  // Cleaning drops a trailing separator, with which the system would look through a link.
  const text = nativeText(path);
  const target = Path.dir(text);
  const name = target.toString();
  // It drops a final `.` too, and on Windows a final `..`, as a URL does, so the text is asked as well.
  const given = isUrlText(path) ? withPlainDots(path) : text;
  const isNameless = ['.', '..'].includes(basename(given)) || target.segments.last('..') === '..';
  if (isNameless) throw invalidPath(given, 'what is removed needs a name');
  const found = await ignoring(['ENOENT'], fs.lstat(name));
  if (!found) return false;
  if (found.isDirectory() && !recursive) await fs.rmdir(name);
  else await fs.rm(name, { recursive, force: true });
  return true;
}

/** The path of a URL with its dots and slashes as the parser will see them, but not yet folded. */
function withPlainDots(url: string): string {
  const path = url.replace(/[?#].*|[\t\n\r]/gs, '').trimEnd();
  return path.replace(/%2e/gi, '.').replaceAll('\\', '/');
}
