import { compareKeys } from '../compare/key-order.js';
import { isTypedArray } from '../values/extras.js';
import { childrenIn, type ObjectLike } from '../values/keyed.js';
import { contentOf, itemsOf, shapeOf, type Shape } from '../values/shape.js';
import { bytesOf, isReference, tagOf, type PlainObject } from '../values/values.js';
import { kindOf, type HasParts } from './protocol.js';

// Makes `toEqual` work on structures. A test runner compares own properties, so it cannot see
// #private state. It also finds two equal Immutable Maps different if they were filled in another
// order. So each structure has a *test view*: an object that lists the structure's content when a
// runner reads it. A Proxy makes that lazy, at a fifth of the cost of an own getter.

const CONTENT: unique symbol = Symbol.for('immutable-scopes.content');

const handler: ProxyHandler<{ readonly owner: unknown }> = {
  ownKeys: () => ['content'],
  has: (_, key) => key === 'content',
  get: ({ owner }, key) =>
    key === 'content'
      ? listingOf(owner, new Map())
      : (Reflect.get(Object.prototype, key) as unknown),
  getOwnPropertyDescriptor: ({ owner }, key) =>
    key === 'content'
      ? { value: listingOf(owner, new Map()), enumerable: true, configurable: true }
      : undefined,
};

/**
 * The test view of a structure. It costs O(1) until it is read.
 *
 * The structure has to keep it under a string key, since Jest 29 and Vitest skip the symbol keys of
 * an iterable. The view itself keeps the Proxy under a symbol, so that `structuredClone` and the
 * checks of Redux Toolkit, which skip symbols, do not read the content.
 */
export class TestView {
  readonly [CONTENT]: object;

  constructor(owner: unknown) {
    this[CONTENT] = new Proxy({ owner }, handler);
  }
}

/**
 * Past either limit, a container is not flattened into its parent's listing, but gets its own.
 * Listings are cached, so a value that is shared or cyclic is not listed over and over.
 */
const MOST_LINES = 1000;
const MOST_LEVELS = 12;

/**
 * Every value in `root` by its path, as in `{ '.levels[0].bindings.x': 1 }`. It is flat because
 * runners print only a few levels, and would show no difference.
 */
function listingOf(root: unknown, listings: Map<unknown, PlainObject>): PlainObject {
  if (listings.has(root)) return listings.get(root)!;
  const listing: PlainObject = {};
  listings.set(root, listing);
  let lines = 0;
  const list = (value: unknown, path: string, level: number): void => {
    const shape = shapeOf(value);
    lines++;
    if (shape === 'leaf' || shape === 'date') {
      // `toEqual` would take `undefined` for a missing key.
      listing[path] = value === undefined ? Symbol.for('undefined') : value;
    } else if (shape === 'bytes') {
      listing[path] = isTypedArray(value as object)
        ? value
        : [tagOf(value), bytesOf(value as ArrayBuffer)];
    } else if (lines > MOST_LINES || level > MOST_LEVELS) {
      listing[path] = listingOf(value, listings);
    } else {
      const children = childrenOf(value, shape);
      if (shape !== 'object' || children.length === 0) {
        listing[path] = Symbol.for(shape === 'structure' ? kindOf(value as HasParts).name : shape);
      }
      for (const [step, child] of children) list(child, path + step, level + 1);
    }
  };
  list(root, '', 0);
  return listing;
}

type Pair<Key = unknown> = readonly [Key, unknown];

/**
 * The children of `value`, each with its piece of a path, such as `.x` or `[0]`. Equal values give
 * them in the same order.
 */
function childrenOf(value: unknown, shape: Shape): Pair<string>[] {
  switch (shape) {
    case 'structure': {
      const content =
        kindOf(value as HasParts).printable?.(value as HasParts) ?? contentOf(value, shape);
      return shapeOf(content) === 'object'
        ? childrenOf(content, 'object')
        : [['.content', content]];
    }
    case 'object':
      return byKey(childrenIn(value as ObjectLike));
    case 'map':
    case 'nativeMap':
      return byKey(itemsOf(value as Iterable<unknown>) as Pair[]);
    default: {
      const items = itemsOf(value as Iterable<unknown>);
      if (shape === 'set' || shape === 'nativeSet') items.sort(inOrder);
      return items.map((item, at) => [`[${at}]`, item]);
    }
  }
}

function byKey(entries: Pair[]): Pair<string>[] {
  return entries
    .sort(([a], [b]) => inOrder(a, b))
    .map(([key, child], at) => {
      if (typeof key === 'number') return [`[${key}]`, child];
      if (typeof key !== 'string') return [`#${at}`, [key, child]];
      return [/^\w+$/.test(key) ? `.${key}` : `[${JSON.stringify(key)}]`, child];
    });
}

/**
 * Like `compareKeys`, but it leaves two class instances in their order. `compareKeys` would sort
 * them by a hash of their identity, so instances that a runner finds equal could sort differently.
 */
function inOrder(a: unknown, b: unknown): number {
  const isInstance = (value: unknown): boolean => isReference(value) && shapeOf(value) === 'leaf';
  return isInstance(a) && isInstance(b) ? 0 : compareKeys(a, b);
}
