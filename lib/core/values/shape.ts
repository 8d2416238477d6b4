import { isCollection, isOrdered, isRecord, List, Map, Set, Stack } from 'immutable';
import { kindOf, PARTS, type HasParts } from '../structure/protocol.js';
import { Dict } from './dict.js';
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
  | 'record'
  | 'seq'
  | 'structure';

/** Classifies a value. O(1). */
export function shapeOf(value: unknown): Shape {
  if (typeof value !== 'object' || value === null) return 'leaf';
  if (Array.isArray(value)) return 'array';
  // Plain objects come first: Immutable would believe one that carries its brand as a key.
  if (isPlainObject(value) || value instanceof Dict) return 'object';
  if (Map.isMap(value)) return isOrdered(value) ? 'orderedMap' : 'map';
  if (PARTS in value) return 'structure';
  if (List.isList(value)) return 'list';
  if (Set.isSet(value)) return isOrdered(value) ? 'orderedSet' : 'set';
  if (Stack.isStack(value)) return 'stack';
  if (isRecord(value)) return 'record';
  if (isCollection(value)) return 'seq';
  if (ArrayBuffer.isView(value)) return 'bytes';
  const tag = tagOf(value);
  return tag === 'Date' ? 'date' : tag === 'ArrayBuffer' ? 'bytes' : 'leaf';
}

/** How a value is taken apart for diff, patch and merge. A `whole` value is only ever replaced. */
export type Container = 'keyed' | 'sequence' | 'set' | 'structure' | 'whole';

/** The way in which `value` is taken apart. */
export function containerOf(value: unknown): Container {
  switch (shapeOf(value)) {
    case 'object':
    case 'map':
      return 'keyed';
    case 'array':
    case 'list':
      return 'sequence';
    case 'set':
      return 'set';
    case 'structure':
      return kindOf(value as HasParts).atomic ? 'whole' : 'structure';
    default:
      return 'whole';
  }
}

/** The way in which both values are taken apart, or `whole` if they are of different sorts. */
export function commonContainer(a: unknown, b: unknown): Container {
  if (shapeOf(a) !== shapeOf(b)) return 'whole';
  const container = containerOf(a);
  const strangers = container === 'structure' && kindOf(a as HasParts) !== kindOf(b as HasParts);
  return strangers ? 'whole' : container;
}
