import type { List, Map as ImmutableMap } from 'immutable';
import { invalidType } from '../../core/errors.js';
import { allKeysOf } from '../../core/values/keyed.js';
import { shapeOf } from '../../core/values/shape.js';
import { hasOnlyProperties, sameItems, setExactly, setOwn } from '../../core/values/values.js';
import type { PlainObject } from '../../core/values/values.js';

/** An array, List, Map or object, taken apart. */
export interface Contents {
  readonly collection: unknown;
  /** `undefined` for an array or a List. */
  readonly keys: readonly unknown[] | undefined;
  readonly items: readonly unknown[];
}

/** The items of `collection`, which is called `what` in an error. */
export function contentsOf(collection: unknown, what: string): Contents {
  switch (shapeOf(collection)) {
    case 'array':
    case 'list':
      return { collection, keys: undefined, items: [...(collection as unknown[])] };
    case 'map':
    case 'orderedMap':
    case 'nativeMap': {
      const map = collection as Map<unknown, unknown>;
      return { collection, keys: [...map.keys()], items: [...map.values()] };
    }
  }
  if (!hasOnlyProperties(collection)) {
    throw invalidType(what, 'an array, a List, a Map or a plain object', collection);
  }
  const keys = allKeysOf(collection);
  return { collection, keys, items: keys.map((key): unknown => Reflect.get(collection, key)) };
}

/** The `results` in the shape and order of `contents`. An Immutable collection shares what it can with the `last`. */
export function refilled(
  { collection, keys }: Contents,
  results: unknown[],
  last: unknown,
): unknown {
  const shape = shapeOf(collection);
  switch (shape) {
    case 'array':
      return results;
    case 'nativeMap':
      return new Map(keys!.map((key, at) => [key, results[at]]));
    case 'list':
    case 'map':
    case 'orderedMap': {
      const old = last as ImmutableMap<unknown, unknown>;
      const fits =
        shapeOf(last) === shape &&
        old.size === results.length &&
        (!keys || sameItems([...old.keys()], keys));
      return ((fits ? last : collection) as List<unknown>).withMutations((draft) =>
        results.forEach((result, at) =>
          setExactly(draft, (keys ? keys[at] : at) as number, result),
        ),
      );
    }
    default: {
      const object: PlainObject = {};
      keys!.forEach((key, at) => setOwn(object, key as string, results[at]));
      return object;
    }
  }
}
