import { Dict } from '../../core/values/dict.js';
import { keysOf, withValues, type ObjectLike } from '../../core/values/keyed.js';
import { shapeOf } from '../../core/values/shape.js';
import { ABSENT, isPlainObject } from '../../core/values/values.js';
import type { Steps } from '../keys/keys.js';
import { childOf } from '../keys/stored-values.js';
import { fromText, type Reading } from './from-text.js';

// A schema is code, and cannot be saved. What text needs of it is kept as data: its keys and types.

/** The types that text can stand for, in the order in which it is tried as them. */
export const TYPES = ['number', 'boolean', 'array', 'object', 'null', 'string'] as const;

/** What a schema takes at one key. A field is left out where that is not known. */
export interface Outline {
  readonly types?: readonly (typeof TYPES)[number][];
  readonly keys?: Readonly<Record<string, Outline>>;
  /** What it takes at any other key, or as an item. */
  readonly rest?: Outline;
}

const SAMPLES = { number: 0, boolean: false, array: [], object: {} };

/** Whether `value` is an outline. */
export function isOutline(value: unknown): value is Outline {
  if (!isPlainObject(value)) return false;
  return Object.entries(value).every(([field, inner]) => {
    if (field === 'keys') return isPlainObject(inner) && Object.values(inner).every(isOutline);
    if (field === 'rest') return isOutline(inner);
    return (
      field === 'types' && Array.isArray(inner) && inner.every((x) => TYPES.includes(x as never))
    );
  });
}

/** The outline that `outline` has by name for `step`. */
export function namedIn(outline: Outline | undefined, step: string | number): Outline | undefined {
  return outline?.keys && Object.hasOwn(outline.keys, step) ? outline.keys[step] : undefined;
}

/** The outline at `key`, if the schema says anything about that key. */
export function outlineAt(outline: Outline | undefined, key: Steps): Outline | undefined {
  return key.reduce<Outline | undefined>((node, step) => {
    const rest = node?.rest;
    return namedIn(node, step) ?? (rest?.types ? rest : undefined);
  }, outline);
}

/** Whether `outline` takes a value of this type, if it tells. */
export function takes(
  outline: Outline | undefined,
  type: (typeof TYPES)[number],
): boolean | undefined {
  return outline?.types?.includes(type);
}

/**
 * `text` as a type of `outline`, or failing one as that of the value `beneath`. Under an outline text
 * that does not fit stays text, so that the schema reports it among all else.
 */
export function typedBy(outline: Outline | undefined, text: string, beneath: unknown): Reading {
  if (!outline?.types) {
    const read = fromText(text, beneath);
    return outline && 'expected' in read ? { value: text } : read;
  }
  const takesText = takes(outline, 'string');
  for (const type of TYPES) {
    if (!takes(outline, type) || type === 'string') continue;
    if (type === 'null') return { value: text === 'null' && !takesText ? null : text };
    const read = fromText(text, SAMPLES[type]);
    if (!('value' in read)) continue;
    // Where text will do too, `007` is no number.
    if (!takesText || typeof read.value === 'object' || JSON.stringify(read.value) === text)
      return read;
  }
  return { value: text };
}

/** A stored value with each key of `outline` that it lacks, as `null` or as an object of such keys. */
export function withKeysOf(outline: Outline | undefined, value: unknown): unknown {
  if (!outline?.keys && !outline?.rest) return value === ABSENT ? null : value;
  const inner = (step: string | number, child: unknown): unknown =>
    withKeysOf(namedIn(outline, step) ?? outline.rest, child);
  if (Array.isArray(value)) return value.map((item, at) => inner(at, item));
  const isVacant = value === ABSENT || value === null || value === undefined;
  if (isVacant && takes(outline, 'object') === false) return value === ABSENT ? null : value;
  if (!isVacant && shapeOf(value) !== 'object') return value;
  const object = (isVacant ? Dict.EMPTY : value) as ObjectLike;
  const names = new Set([
    ...Object.keys(outline.keys ?? {}),
    ...(outline.rest ? keysOf(object) : []),
  ]);
  return withValues(
    object,
    [...names].map((name) => [name, inner(name, childOf(object, name))]),
  );
}
