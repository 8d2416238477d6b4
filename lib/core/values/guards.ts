import type { List, Map, Set } from 'immutable';
import { shapeOf } from './shape.js';

// Type guards, which also serve as the tests of `checkRecord`.

export const isAnything = (): boolean => true;
export const isString = (value: unknown): value is string => typeof value === 'string';
export const isBoolean = (value: unknown): value is boolean => typeof value === 'boolean';
export const isFunction = (value: unknown): boolean => typeof value === 'function';
/** A whole number from 0. */
export const isIndex = (value: unknown): value is number =>
  Number.isSafeInteger(value) && (value as number) >= 0;
/** An unordered Immutable Map. */
export const isMap = (value: unknown): value is Map<unknown, unknown> => shapeOf(value) === 'map';
/** An unordered Immutable Set. */
export const isSet = (value: unknown): value is Set<unknown> => shapeOf(value) === 'set';
export const isList = (value: unknown): value is List<unknown> => shapeOf(value) === 'list';

/** Passes `null`, and what `test` passes. */
export function orNull(test: (value: unknown) => boolean): (value: unknown) => boolean {
  return (value) => value === null || test(value);
}

/** Passes exactly these values. */
export function isOneOf(choices: readonly unknown[]): (value: unknown) => boolean {
  return (value) => choices.includes(value);
}
