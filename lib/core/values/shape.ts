import { isCollection, isOrdered, isRecord, isSeq, List, Map, Record, Set, Stack } from 'immutable';
import { scopesError } from '../errors.js';
import { kindOf, PARTS, type HasParts } from '../structure/protocol.js';
import { isDict } from './dict.js';
import { isNative } from './native.js';
import { isPlainObject, tagOf } from './values.js';

/** How generic code sees a value. Two values of different shapes are never equal. */
export type Shape =
  | 'leaf'
  | 'date'
  | 'bytes'
  | 'object'
  | 'array'
  | 'list'
  | 'stack'
  | 'map'
  | 'orderedMap'
  | 'set'
  | 'orderedSet'
  | 'nativeMap'
  | 'nativeSet'
  | 'record'
  | 'seq'
  | 'structure';

/** Classifies a value. O(1). */
export function shapeOf(value: unknown): Shape {
  if (typeof value !== 'object' || value === null) return 'leaf';
  if (Array.isArray(value)) return 'array';
  // Plain objects are tested first, since Immutable would take one with a key like
  // `@@__IMMUTABLE_MAP__@@` for a Map.
  if (isPlainObject(value) || isDict(value)) return 'object';
  if (Map.isMap(value)) return isOrdered(value) ? 'orderedMap' : 'map';
  if (PARTS in value) return 'structure';
  if (List.isList(value)) return 'list';
  if (Set.isSet(value)) return isOrdered(value) ? 'orderedSet' : 'set';
  if (Stack.isStack(value)) return 'stack';
  if (isRecord(value)) return 'record';
  if (isCollection(value)) return 'seq';
  if (ArrayBuffer.isView(value)) return 'bytes';
  const tag = tagOf(value);
  if (isNative(value, tag)) return tag === 'Map' ? 'nativeMap' : 'nativeSet';
  return tag === 'Date' ? 'date' : tag === 'ArrayBuffer' ? 'bytes' : 'leaf';
}

/** The shapes that equality and hashing see through {@link contentOf}. */
export type WrapperShape = Extract<
  Shape,
  'structure' | 'record' | 'stack' | 'orderedMap' | 'orderedSet' | 'seq'
>;

/**
 * A simpler value to compare or hash in place of `value`. Two values of one shape are equal exactly
 * when these are.
 */
export function contentOf(value: unknown, shape: WrapperShape): unknown {
  if (shape === 'structure') {
    const kind = kindOf(value as HasParts);
    return kind.identity ? kind.identity(value as HasParts) : (value as HasParts)[PARTS]();
  }
  if (shape === 'record') {
    const record = value as Record<object>;
    return [Record.getDescriptiveName(record), ...record];
  }
  // Order is part of the content of these collections, as it is for Immutable itself.
  return itemsOf(value as Iterable<unknown>);
}

/** A lazy sequence takes no memory until it is listed, and may never end. */
const MOST_LAZY_ITEMS = 10_000_000;

/**
 * The items of an Immutable collection, or its entries if it has keys.
 *
 * @throws `TOO_LARGE` for a Range or other Seq that is endless, or nearly so.
 */
export function itemsOf(collection: Iterable<unknown>): unknown[] {
  const most = isSeq(collection) ? MOST_LAZY_ITEMS : Infinity;
  const isTooLong = (length = 0): boolean => length > most;
  const items: unknown[] = [];
  const { size } = collection as { size?: number };
  for (const item of collection) {
    if (!isTooLong(size) && !isTooLong(items.push(item))) continue;
    const message = `A lazy sequence has more than ${most} items, and may never end. Use take() first.`;
    throw scopesError('TOO_LARGE', message, { limit: most });
  }
  return items;
}
