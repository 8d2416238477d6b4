import { List, Map, OrderedMap, OrderedSet, Range, Record, Repeat, Set, Stack } from 'immutable';
import { diff, equal, History, merge3, patch, Scope, ScopeTree, serialize } from 'immutable-scopes';
import { runInNewContext } from 'node:vm';
import { codeOf } from '../../support/errors';

const Point = Record({ x: 0 }, 'Point');
const shared = () => {};

class Money {
  constructor(cents) {
    this.cents = cents;
  }
  equals(other) {
    return this.cents === other.cents;
  }
  hashCode() {
    return this.cents % 10;
  }
}

// Each builds a fresh value, and no two are equal.
const values = [
  () => NaN,
  () => 5,
  () => '5',
  () => 5n,
  () => undefined,
  () => null,
  () => shared,
  () => new Date(5),
  () => new Date(NaN),
  () => Map({ a: new Date(5) }),
  () => Map({ a: 5 }),
  () => Uint8Array.of(1),
  () => Uint8Array.of(2),
  () => Int8Array.of(1),
  () => Uint8Array.of(1).buffer,
  () => [],
  () => [1],
  () => [1, undefined],
  () => ({}),
  () => ({ a: undefined }),
  () => ({ 0: 1, length: 1 }),
  () => ({ '@@__IMMUTABLE_MAP__@@': true }),
  () => List([1]),
  () => Stack([1]),
  () => Range(1, 2),
  () => Set([1]),
  () => Set([{ a: 1 }]),
  () => Set([{ a: 1 }, { a: 1 }]),
  () => Set([{ a: 1 }, { a: 2 }]),
  () => Map([[{ a: 1 }, 1]]),
  () => Map([[{ a: 1 }, 2]]),
  () => OrderedSet([1, 2]),
  () => OrderedSet([2, 1]),
  () => OrderedMap({ a: 1, b: 2 }),
  () => OrderedMap({ b: 2, a: 1 }),
  () => Point({ x: 1 }),
  () => Point(),
  () => new Money(1),
  () => new Money(11),
  () => ({ cents: 1 }),
  () => new globalThis.Set([new Money(1)]),
  () => Map([[{ price: new Money(1) }, 1]]),
  () => Scope.empty(),
  () => ScopeTree.empty(),
];

test('values are equal to their own copies and to nothing else, and so are scopes that hold them', () => {
  for (const [i, a] of values.entries()) {
    const holder = Scope.from({ v: a() });
    expect(values.map((b) => equal(a(), b()))).toEqual(values.map((_, j) => i === j));
    expect(Scope.from({ v: a() }).hashCode()).toBe(holder.hashCode());
    // Jest has a rule of its own for an invalid Date.
    if (String(a()) !== 'Invalid Date') expect(Scope.from({ v: a() })).toEqual(holder);
  }
});

test('key order, prototypes of plain objects and realms do not count', () => {
  const foreign = runInNewContext('({ b: [new Date(1), new Uint8Array(1)], a: 0 })');
  expect(
    equal(
      Object.assign(Object.create(null), { a: -0, b: [new Date(1), Buffer.alloc(1)] }),
      foreign,
    ),
  ).toBe(true);
});

test('objects whose keys begin alike are compared to the end', () => {
  const objects = [{ a: 1 }, { a: 1, b: undefined }, { a: 1, c: undefined }, { a: 1, b: 2, c: 3 }];
  for (const a of objects) {
    expect(objects.map((b) => equal(a, { ...b }))).toEqual(objects.map((b) => a === b));
    for (const b of objects) expect(patch(a, diff(a, b))).toStrictEqual(b);
  }
});

test('what a realm has added to all its objects is no key of theirs', () => {
  const [bare, own] = runInNewContext('Object.prototype.b = 2; [{ a: 1 }, { a: 1, b: 2 }]');
  expect([equal(bare, own), equal(own, bare), equal(bare, { a: 1 })]).toEqual([false, false, true]);
  expect(diff(bare, own)).toEqual([{ op: 'add', path: ['b'], after: 2 }]);
});

test('no value is read twice where keys are in another order', () => {
  let reads = 0;
  const chain = (depth, rest) => ({
    get next() {
      reads++;
      return depth > 0 ? chain(depth - 1, rest) : null;
    },
    ...rest,
  });
  expect(equal(chain(9, { p: 1, q: 2 }), chain(9, { q: 2, p: 1 }))).toBe(true);
  expect(reads).toBe(20);
});

test('other objects count by identity', () => {
  for (const make of [() => new WeakMap(), () => /a/, () => new URL('a:b')]) {
    expect(equal(make(), make())).toBe(false);
  }
});

describe('instances with equals and hashCode', () => {
  const prices = (...cents) => cents.map((n) => new Money(n));
  const many = Array.from({ length: 30 }, (_, n) => n);

  test('are one value to diff, patch, merge3 and a history', () => {
    expect(diff(prices(1, 2), prices(0, 1, 2))).toEqual([
      { op: 'add', path: [0], after: new Money(0) },
    ]);
    expect(
      merge3(
        ...[
          [1, 2],
          [1, 3],
          [5, 1, 3],
        ].map((cents) => prices(...cents)),
      ),
    ).toEqual({
      value: prices(5, 1, 3),
      conflicts: [],
    });
    expect(History.of(prices(1)).push(prices(1)).canUndo).toBe(false);
  });

  test('are one key of a native Map, among many', () => {
    const table = (last) =>
      new globalThis.Map(prices(...many).map((key, at) => [key, at < 29 || last]));
    const changes = diff(table(0), table(1));
    expect(equal(table(0), table(0))).toBe(true);
    expect(equal(patch(table(0), changes), table(1))).toBe(true);
  });

  test('are one id, among many', () => {
    const rows = (edit) => prices(...many).map((id, at) => ({ id, n: at === edit ? 1 : 0 }));
    const { value, conflicts } = merge3(rows(), rows(3).reverse(), rows(20));
    expect([value.flatMap(({ id, n }) => (n ? id.cents : [])), conflicts]).toEqual([[20, 3], []]);
  });

  test('differ if either method says so, or is missing', () => {
    const make = (methods) => Object.create(methods);
    let next = 0;
    const unstable = { equals: () => true, hashCode: () => next++ };
    for (const methods of [unstable, { equals: () => true }, { hashCode: () => 1 }]) {
      expect(equal(make(methods), make(methods))).toBe(false);
    }
  });
});

test('shared parts are never looked at', () => {
  const untouchable = () =>
    new Proxy(
      {},
      {
        ownKeys: () => {
          throw new Error('looked');
        },
      },
    );
  const items = Array.from({ length: 100 }, untouchable);
  for (const base of [List(items), Map(items.entries())]) {
    expect(equal(base.set(7, [1]), base.set(7, [1]))).toBe(true);
    expect(diff(base.set(7, 1), base.set(7, 2))).toHaveLength(1);
  }
});

test('a part that is reached by many routes is compared once', () => {
  const doubled = () => Array.from({ length: 100 }).reduce((part) => [part, part], 0);
  expect(equal(doubled(), doubled())).toBe(true);
  expect(Scope.from({ a: doubled() }).hashCode()).toBe(Scope.from({ a: doubled() }).hashCode());
});

describe.each([
  ['TOO_DEEP', (leaf) => Array.from({ length: 1000 }).reduce((a) => ({ a }), leaf)],
  [
    'CYCLE',
    (leaf) => {
      const data = { a: undefined, leaf };
      return Object.assign(data, { a: data });
    },
  ],
])('%s, and never a stack overflow, from', (code, make) => {
  test.each(
    Object.entries({
      equal: () => equal(make(1), make(1)),
      diff: () => diff(make(1), make(2)),
      merge3: () => merge3(make(1), make(2), make(3)),
      merge: () => Scope.from({ a: make(1) }).merge({ a: make(2) }),
      hashCode: () => Scope.from({ a: make(1) }).hashCode(),
      toJSON: () => Scope.from({ a: make(1) }).toJSON(),
      push: () => History.of(make(1)).push(make(1)),
      serialize: () => serialize(make(1)),
    }),
  )('%s', (_, walk) => expect(codeOf(walk)).toBe(code));
});

test.each([
  ['a Range', () => Range(0, Infinity)],
  ['a Repeat', () => Repeat(1)],
  ['a mapped Range', () => Range(0, 1e12).map(String)],
])('%s that would never end is TOO_LARGE', (_, make) => {
  const walks = [
    () => equal(make(), make()),
    () => diff({ a: make() }, { a: make() }),
    () => Scope.from({ a: make() }).hashCode(),
    () => Scope.from({ a: make() }).toJSON(),
  ];
  expect(walks.map(codeOf)).toEqual(walks.map(() => 'TOO_LARGE'));
});

test('so is a Seq that does not know its size', () => {
  const evens = (end) => Range(0, end).filter(() => true);
  expect([equal(evens(9), evens(9)), codeOf(() => equal(evens(Infinity), evens(9)))]).toEqual([
    true,
    'TOO_LARGE',
  ]);
});

test('data of 256 levels is walked, and a longer patch path is refused', () => {
  const nested = (depth, leaf) => Array.from({ length: depth }).reduce((a) => [a], leaf);
  expect(patch(nested(256, 1), diff(nested(256, 1), nested(256, 2)))).toEqual(nested(256, 2));
  expect(
    codeOf(() => patch(nested(5000, 1), [{ op: 'remove', path: Array(5000).fill(0), before: 1 }])),
  ).toBe('TOO_DEEP');
});
