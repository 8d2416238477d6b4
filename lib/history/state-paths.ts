import { invalidArgument } from '../core/errors.js';
import { addressingOf, visibleAt, type Addressable } from '../core/structure/addressable.js';
import type { KeyPath } from '../core/structure/protocol.js';
import { childAt, keyFor } from '../core/values/containers.js';

// Paths into a state, which lead through objects, arrays, Maps, Lists, Records, scopes and configs.

/** A dotted string, or an array of keys. */
export type StatePath = string | readonly unknown[];

/** The keys of `path`. It must have at least one. */
export function parsePath(argument: string, path: unknown): KeyPath {
  if (typeof path === 'string') return path.split('.');
  if (Array.isArray(path) && path.length > 0) return [...(path as unknown[])];
  throw invalidArgument(argument, 'a dotted string or an array of keys', path);
}

/** What `container` has at `key`, or `ABSENT`. */
export function read(container: unknown, key: unknown): unknown {
  if (addressingOf(container)) return visibleAt(container as Addressable, key);
  return childAt(container, keyFor(container, key));
}
