import { MAX_DEPTH } from '../../core/depth.js';
import { invalidArgument, invalidType, scopesError } from '../../core/errors.js';
import type { ConfigKey } from './key-types.js';

/** A key split into its segments. An array index is a string too: `['servers', '0', 'port']`. */
export type Segments = readonly string[];

/** Like {@link Segments}, but an array index is a number: `['servers', 0, 'port']`. */
export type Steps = readonly (string | number)[];

/** Splits a string key at its dots, ignoring brackets. The empty array means the whole config. */
export function splitKey(key: ConfigKey): Segments {
  if (typeof key === 'string') return splitAtDots(key);
  if (!Array.isArray(key)) {
    throw invalidType('A key', 'a dotted string or an array of segments', key);
  }
  return Array.from(key, (segment: unknown) => {
    if (typeof segment === 'string' || typeof segment === 'number') return String(segment);
    throw invalidType('Each segment of a key', 'a string or a number', segment);
  });
}

// Every first read and every write comes here, and `split` takes twice as long on so short a text.
function splitAtDots(key: string): Segments {
  const segments: string[] = [];
  let start = 0;
  for (let dot; (dot = key.indexOf('.', start)) >= 0; start = dot + 1) {
    segments.push(key.slice(start, dot));
  }
  segments.push(key.slice(start));
  return segments;
}

/** The steps of a key such as `servers[0].port` or `hosts["a.b"]`, if it is of that form. */
export function parseBrackets(key: ConfigKey): Steps | undefined {
  if (typeof key !== 'string' || !key.includes('[')) return undefined;
  const step = /(?:^|(?!^)\.)([^.[\]]+)|\[(0|[1-9]\d*|"(?:[^"\\]|\\.)*")\]/gy;
  // Besides a bad escape, this catches a key so long that the pattern runs out of stack.
  try {
    const matches = [...key.matchAll(step)];
    if (matches.reduce((length, [text]) => length + text.length, 0) < key.length) return undefined;
    return matches.map(([, name, inside]) => name ?? (JSON.parse(inside!) as string | number));
  } catch {
    return undefined;
  }
}

/** Returns `path` if it can be written to. */
export function checkWritable(path: Segments): Segments {
  if (path.length === 0) throw invalidArgument('A key to write to', 'one segment or more', path);
  if (path.length <= MAX_DEPTH) return path;
  const message = `The key has more than ${MAX_DEPTH} segments. Flatten the data.`;
  throw scopesError('TOO_DEEP', message, { limit: MAX_DEPTH });
}

/** Whether `path` is `prefix`, or lies beneath it. */
export function startsWith(path: Segments, prefix: Segments): boolean {
  return prefix.every((segment, at) => segment === path[at]);
}

/** Whether there is an array on the way to `key`. */
export function isInArray(key: Steps): boolean {
  return key.some((step) => typeof step === 'number');
}

/** The key of the outermost array that `key` leads into, or `key` itself if there is none. */
export function outsideArrays(key: Steps): Segments {
  const position = key.findIndex((step) => typeof step === 'number');
  return (position < 0 ? key : key.slice(0, position)) as Segments;
}

/** Whether `segment` can be a position in an array. */
export function isPosition(segment: string): boolean {
  // Most segments are names. Testing for a first character above `9` rules them out without a
  // regex.
  return segment.charCodeAt(0) <= 57 && /^(?:0|[1-9]\d*)$/.test(segment);
}

/** A name without its case, underscores and hyphens: `POOL_SIZE` and `poolSize` fold alike. */
export function fold(name: string): string {
  return name.replace(/[_-]/g, '').toLowerCase();
}

const BETWEEN_WORDS = /[^\p{L}\p{M}\p{N}]+/gu;

/** The runs of letters and digits in a name, in lower case. */
export function wordsOf(name: string): string[] {
  return name.toLowerCase().split(BETWEEN_WORDS).filter(Boolean);
}

/** A name with nothing but its letters and digits, folded. */
export function lettersOf(name: string): string {
  return fold(name).replace(BETWEEN_WORDS, '');
}

/**
 * The path that a name in a file with `dotted` keys stands for. A name with an empty segment, such
 * as `.git`, stays one name.
 */
export function pathIn(name: string): Segments {
  const segments = parseBrackets(name)?.map(String) ?? splitAtDots(name);
  return segments.includes('') ? [name] : segments;
}
