import { badSnapshot, MAX_LENGTH } from '../snapshot/format.js';
import { deserialize, serialize } from '../snapshot/snapshot.js';
import type { DeserializeOptions, SerializeOptions } from '../snapshot/snapshot-text.js';
import { writeAtomically } from './disk/atomic-write.js';
import { nativeText, type PathLike } from './disk/native-path.js';
import { fs } from './disk/system-errors.js';

/**
 * Saves `value` to a file atomically, as `spew` does: after a crash the file holds the complete old
 * snapshot or the complete new one. Saves to one file happen in the order of the calls, awaited or
 * not.
 *
 * The folder has to exist. A new file can be read only by its owner. An existing one keeps its
 * permissions, and a symbolic link stays a link. Disk failures keep Node's error codes.
 *
 * @throws What `serialize` throws, before the file is touched.
 */
export async function saveSnapshot(
  file: PathLike,
  value: unknown,
  options?: SerializeOptions,
): Promise<void> {
  await writeAtomically(nativeText(file), serialize(value, options), 0o600);
}

/**
 * Loads a file that `saveSnapshot` wrote, or that holds a `SnapshotLog`. Disk failures keep Node's
 * error codes.
 *
 * @throws What `deserialize` throws.
 */
export async function loadSnapshot<T = unknown>(
  file: PathLike,
  options?: DeserializeOptions,
): Promise<T> {
  const name = nativeText(file);
  // A UTF-16 code unit takes at most three bytes in UTF-8.
  if ((await fs.stat(name)).size > 3 * MAX_LENGTH) throw badSnapshot('the file is too large.');
  return deserialize<T>(await fs.readFile(name, 'utf8'), options);
}
