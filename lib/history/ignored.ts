import { equal } from '../core/compare/equal.js';
import { indistinguishable } from '../core/compare/indistinguishable.js';
import { unlessUnwalkable } from '../core/depth.js';
import { ScopesError } from '../core/errors.js';
import type { KeyPath } from '../core/structure/protocol.js';
import {
  adapterOf,
  containerOf,
  hasFields,
  keyFor,
  pathAdapterOf,
} from '../core/values/containers.js';
import { changesBetween, keyedView } from '../core/values/keyed.js';
import { itemAt, type Sequence } from '../core/values/sequence.js';
import { shapeOf } from '../core/values/shape.js';
import { ABSENT, isPlainObject, same } from '../core/values/values.js';
import { Identities } from '../versions/merge3/identities.js';
import { pairedItems } from './changed-items.js';
import { addressingOf, read, type Addressable } from './state-paths.js';
import type { Settings } from './timeline/timeline.js';

// The parts of a state that ride through undo untouched.

/** In a path to ignore, any key or item. */
export const ANY = '*';

/** Whether two states are equal but for what is ignored. */
export function equalBut<S>(settings: Settings, a: S, b: S): boolean {
  if (settings.ignore.length === 0) return equal(a, b);
  // What cannot be walked may lie at an ignored path.
  if (unlessUnwalkable(() => equal(a, b), false)) return true;
  return equal(carry(b, a, settings), b) || equal(carry(a, b, settings), a);
}

/** `target`, with what `source` has at each ignored path, wherever both have a place for it. */
export function carry<S>(source: S, target: S, { ignore, idField }: Settings): S {
  return ignore.reduce<unknown>(
    (state, path) => carryOne(source, state, path, idField),
    target,
  ) as S;
}

function carryOne(source: unknown, target: unknown, path: KeyPath, id: string): unknown {
  if (same(source, target)) return target;
  if (path.length === 0) return indistinguishable(source, target) ? target : source;
  // What is gone with all that held it was not removed from there, so it comes back with that.
  if (containerOf(source) === 'whole' && !hasFields(source)) return target;
  const whole = [source, target].some((side) => addressingOf(side) === 'path');
  if (whole ? path.includes(ANY) : path[0] === ANY) {
    return (addressingOf(source) ? carryByName : carryEach)(source, target, path, id);
  }
  if (whole && path.length > 1 && !hasPlaceFor(source, target, path.slice(0, -1))) return target;
  const [key, rest] = whole ? [path, []] : [keyFor(source, path[0]), path.slice(1)];
  const value = read(source, key);
  const place = rest.length > 0 ? placeOf(value, key, target, id) : key;
  if (place === ABSENT) return target;
  const old = read(target, place);
  const carried = carryOne(value, old, rest, id);
  return same(carried, old)
    ? target
    : write(target === ABSENT ? blankLike(source) : target, place, carried);
}

/** Where `target` has what stands for `value`: at `key`, unless that is a record that has moved. */
function placeOf(value: unknown, key: unknown, target: unknown, id: string): unknown {
  if (containerOf(target) !== 'sequence') return key;
  const identities = new Identities(id);
  if (!identities.areStrangers(value, read(target, key)) && read(target, key) !== ABSENT)
    return key;
  const own = identities.idOf(value);
  if (own === undefined) return key;
  const at = (target as unknown[]).findIndex((item) => identities.idOf(item) === own);
  return at < 0 ? ABSENT : at;
}

function blankLike(container: unknown): unknown {
  return containerOf(container) === 'keyed' ? adapterOf(container)!.refill(container, []) : ABSENT;
}

/** Carries a path that starts with `ANY`. That makes no key or item, unless the path ends there. */
function carryEach(source: unknown, target: unknown, path: KeyPath, id: string): unknown {
  const rest = path.slice(1);
  const isAlike = shapeOf(source) === shapeOf(target);
  if (rest.length === 0 && (isAlike || target === ABSENT))
    return carryOne(source, target, rest, id);
  const draft = isAlike && pathAdapterOf(target)?.draft(target);
  if (!draft) return target;
  const carryAt = (key: unknown, value: unknown): void => {
    const old = draft.get(key);
    const carried = old === ABSENT ? old : carryOne(value, old, rest, id);
    if (!same(carried, old)) draft.set(key, carried);
  };
  if (containerOf(target) === 'sequence') {
    const [olds, news] = [target, source] as [Sequence, Sequence];
    const differsOnlyThere = (old: unknown, now: unknown): boolean =>
      equal(carryOne(now, old, rest, id), now);
    for (const [old, now] of pairedItems(olds, news, id, differsOnlyThere)) {
      carryAt(old, itemAt(news, now));
    }
  } else {
    for (const [key, , value] of changesBetween(keyedView(target), keyedView(source))) {
      carryAt(key, value);
    }
  }
  return draft.done();
}

/** Carries a path with `ANY` between structures, as one path for each name that it stands for. */
function carryByName(source: unknown, target: unknown, path: KeyPath, id: string): unknown {
  const at = path.indexOf(ANY);
  const [parent, rest] = [path.slice(0, at), path.slice(at + 1)];
  if (addressingOf(source) !== addressingOf(target)) return target;
  const [news, olds] = [namesUnder(source, parent), namesUnder(target, parent)];
  if (!news) {
    // An array in a config is written as a whole.
    const old = read(target, parent);
    const carried = carryOne(read(source, parent), old, path.slice(at), id);
    return same(carried, old) ? target : write(target, parent, carried);
  }
  const known = new Set(olds);
  const names =
    rest.length === 0 ? new Set([...known, ...news]) : news.filter((name) => known.has(name));
  return [...names]
    .filter((name) => name !== ANY)
    .reduce((state, name) => carryOne(source, state, [...parent, name, ...rest], id), target);
}

/** The keys that a scope, config or leveled map has under `parent`, if that is no single value. */
function namesUnder(structure: unknown, parent: KeyPath): unknown[] | undefined {
  const reads = structure as {
    keys(): unknown[];
    children?(chain: KeyPath): Iterable<unknown>;
    toObject(): unknown;
  };
  if (addressingOf(structure) === 'key') return reads.keys();
  const value = parent.length > 0 ? read(structure, parent) : undefined;
  if (reads.children) return value === ABSENT ? undefined : [...reads.children(parent)];
  const section = parent.length > 0 ? value : reads.toObject();
  return isPlainObject(section) ? Object.keys(section) : undefined;
}

/** Whether `source` has something at `parent` that holds keys as the one in `target` does. */
function hasPlaceFor(source: unknown, target: unknown, parent: KeyPath): boolean {
  const [now, old] = [read(source, parent), read(target, parent)];
  return now !== ABSENT && (containerOf(now) !== 'whole' || containerOf(old) === 'whole');
}

function write(container: unknown, key: unknown, value: unknown): unknown {
  if (addressingOf(container)) return writeTo(container as Addressable, key, value);
  const draft = pathAdapterOf(container)?.draft(container);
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
