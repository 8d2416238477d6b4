import fc from 'fast-check';
import { List, Map, Set } from 'immutable';
import { diff, equal, patch } from 'immutable-scopes';
import { nodesOf } from '../../support/models';
import { runs } from '../../support/runs';

// The diff reads Immutable's private nodes. These properties hold it to the public API.

/** The same collection behind its public methods alone, as an unknown layout would be. */
const opaque = (collection, shown = {}) =>
  new Proxy(collection, {
    get(target, name) {
      if (typeof name === 'string' && name.startsWith('_')) return shown[name];
      return typeof target[name] === 'function' ? target[name].bind(target) : target[name];
    },
  });

const colliding = fc
  .array(fc.constantFrom('aa', 'bB'), { minLength: 4, maxLength: 4 })
  .map((parts) => parts.join(''));
const key = fc.oneof(
  fc.nat(40),
  fc.nat(3000),
  fc.nat(9).map((n) => n * 1024),
  colliding,
  fc.constantFrom(NaN, null, undefined, 0.5, 0.25),
);
const pairs = (maxLength) => fc.array(fc.tuple(key, fc.nat(2)), { maxLength, size: 'max' });
const maps = fc.constantFrom(6, 20, 300).chain((most) =>
  fc
    .tuple(
      pairs(most),
      pairs(12),
      fc.array(fc.nat(), { maxLength: most, size: 'max' }),
      fc.boolean(),
    )
    .map(([start, sets, deletes, related]) => {
      const b = Map(start)
        .merge(sets)
        .deleteAll(deletes.map((n) => start[n % start.length]?.[0]));
      return [Map(start), related ? b : Map([...b].reverse())];
    }),
);

test('reading the nodes of Maps agrees with the fallback, for every kind of node', () => {
  const kinds = new globalThis.Set();
  fc.assert(
    fc.property(maps, ([a, b]) => {
      if (a.size > 0) for (const node of nodesOf(a)) kinds.add(node.constructor.name);
      const changes = diff(a, b);
      expect(changes).toEqual(diff(opaque(a), opaque(b)));
      expect(changes).toEqual(diff(opaque(a, { _root: { unknown: [] } }), b));
      expect(patch(a, changes).equals(b)).toBe(true);
      const [x, y] = [Set(a.keys()), Set(b.keys())];
      expect(diff(x, y)).toEqual(diff(opaque(x), opaque(y)));
    }),
    runs(150),
  );
  expect([...kinds].sort()).toEqual([
    'ArrayMapNode',
    'BitmapIndexedNode',
    'HashArrayMapNode',
    'HashCollisionNode',
    'ValueNode',
  ]);
});

test('reading the nodes of Lists agrees with the diff of arrays', () => {
  const edit = fc.tuple(
    fc.constantFrom(
      'set',
      'insert',
      'delete',
      'push',
      'pop',
      'shift',
      'unshift',
      'slice',
      'setSize',
    ),
    fc.nat(),
  );
  const apply = (list, [method, n]) => {
    if (method === 'slice') return list.slice(n % 70, list.size - (n % 41));
    if (method === 'setSize') return list.setSize(list.size + (n % 40));
    return ['set', 'insert', 'delete'].includes(method)
      ? list[method](n % (list.size + 1), -1)
      : list[method](-2);
  };
  const edits = fc.array(edit, { maxLength: 5 });
  fc.assert(
    fc.property(
      fc.constantFrom(0, 31, 32, 33, 64, 100, 1024, 1057, 2100),
      edits,
      edits,
      (size, first, second) => {
        const a = first.reduce(apply, List(Array(size).keys()));
        const b = second.reduce(apply, a);
        const changes = diff(a, b);
        expect(changes).toEqual(diff(a.toArray(), b.toArray()));
        expect(changes).toEqual(diff(opaque(a), opaque(b)));
        expect([equal(a, b), patch(a, changes).equals(b)]).toEqual([a.equals(b), true]);
      },
    ),
    runs(150),
  );
});

test('a diff reads only the part of a large collection that changed', () => {
  const counted = (collection, reads) =>
    new Proxy(collection, {
      get: (target, name) => (
        ['get', 'has', Symbol.iterator].includes(name) && reads.push(name),
        target[name]
      ),
    });
  const list = List(Array(50_000).keys());
  const map = Map(list.entries());
  for (const [a, b] of [
    [list, list.set(20_000, -1).shift()],
    [map, map.set(20_000, -1).delete(0)],
  ]) {
    const reads = [];
    expect(diff(counted(a, reads), b)).toHaveLength(2);
    expect(reads.length).toBeLessThan(100);
    expect(reads).not.toContain(Symbol.iterator);
  }
});
