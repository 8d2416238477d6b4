import { Map } from 'immutable';
import { equal } from '../core/compare/equal.js';
import { indistinguishable } from '../core/compare/indistinguishable.js';
import { invalidArgument, ScopesError } from '../core/errors.js';
import type { KeyPath } from '../core/structure/protocol.js';
import { isMap } from '../core/values/guards.js';
import { containerOf } from '../core/values/shape.js';
import { ABSENT, isPlainObject, same } from '../core/values/values.js';
import { draftOf } from '../versions/draft.js';
import { addressingOf, keyFor, parsePath, read } from './state-paths.js';
import type { Addressable, StatePath } from './state-paths.js';

// The parts of a state that ride through undo untouched.

export function checkIgnored(paths: readonly StatePath[]): KeyPath[] {
  const list: unknown = paths;
  if (!Array.isArray(list)) throw invalidArgument('ignore', 'an array of key paths', list);
  return list.map((path) => parsePath('Each path to ignore', path));
}

/** Whether two states are equal but for what they have at `paths`. */
export function equalBut<S>(paths: readonly KeyPath[], a: S, b: S): boolean {
  if (equal(a, b)) return true;
  return paths.length > 0 && (equal(carry(b, a, paths), b) || equal(carry(a, b, paths), a));
}

/** `target`, with what `source` has at each of `paths`, wherever both have a place for it. */
export function carry<S>(source: S, target: S, paths: readonly KeyPath[]): S {
  return paths.reduce<unknown>((state, path) => carryOne(source, state, path), target) as S;
}

function carryOne(source: unknown, target: unknown, path: KeyPath): unknown {
  if (same(source, target)) return target;
  if (path.length === 0) return indistinguishable(source, target) ? target : source;
  // What is gone with all that held it was not removed from there, so it comes back with that.
  if (containerOf(source) === 'whole') return target;
  const whole = [source, target].some((side) => addressingOf(side) === 'path');
  if (whole && path.length > 1 && !hasPlaceFor(source, target, path.slice(0, -1))) return target;
  const [key, rest] = whole ? [path, []] : [path[0], path.slice(1)];
  const old = read(target, key);
  const carried = carryOne(read(source, key), old, rest);
  if (same(carried, old)) return target;
  const blank = isMap(source) ? Map() : isPlainObject(source) ? {} : ABSENT;
  return write(target === ABSENT ? blank : target, key, carried);
}

/** Whether `source` has something at `parent` that holds keys as the one in `target` does. */
function hasPlaceFor(source: unknown, target: unknown, parent: KeyPath): boolean {
  const [now, old] = [read(source, parent), read(target, parent)];
  return now !== ABSENT && (containerOf(now) !== 'whole' || containerOf(old) === 'whole');
}

function write(container: unknown, key: unknown, value: unknown): unknown {
  if (addressingOf(container)) return writeTo(container as Addressable, key, value);
  const draft = draftOf(container);
  const at = keyFor(container, key);
  const misplaced =
    containerOf(container) === 'sequence' && (value === ABSENT || draft!.get(at) === ABSENT);
  if (!draft || misplaced) return container;
  draft.set(at, value);
  return draft.done();
}

function writeTo(structure: Addressable, key: unknown, value: unknown): unknown {
  try {
    if (value === ABSENT) return structure.delete(key);
    return structure.assign && structure.has(key)
      ? structure.assign(key, value)
      : structure.set(key, value);
  } catch (error) {
    // An older state may be locked, or lack the parent of the key. Undo has to work all the same.
    if (error instanceof ScopesError) return structure;
    throw error;
  }
}
