import { badSnapshot, MAX_LENGTH } from '../snapshot/format.js';
import { deserialize, serialize } from '../snapshot/snapshot.js';
import type { DeserializeOptions, SerializeOptions } from '../snapshot/snapshot-text.js';
import { writeAtomically } from './disk/atomic-write.js';
import { nativeText, type PathLike } from './disk/native-path.js';
import { fs } from './disk/system-errors.js';

/**
 * Writes the snapshot of `value` atomically: after a crash the file holds the old snapshot or the
 * new one, whole. Saves to one file land in the order of the calls, awaited or not. A new file can
 * be read by its owner alone. Disk failures keep Node's error codes.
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
 * Reads what `saveSnapshot` wrote. Disk failures keep Node's error codes.
 *
 * @throws What `deserialize` throws.
 */
export async function loadSnapshot<T = unknown>(
  file: PathLike,
  options?: DeserializeOptions,
): Promise<T> {
  const name = nativeText(file);
  // A character of the text takes at most three bytes.
  if ((await fs.stat(name)).size > 3 * MAX_LENGTH) throw badSnapshot('the file is too large.');
  return deserialize<T>(await fs.readFile(name, 'utf8'), options);
}
