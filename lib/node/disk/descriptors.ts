import { writeFile } from 'node:fs';
import { basename, dirname, isAbsolute, join, sep } from 'node:path';
import { promisify } from 'node:util';
import { isStream, type Data } from './stream-bytes.js';
import { fs } from './system-errors.js';

// Names such as `/dev/stdout` and `/dev/fd/3`, which stand for a file that a process has open.

/** An open file descriptor. It has a `number` only if it belongs to this process. */
export interface Descriptor {
  readonly path: string;
  readonly number?: number;
}

/**
 * The real path of a folder of descriptors: `/proc/1/fd` on Linux, `/dev/fd` on macOS and the BSDs.
 */
const FOLDER = /^\/(?:proc\/\d+(?:\/task\/\d+)?|dev)\/fd$/;

/**
 * The descriptor that `file` names, directly or through symbolic links, if any. `file` has to
 * exist.
 */
export async function descriptorAt(file: string): Promise<Descriptor | undefined> {
  const folder = await fs.realpath(dirname(file));
  const path = join(folder, basename(file));
  if (FOLDER.test(folder)) {
    const isOurs = folder === '/dev/fd' || folder.startsWith(`${await fs.realpath('/proc/self')}/`);
    return { path, ...(isOurs && { number: Number(basename(file)) }) };
  }
  const next = await fs.readlink(path).catch(() => undefined);
  if (next === undefined) return undefined;
  return descriptorAt(isAbsolute(next) ? next : folder + sep + next);
}

/**
 * Writes at our own descriptor's current position, or appends to the file of another process.
 * Opening the path for writing would truncate the file.
 */
export async function writeInPlace({ path, number }: Descriptor, data: Data): Promise<void> {
  for await (const piece of isStream(data) ? data : [data]) {
    await (number === undefined ? fs.appendFile(path, piece) : promisify(writeFile)(number, piece));
  }
}
