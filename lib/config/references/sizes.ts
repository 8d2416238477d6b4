import { keysOf, valueAt, type ObjectLike } from '../../core/values/keyed.js';
import { shapeOf } from '../../core/values/shape.js';
import { isReference } from '../../core/values/values.js';

// The size of a value that a reference copies, and its text when it is put inside a string.

/**
 * The largest value of one template. Without a limit, each line of a file could double the size.
 */
export const MAX_SIZE = 2 ** 20;
/** The largest total of all expanded values in one config. */
export const MAX_TOTAL_SIZE = 64 * MAX_SIZE;

/** What an entry of an object or array counts for, beside its content. */
const ENTRY = 16;

/** Roughly the number of characters in `value`. Counting stops past {@link MAX_SIZE}. */
export function sizeOf(value: unknown): number {
  let size = 0;
  for (const open = [value]; open.length > 0 && size <= MAX_SIZE;) {
    const node = open.pop();
    const shape = shapeOf(node);
    if (typeof node === 'string') size += node.length;
    if (shape === 'bytes') size += (node as ArrayBuffer).byteLength;
    if (shape !== 'array' && shape !== 'object') continue;
    const object = node as ObjectLike;
    const children = Array.isArray(node) ? node : keysOf(object).map((key) => valueAt(object, key));
    for (const child of children) size += (open.push(child), ENTRY);
  }
  return size;
}

/** `value` as it appears inside a string, or `undefined` if it has no meaningful text. */
export function asText(value: unknown): string | undefined {
  if (['string', 'number', 'bigint', 'boolean'].includes(typeof value)) return String(value);
  const shape = shapeOf(value);
  if (shape === 'date') return (value as Date).toJSON() ?? undefined;
  if (!isReference(value) || typeof value === 'function') return undefined;
  // A URL has a text, and so has a path, whose class defines `toString`. The `toString` that every
  // other structure inherits gives only a drawing.
  const hasText =
    shape === 'leaf' ||
    (shape === 'structure' && Object.hasOwn(Object.getPrototypeOf(value) as object, 'toString'));
  const text = hasText && (value as { toString(): string }).toString();
  return text && !text.startsWith('[object ') ? text : undefined;
}

/** `text` with its percent escapes decoded, or as it is if one is malformed. */
export function percentDecoded(text: string): string {
  try {
    return decodeURIComponent(text);
  } catch {
    return text;
  }
}
