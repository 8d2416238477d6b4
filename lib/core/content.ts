import { Record as ImmutableRecord, type Collection } from 'immutable';
import { spend } from './limits.js';
import { kindOf, PARTS, type HasParts } from './protocol.js';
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
  const items = [...(value as Collection<unknown, unknown>)];
  spend(items.length);
  return items;
}
