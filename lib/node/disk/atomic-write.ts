import type { Stats } from 'node:fs';
import type { FileHandle } from 'node:fs/promises';
import { basename, dirname, isAbsolute, join, sep } from 'node:path';
import { descriptorAt, writeInPlace } from './descriptors.js';
import { inBatches, isStream } from './stream-bytes.js';
import { fs, ignoring } from './system-errors.js';

/** What is written: all of it, or its pieces as they come. */
export type Data = string | Uint8Array | AsyncIterable<Uint8Array>;

/** The file that a write to `file` lands in. Renaming onto a link would replace the link itself. */
export async function targetOf(file: string): Promise<string> {
  const real = await ignoring(['ENOENT'], fs.realpath(file));
  if (real !== undefined) return real;
  const folder = await fs.realpath(dirname(file));
  // A final separator asks for a directory, and has to make the write fail.
  const place = join(folder, basename(file), file.endsWith(sep) ? sep : '');
  const dangling = await ignoring(['ENOENT', 'EINVAL'], fs.readlink(place));
  if (dangling === undefined) return place;
  // Not `join`, which folds `link/..` as text where the system follows the link first.
  return targetOf(isAbsolute(dangling) ? dangling : folder + sep + dangling);
}

/** The end of the last task in each line that is not empty. */
const lines = new Map<string, Promise<unknown>>();

/** Runs `task` once all that joined this line earlier have ended, well or badly. */
export function inTurn<T>(line: string, task: () => Promise<T>): Promise<T> {
  const result = Promise.resolve(lines.get(line)).then(task);
  const leave = (): unknown => lines.get(line) === end && lines.delete(line);
  const end: Promise<unknown> = result.then(leave, leave);
  lines.set(line, end);
  return result;
}

/** No file has this name. */
const FINDING_TARGETS = '';

/**
 * Writes a temporary file, flushes it and renames it over `file`, so that a crash leaves the old
 * content or the new one, whole. Writes to one file, under whichever names, land in the order of
 * the calls. An existing file keeps its permissions; a new one gets `newMode`, less the umask.
 * With `keepsOwner` it also keeps its owner and group, as far as this process may give them.
 * A pipe, a device and an open descriptor such as `/dev/stdout` are written in place.
 * A file that is busy is tried again for two seconds. Failures keep Node's error codes.
 */
export async function writeAtomically(
  file: string,
  data: Data,
  newMode: number,
  keepsOwner = false,
): Promise<void> {
  const { written } = await inTurn(FINDING_TARGETS, async () => {
    const found = await ignoring(['ENOENT'], fs.stat(file));
    // A rename would put a plain file in the place of a pipe or a device.
    if (found && !found.isFile()) return { written: inTurn(file, () => fs.writeFile(file, data)) };
    // Nor may it replace the log that `/dev/stdout` stands for, whose writers would go on with the old one.
    const descriptor = found && (await descriptorAt(file));
    if (descriptor)
      return { written: inTurn(descriptor.path, () => writeInPlace(descriptor, data)) };
    const target = await targetOf(file);
    // Some disks take two spellings of a name for one file.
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
  const [temporary, handle] = await createIn(dirname(target), existing ? 0o600 : newMode);
  try {
    try {
      // A handle takes all that `writeFile` does, though its type does not say so.
      await handle.writeFile((isStream(data) ? inBatches(data) : data) as Uint8Array);
      // A stream may take long enough for the permissions to change.
      const old = (await ignoring(['ENOENT'], fs.stat(target))) ?? existing;
      if (old && keepsOwner) await giveTo(handle, old);
      if (old) await handle.chmod(old.mode & 0o7777);
      await handle.sync();
    } finally {
      await handle.close();
    }
    await renameOver(temporary, target);
  } catch (error) {
    // Whatever holds the file may hold this one too, and the first error says more.
    await fs.rm(temporary, { force: true }).catch(() => undefined);
    throw error;
  }
  await flushFolder(dirname(target));
}

// Only root may give a file to another user, but anyone may give it to a group that they are in.
async function giveTo(handle: FileHandle, { uid, gid }: Stats): Promise<void> {
  const refusals = ['EPERM', 'EACCES', 'EINVAL', 'ENOTSUP', 'ENOSYS'];
  await ignoring(refusals, handle.chown(-1, gid));
  await ignoring(refusals, handle.chown(uid, -1));
}

/** Sixteen hex digits. `node:crypto` would slow the start of every program. */
export function randomName(): string {
  return Array.from({ length: 16 }, () => Math.floor(Math.random() * 16).toString(16)).join('');
}

// A name that is taken, or guessed, only grows.
async function createIn(folder: string, mode: number): Promise<[file: string, FileHandle]> {
  for (let name = ''; ;) {
    name += randomName();
    const file = join(folder, `.${name}.tmp`);
    const handle = await ignoring(['EEXIST'], fs.open(file, 'wx', mode));
    if (handle) return [file, handle];
  }
}

/** The milliseconds between tries of a rename: two seconds in all. */
const PAUSES = [10, 20, 40, 80, 150, 200, 500, 500, 500];

// Windows refuses while a reader, a scanner or an indexer has either file open. So does a Windows
// share that is mounted elsewhere, which is why the platform is not asked.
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
