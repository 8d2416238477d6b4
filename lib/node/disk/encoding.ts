import { isUint8Array } from 'node:util/types';
import { invalidArgument, scopesError, type ScopesError } from '../../core/errors.js';

/** A piece of the content of a file. */
export type Chunk = string | Uint8Array;

/** Returns `encoding` if Node knows it. */
export function checkEncoding(encoding: BufferEncoding = 'utf8'): BufferEncoding {
  if (Buffer.isEncoding(encoding)) return encoding;
  throw invalidArgument('encoding', 'one that Node knows, such as "utf8" or "latin1"', encoding);
}

/** A copy of `content` as bytes, so that the caller may reuse its own during the write. */
export function bytesOf(content: Chunk | Iterable<Chunk>, encoding: BufferEncoding): Uint8Array {
  const isIterable = !isChunk(content) && Symbol.iterator in Object(content);
  const encoder = new Encoder(encoding, 'betweenBytes');
  const pieces = Array.from(isIterable ? content : [content], (chunk) => {
    const bytes = encoder.bytesOf(chunk);
    // A generator may refill one buffer for each chunk.
    return isIterable && bytes === chunk ? Buffer.from(bytes) : bytes;
  });
  return Buffer.concat([...pieces, encoder.end()]);
}

/**
 * Turns chunks into bytes. If a chunk of text ends within a surrogate pair or a group of hex or
 * Base64 digits, that end is kept until the next chunk completes it.
 */
export class Encoder {
  readonly #encoding: BufferEncoding;
  /** The digits in a group that encodes whole bytes. Set only if a chunk may end within a group. */
  readonly #groupSize: number | undefined;
  #pending = '';

  /**
   * `cuts` says where hex or Base64 chunks may end: `anywhere` for a stream, and `betweenBytes` for
   * the pieces of an array, each of which is complete with or without padding.
   */
  constructor(encoding: BufferEncoding, cuts: 'anywhere' | 'betweenBytes') {
    this.#encoding = encoding;
    this.#groupSize = cuts === 'anywhere' ? GROUP_SIZES[encoding.toLowerCase()] : undefined;
  }

  /**
   * The bytes that are complete once `chunk` is added. The result may be `chunk` itself, and not a
   * copy.
   */
  bytesOf(chunk: unknown): Uint8Array {
    if (!isChunk(chunk)) {
      const expected = 'text, bytes in a Uint8Array, or a stream or iterable of those';
      throw invalidArgument('The content', expected, chunk);
    }
    if (typeof chunk !== 'string') {
      return this.#pending === '' ? chunk : Buffer.concat([this.end(), chunk]);
    }
    const text = this.#groupSize
      ? (this.#pending + chunk).replace(/\s/g, '')
      : this.#pending + chunk;
    const incomplete = this.#groupSize
      ? text.length % this.#groupSize
      : Number(endsInHighSurrogate(text));
    this.#pending = text.slice(text.length - incomplete);
    return encode(text.slice(0, text.length - incomplete), this.#encoding);
  }

  /** The bytes of the text that is still pending. */
  end(): Uint8Array {
    const pending = this.#pending;
    this.#pending = '';
    return encode(pending, this.#encoding);
  }
}

const endsInHighSurrogate = (text: string): boolean => /[\ud800-\udbff]/.test(text.slice(-1));

function isChunk(value: unknown): value is Chunk {
  return typeof value === 'string' || isUint8Array(value);
}

const BEYOND_LATIN1 = /[\u0100-\u{10ffff}]/u;
const LONE_SURROGATE = /\p{Surrogate}/u;

/** For each text encoding, the characters that it cannot hold. UTF-16 can hold all. */
const UNENCODABLE: Partial<Record<string, RegExp>> = {
  ascii: /\P{ASCII}/u,
  latin1: BEYOND_LATIN1,
  binary: BEYOND_LATIN1,
  utf8: LONE_SURROGATE,
  'utf-8': LONE_SURROGATE,
};

/** Normalises Base64 for comparison: no padding, no white space, and the standard alphabet. */
const base64Digits = (text: string): string =>
  text.replace(/[\s=]/g, '').replaceAll('-', '+').replaceAll('_', '/');
const DIGITS: Partial<Record<string, (text: string) => string>> = {
  hex: (text) => text.trimEnd().toLowerCase(),
  base64: base64Digits,
  base64url: base64Digits,
};

const GROUP_SIZES: Partial<Record<string, number>> = { hex: 2, base64: 4, base64url: 4 };

// Node never fails here: it substitutes a character that does not fit, and skips or stops at a bad
// digit. So this checks for both, the second by encoding the bytes back.
function encode(text: string, encoding: BufferEncoding): Uint8Array {
  const name = encoding.toLowerCase();
  const unencodable = UNENCODABLE[name]?.exec(text)?.[0].codePointAt(0);
  if (unencodable !== undefined) {
    const code = unencodable.toString(16).toUpperCase().padStart(4, '0');
    throw invalidContent(
      `has U+${code}, which ${encoding} cannot hold. Choose an encoding that can.`,
    );
  }
  const bytes = Buffer.from(text, encoding);
  const digitsOf = DIGITS[name];
  if (digitsOf && digitsOf(bytes.toString(encoding)) !== digitsOf(text)) {
    throw invalidContent(`is not ${encoding} for a whole number of bytes. Check its digits.`);
  }
  return bytes;
}

function invalidContent(problem: string): ScopesError {
  return scopesError('INVALID_ARGUMENT', `The content ${problem}`, { argument: 'The content' });
}
