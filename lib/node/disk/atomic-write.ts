import type { Stats } from 'node:fs';
import type { FileHandle } from 'node:fs/promises';
import { basename, dirname, isAbsolute, join, resolve, sep } from 'node:path';
import { descriptorAt, writeInPlace } from './descriptors.js';
import { inBatches, isStream, type Data } from './stream-bytes.js';
import { fs, ignoring } from './system-errors.js';

/**
 * The real path that a write to `file` should replace, following symbolic links, even dangling
 * ones. Renaming onto a link would replace the link itself.
 */
export async function targetOf(file: string): Promise<string> {
  const real = await ignoring(['ENOENT'], fs.realpath(file));
  if (real !== undefined) return real;
  const folder = await fs.realpath(dirname(file));
  // Keep a trailing separator. It names a directory, so the write has to fail.
  const place = join(folder, basename(file), file.endsWith(sep) ? sep : '');
  const dangling = await ignoring(['ENOENT', 'EINVAL'], fs.readlink(place));
  if (dangling === undefined) return place;
  // Not `join`: it would cancel `link/..` as text, whereas the system follows the link first.
  return targetOf(isAbsolute(dangling) ? dangling : folder + sep + dangling);
}

/** For each queue that is not empty, a promise for the end of its last task. */
const queues = new Map<string, Promise<unknown>>();

/** Runs `task` after all earlier tasks in the queue of this name have succeeded or failed. */
export function inTurn<T>(queue: string, task: () => Promise<T>): Promise<T> {
  const result = Promise.resolve(queues.get(queue)).then(task);
  const leave = (): unknown => queues.get(queue) === end && queues.delete(queue);
  const end: Promise<unknown> = result.then(leave, leave);
  queues.set(queue, end);
  return result;
}

/**
 * The queue in which every write finds its target. That is async, so without a queue two writes
 * could reach the queue of their file in the wrong order. No file has the empty name.
 */
const LOOKUP_QUEUE = '';

/** `file` from the working directory. `resolve` folds `link/..` as text, which only Windows does too. */
function absolute(file: string): string {
  if (isAbsolute(file)) return file;
  return sep === '/' ? `${process.cwd()}/${file}` : resolve(file);
}

/**
 * Writes a temporary file, flushes it and renames it over `name`; see `spew` for the guarantees. An
 * existing file keeps its permissions, and a new one gets `newMode`, less the umask. With
 * `keepsOwner`, an existing file also keeps its owner and group, as far as this process may set
 * them.
 */
export async function writeAtomically(
  name: string,
  data: Data,
  newMode: number,
  keepsOwner = false,
): Promise<void> {
  // The working directory may change while this write waits in a queue.
  const file = absolute(name);
  // The promise is wrapped in an object so that the lookup queue does not wait for the write
  // itself.
  const { written } = await inTurn(LOOKUP_QUEUE, async () => {
    const found = await ignoring(['ENOENT'], fs.stat(file));
    // A rename would replace a pipe or a device with a regular file.
    if (found && !found.isFile()) return { written: inTurn(file, () => fs.writeFile(file, data)) };
    // If `/dev/stdout` is redirected to a file, a rename would leave its other writers with the old
    // file.
    const descriptor = found && (await descriptorAt(file));
    if (descriptor)
      return { written: inTurn(descriptor.path, () => writeInPlace(descriptor, data)) };
    const target = await targetOf(file);
    // On a case-insensitive disk, two spellings of a name are one file, so they share a queue.
    return {
      written: inTurn(target.toLowerCase(), () => replace(target, data, newMode, keepsOwner)),
    };
  });
  await written;
}

async function replace(
  target: string,
  data: Data,
  newMode: number,
  keepsOwner: boolean,
): Promise<void> {
  const existing = await ignoring(['ENOENT'], fs.stat(target));
  const [temporary, handle] = await createTemporaryIn(dirname(target), existing ? 0o600 : newMode);
  try {
    try {
      // The method also accepts strings and async iterables, though its type does not say so.
      await handle.writeFile((isStream(data) ? inBatches(data) : data) as Uint8Array);
      // Read the permissions again, since they may have changed while a slow stream was written.
      const old = (await ignoring(['ENOENT'], fs.stat(target))) ?? existing;
      if (old && keepsOwner) await copyOwner(handle, old);
      if (old) await handle.chmod(old.mode & 0o7777);
      await handle.sync();
    } finally {
      await handle.close();
    }
    await renameOver(temporary, target);
  } catch (error) {
    // If the cleanup fails too, the original error is the more useful one.
    await fs.rm(temporary, { force: true }).catch(() => undefined);
    throw error;
  }
  await flushFolder(dirname(target));
}

// Two calls, because only root may change the owner, but others may still be able to change the
// group.
async function copyOwner(handle: FileHandle, { uid, gid }: Stats): Promise<void> {
  const refusals = ['EPERM', 'EACCES', 'EINVAL', 'ENOTSUP', 'ENOSYS'];
  await ignoring(refusals, handle.chown(-1, gid));
  await ignoring(refusals, handle.chown(uid, -1));
}

/** Sixteen hex digits. `node:crypto` would slow the start of every program. */
export function randomName(): string {
  return Array.from({ length: 16 }, () => Math.floor(Math.random() * 16).toString(16)).join('');
}

// `wx` never opens an existing file. The name grows at each try, so the loop ends even if
// `Math.random` repeats.
async function createTemporaryIn(
  folder: string,
  mode: number,
): Promise<[file: string, FileHandle]> {
  for (let name = ''; ;) {
    name += randomName();
    const file = join(folder, `.${name}.tmp`);
    const handle = await ignoring(['EEXIST'], fs.open(file, 'wx', mode));
    if (handle) return [file, handle];
  }
}

/** The milliseconds between tries of a rename: two seconds in all. */
const PAUSES = [10, 20, 40, 80, 150, 200, 500, 500, 500];

// Windows refuses a rename while another program, such as a virus scanner, has either file open. So
// does a Windows share that is mounted on another system, so this retries on every platform.
async function renameOver(temporary: string, target: string): Promise<void> {
  for (const pause of PAUSES) {
    const renamed = fs.rename(temporary, target).then(() => true);
    if (await ignoring(['EPERM', 'EBUSY'], renamed)) return;
    await new Promise((resume) => setTimeout(resume, pause));
  }
  await fs.rename(temporary, target);
}

// The rename is durable only once its folder is flushed. Not every system lets a folder be opened.
async function flushFolder(folder: string): Promise<void> {
  const unsupported = ['EISDIR', 'EPERM', 'EACCES', 'EINVAL', 'ENOTSUP'];
  const handle = await ignoring(unsupported, fs.open(folder, 'r'));
  if (!handle) return;
  try {
    await ignoring(unsupported, handle.sync());
  } finally {
    await handle.close();
  }
}
