import { equal } from '../core/compare/equal.js';
import { indistinguishable } from '../core/compare/indistinguishable.js';
import { MAX_DEPTH, tooDeep, unlessUnwalkable } from '../core/depth.js';
import { ScopesError } from '../core/errors.js';
import { pairedItems } from '../core/records/child-pairs.js';
import { Course } from '../core/records/course.js';
import { Reading } from '../core/records/reading.js';
import { ANY, ANY_DEPTH, type RulesAt } from '../core/records/rules.js';
import { addressingOf, type Addressable } from '../core/structure/addressable.js';
import type { KeyPath } from '../core/structure/protocol.js';
import {
  adapterOf,
  containerOf,
  hasFields,
  keyFor,
  pathAdapterOf,
} from '../core/values/containers.js';
import { changesBetween, keyedView, listedKeys } from '../core/values/keyed.js';
import { itemIn, lengthOf, range, type Sequence } from '../core/values/sequence.js';
import { shapeOf } from '../core/values/shape.js';
import { ABSENT, isPlainObject, same } from '../core/values/values.js';
import { read } from './state-paths.js';
import type { Settings } from './timeline/timeline.js';

// The `ignore` option. Steps store whole states, ignored values included. A move *carries* the
// ignored values of the present (the source) into the state that it arrives at (the target).

/** Whether two states are equal outside the ignored paths. */
export function equalIgnoring<S>(settings: Settings, a: S, b: S): boolean {
  if (settings.ignore.length === 0) return equal(a, b);
  // A cycle at an ignored path must not be an error, so a failure of this quick test is swallowed.
  if (unlessUnwalkable(() => equal(a, b), false)) return true;
  return equal(carryIgnored(b, a, settings), b) || equal(carryIgnored(a, b, settings), a);
}

/** `target`, with the value that `source` has at each ignored path for which both have a place. */
export function carryIgnored<S>(source: S, target: S, settings: Settings): S {
  if (settings.ignore.length === 0) return target;
  const reading = new Reading(settings);
  return settings.ignore.reduce<unknown>((state, path) => {
    const moved = movesBetween(state, source, reading);
    return carryOne(source, state, path, { reading, rules: reading.rules, moved, depth: 0 });
  }, target) as S;
}

/** What the walk along one ignored path needs at its current depth. */
interface Context {
  readonly reading: Reading;
  readonly rules: RulesAt;
  /** Given a record of the target, its version in another list of the source, or `ABSENT`. */
  readonly moved: (record: unknown) => unknown;
  readonly depth: number;
}

function descend(context: Context, ...keys: unknown[]): Context {
  if (context.depth > MAX_DEPTH) throw tooDeep();
  return { ...context, rules: context.rules.along(keys), depth: context.depth + 1 };
}

/** Finds moved records lazily, since most pushes take no record out of its list. */
function movesBetween(target: unknown, source: unknown, reading: Reading): Context['moved'] {
  let moves: Map<unknown, unknown> | undefined;
  return (record) => {
    moves ??= new Map(
      Array.from(Course.of(target, source, reading).moves, ([from, to]) => [from.value, to.value]),
    );
    return moves.has(record) ? moves.get(record) : ABSENT;
  };
}

function isWildcard(key: unknown): boolean {
  return key === ANY || key === ANY_DEPTH;
}

/** Carries one ignored path. `path` is what is left of it beneath `source` and `target`. */
function carryOne(source: unknown, target: unknown, path: KeyPath, context: Context): unknown {
  if (same(source, target)) return target;
  if (path.length === 0) return indistinguishable(source, target) ? target : source;
  // If the source has no container here, as with `doc: null` for `doc.zoom`, the target keeps its
  // value. A wildcard still goes on into the target, since its records may be in other lists of the source.
  const isGone = containerOf(source) === 'whole' && !hasFields(source);
  if (isGone && (!path.some(isWildcard) || !pathAdapterOf(target))) return target;
  // A config or a leveled map takes the rest of the path as one key.
  const takesWholePath = [source, target].some((side) => addressingOf(side) === 'path');
  const at = takesWholePath && addressingOf(source) ? path.findIndex(isWildcard) : 0;
  if (path[at] === ANY_DEPTH) {
    // `a.**.b` is `a.b` together with `a.*.**.b`.
    const [parent, rest] = [path.slice(0, at), path.slice(at + 1)];
    const here = carryOne(source, target, [...parent, ...rest], context);
    if (rest.length === 0) return here;
    return carryOne(source, here, [...parent, ANY, ANY_DEPTH, ...rest], context);
  }
  if (takesWholePath ? path.some(isWildcard) : path[0] === ANY) {
    return (addressingOf(source) ? carryByName : carryEach)(source, target, path, context);
  }
  if (takesWholePath && path.length > 1 && !hasPlaceFor(source, target, path.slice(0, -1)))
    return target;
  const [key, rest] = takesWholePath ? [path, []] : [keyFor(source, path[0]), path.slice(1)];
  const value = read(source, key);
  const own = rest.length > 0 ? keyInTarget(value, key, target, context) : key;
  if (own === ABSENT) return target;
  const old = read(target, own);
  const carried = carryOne(value, old, rest, descend(context, key));
  return same(carried, old)
    ? target
    : write(target === ABSENT ? blankLike(source) : target, own, carried);
}

/**
 * The key of `value` in `target`. That is `key`, unless `value` is a record that has another index
 * in the target's list, or is not in that list (`ABSENT`).
 */
function keyInTarget(value: unknown, key: unknown, target: unknown, context: Context): unknown {
  if (containerOf(target) !== 'sequence') return key;
  const identities = context.reading.identities(context.rules.ruleFor(target));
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

/** Carries a path that starts with `*`. It adds or removes keys and items only if the path ends there. */
function carryEach(source: unknown, target: unknown, path: KeyPath, context: Context): unknown {
  const rest = path.slice(1);
  const isAlike = shapeOf(source) === shapeOf(target);
  if (rest.length === 0) {
    const hasPlace = isAlike || (target === ABSENT && source !== ABSENT);
    return hasPlace ? carryOne(source, target, rest, context) : target;
  }
  const adapter = pathAdapterOf(target);
  if (!adapter) return target;
  const rule = context.rules.ruleFor(target);
  const identities = context.reading.identities(rule);
  const draft = adapter.draft(target);
  const carryAt = (key: unknown, value: unknown): void => {
    const old = draft.get(key);
    if (old === ABSENT) return;
    const isMissed = value === ABSENT && identities.idOf(old) !== undefined;
    const carried = carryOne(
      isMissed ? context.moved(old) : value,
      old,
      rest,
      descend(context, key),
    );
    if (!same(carried, old)) draft.set(key, carried);
  };
  if (adapter.sort === 'sequence') {
    const [olds, news] = [target, isAlike ? source : []] as [Sequence, Sequence];
    const fits = (old: unknown, now: unknown): boolean =>
      equal(carryOne(now, old, rest, descend(context, ANY)), now);
    const pairs =
      rule === 'positions'
        ? range(0, lengthOf(olds)).entries()
        : pairedItems(olds, news, identities, fits);
    for (const [old, now] of pairs) carryAt(old, itemIn(news, now));
  } else if (isAlike) {
    for (const [key, , value] of changesBetween(keyedView(target), keyedView(source)))
      carryAt(key, value);
  } else {
    for (const key of listedKeys(keyedView(target))) carryAt(key, ABSENT);
  }
  return draft.done();
}

/** Carries a path with a `*` between two structures, as one path for each key that the `*` matches. */
function carryByName(source: unknown, target: unknown, path: KeyPath, context: Context): unknown {
  const at = path.findIndex(isWildcard);
  const [parent, rest] = [path.slice(0, at), path.slice(at + 1)];
  if (addressingOf(source) !== addressingOf(target)) return target;
  const [news, olds] = [namesUnder(source, parent), namesUnder(target, parent)];
  if (!news) {
    // An array in a config is written as a whole.
    const old = read(target, parent);
    const carried = carryOne(
      read(source, parent),
      old,
      path.slice(at),
      descend(context, ...parent),
    );
    return same(carried, old) ? target : write(target, parent, carried);
  }
  const known = new Set(olds);
  const names =
    rest.length === 0 ? new Set([...known, ...news]) : news.filter((name) => known.has(name));
  return [...names]
    .filter((name) => !isWildcard(name))
    .reduce((state, name) => carryOne(source, state, [...parent, name, ...rest], context), target);
}

/** The keys that a scope, config or leveled map has under `parent`, or `undefined` if that is a leaf. */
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

/** Whether `source` has a value at `parent`, and not a leaf where `target` has a container. */
function hasPlaceFor(source: unknown, target: unknown, parent: KeyPath): boolean {
  const [now, old] = [read(source, parent), read(target, parent)];
  return now !== ABSENT && (containerOf(now) !== 'whole' || containerOf(old) === 'whole');
}

/** `container` with `value` at `key`. It never changes the length of a list, and ignores a leaf. */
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
