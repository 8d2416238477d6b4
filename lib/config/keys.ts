import { invalidArgument, ScopesError } from '../core/errors.js';
import { MAX_DEPTH } from '../core/limits.js';
import { invalidType } from './errors.js';
import type { ConfigKey } from './key-types.js';

/** A key taken apart. An array index is its decimal text. */
export type Segments = readonly string[];

/** The segments of a key. The empty array is the whole config. */
export function parseKey(key: ConfigKey): Segments {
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

/** The segments of a key that can be written to. */
export function parseWritableKey(key: ConfigKey): Segments {
  const path = parseKey(key);
  if (path.length === 0) throw invalidArgument('A key to write to', 'one segment or more', key);
  if (path.length <= MAX_DEPTH) return path;
  const message = `The key has more than ${MAX_DEPTH} segments. Flatten the data.`;
  throw new ScopesError('TOO_DEEP', message, { limit: MAX_DEPTH });
}

/** Whether `segment` can be a position in an array. */
export function isPosition(segment: string): boolean {
  // Most segments are names, which the first character shows more cheaply than a pattern.
  return segment.charCodeAt(0) <= 57 && /^(?:0|[1-9]\d*)$/.test(segment);
}

/** A name without its case, underscores and hyphens: `POOL_SIZE` and `poolSize` fold alike. */
export function fold(name: string): string {
  return name.replace(/[_-]/g, '').toLowerCase();
}
