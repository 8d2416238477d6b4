import { createRequire } from 'node:module';
import type * as Streams from 'node:stream';
import type { Readable } from 'node:stream';
import { isArrayBuffer } from 'node:util/types';
import { scopesError, type ScopesError } from '../../core/errors.js';
import { Encoder } from './encoding.js';

/** The content of a write: all at once, or as a stream of pieces. */
export type Data = string | Uint8Array | AsyncIterable<Uint8Array>;

/** An async iterable, with the members that it also has if it is a Node stream or a web stream. */
type Source = AsyncIterable<unknown> &
  Partial<Pick<Readable, 'pipe' | 'readableEnded' | 'readableFlowing' | 'readableDidRead'>> &
  Partial<Pick<ReadableStream, 'getReader'>>;

/** Loads `node:stream` on demand, which saves a millisecond for programs that write no stream. */
function streams(): typeof Streams {
  return createRequire(process.execPath)('node:stream') as typeof Streams;
}

/**
 * The single-use sources that `spew` has been given. A second read of one would look like empty
 * content.
 */
const consumed = new WeakSet<object>();

/**
 * Whether `content` has to be read asynchronously. A value with both kinds of iterator does not.
 */
export function isStream(content: unknown): content is AsyncIterable<unknown> {
  const object = Object(content) as object;
  return Symbol.asyncIterator in object && !(Symbol.iterator in object);
}

/**
 * A stream that was passed to `spew`. Its first piece is requested immediately, even if the write
 * has to wait for earlier ones. If nobody is reading, an error in a Node stream becomes an uncaught
 * exception, and the output of a child process is discarded when it exits.
 */
export class OpenStream {
  readonly #source: Source;
  readonly #wasRead: boolean;
  readonly #pieces: AsyncIterator<unknown>;
  readonly #first: Promise<IteratorResult<unknown>>;
  #state: 'waiting' | 'reading' | 'ended' = 'waiting';

  constructor(source: Source) {
    const hasLostData = source.readableFlowing && source.readableDidRead;
    if (consumed.has(source) || source.readableEnded || hasLostData) throw alreadyRead();
    this.#source = source;
    this.#wasRead = streams().Readable.isDisturbed(source as Readable);
    this.#pieces = iteratorOf(source);
    if (source.pipe || source.getReader || Object.is(source, this.#pieces)) consumed.add(source);
    this.#first = Promise.resolve(this.#pieces.next());
    this.#first.catch(() => undefined);
  }

  /** Yields the content as bytes. Each piece is valid only until the next is requested. */
  async *bytes(encoding: BufferEncoding): AsyncGenerator<Uint8Array, void, undefined> {
    const encoder = new Encoder(encoding, 'anywhere');
    this.#state = 'reading';
    let next = await this.#first;
    if (next.done && this.#wasRead) throw alreadyRead();
    for (; !next.done; next = await this.#pieces.next()) {
      // The web stream of a `FileHandle` yields ArrayBuffers.
      yield encoder.bytesOf(isArrayBuffer(next.value) ? new Uint8Array(next.value) : next.value);
    }
    this.#state = 'ended';
    yield encoder.end();
  }

  /**
   * Closes the source if it was not read to its end. Errors are ignored, since they would hide why
   * the write failed.
   */
  async close(): Promise<void> {
    if (this.#state === 'ended') return;
    const isWaiting = this.#state === 'waiting';
    const closed = (async () => {
      // Close it through a failed pipeline. On an HTTP request, `destroy` would also close the
      // socket that the server needs for its response.
      if (isWaiting && this.#source.pipe) {
        const { pipeline, Writable } = streams();
        pipeline(this.#source as Readable, new Writable(), () => undefined).destroy();
      }
      await this.#pieces.return?.();
    })().catch(() => undefined);
    // `return()` waits for the pending `next()`, which never settles if the source has stalled.
    if (!isWaiting) await closed;
  }
}

function iteratorOf(source: Source): AsyncIterator<unknown> {
  if (!source.getReader) return source[Symbol.asyncIterator]();
  // Unlike the stream's own iterator, a reader can be cancelled while it waits.
  const reader = source.getReader();
  return {
    next: () => reader.read() as Promise<IteratorResult<unknown>>,
    return: () => reader.cancel().then(() => ({ done: true, value: undefined })),
  };
}

function alreadyRead(): ScopesError {
  const message = `The content is a stream that has been read already, so the file would lack some or all of it. Open a new one.`;
  return scopesError('INVALID_ARGUMENT', message, { argument: 'The content' });
}

const BATCH_SIZE = 2 ** 16;

/** Joins small pieces into batches, since each write is a system call, however short it is. */
export async function* inBatches(
  pieces: AsyncIterable<Uint8Array>,
): AsyncGenerator<Uint8Array, void, undefined> {
  const batch = Buffer.allocUnsafe(BATCH_SIZE);
  let size = 0;
  for await (const piece of pieces) {
    if (size > 0 && size + piece.length > BATCH_SIZE) {
      yield batch.subarray(0, size);
      size = 0;
    }
    if (piece.length >= BATCH_SIZE) {
      yield piece;
    } else {
      batch.set(piece, size);
      size += piece.length;
    }
  }
  yield batch.subarray(0, size);
}
