import { createRequire } from 'node:module';
import type * as Streams from 'node:stream';
import type { Readable } from 'node:stream';
import { isArrayBuffer } from 'node:util/types';
import { scopesError, type ScopesError } from '../../core/errors.js';
import { Encoder } from './encoding.js';

/** What a source may have besides its iterator, if it is a Node stream or a web stream. */
type Source = AsyncIterable<unknown> &
  Partial<Pick<Readable, 'pipe' | 'readableEnded' | 'readableFlowing' | 'readableDidRead'>> &
  Partial<Pick<ReadableStream, 'getReader'>>;

/** Loading this module takes a millisecond, which a program that writes no stream is spared. */
function streams(): typeof Streams {
  return createRequire(process.execPath)('node:stream') as typeof Streams;
}

/** Sources that can be read only once, and were. A second read would look like empty content. */
const taken = new WeakSet<object>();

/** Whether content has to be awaited. What can be iterated both ways is read at once. */
export function isStream(content: unknown): content is AsyncIterable<unknown> {
  const object = Object(content) as object;
  return Symbol.asyncIterator in object && !(Symbol.iterator in object);
}

/**
 * A stream that is being written. Its first piece is asked for at once, though the write may have to
 * wait: unread, a Node stream throws its error at the process, and a child's output is dropped.
 */
export class OpenStream {
  readonly #source: Source;
  readonly #wasRead: boolean;
  readonly #pieces: AsyncIterator<unknown>;
  readonly #first: Promise<IteratorResult<unknown>>;
  #state: 'waiting' | 'reading' | 'ended' = 'waiting';

  constructor(source: Source) {
    const hasSpilt = source.readableFlowing && source.readableDidRead;
    if (taken.has(source) || source.readableEnded || hasSpilt) throw alreadyRead();
    this.#source = source;
    this.#wasRead = streams().Readable.isDisturbed(source as Readable);
    this.#pieces = iteratorOf(source);
    if (source.pipe || source.getReader || Object.is(source, this.#pieces)) taken.add(source);
    this.#first = Promise.resolve(this.#pieces.next());
    this.#first.catch(() => undefined);
  }

  /** Its bytes. Each piece is valid until the next is asked for. */
  async *bytes(encoding: BufferEncoding): AsyncGenerator<Uint8Array, void, undefined> {
    const encoder = new Encoder(encoding, 'anywhere');
    this.#state = 'reading';
    let next = await this.#first;
    if (next.done && this.#wasRead) throw alreadyRead();
    for (; !next.done; next = await this.#pieces.next()) {
      // The web stream of a file handle gives these.
      yield encoder.bytesOf(isArrayBuffer(next.value) ? new Uint8Array(next.value) : next.value);
    }
    this.#state = 'ended';
    yield encoder.end();
  }

  /** Lets go of the source. A failure to do so would only hide the reason why it had to be done. */
  async close(): Promise<void> {
    if (this.#state === 'ended') return;
    const isWaiting = this.#state === 'waiting';
    const closed = (async () => {
      // Unlike `destroy`, a pipeline that fails leaves a server the socket on which to answer.
      if (isWaiting && this.#source.pipe) {
        const { pipeline, Writable } = streams();
        pipeline(this.#source as Readable, new Writable(), () => undefined).destroy();
      }
      await this.#pieces.return?.();
    })().catch(() => undefined);
    // An iterator closes only after the piece that it owes, and a stalled one never gives that.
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

/** The same bytes in fewer pieces, since a write costs as much for a line as for many. */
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
