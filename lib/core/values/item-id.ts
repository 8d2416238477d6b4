import { childAt } from './containers.js';
import { shapeOf } from './shape.js';
import { ABSENT, type PlainObject } from './values.js';

/** The id that `item` has in `field`, if any. */
export function idIn(item: unknown, field: string): unknown {
  const id = fieldOf(item, field);
  return id === ABSENT || id === null ? undefined : id;
}

function fieldOf(item: unknown, field: string): unknown {
  const shape = shapeOf(item);
  // A Record or another instance of a class may have its id behind a getter.
  if (shape === 'record' || shape === 'leaf') {
    return typeof item === 'object' ? (item as PlainObject | null)?.[field] : ABSENT;
  }
  return childAt(item, field);
}
