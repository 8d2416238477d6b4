import { equal } from '../../core/compare/equal.js';
import { lengthOfLeaf } from '../../core/compare/hash.js';
import { Trail } from '../../core/depth.js';
import { invalidArgument, scopesError, showPath } from '../../core/errors.js';
import { entriesInText, PRICE, type Meter } from '../../core/meter.js';
import { lastIndexWhere, spliced } from '../../core/values/arrays.js';
import { Dict } from '../../core/values/dict.js';
import { copyOf, symbolsOf } from '../../core/values/extras.js';
import { keysOf, valueAt, withValues, type ObjectLike } from '../../core/values/keyed.js';
import { shapeOf } from '../../core/values/shape.js';
import type { Write } from '../../core/values/table.js';
import {
  ABSENT,
  isPlainObject,
  isReference,
  sameItems,
  setOwn,
  type PlainObject,
} from '../../core/values/values.js';
import type { ConfigKey } from './key-types.js';
import { isPosition, parseBrackets, splitKey, type Segments, type Steps } from './keys.js';

// Reading and writing settings in *stored form*. There an object is a Dict, so that versions share
// structure. An array and everything inside it is frozen plain data, because arrays are replaced
// whole. A *section* is an object or an array.

/**
 * As a value, removes what weaker layers gave for that key. It is ordinary data, so a file can say
 * it too: `{ "$unset": true }`.
 *
 * @example
 * Config.from({ proxy: 'a' }).push(Config.from({ proxy: UNSET })).has('proxy'); // => false
 */
export const UNSET: { readonly $unset: true } = /* @__PURE__ */ Object.freeze({ $unset: true });

/** Whether a stored value is {@link UNSET}. */
export function isUnset(value: unknown): boolean {
  return value instanceof Dict && value.size === 1 && value.get('$unset') === true;
}

/** Whether `value` is an object or an array, which keys reach into. */
export function isSection(value: unknown): boolean {
  return Array.isArray(value) || shapeOf(value) === 'object';
}

/** Whether `value` is `ABSENT`, `null` or `undefined`. */
export function isVacant(value: unknown): boolean {
  return (value ?? ABSENT) === ABSENT;
}

/** What `node` holds at `segment`, or `ABSENT`. */
export function childOf(node: unknown, segment: string): unknown {
  if (node instanceof Dict) return node.get(segment);
  if (!Array.isArray(node)) return isPlainObject(node) ? valueAt(node, segment) : ABSENT;
  return isPosition(segment) && Number(segment) < node.length ? node[Number(segment)] : ABSENT;
}

/** What `node` holds at `path`, or `ABSENT`. */
export function readIn(node: unknown, path: Segments): unknown {
  for (const segment of path) node = childOf(node, segment);
  return node;
}

/**
 * For `getIn` and `setIn`: the longest start of `path` that is a key of the config. It stops at a
 * value that keys do not reach into, such as an Immutable Map, and at an array if the next step is
 * not an index.
 */
export function leadingKey(view: Dict, path: readonly unknown[]): readonly unknown[] {
  let node: unknown = view;
  const end = path.findIndex((step) => {
    if (typeof step !== 'string' && typeof step !== 'number') return true;
    const fits = Array.isArray(node)
      ? isPosition(String(step))
      : node === ABSENT || isSection(node);
    node = childOf(node, String(step));
    return !fits;
  });
  return end < 0 ? path : path.slice(0, Math.max(end, 1));
}

/**
 * The segments of `key`. `a[0]` normally means item 0 of `a`. It is a literal name if one of the
 * trees has a key with that very name, or if neither has an `a` to index.
 */
export function locate(key: ConfigKey, tree: Dict, other?: Dict): Segments {
  const steps = parseBrackets(key);
  return steps ? bracketsOrNot(splitKey(key), steps, [tree, other]) : splitKey(key);
}

function bracketsOrNot(literal: Segments, steps: Steps, trees: readonly unknown[]): Segments {
  const holds = (path: Segments): boolean => trees.some((x) => readIn(x, path) !== ABSENT);
  const spelt = literal.slice(0, lastIndexWhere(literal, (segment) => /[[\]]/.test(segment)) + 1);
  const path = steps.map(String);
  const position = steps.findIndex((step) => typeof step === 'number');
  const leadsNowhere = position === 0 || (position > 0 && !holds(path.slice(0, position)));
  return holds(spelt) || leadsNowhere ? literal : path;
}

/** The value at `key`, and the segments of that key. @throws `KEY_NOT_FOUND` */
export function needIn(view: Dict, key: ConfigKey): { value: unknown; path: Segments } {
  const path = locate(key, view);
  const value = readIn(view, path);
  if (value !== ABSENT) return { value, path };
  const message = `The config has no value for ${showKey(view, parseBrackets(key)?.map(String) ?? path)}. Set it first, or ask with has().`;
  throw scopesError('KEY_NOT_FOUND', message, { key });
}

/** `path` as an error message shows it. `node` tells array indexes from names. */
export function showKey(node: unknown, path: Segments): string {
  return showPath(withPositions(node, path));
}

/**
 * `path` as {@link Steps}: a numeric segment becomes a number, unless `node` has an object there.
 */
export function withPositions(node: unknown, path: Segments): (string | number)[] {
  return path.map((segment) => {
    const named = shapeOf(node) === 'object' || !isPosition(segment);
    node = childOf(node, segment);
    return named ? segment : Number(segment);
  });
}

/**
 * `node` with a copy of `value` at `path`; `ABSENT` removes. `node` itself is at the first `from`
 * segments of `path`. A value on the way that cannot hold the next segment is replaced by an
 * object.
 */
export function writeIn(node: unknown, path: Segments, value: unknown, from = 0): unknown {
  function visit(old: unknown, at: number, inArray: boolean): unknown {
    const segment = path[at];
    if (segment === undefined) return adopt(value, old, at, inArray);
    const before = childOf(old, segment);
    const indexed = Array.isArray(old) && isPosition(segment);
    const after = visit(before, at + 1, inArray || indexed);
    if (Object.is(before, after)) return old;
    if (indexed) return withItem(old, Number(segment), after, path);
    const usable = shapeOf(old) === 'object' && (at === 0 || !isUnset(old));
    const object = usable ? (old as ObjectLike) : inArray ? {} : Dict.EMPTY;
    const written = withValues(object, [[segment, after]]);
    return inArray ? Object.freeze(written) : written;
  }
  return visit(node, from, false);
}

/**
 * Maps the children of an object or array, and drops those mapped to `ABSENT`. Returns `node`
 * itself if nothing changes, or if it has no children.
 */
export function mapChildren(
  node: unknown,
  change: (child: unknown, step: string | number) => unknown,
): unknown {
  if (Array.isArray(node)) {
    const items = node.map((item, at) => change(item, at));
    return sameItems(items, node) ? node : Object.freeze(items.filter((item) => item !== ABSENT));
  }
  if (shapeOf(node) !== 'object') return node;
  const writes: [string, unknown][] = [];
  for (const name of keysOf(node as ObjectLike)) {
    const was = valueAt(node as ObjectLike, name);
    const is = change(was, name);
    if (!Object.is(was, is)) writes.push([name, is]);
  }
  const result = withValues(node as ObjectLike, writes);
  return result === node || result instanceof Dict ? result : Object.freeze(result);
}

/** The key of each value in `tree` that is not a Dict with settings in it. An array is one value. */
export function leavesOf(tree: Dict = Dict.EMPTY, path: Segments = []): Segments[] {
  return tree.keys().flatMap((name) => {
    const [child, key] = [tree.get(name), [...path, name]];
    const isBranch = child instanceof Dict && child.size > 0 && !isUnset(child);
    return isBranch ? leavesOf(child, key) : [key];
  });
}

/**
 * `tree` without the value at `path`, and without the objects that this leaves empty. If `path`
 * runs into a value that is not a Dict, that whole value is removed.
 */
export function pruned(tree: Dict, path: Segments, at = 0): Dict {
  const [key, child] = [path[at]!, tree.get(path[at]!)];
  const rest =
    child instanceof Dict && at < path.length - 1 ? pruned(child, path, at + 1) : Dict.EMPTY;
  return tree.set(key, rest.size === 0 ? ABSENT : rest);
}

function withItem(items: unknown[], index: number, item: unknown, path: Segments): unknown {
  if (index > items.length) {
    const message = `Position ${index} would leave a gap in an array of ${items.length}. Write at ${items.length} to append.`;
    throw scopesError('INVALID_ARGUMENT', message, { argument: 'key', value: path });
  }
  return Object.freeze(item === ABSENT ? spliced(items, index) : spliced(items, index, item));
}

/**
 * Copies `value` into stored form, reusing every part of `old` that is equal and has the same key
 * order. `depth` is how deep the value will lie, for the limit on nesting. A Dict costs what
 * differs from `old`, and anything else its size.
 */
export function adopt(
  value: unknown,
  old: unknown,
  depth = 0,
  inArray = false,
  meter?: Meter,
): unknown {
  if (!isReference(value)) return value;
  const trail = new Trail();
  for (let level = 0; level < depth; level++) trail.enter(level);

  function visit(item: unknown, before: unknown, plain: boolean): unknown {
    if (!isReference(item) || item === before) return item;
    const shape = shapeOf(item);
    meter?.spend(1 + entriesInText(lengthOfLeaf(item)), PRICE.stored);
    if (shape === 'date' || shape === 'bytes') return equal(item, before) ? before : copyOf(item);
    if (shape !== 'array' && shape !== 'object') return item;
    refuseSymbolKeys(item);
    trail.enter(item);
    let result;
    if (shape === 'array') result = toArray(item as unknown[], before);
    else if (plain) result = toFrozen(item as ObjectLike, before);
    else if (item instanceof Dict)
      result = adoptEntries(item, before, (is, was) => visit(is, was, false), meter);
    else result = toDict(item as PlainObject, before);
    trail.leave();
    return result;
  }

  function toArray(items: unknown[], before: unknown): unknown {
    const olds: unknown[] = Array.isArray(before) ? before : [];
    meter?.spend(items.length, PRICE.item);
    const copy = [...items];
    for (let at = 0; at < copy.length; at++) {
      if (isReference(copy[at])) copy[at] = visit(copy[at], olds[at], true);
    }
    return olds === before && sameItems(copy, olds) ? before : Object.freeze(copy);
  }

  function toFrozen(object: ObjectLike, before: unknown): unknown {
    const copy: PlainObject = {};
    for (const key of paidKeysOf(object, before)) {
      setOwn(copy, key, visit(valueAt(object, key), childOf(before, key), true));
    }
    const unchanged =
      isPlainObject(before) &&
      sameItems(Object.keys(copy), Object.keys(before)) &&
      sameItems(Object.values(copy), Object.values(before));
    return unchanged ? before : Object.freeze(copy);
  }

  function toDict(object: PlainObject, before: unknown): Dict {
    const keys = paidKeysOf(object, before);
    if (!(before instanceof Dict)) return Dict.of(keys, (key) => visit(object[key], ABSENT, false));
    const writes = keys.map((key): Write => [key, visit(object[key], before.get(key), false)]);
    const olds = before.keys();
    if (sameItems(keys, olds)) return before.withEntries(before.entries.setAll(writes));
    for (const key of olds) if (!Object.hasOwn(object, key)) writes.push([key, ABSENT]);
    return Dict.ordered(before.entries.setAll(writes), keys);
  }

  /**
   * The keys of `object`, after charging the meter for copying it and comparing it with `before`.
   */
  function paidKeysOf(object: ObjectLike, before: unknown): readonly string[] {
    for (const side of meter ? [object, before] : []) {
      if (side instanceof Dict) meter!.spend(side.orderSize, PRICE.stored);
      else if (isPlainObject(side)) meter!.spend(Object.keys(side).length, PRICE.stored);
    }
    return keysOf(object);
  }

  return visit(value, old, inArray);
}

/** A deeply frozen copy of plain data, as a config would hand it out. */
export function frozen(value: unknown): unknown {
  return adopt(value, undefined, 0, true);
}

function refuseSymbolKeys(object: object): void {
  const [key] = symbolsOf(object);
  if (key !== undefined) throw invalidArgument('Each key of a config', 'a string', key);
}

/** `dict` with `convert` applied to each value that is not already in `before`, a stored value. */
export function adoptEntries(
  dict: Dict,
  before: unknown,
  convert: (value: unknown, old: unknown, key: string) => unknown,
  meter?: Meter,
): Dict {
  const stored = before instanceof Dict ? before : Dict.EMPTY;
  const writes: Write[] = [];
  for (const [key, old, value] of stored.changesTo(dict, meter)) {
    const converted = convert(value, old, key);
    if (!Object.is(converted, value)) writes.push([key, converted]);
  }
  meter?.spend(writes.length, PRICE.stored);
  return writes.length === 0 ? dict : dict.withEntries(dict.entries.setAll(writes));
}
