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
  const many = !isChunk(content) && Symbol.iterator in Object(content);
  const encoder = new Encoder(encoding, 'betweenBytes');
  const pieces = Array.from(many ? content : [content], (chunk) => {
    const bytes = encoder.bytesOf(chunk);
    // A generator may refill one buffer for each chunk.
    return many && bytes === chunk ? Buffer.from(bytes) : bytes;
  });
  return Buffer.concat([...pieces, encoder.end()]);
}

/** Turns chunks into bytes, and holds back an end of text that only the next chunk can complete. */
export class Encoder {
  readonly #encoding: BufferEncoding;
  /** How many digits spell whole bytes, if a chunk may end among them. */
  readonly #group: number | undefined;
  #held = '';

  /** A stream cuts its digits `anywhere`. A caller's own pieces are each whole, padded or not. */
  constructor(encoding: BufferEncoding, cuts: 'anywhere' | 'betweenBytes') {
    this.#encoding = encoding;
    this.#group = cuts === 'anywhere' ? GROUPS[encoding.toLowerCase()] : undefined;
  }

  /** The bytes that `chunk` completes. They may be the chunk itself. */
  bytesOf(chunk: unknown): Uint8Array {
    if (!isChunk(chunk)) {
      const expected = 'text, bytes in a Uint8Array, or a stream or iterable of those';
      throw invalidArgument('The content', expected, chunk);
    }
    if (typeof chunk !== 'string') {
      return this.#held === '' ? chunk : Buffer.concat([this.end(), chunk]);
    }
    const text = this.#group ? (this.#held + chunk).replace(/\s/g, '') : this.#held + chunk;
    // Any text may be cut between the two halves of a character.
    const open = this.#group ? text.length % this.#group : Number(endsInHalf(text));
    this.#held = text.slice(text.length - open);
    return encode(text.slice(0, text.length - open), this.#encoding);
  }

  /** The bytes of what was held back. */
  end(): Uint8Array {
    const held = this.#held;
    this.#held = '';
    return encode(held, this.#encoding);
  }
}

const endsInHalf = (text: string): boolean => /[\ud800-\udbff]/.test(text.slice(-1));

function isChunk(value: unknown): value is Chunk {
  return typeof value === 'string' || isUint8Array(value);
}

const BEYOND_LATIN1 = /[\u0100-\u{10ffff}]/u;
const LONE_SURROGATE = /\p{Surrogate}/u;

/** The characters that each encoding of text lacks. UTF-16 lacks none. */
const LACKS: Partial<Record<string, RegExp>> = {
  ascii: /\P{ASCII}/u,
  latin1: BEYOND_LATIN1,
  binary: BEYOND_LATIN1,
  utf8: LONE_SURROGATE,
  'utf-8': LONE_SURROGATE,
};

/** The digits of text that spells bytes, however it is padded or wrapped. */
const base64Digits = (text: string): string =>
  text.replace(/[\s=]/g, '').replaceAll('-', '+').replaceAll('_', '/');
const DIGITS: Partial<Record<string, (text: string) => string>> = {
  hex: (text) => text.trimEnd().toLowerCase(),
  base64: base64Digits,
  base64url: base64Digits,
};

const GROUPS: Partial<Record<string, number>> = { hex: 2, base64: 4, base64url: 4 };

// Node writes another character for one that does not fit, and skips or stops at a bad digit.
function encode(text: string, encoding: BufferEncoding): Uint8Array {
  const name = encoding.toLowerCase();
  const lacking = LACKS[name]?.exec(text)?.[0].codePointAt(0);
  if (lacking !== undefined) {
    const code = lacking.toString(16).toUpperCase().padStart(4, '0');
    throw unfit(`has U+${code}, which ${encoding} cannot hold. Choose an encoding that can.`);
  }
  const bytes = Buffer.from(text, encoding);
  const digitsOf = DIGITS[name];
  if (digitsOf && digitsOf(bytes.toString(encoding)) !== digitsOf(text)) {
    throw unfit(`is not ${encoding} for a whole number of bytes. Check its digits.`);
  }
  return bytes;
}

function unfit(problem: string): ScopesError {
  return scopesError('INVALID_ARGUMENT', `The content ${problem}`, { argument: 'The content' });
}
