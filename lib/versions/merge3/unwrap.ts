import { OrderedMap, OrderedSet, Stack, type Record } from 'immutable';
import { changesBetween, keyedView, type Keyed } from '../../core/values/keyed.js';
import type { NativeMap } from '../../core/values/native.js';
import { shapeOf } from '../../core/values/shape.js';
import type { PlainObject } from '../../core/values/values.js';

// Some values that `diff` takes as a whole are merged as the plainer container that they stand for.

/**
 * Versions of one Record as objects. With `ordered`, also those of an OrderedMap, OrderedSet or
 * Stack, as native collections and arrays. `undefined` for anything else.
 */
export function unwrapped<T extends readonly unknown[]>(
  versions: T,
  ordered: boolean,
): T | undefined {
  const shape = shapeOf(versions[0]);
  const unwrap = shape === 'record' ? keyedView : ordered && UNWRAP[shape];
  const isAlike = (version: unknown): boolean =>
    shapeOf(version) === shape &&
    Object.getPrototypeOf(version) === Object.getPrototypeOf(versions[0]);
  return unwrap && versions.every(isAlike)
    ? (versions.map((one) => unwrap(one as never)) as never)
    : undefined;
}

const UNWRAP: Readonly<Partial<globalThis.Record<string, (value: never) => unknown>>> = {
  orderedMap: (map: OrderedMap<unknown, unknown>) => new Map(map),
  orderedSet: (set: OrderedSet<unknown>) => new Set(set),
  stack: (stack: Stack<unknown>) => [...stack],
};

/** A value like `original` that has the content of `plain`. */
export function rewrapped(original: unknown, plain: unknown): unknown {
  switch (shapeOf(original)) {
    case 'record':
      return changesBetween(keyedView(original), plain as Keyed).reduce(
        (record, [field, , value]) => record.set(field as string, value),
        original as Record<PlainObject>,
      );
    case 'orderedMap':
      return OrderedMap(plain as NativeMap);
    case 'orderedSet':
      return OrderedSet(plain as Iterable<unknown>);
    default:
      return Stack(plain as unknown[]);
  }
}
