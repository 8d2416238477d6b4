import { readdirSync, readFileSync, statSync, type Stats } from 'node:fs';
import { readdir, readFile, stat } from 'node:fs/promises';
import { join } from 'node:path';
import { scopesError, ScopesError } from '../../../core/errors.js';
import { withPrintableMessage } from '../../disk/system-errors.js';
import { fileError } from '../formats/file-errors.js';

const MAX_MEGABYTES = 8;
const WITH_TYPES = { withFileTypes: true } as const;

/** The text of a config file. `undefined` if it is not there. */
export async function readText(file: string): Promise<string | undefined> {
  const bytes = await readBytes(file);
  return bytes && decode(file, bytes);
}

/** The bytes of a config file. `undefined` if it is not there. */
export async function readBytes(file: string): Promise<Buffer | undefined> {
  try {
    checkStats(file, await stat(file));
    return await readFile(file);
  } catch (error) {
    return undefinedIfMissing(file, error);
  }
}

/** {@link readText}, synchronously. */
export function readTextSync(file: string): string | undefined {
  try {
    checkStats(file, statSync(file));
    return decode(file, readFileSync(file));
  } catch (error) {
    return undefinedIfMissing(file, error);
  }
}

/**
 * The sorted names in a folder that pass `accepts`, or `undefined` if the folder is missing. Links
 * are followed. A name gets a trailing slash unless it is a regular file.
 */
export async function listFiles(
  folder: string,
  accepts: (name: string) => boolean,
): Promise<string[] | undefined> {
  const entries = await readdir(folder, WITH_TYPES).catch((error: unknown) =>
    undefinedIfNoFolder(folder, error),
  );
  const names: string[] = [];
  for (const entry of entries?.filter(({ name }) => accepts(name)) ?? []) {
    const path = join(folder, entry.name);
    const target = entry.isSymbolicLink() ? await stat(path).catch(brokenLink) : entry;
    names.push(listedAs(entry.name, target));
  }
  return entries && names.sort();
}

/** {@link listFiles}, synchronously. */
export function listFilesSync(
  folder: string,
  accepts: (name: string) => boolean,
): string[] | undefined {
  const targetOf = (name: string): Target => {
    try {
      return statSync(join(folder, name));
    } catch (error) {
      return brokenLink(error);
    }
  };
  try {
    return readdirSync(folder, WITH_TYPES)
      .filter(({ name }) => accepts(name))
      .map((entry) => listedAs(entry.name, entry.isSymbolicLink() ? targetOf(entry.name) : entry))
      .sort();
  } catch (error) {
    return undefinedIfNoFolder(folder, error);
  }
}

type Target = Pick<Stats, 'isFile'>;

function listedAs(name: string, target: Target): string {
  return target.isFile() ? name : `${name}/`;
}

/**
 * Classifies a link that `stat` failed on. A dangling link is not a file. A link that loops or is
 * forbidden counts as a file, so the load fails only if it goes on to read it.
 */
function brokenLink(error: unknown): Target {
  return { isFile: () => !isMissing(error) };
}

function isMissing(error: unknown): boolean {
  const { code } = error as NodeJS.ErrnoException;
  return code === 'ENOENT' || code === 'ENOTDIR';
}

function undefinedIfNoFolder(folder: string, error: unknown): undefined {
  if ((error as NodeJS.ErrnoException).code !== 'ENOTDIR') return undefinedIfMissing(folder, error);
  const problem = 'It is no folder. Give a file as { file }.';
  throw fileError('FILE_UNREADABLE', folder, undefined, problem);
}

function checkStats(file: string, stats: Stats): void {
  // A device or a pipe has no size, and may never end.
  if (!stats.isFile()) {
    const problem = stats.isDirectory()
      ? 'It is a directory. Name a regular file, or give the folder as { dir }.'
      : 'It is a device or a pipe. Name a regular file.';
    throw fileError('FILE_UNREADABLE', file, undefined, problem);
  }
  checkSize(file, stats.size);
}

function checkSize(file: string, size: number): void {
  if (size > MAX_MEGABYTES * 2 ** 20) {
    const problem = `The file is larger than ${MAX_MEGABYTES} MiB. Split it.`;
    throw fileError('TOO_LARGE', file, undefined, problem);
  }
}

function undefinedIfMissing(file: string, error: unknown): undefined {
  if (error instanceof ScopesError) throw error;
  if (isMissing(error)) return undefined;
  const cause = withPrintableMessage(error as NodeJS.ErrnoException);
  const message = `${file}: The file cannot be read (${cause.code}). Check its path and permissions.`;
  throw scopesError('FILE_UNREADABLE', message, { file, cause });
}

function encodingOf(bytes: Buffer): 'utf-8' | 'utf-16le' | 'utf-16be' {
  const mark = bytes.toString('hex', 0, 2);
  return mark === 'fffe' ? 'utf-16le' : mark === 'feff' ? 'utf-16be' : 'utf-8';
}

/** Encodes the new `text` of a file with the encoding and byte-order mark of its `old` bytes. */
export function encodeLike(file: string, old: Buffer, text: string): Buffer {
  const encoding = encodingOf(old);
  const hasMark = encoding !== 'utf-8' || old.toString('hex', 0, 3) === 'efbbbf';
  const bytes = Buffer.from(
    hasMark ? `\ufeff${text}` : text,
    encoding === 'utf-8' ? 'utf8' : 'utf16le',
  );
  checkSize(file, bytes.length);
  return encoding === 'utf-16be' ? bytes.swap16() : bytes;
}

/** The text of a file in UTF-8, or in UTF-16 with a byte-order mark. The mark is left out. */
export function decode(file: string, bytes: Buffer): string {
  const encoding = encodingOf(bytes);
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
