import { catalogOfEquals } from '../compare/equal-catalog.js';
import { containerOf, hasFields } from '../values/containers.js';
import { idIn } from '../values/item-id.js';
import { keyedView, listedKeys } from '../values/keyed.js';
import { itemAt, lengthOf, type Sequence } from '../values/sequence.js';
import { isReference } from '../values/values.js';

/** The field that holds a record's id, unless the user names another. */
export const DEFAULT_ID = 'id';

/** Whether `value` could be a bare id: a string or number that a list holds in place of a table's row. */
export function isBareId(value: unknown): value is string | number {
  return typeof value === 'string' || typeof value === 'number';
}

/**
 * Gives each item of a list a number, its _identity_, by which it is recognised in other versions. The
 * number comes from the item's id, or from its content if it has no id.
 */
export class Identities {
  readonly #fields: readonly string[];
  // There is one Map for each field and one for content, so that `{ id: 1 }`, `{ sku: 1 }` and `1` all
  // differ.
  readonly #byField: Map<unknown, number>[];
  readonly #byContent = new Map<unknown, number>();
  readonly #counts = new Map<Sequence, Map<number, number>>();
  readonly #catalog = catalogOfEquals();
  #next = 0;

  /** An item's id is in the first of `fields` that it has, or else in `id`. */
  constructor(...fields: string[]) {
    this.#fields = [...new Set([...fields, DEFAULT_ID])];
    this.#byField = this.#fields.map(() => new Map<unknown, number>());
  }

  /** The item's id, if it has one. */
  rawIdOf(item: unknown): unknown {
    return this.#fields.reduce<unknown>((id, field) => id ?? idIn(item, field), undefined);
  }

  /**
   * The item's id, fit to be a key of a native Map or Set: ids that are equal objects give the same
   * object.
   */
  keyOf(item: unknown): unknown {
    return this.#catalog.firstLike(this.rawIdOf(item));
  }

  /** The names of the item's fields that hold no id. */
  otherFieldsOf(item: unknown): readonly unknown[] {
    const names = hasFields(item) ? listedKeys(keyedView(item)) : Object.keys(item as object);
    return names.filter((name) => !this.#fields.includes(name as string));
  }

  /** The number of the item's id, if it has one. */
  idOf(item: unknown): number | undefined {
    if (!isReference(item)) return undefined;
    for (let at = 0; at < this.#fields.length; at++) {
      const id = idIn(item, this.#fields[at]!);
      if (id !== undefined) return this.#numberIn(this.#byField[at]!, id);
    }
    return undefined;
  }

  /** A number that two items share if they have equal ids, or have none and are equal. */
  of(item: unknown): number {
    return this.idOf(item) ?? this.#numberIn(this.#byContent, item);
  }

  /** Whether both have an id, and not the same one. */
  areStrangers(a: unknown, b: unknown): boolean {
    const [x, y] = [this.idOf(a), this.idOf(b)];
    return x !== undefined && y !== undefined && x !== y;
  }

  /** Whether the first item of `list` has an id. The rest are taken to be like it, so that this is O(1). */
  startsWithRecord(list: Sequence): boolean {
    return this.idOf(itemAt(list, 0)) !== undefined;
  }

  /** Whether `value` is an array or List that is empty or starts with a record. */
  isRecordList(value: unknown): value is Sequence {
    if (containerOf(value) !== 'sequence') return false;
    const list = value as Sequence;
    return lengthOf(list) === 0 || this.startsWithRecord(list);
  }

  /** How many items of `list` have each identity. O(length) the first time, and cached after that. */
  countsIn(list: Sequence): ReadonlyMap<number, number> {
    let counts = this.#counts.get(list);
    if (counts) return counts;
    this.#counts.set(list, (counts = new Map<number, number>()));
    for (const item of list) {
      const identity = this.of(item);
      counts.set(identity, (counts.get(identity) ?? 0) + 1);
    }
    return counts;
  }

  #numberIn(numbers: Map<unknown, number>, value: unknown): number {
    const first = this.#catalog.firstLike(value);
    let number = numbers.get(first);
    if (number === undefined) numbers.set(first, (number = this.#next++));
    return number;
  }
}

/**
 * Indexes `things` by key. A thing is left out if its key is `undefined`, or if another has the same
 * key.
 */
export function byUniqueKey<T, K>(
  things: Iterable<T>,
  keyOf: (thing: T) => K | undefined,
): Map<K, T> {
  const found = new Map<K, T>();
  const repeated: K[] = [];
  for (const thing of things) {
    const key = keyOf(thing);
    if (key === undefined) continue;
    if (found.has(key)) repeated.push(key);
    else found.set(key, thing);
  }
  for (const key of repeated) found.delete(key);
  return found;
}
