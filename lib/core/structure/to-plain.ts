import type { Collection, Record as ImmutableRecord } from 'immutable';
import { compareKeys, sortedByKey } from '../compare/key-order.js';
import { Trail } from '../depth.js';
import { scopesError, show } from '../errors.js';
import { childrenIn, type ObjectLike } from '../values/keyed.js';
import { itemsOf, shapeOf } from '../values/shape.js';
import { isPropertyKey, propertyName, setOwn, type PlainObject } from '../values/values.js';
import { kindOf, type HasParts, type ToPlain } from './protocol.js';

type Pair = readonly [unknown, unknown];

/**
 * The index of the first entry whose key cannot be a property name, or has the same name as an
 * earlier key, as `1` and `'1'` do. It is -1 if there is none.
 */
function firstUnnamable(entries: readonly Pair[]): number {
  if (entries.every(([key]) => typeof key === 'string')) return -1;
  const names = new Set<string | symbol>();
  return entries.findIndex(([key]) => {
    if (!isPropertyKey(key) || names.has(propertyName(key))) return true;
    names.add(propertyName(key));
    return false;
  });
}

function objectOf(
  entries: readonly Pair[],
  convert: (value: unknown, key: unknown) => unknown,
): PlainObject {
  const object: PlainObject = {};
  for (const [key, value] of entries) setOwn(object, propertyName(key), convert(value, key));
  return object;
}

/**
 * A plain object of these entries, with sorted keys and the values as they are.
 *
 * @throws `WRONG_TYPE` rather than lose an entry whose key is no property name, or shares one.
 */
export function toObject<V>(entries: Iterable<readonly [unknown, V]>): Record<string, V> {
  const sorted = sortedByKey(entries);
  const index = firstUnnamable(sorted);
  if (index < 0) return objectOf(sorted, (value) => value) as Record<string, V>;
  const key = sorted[index]![0];
  const message = `The key ${show(key)} has no property name of its own. Use toMap() instead.`;
  throw scopesError('WRONG_TYPE', message, { key });
}

/** Called for each value that `toPlain` visits, with its path. It may throw to refuse it. */
type Inspector = (item: unknown, path: readonly unknown[]) => void;

/**
 * A deep copy for `JSON.stringify`. Unlike Immutable's `toJS` it keeps every key: a Map becomes an
 * object, or an array of pairs if its keys cannot be property names. Structures give their `toJSON`.
 */
export function toPlain(value: unknown, check?: Inspector): unknown {
  const trail = new Trail();
  const path: unknown[] = [];

  function fromEntries(entries: readonly Pair[]): unknown {
    if (firstUnnamable(entries) < 0) return objectOf(entries, visitAt);
    return entries.map(([key, child]) => [visit(key), visitAt(child, key)]);
  }

  function convert(item: unknown): unknown {
    switch (shapeOf(item)) {
      case 'structure':
        // Its `toJSON()` would start a new `Trail`, and miss a cycle that runs through the
        // structure.
        if (kindOf(item as HasParts).plain) return plainOf(item as HasParts, visit);
        return (item as { toJSON(): unknown }).toJSON();
      case 'object':
        return fromEntries(childrenIn(item as ObjectLike));
      case 'map':
        return fromEntries(sortedByKey(item as Collection.Keyed<unknown, unknown>));
      case 'orderedMap':
      case 'record':
        return fromEntries([...(item as ImmutableRecord<PlainObject>)]);
      case 'set':
        return [...(item as Iterable<unknown>)].sort(compareKeys).map(visitAt);
      case 'leaf':
      case 'date':
      case 'bytes':
      case 'nativeMap':
      case 'nativeSet':
        return item;
      default:
        return itemsOf(item as Iterable<unknown>).map(visitAt);
    }
  }

  function visitAt(item: unknown, key: unknown): unknown {
    path.push(key);
    const result = visit(item);
    path.pop();
    return result;
  }

  function visit(item: unknown): unknown {
    check?.(item, path);
    if (typeof item !== 'object' || item === null) return item;
    trail.enter(item);
    const result = convert(item);
    trail.leave();
    return result;
  }

  return visit(value);
}

/** The `toJSON` of a structure whose kind has `plain`. */
export function plainOf(structure: HasParts, convert: ToPlain = toPlain): unknown {
  return kindOf(structure).plain!(structure, convert);
}
