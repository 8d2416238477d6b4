import { writeFile } from 'node:fs';
import { basename, dirname, isAbsolute, join, sep } from 'node:path';
import { promisify } from 'node:util';
import { fs } from './system-errors.js';

// Names such as `/dev/stdout` and `/dev/fd/3`, which stand for a file that a process has open.

/** An open file of this process, which then has its `number`, or of another. */
export interface Descriptor {
  readonly path: string;
  readonly number?: number;
}

/** As `realpath` gives it on Linux, and on macOS and the BSDs. */
const FOLDER = /^\/(?:proc\/\d+(?:\/task\/\d+)?|dev)\/fd$/;

/** The descriptor that `file`, which exists, is or links to, if any. */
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
 * Writes after what has been written. Opening the file again would empty it, or lose the position
 * in it.
 */
export async function writeInPlace(
  { path, number }: Descriptor,
  data: string | Uint8Array | AsyncIterable<Uint8Array>,
): Promise<void> {
  const isWhole = typeof data === 'string' || ArrayBuffer.isView(data);
  for await (const piece of isWhole ? [data] : data) {
    await (number === undefined ? fs.appendFile(path, piece) : promisify(writeFile)(number, piece));
  }
}
