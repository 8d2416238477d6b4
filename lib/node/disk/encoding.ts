import { isUint8Array } from 'node:util/types';
import { invalidArgument, ScopesError } from '../../core/errors.js';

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
  const pieces: Uint8Array[] = [];
  // Text may be cut between the two halves of a character.
  let half = '';
  for (const chunk of many ? content : [content]) {
    if (!isChunk(chunk)) {
      throw invalidArgument('The content', 'text, bytes, or an iterable of those', chunk);
    }
    if (typeof chunk === 'string') {
      const text = half + chunk;
      half = /[\ud800-\udbff]/.test(text.slice(-1)) ? text.slice(-1) : '';
      pieces.push(encode(text.slice(0, text.length - half.length), encoding));
    } else {
      // A generator may refill one buffer for each chunk.
      pieces.push(encode(half, encoding), many ? Buffer.from(chunk) : chunk);
      half = '';
    }
  }
  pieces.push(encode(half, encoding));
  return Buffer.concat(pieces);
}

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
  return new ScopesError('INVALID_ARGUMENT', `The content ${problem}`, { argument: 'The content' });
}
