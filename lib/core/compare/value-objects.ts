import { isValueObject, type ValueObject } from 'immutable';
import { shapeOf } from '../values/shape.js';

/**
 * Whether `value` is of a class that the library does not know, and has `equals` and `hashCode`.
 * Immutable compares such a _value object_ by those methods, and so does `equal`.
 */
export function hasOwnEquality(value: unknown): value is ValueObject {
  return typeof value === 'object' && isValueObject(value) && shapeOf(value) === 'leaf';
}

/** Whether nothing but `value` itself is equal to it, so that a native Map can look it up. */
export function equalsOnlyItself(value: unknown): boolean {
  return shapeOf(value) === 'leaf' && !hasOwnEquality(value);
}

/** The `hashCode` of a value object, as a 32-bit integer. */
export function ownHashOf(value: ValueObject): number {
  return value.hashCode() | 0;
}

/** Whether these are two value objects that call themselves equal. */
export function areEqualValueObjects(a: unknown, b: unknown): boolean {
  if (!hasOwnEquality(a) || !hasOwnEquality(b)) return false;
  // Asking for the hashes too keeps `equal` and `hashOf` in step, whatever the class does.
  return ownHashOf(a) === ownHashOf(b) && Boolean(a.equals(b));
}
