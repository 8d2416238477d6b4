import { scopesError } from '../../core/errors.js';
import { isReference } from '../../core/values/values.js';
import { MASK } from '../../diff/sealed.js';
import { entriesIn, isOpaque, type Secrets } from './secrets.js';

// Schemas and callbacks are given secrets, and their messages may quote them.

/** `JSON.parse` and its like quote only a piece of what they refuse. This much of one counts. */
const PIECE = 4;

/** Every text and number in `roots`, however deep, as `contentsOf` lists what an object holds. */
function textsIn(roots: unknown[], contentsOf: (object: object) => Iterable<unknown>): string[] {
  const seen = new Set(roots);
  for (const value of seen) {
    if (isOpaque(value)) for (const inner of contentsOf(value)) seen.add(inner);
  }
  const printable = [...seen].filter((x) => ['string', 'number', 'bigint'].includes(typeof x));
  return printable.map(String).filter(Boolean);
}

function valuesIn(object: object): unknown[] {
  return Array.from(entriesIn(object), ([, value]) => value);
}

/** The ways in which the secrets in `value` may be quoted, sorted. */
function quotesOf(secrets: Secrets, value: unknown): string[] {
  const found: unknown[] = [];
  secrets.replace(value, (secret) => (found.push(secret), secret));
  const texts = textsIn(found, valuesIn);
  return [...new Set(texts.flatMap((text) => [text, JSON.stringify(text).slice(1, -1)]))].sort();
}

/** A function that takes the secrets of `value` out of a text, in time that their number hardly affects. */
export function scrubber(secrets: Secrets, value: unknown): (text: string) => string {
  let quotes: string[] | undefined;
  return (text) => {
    quotes ??= quotesOf(secrets, value);
    let [clean, done] = ['', 0];
    for (let at = 0; at < text.length; at++) {
      const end = at + longestAt(quotes, text, at);
      if (end === at || end <= done) continue;
      // Quotes that overlap share one mask.
      if (at >= done) clean += text.slice(done, at) + MASK;
      done = end;
    }
    return clean + text.slice(done);
  };
}

/** The length of the longest of the sorted `quotes` that stands at `start` in `text`, or 0. */
function longestAt(quotes: readonly string[], text: string, start: number): number {
  let [low, high, longest] = [0, quotes.length, 0];
  const firstFrom = (code: number, at: number): number => {
    let [from, to] = [low, high];
    while (from < to) {
      const middle = (from + to) >>> 1;
      // Past the end of a quote this is NaN, and that quote sorts first.
      if (quotes[middle]!.charCodeAt(at) >= code) to = middle;
      else from = middle + 1;
    }
    return from;
  };
  for (let at = 0; low < high && start + at < text.length; at++) {
    const code = text.charCodeAt(start + at);
    [low, high] = [firstFrom(code, at), firstFrom(code + 1, at)];
    if (low < high && quotes[low]!.length === at + 1) longest = at + 1;
  }
  return longest;
}

/**
 * What `call` returns, which hands `value` to the caller's own code. An error of that code is let
 * through unless it quotes one of the secrets in `value`.
 */
export function discreetly<T>(
  secretsOf: () => Secrets,
  value: unknown,
  argument: string,
  call: () => T,
): T {
  try {
    return call();
  } catch (error) {
    const secrets = secretsOf();
    if (secrets.isEmpty || !isQuoting(error, quotesOf(secrets, value))) throw error;
    const message = `${argument} threw an error that quotes a secret, so it is withheld. To see it, catch it there.`;
    throw scopesError('INVALID_ARGUMENT', message, { argument });
  }
}

function isQuoting(error: unknown, quotes: readonly string[]): boolean {
  const pieces = new Set<string>();
  for (const text of textsIn([error], shownBy)) {
    for (let at = 0; at < text.length; at++) {
      for (let length = 1; length <= PIECE; length++) pieces.add(text.slice(at, at + length));
    }
  }
  return quotes.some((quote) => {
    for (let at = 0; at === 0 || at + PIECE <= quote.length; at++) {
      if (pieces.has(quote.slice(at, at + PIECE))) return true;
    }
    return false;
  });
}

/** An error hides its message and cause from `Object.entries`. Its stack adds only file names. */
function shownBy(object: object): unknown[] {
  const hidden = ['message', 'cause', 'errors'].map((field): unknown => Reflect.get(object, field));
  return [...valuesIn(object), ...hidden.filter((x) => typeof x === 'string' || isReference(x))];
}
