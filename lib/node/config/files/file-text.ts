import { readdirSync, readFileSync, statSync, type Stats } from 'node:fs';
import { readdir, readFile, stat } from 'node:fs/promises';
import { join } from 'node:path';
import { scopesError, ScopesError } from '../../../core/errors.js';
import { fileError } from '../formats/file-errors.js';

const MAX_MEGABYTES = 8;

/** The text of a config file. `undefined` if it is not there. */
export async function readText(file: string): Promise<string | undefined> {
  try {
    checkStats(file, await stat(file));
    return decode(file, await readFile(file));
  } catch (error) {
    return recover(file, error);
  }
}

/** {@link readText}, synchronously. */
export function readTextSync(file: string): string | undefined {
  try {
    checkStats(file, statSync(file));
    return decode(file, readFileSync(file));
  } catch (error) {
    return recover(file, error);
  }
}

/** The sorted names of the accepted files in a folder, links followed. `undefined` if it is not there. */
export async function listFiles(
  folder: string,
  accepts: (name: string) => boolean,
): Promise<string[] | undefined> {
  const names = await readdir(folder).catch((error: unknown) => recoverFolder(folder, error));
  const files: string[] = [];
  for (const name of names?.filter(accepts).sort() ?? []) {
    const file = join(folder, name);
    if ((await stat(file).catch((error: unknown) => recover(file, error)))?.isFile())
      files.push(name);
  }
  return names && files;
}

/** {@link listFiles}, synchronously. */
export function listFilesSync(
  folder: string,
  accepts: (name: string) => boolean,
): string[] | undefined {
  const isFile = (file: string): boolean | undefined => {
    try {
      return statSync(file).isFile();
    } catch (error) {
      return recover(file, error);
    }
  };
  try {
    return readdirSync(folder)
      .filter(accepts)
      .sort()
      .filter((name) => isFile(join(folder, name)));
  } catch (error) {
    return recoverFolder(folder, error);
  }
}

function recoverFolder(folder: string, error: unknown): undefined {
  if ((error as NodeJS.ErrnoException).code !== 'ENOTDIR') return recover(folder, error);
  throw fileError(
    'FILE_UNREADABLE',
    folder,
    undefined,
    'It is no folder. Give a file as { file }.',
  );
}

function checkStats(file: string, stats: Stats): void {
  // A device or a pipe has no size, and may never end.
  if (!stats.isFile()) {
    const problem = stats.isDirectory()
      ? 'It is a directory. Name a regular file, or give the folder as { dir }.'
      : 'It is a device or a pipe. Name a regular file.';
    throw fileError('FILE_UNREADABLE', file, undefined, problem);
  }
  if (stats.size > MAX_MEGABYTES * 2 ** 20) {
    const problem = `The file is larger than ${MAX_MEGABYTES} MiB. Split it.`;
    throw fileError('TOO_LARGE', file, undefined, problem);
  }
}

function recover(file: string, error: unknown): undefined {
  if (error instanceof ScopesError) throw error;
  const { code } = error as NodeJS.ErrnoException;
  if (code !== 'ENOENT' && code !== 'ENOTDIR') {
    const message = `${file}: The file cannot be read (${code}). Check its path and permissions.`;
    throw scopesError('FILE_UNREADABLE', message, { file, cause: error });
  }
  return undefined;
}

/** UTF-8, or UTF-16 with a byte-order mark. */
function decode(file: string, bytes: Buffer): string {
  const mark = bytes.toString('hex', 0, 2);
  const encoding = mark === 'fffe' ? 'utf-16le' : mark === 'feff' ? 'utf-16be' : 'utf-8';
  const read = (fatal: boolean): string => new TextDecoder(encoding, { fatal }).decode(bytes);
  const refuse = (text: string, bad: string, problem: string): never => {
    const line = text.slice(0, text.indexOf(bad)).split(/\r\n?|\n/).length;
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
