import { createReadStream } from 'node:fs';
import type { FileHandle } from 'node:fs/promises';
import { checkOptions, checkType } from '../../core/arguments.js';
import { invalidArgument } from '../../core/errors.js';
import { writeAtomically, type Data } from './atomic-write.js';
import { bytesOf, checkEncoding } from './encoding.js';
import { nativeText, type PathLike } from './native-path.js';
import { isStream, OpenStream } from './stream-bytes.js';
import { fs, withPrintableMessage } from './system-errors.js';

/** Options of {@link slurp}. */
export interface SlurpOptions {
  /** How the bytes stand for text. By default `utf8`. */
  readonly encoding?: BufferEncoding;
}

/** Options of {@link lines}. */
export interface LinesOptions extends SlurpOptions {
  /** Leave the `\n` or `\r\n` on each line. By default it is cut off. */
  readonly keepEnds?: boolean;
}

/** Options of {@link spew}. */
export interface SpewOptions extends SlurpOptions {
  /** The permissions of a new file, less the umask. By default `0o666`. An old one keeps its own. */
  readonly mode?: number;
}

/**
 * Opens a file with Node's flags: `r` to read, `w` to write, `a` to append, and the rest. `mode` is
 * the permissions of a file that this makes. The caller closes the handle.
 */
export async function open(
  file: PathLike,
  flags: string | number = 'r',
  mode?: number,
): Promise<FileHandle> {
  return fs.open(nativeText(file), flags, mode);
}

/**
 * The whole content of a file, unchanged: as text, or as bytes with `{ encoding: null }`.
 *
 * @example
 * const text = await slurp(Path.file('notes.txt'));
 */
export async function slurp(file: PathLike, options?: SlurpOptions): Promise<string>;
export async function slurp(file: PathLike, options: { encoding: null }): Promise<Buffer>;
export async function slurp(
  file: PathLike,
  options: SlurpOptions | { encoding: null } = {},
): Promise<string | Buffer> {
  const { encoding } = checkOptions(options, ['encoding']);
  return fs.readFile(nativeText(file), encoding === null ? null : checkEncoding(encoding));
}

/**
 * The lines of a file, read as they are asked for, so that memory follows the longest line and not
 * the file. A byte-order mark is dropped. Leaving the loop closes the file.
 *
 * @example
 * for await (const line of lines('access.log')) console.log(line);
 */
export async function* lines(
  file: PathLike,
  options: LinesOptions = {},
): AsyncGenerator<string, void, undefined> {
  const { encoding, keepEnds = false } = checkOptions(options, ['encoding', 'keepEnds']);
  checkType('keepEnds', keepEnds, 'boolean');
  const stream = createReadStream(nativeText(file), checkEncoding(encoding));
  // The listener edits the error in place, before the loop throws it.
  const chunks: AsyncIterable<string> = stream.on('error', withPrintableMessage);
  let pending: string | undefined;
  for await (const chunk of chunks) {
    let start = pending === undefined && chunk.startsWith('\uFEFF') ? 1 : 0;
    pending ??= '';
    for (let end = chunk.indexOf('\n'); end >= 0; end = chunk.indexOf('\n', start)) {
      const line = pending + chunk.slice(start, end + 1);
      yield keepEnds ? line : line.slice(0, line.endsWith('\r\n') ? -2 : -1);
      pending = '';
      start = end + 1;
    }
    pending += chunk.slice(start);
  }
  if (pending) yield pending;
}

/**
 * Replaces the content of a file atomically: a reader, or a crash, finds the old content or the new,
 * whole. Several pieces are written end to end. A symbolic link is written through. Writes to one
 * file land in the order of the calls, awaited or not.
 *
 * A stream or other async iterable is written as it comes, in constant memory. If it fails, the file
 * is as it was; if the write fails, the stream is closed.
 *
 * @throws `INVALID_ARGUMENT` for text that the encoding cannot hold; or the stream's own error.
 * @example
 * await spew(Path.file('notes.txt'), ['one\n', 'two\n']);
 * await spew('copy.bin', createReadStream('large.bin'));
 */
export async function spew(
  file: PathLike,
  content: string | Uint8Array | Iterable<string | Uint8Array> | AsyncIterable<string | Uint8Array>,
  options: SpewOptions = {},
): Promise<void> {
  if (!isStream(content)) return write(file, (encoding) => bytesOf(content, encoding), options);
  const stream = new OpenStream(content);
  try {
    await write(file, (encoding) => stream.bytes(encoding), options);
  } finally {
    await stream.close();
  }
}

function write(
  file: PathLike,
  dataIn: (encoding: BufferEncoding) => Data,
  options: SpewOptions,
): Promise<void> {
  const { encoding, mode = 0o666 } = checkOptions(options, ['encoding', 'mode']);
  if (!Number.isInteger(mode) || mode < 0 || mode > 0o7777) {
    throw invalidArgument('mode', 'permission bits, such as 0o600', mode);
  }
  return writeAtomically(nativeText(file), dataIn(checkEncoding(encoding)), mode);
}
