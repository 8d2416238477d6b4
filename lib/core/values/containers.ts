import type {
  List,
  Map as ImmutableMap,
  Record as ImmutableRecord,
  Set as ImmutableSet,
  Stack,
} from 'immutable';
import { kindOf, type HasParts } from '../structure/protocol.js';
import { copyOfArray } from './copies.js';
import { isDict } from './dict.js';
import {
  fieldIn,
  mapDraft,
  nativeDraft,
  objectDraft,
  recordDraft,
  sequenceDraft,
  setDraft,
  type Draft,
} from './drafts.js';
import { isBare, withExtrasOf } from './extras.js';
import { isIndex } from './guards.js';
import { keyedView, valueAt, withValues, type Keyed, type ObjectLike } from './keyed.js';
import { nativeLike, type NativeMap, type NativeSet } from './native.js';
import { itemIn, type Sequence } from './sequence.js';
import { shapeOf, type Shape } from './shape.js';
import { ABSENT, isPropertyKey, type PlainObject } from './values.js';

// The table of containers, with one adapter for each kind. Diff, patch, JSON Patch, merge, `setIn`
// and a history's `ignore` go through it, so they handle three sorts of container (keyed, sequence
// and set) instead of eleven kinds.

/** A child of a container with its key, which in a sequence is its index. */
export type Child = readonly [key: unknown, value: unknown];

/** How to list, read and rebuild one kind of container. */
export interface Adapter<T = unknown> {
  /** In a `set`, each member is its own key. */
  readonly sort: 'keyed' | 'sequence' | 'set';
  /** Whether `diff` and `patch` only ever replace it. */
  readonly isWhole?: boolean;
  /** Whether it has keys, and keeps them in the order in which they were added. */
  readonly ordersKeys?: boolean;
  /**
   * Its children, in a form that can be listed and compared. O(1), except O(n) for a Record, Stack
   * or native Set.
   */
  view(container: T): Keyed | Sequence;
  /** The child at `key`, or `ABSENT`. */
  get(container: T, key: unknown): unknown;
  /** Starts a series of edits. `onCopy` is called with the number of items before any are copied or shifted. */
  draft(container: T, onCopy?: (items: number) => void): Draft;
  /**
   * A shortcut for one write, which is faster than a draft: a copy with `value` at `key`, or without `key`
   * if `value` is `ABSENT`. If it returns `undefined`, the caller has to use a draft.
   */
  write?(container: T, key: unknown, value: unknown): unknown;
  /** A container of the same kind that has just these children, in this order. */
  refill(container: T, children: readonly Child[]): unknown;
}

type AnyMap = ImmutableMap<unknown, unknown>;
type AnySet = ImmutableSet<unknown>;

const itself = <T>(container: T): T => container;
const valuesOf = (children: readonly Child[]): unknown[] => children.map(([, value]) => value);
const memberIn = (set: NativeSet | AnySet, member: unknown): unknown =>
  set.has(member) ? member : ABSENT;

const OBJECT: Adapter<ObjectLike> = {
  sort: 'keyed',
  ordersKeys: true,
  view: itself,
  get: (object, key) => (isPropertyKey(key) ? valueAt(object, key) : ABSENT),
  draft: objectDraft,
  write: (object, key, value) => {
    if (!isPropertyKey(key)) return undefined;
    const copy = withValues(object, [[key, value]]);
    return isBare(object) ? (Object.setPrototypeOf(copy, null) as object) : copy;
  },
  refill: (object, children) => withValues(isDict(object) ? object.cleared() : {}, children),
};

const ARRAY: Adapter<readonly unknown[]> = {
  sort: 'sequence',
  view: itself,
  get: itemIn,
  draft: sequenceDraft,
  write: (array, index, value) => {
    if (value === ABSENT || itemIn(array, index) === ABSENT) return undefined;
    const copy = copyOfArray(array);
    copy[index as number] = value;
    return copy;
  },
  refill: (array, children) => withExtrasOf(array, valuesOf(children)),
};

const LIST: Adapter<List<unknown>> = {
  sort: 'sequence',
  view: itself,
  get: itemIn,
  draft: sequenceDraft,
  refill: (list, children) => list.clear().concat(valuesOf(children)),
};

const STACK: Adapter<Stack<unknown>> = {
  sort: 'sequence',
  isWhole: true,
  view: (stack) => [...stack],
  get: (stack, index) => (isIndex(index) ? stack.get(index, ABSENT) : ABSENT),
  draft: (stack) => sequenceDraft([...stack], undefined, (items) => stack.clear().pushAll(items)),
  refill: (stack, children) => stack.clear().pushAll(valuesOf(children)),
};

const MAP: Adapter<AnyMap> = {
  sort: 'keyed',
  view: itself,
  get: valueAt,
  draft: mapDraft,
  refill: (map, children) => map.clear().merge(children as [unknown, unknown][]),
};

const SET: Adapter<AnySet> = {
  sort: 'set',
  view: keyedView,
  get: memberIn,
  draft: setDraft,
  refill: (set, children) => set.clear().union(valuesOf(children)),
};

const NATIVE_MAP: Adapter<NativeMap> = {
  sort: 'keyed',
  ordersKeys: true,
  view: itself,
  get: valueAt,
  draft: nativeDraft,
  refill: (map, children) => nativeLike(map, new Map(children)),
};

const NATIVE_SET: Adapter<NativeSet> = {
  sort: 'set',
  ordersKeys: true,
  view: keyedView,
  get: memberIn,
  draft: nativeDraft,
  refill: (set, children) => nativeLike(set, new Map(children)),
};

const RECORD: Adapter<ImmutableRecord<PlainObject>> = {
  sort: 'keyed',
  isWhole: true,
  view: keyedView,
  get: fieldIn,
  draft: recordDraft,
  refill: (record, children) => record.clear().merge(children as [string, unknown][]),
};

const ADAPTERS: Readonly<Partial<Record<Shape, Adapter>>> = {
  object: OBJECT,
  array: ARRAY,
  list: LIST,
  stack: STACK,
  map: MAP,
  orderedMap: /* @__PURE__ */ ordered(MAP),
  set: SET,
  orderedSet: /* @__PURE__ */ ordered(SET),
  nativeMap: NATIVE_MAP,
  nativeSet: NATIVE_SET,
  record: RECORD,
};

/** The order of an OrderedMap or OrderedSet is part of its value, and no change can express it. */
function ordered(adapter: Adapter): Adapter {
  return { ...adapter, isWhole: true, ordersKeys: true };
}

/** The adapter for `value`, if it is a container. A structure of this library has none. O(1). */
export function adapterOf(value: unknown): Adapter | undefined {
  return ADAPTERS[shapeOf(value)];
}

/** How `diff` and `patch` take a value apart. A `whole` value is only ever replaced. */
export type Container = Adapter['sort'] | 'structure' | 'whole';

/** How `diff` and `patch` take `value` apart. */
export function containerOf(value: unknown): Container {
  const shape = shapeOf(value);
  if (shape === 'structure') return kindOf(value as HasParts).atomic ? 'whole' : 'structure';
  const adapter = ADAPTERS[shape];
  return adapter && !adapter.isWhole ? adapter.sort : 'whole';
}

/** Whether two values have one shape and, if they are structures or Records, one class. */
export function areOfOneKind(a: unknown, b: unknown): boolean {
  const shape = shapeOf(a);
  if (shape !== shapeOf(b)) return false;
  if (shape === 'structure') return kindOf(a as HasParts) === kindOf(b as HasParts);
  return shape !== 'record' || Object.getPrototypeOf(a) === Object.getPrototypeOf(b);
}

/** The way in which both values are taken apart, or `whole` if they are of different kinds. */
export function commonContainer(a: unknown, b: unknown): Container {
  return areOfOneKind(a, b) ? containerOf(a) : 'whole';
}

/** Whether `value` has named fields: it is an object, a Record or any Map. */
export function hasFields(value: unknown): boolean {
  return adapterOf(value)?.sort === 'keyed';
}

/** The adapter for `value` if a path can name its children, which rules out a Set or a Stack. */
export function pathAdapterOf(value: unknown): Adapter | undefined {
  return hasFields(value) || containerOf(value) === 'sequence' ? adapterOf(value) : undefined;
}

/** The child that a path names by `key`, or `ABSENT`. */
export function childAt(value: unknown, key: unknown): unknown {
  const adapter = pathAdapterOf(value);
  return adapter ? adapter.get(value, key) : ABSENT;
}

/** A draft of `value`, if it is a container. */
export function draftOf(value: unknown, onCopy?: (items: number) => void): Draft | undefined {
  return adapterOf(value)?.draft(value, onCopy);
}

/**
 * Converts a segment of a dotted path to a key of `container`: `'2'` becomes `2` for a list, and
 * for a Map that has the key `2` but not `'2'`.
 */
export function keyFor(container: unknown, key: unknown): unknown {
  if (typeof key !== 'string') return key;
  const number = Number(key);
  if (containerOf(container) === 'sequence') return number;
  const isNumber =
    String(number) === key &&
    childAt(container, key) === ABSENT &&
    childAt(container, number) !== ABSENT;
  return isNumber ? number : key;
}
