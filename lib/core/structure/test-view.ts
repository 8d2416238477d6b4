import type { Collection } from 'immutable';
import { compareKeys, sortedByKey } from '../compare/key-order.js';
import { keysOf, valueAt, type ObjectLike } from '../values/keyed.js';
import { contentOf, itemsOf, shapeOf } from '../values/shape.js';
import { kindOf, type HasParts } from './protocol.js';

// Jest's `toEqual` and Node's `deepStrictEqual` look at own properties. They cannot see #private
// state, and they find two equal Immutable Maps different if those were filled in another order. So
// each structure has one own property, its test view, which shows its content in a canonical plain
// form when somebody looks. A Proxy makes that lazy at a fifth of the cost of an own getter.

interface Holder {
  readonly owner: unknown;
}

const handler: ProxyHandler<Holder> = {
  ownKeys: () => ['content'],
  has: (_, key) => key === 'content',
  get: ({ owner }, key) =>
    key === 'content'
      ? canonical(printableOf(owner as HasParts))
      : (Reflect.get(Object.prototype, key) as unknown),
  getOwnPropertyDescriptor: (holder, key) =>
    key === 'content'
      ? {
          value: handler.get!(holder, key, holder) as unknown,
          enumerable: true,
          configurable: true,
        }
      : undefined,
};

/** The test view of a structure. O(1) until it is looked at. */
export function testViewOf(owner: unknown): object {
  return new Proxy({ owner }, handler);
}

function printableOf(owner: HasParts): unknown {
  return kindOf(owner).printable?.(owner) ?? contentOf(owner, 'structure');
}

const AS_THEY_ARE = ['leaf', 'date', 'bytes', 'nativeMap', 'nativeSet', 'structure'];

function canonical(root: unknown): unknown {
  // Copies are registered before they are filled, so that a cycle ends.
  const copies = new Map<unknown, unknown[]>();
  const visit = (value: unknown): unknown => {
    const shape = shapeOf(value);
    if (AS_THEY_ARE.includes(shape)) return value;
    let copy = copies.get(value);
    if (!copy) {
      copies.set(value, (copy = [shape]));
      for (const item of canonicalItemsOf(value)) copy.push(visit(item));
    }
    return copy;
  };
  return visit(root);
}

function canonicalItemsOf(value: unknown): Iterable<unknown> {
  switch (shapeOf(value)) {
    case 'object':
      return keysOf(value as ObjectLike)
        .toSorted()
        .flatMap((key) => [key, valueAt(value as ObjectLike, key)]);
    case 'map':
      return sortedByKey(value as Collection.Keyed<unknown, unknown>).flat();
    case 'set':
      return [...(value as Iterable<unknown>)].sort(compareKeys);
    default:
      return itemsOf(value as Iterable<unknown>);
  }
}
