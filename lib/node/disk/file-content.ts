import { createReadStream } from 'node:fs';
import type { FileHandle } from 'node:fs/promises';
import { checkOptions, checkType } from '../../core/arguments.js';
import { invalidArgument } from '../../core/errors.js';
import { writeAtomically } from './atomic-write.js';
import { bytesOf, checkEncoding } from './encoding.js';
import { nativeText, type PathLike } from './native-path.js';
import { isStream, OpenStream, type Data } from './stream-bytes.js';
import { fs, withPrintableMessage } from './system-errors.js';

/** Options of {@link slurp}. */
export interface SlurpOptions {
  /**
   * Any encoding that Node knows. By default `utf8`. Bytes that do not fit it are read as U+FFFD.
   */
  readonly encoding?: BufferEncoding;
}

/** Options of {@link lines}. */
export interface LinesOptions extends SlurpOptions {
  /** Leave the `\n` or `\r\n` on each line. By default it is cut off. */
  readonly keepEnds?: boolean;
}

/** Options of {@link spew}. */
export interface SpewOptions extends SlurpOptions {
  /**
   * The permissions of a new file, less the umask. By default `0o666`. An existing file keeps its
   * own.
   */
  readonly mode?: number;
}

/**
 * Opens a file with Node's flags, such as `r` (the default) to read, `w` to write and `a` to
 * append. `mode` sets the permissions if the file is created. The caller has to close the handle.
 */
export async function open(
  file: PathLike,
  flags: string | number = 'r',
  mode?: number,
): Promise<FileHandle> {
  return fs.open(nativeText(file), flags, mode);
}

/**
 * Reads a whole file into memory, unchanged: as text, or as bytes with `{ encoding: null }`.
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
 * Yields the lines of a file as it reads them, so it needs memory only for the longest line. A
 * byte-order mark is dropped. Leaving the loop closes the file.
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
 * Replaces the content of a file atomically: a reader, or a program that restarts after a crash,
 * finds the complete old content or the complete new content. The folder has to exist. Within one
 * process, writes to one file happen in the order of the calls, awaited or not.
 *
 * For a symbolic link, the target is written. A pipe or a device is written in place. So is
 * `/dev/stdout` or `/dev/fd/3` while it refers to a file, and the content then goes after what is
 * there. If the final rename fails with `EPERM` or `EBUSY`, as on Windows while another program has
 * the file open, it is retried for two seconds.
 *
 * The pieces of an iterable are joined in memory. A stream or other async iterable is written as it
 * arrives, in constant memory. If the stream fails, the file is unchanged; if the write fails, the
 * stream is closed. A stream is refused if it was passed before, has ended, or is already flowing
 * elsewhere.
 *
 * A stream's text may be cut anywhere, even within a character or a group of digits. So if you
 * encode `base64` pieces one by one, keep their padding, which marks where each ends. Pieces in an
 * array need none.
 *
 * @throws `INVALID_ARGUMENT` for text that the encoding cannot hold, such as `€` in `latin1`, half a
 * surrogate pair in `utf8`, or bad digits in `hex` or `base64`; or the stream's own error.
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
