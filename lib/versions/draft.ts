import { List, type Map as ImmutableMap, type Record, type Set as ImmutableSet } from 'immutable';
import { Catalog } from '../core/compare/catalog.js';
import { equal } from '../core/compare/equal.js';
import { hashOf } from '../core/compare/hash.js';
import { withExtrasOf } from '../core/values/extras.js';
import { isIndex } from '../core/values/guards.js';
import { valueAt, withValues, type Keyed, type ObjectLike } from '../core/values/keyed.js';
import { nativeLike, type NativeMap, type NativeSet } from '../core/values/native.js';
import { itemAt, lengthOf, type Sequence } from '../core/values/sequence.js';
import { containerOf, shapeOf } from '../core/values/shape.js';
import { ABSENT, isPropertyKey, listAt, propertyName, setExactly } from '../core/values/values.js';
import type { PlainObject } from '../core/values/values.js';

/** A series of edits to one container, which is left as it is and copied at most once. */
export interface Draft {
  /** The value at `key`, or `ABSENT`. */
  get(key: unknown): unknown;
  /** `key`, or else an equal key that the container has: if it can, one whose value is `wanted`. */
  find(key: unknown, wanted: unknown): unknown;
  /** Whether something may be added at `key`. */
  hasRoom(key: unknown): boolean;
  /** Adds at `key`. In a sequence the later items move up. */
  add(key: unknown, value: unknown): void;
  /** Replaces what is at `key`, or removes it if `value` is `ABSENT`. */
  set(key: unknown, value: unknown): void;
  done(): unknown;
}

/** A draft of an object, array, List, Record, or any Map or Set. `onCopy` is told before items are copied or shifted. */
export function draftOf(value: unknown, onCopy?: (items: number) => void): Draft | undefined {
  switch (shapeOf(value)) {
    case 'array':
    case 'list':
      return new SequenceDraft(value as Sequence, onCopy);
    case 'object':
      return objectDraft(value as ObjectLike);
    case 'map':
    case 'orderedMap':
      return mapDraft(value as ImmutableMap<unknown, unknown>);
    case 'set':
    case 'orderedSet':
      return setDraft(value as ImmutableSet<unknown>);
    case 'nativeMap':
    case 'nativeSet':
      return nativeDraft(value as NativeMap | NativeSet);
    case 'record':
      return recordDraft(value as Record<PlainObject>);
    default:
      return undefined;
  }
}

/** The value at `key` of an object, array, Map or List, or `ABSENT`. */
export function childAt(value: unknown, key: unknown): unknown {
  const container = containerOf(value);
  if (container === 'keyed') return valueAt(value as Keyed, key);
  const inside = container === 'sequence' && isIndex(key) && key < lengthOf(value as Sequence);
  return inside ? itemAt(value as Sequence, key) : ABSENT;
}

function objectDraft(object: ObjectLike): Draft {
  const writes = new Map<string | symbol, unknown>();
  const set = (key: unknown, value: unknown): void => void writes.set(propertyName(key), value);
  const get = (key: unknown): unknown => {
    if (!isPropertyKey(key)) return ABSENT;
    return writes.has(propertyName(key)) ? writes.get(propertyName(key)) : valueAt(object, key);
  };
  return {
    get,
    find: (key) => key,
    hasRoom: (key) => isPropertyKey(key) && get(key) === ABSENT,
    add: set,
    set,
    done: () => withValues(object, [...writes]),
  };
}

function mapDraft(map: ImmutableMap<unknown, unknown>): Draft {
  return collectionDraft(map, {
    get: (key) => map.get(key, ABSENT),
    set: (key, value) => {
      map = value === ABSENT ? map.delete(key) : setExactly(map, key, value);
    },
    done: () => map,
  });
}

function setDraft(set: ImmutableSet<unknown>): Draft {
  return collectionDraft(set, {
    get: (member) => (set.has(member) ? member : ABSENT),
    set: (member, value) => void (set = value === ABSENT ? set.delete(member) : set.add(member)),
    done: () => set,
  });
}

function nativeDraft(original: NativeMap | NativeSet): Draft {
  const entries = new Map(original.entries());
  let isEdited = false;
  return collectionDraft(original, {
    get: (key) => valueAt(entries, key),
    set: (key, value) => {
      isEdited = true;
      if (value === ABSENT) entries.delete(key);
      else entries.set(key, value);
    },
    done: () => (isEdited ? nativeLike(original, entries) : original),
  });
}

/** A Record has the fields that its factory gave it. One that is removed goes back to its default. */
function recordDraft(record: Record<PlainObject>): Draft {
  const set = (key: unknown, value: unknown): void => {
    record = value === ABSENT ? record.delete(key as string) : record.set(key as string, value);
  };
  const get = (key: unknown): unknown =>
    typeof key === 'string' && record.has(key) ? record.get(key) : ABSENT;
  return { get, find: (key) => key, hasRoom: () => false, add: set, set, done: () => record };
}

function collectionDraft(
  original: { keys(): Iterable<unknown> },
  { get, set, done }: Pick<Draft, 'get' | 'set' | 'done'>,
): Draft {
  let keysLike: ((key: unknown) => unknown[]) | undefined;
  // A collection knows a plain object by its identity, and the change may have been made for a copy.
  const find = (key: unknown, wanted: unknown): unknown => {
    if (shapeOf(key) === 'leaf' || get(key) !== ABSENT) return key;
    keysLike ??= indexOf(original.keys());
    const left = keysLike(key).filter((other) => get(other) !== ABSENT);
    return left.find((other) => equal(get(other), wanted)) ?? left[0] ?? key;
  };
  return { get, find, hasRoom: (key) => get(key) === ABSENT, add: set, set, done };
}

/** A function from any key to those of `keys` that are equal to it. */
function indexOf(keys: Iterable<unknown>): (key: unknown) => unknown[] {
  const catalog = new Catalog(equal, hashOf);
  const lists = new Map<unknown, unknown[]>();
  const keysLike = (key: unknown): unknown[] => listAt(lists, catalog.firstLike(key));
  for (const key of keys) keysLike(key).push(key);
  return keysLike;
}

/** An insertion inside a List rebuilds its rest, so after this many a plain array is cheaper. */
const MOST_LIST_SPLICES = 4;

class SequenceDraft implements Draft {
  #items: Sequence;
  #copied = false;
  #splices = 0;

  constructor(
    private readonly original: Sequence,
    private readonly onCopy?: (items: number) => void,
  ) {
    this.#items = original;
  }

  get(index: unknown): unknown {
    return childAt(this.#items, index);
  }

  find(index: unknown): unknown {
    return index;
  }

  hasRoom(index: unknown): boolean {
    return isIndex(index) && index <= lengthOf(this.#items);
  }

  add(index: number, value: unknown): void {
    const items = this.#writable(index, lengthOf(this.#items));
    if (Array.isArray(items)) items.splice(index, 0, value);
    else if (index === items.size) this.#items = items.push(value);
    else this.#items = index === 0 ? items.unshift(value) : items.insert(index, value);
  }

  set(index: number, value: unknown): void {
    const items = this.#writable(index, value === ABSENT ? lengthOf(this.#items) - 1 : index);
    if (!Array.isArray(items)) {
      this.#items = value === ABSENT ? items.delete(index) : setExactly(items, index, value);
    } else if (value === ABSENT) {
      items.splice(index, 1);
    } else {
      items[index] = value;
    }
  }

  done(): Sequence {
    if (!this.#copied) return this.#items;
    const [original, items] = [this.original, this.#items as unknown[]];
    return Array.isArray(original) ? withExtrasOf(original, items) : List(items);
  }

  // `index` is where items will shift from, and `last` where nothing would.
  #writable(index: number, last: number): unknown[] | List<unknown> {
    if (!Array.isArray(this.#items)) {
      if (index === 0 || index === last) return this.#items as List<unknown>;
      this.onCopy?.(last - index);
      if (++this.#splices <= MOST_LIST_SPLICES) return this.#items as List<unknown>;
    }
    if (!this.#copied) {
      this.onCopy?.(lengthOf(this.#items));
      [this.#items, this.#copied] = [Array.from<unknown>(this.#items), true];
    }
    this.onCopy?.((last - index) >>> 6);
    return this.#items as unknown[];
  }
}
