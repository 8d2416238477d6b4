import { readFileSync, statSync, type Stats } from 'node:fs';
import { readFile, stat } from 'node:fs/promises';
import { ScopesError } from '../../core/errors.js';
import { fileError } from './formats/file-errors.js';

const MAX_MEGABYTES = 8;

/** The text of a config file. An `optional` one that is not there is empty. */
export async function readText(file: string, optional: boolean): Promise<string> {
  try {
    checkStats(file, await stat(file));
    return decode(file, await readFile(file));
  } catch (error) {
    return recover(file, optional, error);
  }
}

/** {@link readText}, synchronously. */
export function readTextSync(file: string, optional: boolean): string {
  try {
    checkStats(file, statSync(file));
    return decode(file, readFileSync(file));
  } catch (error) {
    return recover(file, optional, error);
  }
}

function checkStats(file: string, stats: Stats): void {
  // A device or a pipe has no size, and may never end.
  if (!stats.isFile()) {
    const what = stats.isDirectory() ? 'a directory' : 'a device or a pipe';
    throw fileError('FILE_UNREADABLE', file, undefined, `It is ${what}. Name a regular file.`);
  }
  if (stats.size > MAX_MEGABYTES * 2 ** 20) {
    const problem = `The file is larger than ${MAX_MEGABYTES} MiB. Split it.`;
    throw fileError('TOO_LARGE', file, undefined, problem);
  }
}

function recover(file: string, optional: boolean, error: unknown): string {
  if (error instanceof ScopesError) throw error;
  const { code } = error as NodeJS.ErrnoException;
  if (code !== 'ENOENT' && code !== 'ENOTDIR') {
    const message = `${file}: The file cannot be read (${code}). Check its path and permissions.`;
    throw new ScopesError('FILE_UNREADABLE', message, { file, cause: error });
  }
  if (optional) return '';
  const problem = 'No such file. Check the path, or mark the file optional.';
  throw fileError('FILE_NOT_FOUND', file, undefined, problem);
}

/** UTF-8, or UTF-16 with a byte-order mark, as text whose lines end in `\n`. */
function decode(file: string, bytes: Buffer): string {
  const mark = bytes.toString('hex', 0, 2);
  const encoding = mark === 'fffe' ? 'utf-16le' : mark === 'feff' ? 'utf-16be' : 'utf-8';
  const read = (fatal: boolean): string =>
    new TextDecoder(encoding, { fatal }).decode(bytes).replace(/\r\n?/g, '\n');
  const refuse = (text: string, bad: string, problem: string): never => {
    const line = text.slice(0, text.indexOf(bad)).split('\n').length;
    throw fileError('INVALID_FILE', file, line, `${problem} Save the file as UTF-8.`);
  };
  let text: string;
  try {
    text = read(true);
  } catch {
    return refuse(read(false), '\uFFFD', `The encoding is not valid ${encoding.toUpperCase()}.`);
  }
  if (!text.includes('\0')) return text;
  return refuse(text, '\0', 'It holds a NUL, so it is binary or in an unsupported encoding.');
}
