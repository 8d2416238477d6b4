import { List, type Map as ImmutableMap, type Record, type Set as ImmutableSet } from 'immutable';
import { Catalog } from '../compare/catalog.js';
import { equal } from '../compare/equal.js';
import { hashOf } from '../compare/hash.js';
import { equalsOnlyItself } from '../compare/value-objects.js';
import { withExtrasOf } from './extras.js';
import { isIndex } from './guards.js';
import { valueAt, withValues, type ObjectLike } from './keyed.js';
import { nativeLike, type NativeMap, type NativeSet } from './native.js';
import { itemIn, lengthOf, type Sequence } from './sequence.js';
import {
  ABSENT,
  isPropertyKey,
  listAt,
  propertyName,
  setExactly,
  type PlainObject,
} from './values.js';

// The drafts by which the adapters in `containers.ts` edit each kind of container.

/** A series of edits to one container, which is left as it is and copied at most once. */
export interface Draft {
  /** The value at `key`, or `ABSENT`. */
  get(key: unknown): unknown;
  /**
   * The container's own key for `key`, which may be another object with equal content. Among
   * several, it prefers one whose value equals `wanted`. If there is none, it returns `key`.
   */
  find(key: unknown, wanted: unknown): unknown;
  /** Whether something may be added at `key`. */
  hasRoom(key: unknown): boolean;
  /** Adds at `key`. In a sequence the later items move up. */
  add(key: unknown, value: unknown): void;
  /** Replaces what is at `key`, or removes it if `value` is `ABSENT`. */
  set(key: unknown, value: unknown): void;
  done(): unknown;
}

export function objectDraft(object: ObjectLike): Draft {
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

export function mapDraft(map: ImmutableMap<unknown, unknown>): Draft {
  return collectionDraft(map, {
    get: (key) => map.get(key, ABSENT),
    set: (key, value) => {
      map = value === ABSENT ? map.delete(key) : setExactly(map, key, value);
    },
    done: () => map,
  });
}

export function setDraft(set: ImmutableSet<unknown>): Draft {
  return collectionDraft(set, {
    get: (member) => (set.has(member) ? member : ABSENT),
    set: (member, value) => void (set = value === ABSENT ? set.delete(member) : set.add(member)),
    done: () => set,
  });
}

export function nativeDraft(original: NativeMap | NativeSet): Draft {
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

/** The value of a Record's field, or `ABSENT`. */
export function fieldIn(record: Record<PlainObject>, key: unknown): unknown {
  return typeof key === 'string' && record.has(key) ? record.get(key) : ABSENT;
}

/** A Record has the fields that its factory gave it. One that is removed goes back to its default. */
export function recordDraft(record: Record<PlainObject>): Draft {
  const set = (key: unknown, value: unknown): void => {
    record = value === ABSENT ? record.delete(key as string) : record.set(key as string, value);
  };
  const get = (key: unknown): unknown => fieldIn(record, key);
  return { get, find: (key) => key, hasRoom: () => false, add: set, set, done: () => record };
}

function collectionDraft(
  original: { keys(): Iterable<unknown> },
  { get, set, done }: Pick<Draft, 'get' | 'set' | 'done'>,
): Draft {
  let keysLike: ((key: unknown) => unknown[]) | undefined;
  // Maps and Sets compare object keys by identity, but a patch may hold a copy of the key, as after
  // it was saved.
  const find = (key: unknown, wanted: unknown): unknown => {
    if (equalsOnlyItself(key) || get(key) !== ABSENT) return key;
    keysLike ??= equalKeysIn(original.keys());
    const left = keysLike(key).filter((other) => get(other) !== ABSENT);
    return left.find((other) => equal(get(other), wanted)) ?? left[0] ?? key;
  };
  return { get, find, hasRoom: (key) => get(key) === ABSENT, add: set, set, done };
}

/** A function from any key to those of `keys` that are equal to it. */
function equalKeysIn(keys: Iterable<unknown>): (key: unknown) => unknown[] {
  const catalog = new Catalog(equal, hashOf);
  const lists = new Map<unknown, unknown[]>();
  const keysLike = (key: unknown): unknown[] => listAt(lists, catalog.firstLike(key));
  for (const key of keys) keysLike(key).push(key);
  return keysLike;
}

/** A draft of an array or List. For another container, pass its items, and a `finish` that rebuilds it. */
export function sequenceDraft(
  items: Sequence,
  onCopy?: (items: number) => void,
  finish?: (items: unknown[]) => unknown,
): Draft {
  return new SequenceDraft(items, onCopy, finish);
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
    private readonly finish?: (items: unknown[]) => unknown,
  ) {
    this.#items = original;
  }

  get(index: unknown): unknown {
    return itemIn(this.#items, index);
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

  done(): unknown {
    if (this.finish) return this.finish(this.#items as unknown[]);
    if (!this.#copied) return this.#items;
    const [original, items] = [this.original, this.#items as unknown[]];
    return Array.isArray(original) ? withExtrasOf(original, items) : List(items);
  }

  // Returns the items, ready for an edit at `index`. An edit at `last` shifts no item. An array is
  // copied once, and a List becomes an array after `MOST_LIST_SPLICES` edits in its middle.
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
    // Shifting the items of an array is a memory move, so it counts as 1/64 of copying them.
    this.onCopy?.((last - index) >>> 6);
    return this.#items as unknown[];
  }
}
