import { compareKeys } from '../compare/key-order.js';
import { isTypedArray } from '../values/extras.js';
import { keysOf, valueAt, type ObjectLike } from '../values/keyed.js';
import { contentOf, itemsOf, shapeOf, type Shape } from '../values/shape.js';
import { bytesOf, isReference, tagOf, type PlainObject } from '../values/values.js';
import { kindOf, type HasParts } from './protocol.js';

// Test runners look at own properties. They cannot see #private state, and they find two equal
// Immutable Maps different if those were filled in another order. So each structure has a test view,
// which lists its content when somebody looks. A Proxy makes that lazy at a fifth of the cost of an
// own getter.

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
 * The test view of a structure, O(1) until it is looked at. It belongs under a string key, since
 * Jest 29 and Vitest skip the symbol keys of what is iterable. Its own key is a symbol, so that
 * `structuredClone` and the checks of Redux Toolkit stop here.
 */
export class TestView {
  readonly [CONTENT]: object;

  constructor(owner: unknown) {
    this[CONTENT] = new Proxy({ owner }, handler);
  }
}

/** Past these, a value gets a listing of its own, so that one which is shared or cyclic is listed once. */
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

/** What lies in a value, each with its step of a path, in an order that equal values share. */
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
      return byKey(
        keysOf(value as ObjectLike).map((key) => [key, valueAt(value as ObjectLike, key)]),
      );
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

/** Instances of a class stay as they came: their hash goes by identity, and a runner by content. */
function inOrder(a: unknown, b: unknown): number {
  const isInstance = (value: unknown): boolean => isReference(value) && shapeOf(value) === 'leaf';
  return isInstance(a) && isInstance(b) ? 0 : compareKeys(a, b);
}
