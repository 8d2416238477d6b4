import { valueAt, type Keyed } from './keyed.js';
import { shapeOf } from './shape.js';
import { ABSENT, type PlainObject } from './values.js';

/** The id that `item` has in `field`, if any. */
export function idIn(item: unknown, field: string): unknown {
  const id = fieldOf(item, field);
  return id === ABSENT || id === null ? undefined : id;
}

function fieldOf(item: unknown, field: string): unknown {
  switch (shapeOf(item)) {
    case 'object':
    case 'map':
    case 'orderedMap':
    case 'nativeMap':
      return valueAt(item as Keyed, field);
    case 'record':
    case 'leaf':
      return typeof item === 'object' ? (item as PlainObject | null)?.[field] : ABSENT;
    default:
      return ABSENT;
  }
}
