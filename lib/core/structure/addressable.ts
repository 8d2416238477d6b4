import { containerOf } from '../values/containers.js';
import { ABSENT } from '../values/values.js';
import { kindOf, type HasParts } from './protocol.js';

/**
 * The methods that `getIn`, `setIn` and a history's `ignore` call to follow a path through a
 * structure. Every structure whose kind has `addressing` has them.
 */
export interface Addressable extends HasParts {
  has(key: unknown): boolean;
  get(key: unknown): unknown;
  set(key: unknown, value: unknown): unknown;
  update(key: unknown, change: (value: unknown) => unknown): unknown;
  assign?(key: unknown, value: unknown): unknown;
  delete(key: unknown): unknown;
}

/** The `addressing` of the kind of `value`, or `undefined` if `value` is not a structure. */
export function addressingOf(value: unknown): 'key' | 'path' | undefined {
  return containerOf(value) === 'structure' ? kindOf(value as HasParts).addressing : undefined;
}

/** What `structure.get(key)` gives, or `ABSENT` if it has no such key. */
export function visibleAt(structure: Addressable, key: unknown): unknown {
  const value = structure.get(key);
  return value !== undefined || structure.has(key) ? value : ABSENT;
}
