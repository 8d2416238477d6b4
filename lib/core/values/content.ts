import { isSeq, Record as ImmutableRecord, type Collection } from 'immutable';
import { ScopesError } from '../errors.js';
import { kindOf, PARTS, type HasParts } from '../structure/protocol.js';
import type { Shape } from './shape.js';

/** The shapes that equality and hashing see through {@link contentOf}. */
export type WrapperShape = Extract<
  Shape,
  'structure' | 'record' | 'stack' | 'orderedMap' | 'orderedSet' | 'seq'
>;

/** A simpler value, equal for two values of this shape exactly when they are equal. */
export function contentOf(value: unknown, shape: WrapperShape): unknown {
  if (shape === 'structure') {
    const kind = kindOf(value as HasParts);
    return kind.identity ? kind.identity(value as HasParts) : (value as HasParts)[PARTS]();
  }
  if (shape === 'record') {
    const record = value as ImmutableRecord<object>;
    return [ImmutableRecord.getDescriptiveName(record), ...record];
  }
  // Order is part of the content of these collections, as it is for Immutable itself.
  return itemsOf(value as Collection<unknown, unknown>);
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
    throw new ScopesError('TOO_LARGE', message, { limit: most });
  }
  return items;
}
