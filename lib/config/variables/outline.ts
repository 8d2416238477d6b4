import { Dict } from '../../core/values/dict.js';
import { keysOf, withValues, type ObjectLike } from '../../core/values/keyed.js';
import { shapeOf } from '../../core/values/shape.js';
import { ABSENT, isPlainObject } from '../../core/values/values.js';
import type { Steps } from '../keys/keys.js';
import { childOf, isVacant } from '../keys/stored-values.js';

// A schema is code, and cannot be saved. What text needs of it is kept as data: its keys and types.

/** The types that text can stand for, in the order in which it is tried as them. */
export const TYPES = ['number', 'boolean', 'array', 'object', 'null', 'string'] as const;

/** What a schema takes at one key. A field is left out where that is not known. */
export interface Outline {
  readonly types?: readonly (typeof TYPES)[number][];
  /** What it takes at each key, or at each position of a tuple. */
  readonly keys?: Readonly<Record<string, Outline>>;
  /** What it takes at any other key, or as an item. */
  readonly rest?: Outline;
}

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

/** A stored value with each key of `outline` that it lacks, as `null`, `[]` or an object of such keys. */
export function withKeysOf(outline: Outline | undefined, value: unknown): unknown {
  if (!outline?.keys && !outline?.rest) return value === ABSENT ? null : value;
  const inner = (step: string | number, child: unknown): unknown =>
    withKeysOf(namedIn(outline, step) ?? outline.rest, child);
  if (Array.isArray(value)) return value.map((item, at) => inner(at, item));
  if (isVacant(value) && takes(outline, 'object') === false) {
    if (takes(outline, 'array') && !takes(outline, 'string')) return [];
    return value === ABSENT ? null : value;
  }
  if (!isVacant(value) && shapeOf(value) !== 'object') return value;
  const object = (isVacant(value) ? Dict.EMPTY : value) as ObjectLike;
  const names = new Set([
    ...Object.keys(outline.keys ?? {}),
    ...(outline.rest ? keysOf(object) : []),
  ]);
  return withValues(
    object,
    [...names].map((name) => [name, inner(name, childOf(object, name))]),
  );
}
