import type { Readable } from 'node:stream';
import { ScopesError } from '../../core/errors.js';
import { Encoder } from './encoding.js';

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
  readonly #source: Partial<Readable>;
  readonly #pieces: AsyncIterator<unknown>;
  readonly #first: Promise<IteratorResult<unknown>>;
  #state: 'waiting' | 'reading' | 'ended' = 'waiting';

  constructor(source: AsyncIterable<unknown>) {
    this.#source = source as Partial<Readable>;
    if (this.#source.readableEnded) {
      const message = `The content is a stream that has been read to its end, and would empty the file. Open a new one.`;
      throw new ScopesError('INVALID_ARGUMENT', message, { argument: 'The content' });
    }
    this.#pieces = source[Symbol.asyncIterator]();
    this.#first = Promise.resolve(this.#pieces.next());
    this.#first.catch(() => undefined);
  }

  /** Its bytes. Each piece is valid until the next is asked for. */
  async *bytes(encoding: BufferEncoding): AsyncGenerator<Uint8Array, void, undefined> {
    const encoder = new Encoder(encoding, 'anywhere');
    this.#state = 'reading';
    for (let next = await this.#first; !next.done; next = await this.#pieces.next()) {
      yield encoder.bytesOf(next.value);
    }
    this.#state = 'ended';
    yield encoder.end();
  }

  /** Lets go of the source. A failure to do so would only hide the reason why it had to be done. */
  async close(): Promise<void> {
    if (this.#state === 'ended') return;
    const closed = (async () => this.#pieces.return?.())().catch(() => undefined);
    // A source closes only after the piece that it owes, and a stalled one never gives that.
    if (this.#state === 'reading') await closed;
    else this.#source.destroy?.();
  }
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
