import { randomBytes } from 'node:crypto';
import { open, readlink, realpath, rename, rm, stat, writeFile } from 'node:fs/promises';
import { dirname, join, resolve } from 'node:path';

/** Gives `undefined` in place of the failure of `task`, if that failure has one of these codes. */
export async function unless<T>(
  codes: readonly string[],
  task: Promise<T>,
): Promise<T | undefined> {
  try {
    return await task;
  } catch (error) {
    if (codes.includes((error as NodeJS.ErrnoException).code ?? '')) return undefined;
    throw error;
  }
}

/** The file that a write to `file` lands in. Renaming onto a link would replace the link itself. */
async function targetOf(file: string): Promise<string> {
  const real = await unless(['ENOENT'], realpath(file));
  if (real !== undefined) return real;
  const folder = await realpath(dirname(file));
  const dangling = await unless(['ENOENT', 'EINVAL'], readlink(file));
  return dangling === undefined ? file : targetOf(resolve(folder, dangling));
}

/**
 * Writes a temporary file, flushes it and renames it over `file`, so that a crash leaves the old
 * content or the new one, whole. An existing file keeps its permissions; a new one gets `newMode`,
 * less the umask. Failures keep Node's error codes.
 */
export async function writeAtomically(
  file: string,
  data: string | Uint8Array,
  newMode: number,
): Promise<void> {
  const existing = await unless(['ENOENT'], stat(file));
  // A rename would put a plain file in the place of a pipe or a device.
  if (existing && !existing.isFile()) return writeFile(file, data);
  const target = await targetOf(file);
  const temporary = join(dirname(target), `.${randomBytes(8).toString('hex')}.tmp`);
  const handle = await open(temporary, 'wx', existing ? 0o600 : newMode);
  try {
    try {
      await handle.writeFile(data);
      if (existing) await handle.chmod(existing.mode & 0o7777);
      await handle.sync();
    } finally {
      await handle.close();
    }
    await rename(temporary, target);
  } catch (error) {
    await rm(temporary, { force: true });
    throw error;
  }
  await flushFolder(dirname(target));
}

// The rename is durable only once its folder is flushed. Not every system lets a folder be opened.
async function flushFolder(folder: string): Promise<void> {
  const unsupported = ['EISDIR', 'EPERM', 'EACCES', 'EINVAL', 'ENOTSUP'];
  const handle = await unless(unsupported, open(folder, 'r'));
  if (!handle) return;
  try {
    await unless(unsupported, handle.sync());
  } finally {
    await handle.close();
  }
}
