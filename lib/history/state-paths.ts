import { invalidArgument } from '../core/errors.js';
import { kindOf, type HasParts, type KeyPath } from '../core/structure/protocol.js';
import { childAt, containerOf, keyFor } from '../core/values/containers.js';
import { ABSENT } from '../core/values/values.js';

// Paths into a state, which lead through objects, arrays, Maps, Lists, Records, scopes and configs.

/** A dotted string, or an array of keys. */
export type StatePath = string | readonly unknown[];

/** What a structure with `addressing` offers. */
export interface Addressable extends HasParts {
  has(key: unknown): boolean;
  get(key: unknown): unknown;
  set(key: unknown, value: unknown): unknown;
  assign?(key: unknown, value: unknown): unknown;
  delete(key: unknown): unknown;
}

/** The keys of `path`, of which there has to be one at least. */
export function parsePath(argument: string, path: unknown): KeyPath {
  if (typeof path === 'string') return path.split('.');
  if (Array.isArray(path) && path.length > 0) return [...(path as unknown[])];
  throw invalidArgument(argument, 'a dotted string or an array of keys', path);
}

/** How `value` takes a path, if it is a structure that does. */
export function addressingOf(value: unknown): 'key' | 'path' | undefined {
  return containerOf(value) === 'structure' ? kindOf(value as HasParts).addressing : undefined;
}

/** What `container` has at `key`, or `ABSENT`. */
export function read(container: unknown, key: unknown): unknown {
  if (!addressingOf(container)) return childAt(container, keyFor(container, key));
  const structure = container as Addressable;
  return structure.has(key) ? structure.get(key) : ABSENT;
}
