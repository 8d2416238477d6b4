import type { Map as ImmutableMap } from 'immutable';
import { invalidType, reworded } from '../../core/errors.js';
import { allKeysOf, keyedView } from '../../core/values/keyed.js';
import { changedIndices, itemAt, lengthOf, type Sequence } from '../../core/values/sequence.js';
import { shapeOf, type Shape } from '../../core/values/shape.js';
import { everyUnshared, hashRankOf, MOST_UNHASHED } from '../../core/values/shared-nodes.js';
import { hasOnlyProperties, sameItems } from '../../core/values/values.js';
import { entryOf, type Entries, type Entry } from './entries.js';
import { rowsAt, rowsOf, type RowChanges } from './ledger.js';

// The input side of a keyed step: compares its collection with the last version, to find the
// entries that are gone and those that are new.

/** The kind of a collection, which the output has too. */
export interface Layout {
  readonly shape: Shape;
  /**
   * True for a large Immutable Map or Set, whose items are ranked by their hashes. Others are
   * ranked by index.
   */
  readonly isHashed: boolean;
}

/** A collection, in the form in which it is compared with its next version. */
export type Contents = Layout &
  (
    | { readonly isHashed: true; readonly collection: unknown }
    | {
        readonly isHashed: false;
        readonly keys: readonly unknown[] | undefined;
        readonly items: Sequence;
      }
  );

/** The collection that a step saw last, if it is known, and its entries. */
export interface LastCollection {
  readonly contents: Contents | undefined;
  readonly entries: Entries;
}

/**
 * A new version of a collection, and how it differs from the last. The entries in `came` have no
 * result yet.
 */
export interface CollectionChanges extends RowChanges<Entry> {
  readonly contents: Contents;
}

/** Gives the id of an item of an array, a List or a Set, or `ABSENT`. */
type KeyFor = (item: unknown) => unknown;

/** Whether the items of this shape have keys, which are passed to the action. */
export function isKeyed(shape: Shape): boolean {
  return ['object', 'map', 'orderedMap', 'nativeMap'].includes(shape);
}

export function isSet(shape: Shape): boolean {
  return ['set', 'orderedSet', 'nativeSet'].includes(shape);
}

/** How `collection` differs from the last one. `what` names it in the error if it is no collection. */
export function changesIn(
  collection: unknown,
  last: LastCollection,
  keyFor: KeyFor,
  what: string,
): CollectionChanges {
  const shape = shapeOf(collection);
  const isLarge =
    (shape === 'map' || shape === 'set') && (collection as Set<unknown>).size > MOST_UNHASHED;
  const hashed = isLarge && hashedChanges(collection, shape, last, keyFor);
  return hashed || listedChanges(listed(collection, shape, what), last, keyFor);
}

/**
 * The changes of a large Immutable Map or Set. It is `undefined` if the collection is not in the
 * order of `hashRankOf`, as may happen with one from another copy of Immutable.
 */
function hashedChanges(
  collection: unknown,
  shape: Shape,
  { contents: old, entries }: LastCollection,
  keyFor: KeyFor,
): CollectionChanges | undefined {
  const map = mapIn(collection);
  let [oldRanks, came]: [number[], Entry[]] = [[], []];
  const add = (item: unknown, key: unknown): void =>
    void came.push(entryOf(hashRankOf(key), shape === 'map' ? key : keyFor(item), item));
  const hasSameLayout = old?.isHashed && old.shape === shape;
  if (hasSameLayout) {
    const compare = (before: (readonly unknown[])[], after: (readonly unknown[])[]): true => {
      const isSame =
        before.length === after.length && before.every((pair, at) => sameItems(pair, after[at]!));
      if (isSame) return true;
      for (const [key] of before) oldRanks.push(hashRankOf(key));
      for (const [key, item] of after) add(item, key);
      return true;
    };
    everyUnshared(mapIn(old.collection), map, compare, () => ([oldRanks, came] = [[], []]));
  } else {
    map.forEach(add);
  }
  const gone = hasSameLayout ? rowsAt(entries, oldRanks) : rowsOf(entries);
  const isInOrder = came.every(({ rank }, at) => at === 0 || came[at - 1]!.rank <= rank);
  return isInOrder ? { contents: { shape, isHashed: true, collection }, gone, came } : undefined;
}

function mapIn(collection: unknown): ImmutableMap<unknown, unknown> {
  return keyedView(collection) as ImmutableMap<unknown, unknown>;
}

type Listed = Contents & { readonly isHashed: false };

function listed(collection: unknown, shape: Shape, what: string): Listed {
  const isHashed = false;
  if (shape === 'array' || shape === 'list') {
    // The array is copied, since its owner may go on to push to it.
    const items = shape === 'array' ? [...(collection as unknown[])] : (collection as Sequence);
    return { shape, isHashed, keys: undefined, items };
  }
  if (hasOnlyProperties(collection)) {
    const keys = allKeysOf(collection);
    const items = keys.map((key): unknown => Reflect.get(collection, key));
    return { shape: 'object', isHashed, keys, items };
  }
  if (isSet(shape) || isKeyed(shape)) {
    const map = collection as Map<unknown, unknown>;
    return {
      shape,
      isHashed,
      keys: isSet(shape) ? undefined : [...map.keys()],
      items: [...map.values()],
    };
  }
  const error = invalidType(what, 'an array, a List, a Map or a plain object', collection);
  // Sets are accepted too. They are named only in the message, which keeps `argument` as it is.
  throw reworded(error, error.message.replace(/^The/, 'Unless it is a Set, the'));
}

function listedChanges(
  contents: Listed,
  { contents: old, entries }: LastCollection,
  keyFor: KeyFor,
): CollectionChanges {
  const { shape, keys, items } = contents;
  const entryAt = (item: unknown, at: number): Entry =>
    entryOf(at, keys ? keys[at] : keyFor(item), item);
  if (!old || old.isHashed || old.shape !== shape) {
    return { contents, gone: rowsOf(entries), came: Array.from(items, entryAt) };
  }
  let changed = changedIndices(old.items, items);
  const renamed = keys ? changedIndices(old.keys!, keys) : [];
  if (renamed.length > 0) changed = [...new Set([...changed, ...renamed])].sort((a, b) => a - b);
  const came = changed
    .filter((at) => at < lengthOf(items))
    .map((at) => entryAt(itemAt(items, at), at));
  return { contents, gone: rowsAt(entries, changed), came };
}
