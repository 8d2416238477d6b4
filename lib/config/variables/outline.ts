import { Dict } from '../../core/values/dict.js';
import { keysOf, withValues, type ObjectLike } from '../../core/values/keyed.js';
import { shapeOf } from '../../core/values/shape.js';
import { ABSENT, isPlainObject } from '../../core/values/values.js';
import type { Steps } from '../keys/keys.js';
import { childOf, isVacant } from '../keys/stored-values.js';

// An *outline* is the keys and types of a schema, as plain data. That is what converting text needs
// of a schema, and unlike the schema it can be saved in a snapshot.

/** The types that text can be converted to, in the order in which they are tried. */
export const TYPES = ['number', 'boolean', 'array', 'object', 'null', 'string'] as const;

/** What a schema accepts at one key. A field is left out if it is not known. */
export interface Outline {
  readonly types?: readonly (typeof TYPES)[number][];
  /** The outline of each listed key, or of each position of a tuple. */
  readonly keys?: Readonly<Record<string, Outline>>;
  /** The outline of all other keys, or of the items of an array. */
  readonly rest?: Outline;
}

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

/** The outline that `outline.keys` lists for `step`. Unlike `outlineAt`, it ignores `rest`. */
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

/** Whether `outline` accepts this type, or `undefined` if its types are not known. */
export function takes(
  outline: Outline | undefined,
  type: (typeof TYPES)[number],
): boolean | undefined {
  return outline?.types?.includes(type);
}

/**
 * `value`, plus a placeholder for each key that only `outline` has, so that a variable can match
 * that key. A placeholder is `null`, `[]`, or an object of further placeholders.
 */
export function withOutlineKeys(outline: Outline | undefined, value: unknown): unknown {
  if (!outline?.keys && !outline?.rest) return value === ABSENT ? null : value;
  const inner = (step: string | number, child: unknown): unknown =>
    withOutlineKeys(namedIn(outline, step) ?? outline.rest, child);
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
