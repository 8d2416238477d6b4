import { containerOf } from '../values/containers.js';
import { ABSENT } from '../values/values.js';
import { kindOf, type HasParts } from './protocol.js';

/** The methods by which a path goes through a structure whose kind has `addressing`. */
export interface Addressable extends HasParts {
  has(key: unknown): boolean;
  get(key: unknown): unknown;
  set(key: unknown, value: unknown): unknown;
  update(key: unknown, change: (value: unknown) => unknown): unknown;
  assign?(key: unknown, value: unknown): unknown;
  delete(key: unknown): unknown;
}

/** How `value` takes a path, if it is a structure that does. */
export function addressingOf(value: unknown): 'key' | 'path' | undefined {
  return containerOf(value) === 'structure' ? kindOf(value as HasParts).addressing : undefined;
}

/** What a reader of `structure` sees at `key`, or `ABSENT`. */
export function visibleAt(structure: Addressable, key: unknown): unknown {
  const value = structure.get(key);
  return value !== undefined || structure.has(key) ? value : ABSENT;
}
