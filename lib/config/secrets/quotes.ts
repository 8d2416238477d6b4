import { scopesError } from '../../core/errors.js';
import { isReference } from '../../core/values/values.js';
import { MASK } from '../../diff/sealed.js';
import { entriesIn, hasContents, type Secrets } from './secrets.js';

// Schemas and callbacks receive secrets, and may quote them in messages. This file finds such
// quotes.

/**
 * This many consecutive characters of a secret count as a quote: `JSON.parse` quotes only a part.
 */
const QUOTE_LENGTH = 4;

/**
 * Every string and number in `roots`, at any depth. `contentsOf` lists the children of an object.
 */
function textsIn(roots: unknown[], contentsOf: (object: object) => Iterable<unknown>): string[] {
  const seen = new Set(roots);
  for (const value of seen) {
    if (hasContents(value)) for (const inner of contentsOf(value)) seen.add(inner);
  }
  const printable = [...seen].filter((x) => ['string', 'number', 'bigint'].includes(typeof x));
  return printable.map(String).filter(Boolean);
}

function valuesIn(object: object): unknown[] {
  return Array.from(entriesIn(object), ([, value]) => value);
}

/** The strings and numbers in the secrets of `value`, both plain and JSON-escaped, sorted. */
function quotesOf(secrets: Secrets, value: unknown): string[] {
  const found = secrets.find(value).map(([secret]) => secret);
  const texts = textsIn(found, valuesIn);
  return [...new Set(texts.flatMap((text) => [text, JSON.stringify(text).slice(1, -1)]))].sort();
}

/**
 * Returns a function that masks every secret of `value` in a text. It uses binary search, so the
 * number of secrets hardly affects its time.
 */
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

/** The length of the longest of the sorted `quotes` that occurs at `start` in `text`, or 0. */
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
 * Runs `call`, which passes `value` to the user's code. If that throws an error which quotes a
 * secret in `value`, an `INVALID_ARGUMENT` about `argument` is thrown instead.
 */
export function withSafeErrors<T>(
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
      for (let length = 1; length <= QUOTE_LENGTH; length++)
        pieces.add(text.slice(at, at + length));
    }
  }
  return quotes.some((quote) => {
    for (let at = 0; at === 0 || at + QUOTE_LENGTH <= quote.length; at++) {
      if (pieces.has(quote.slice(at, at + QUOTE_LENGTH))) return true;
    }
    return false;
  });
}

/**
 * What printing an error shows. `Object.entries` misses its message and cause. The stack is
 * skipped, since it adds only file names.
 */
function shownBy(object: object): unknown[] {
  const hidden = ['message', 'cause', 'errors'].map((field): unknown => Reflect.get(object, field));
  return [...valuesIn(object), ...hidden.filter((x) => typeof x === 'string' || isReference(x))];
}
