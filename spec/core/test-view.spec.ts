import { configureStore } from '@reduxjs/toolkit';
import { List, Map as ImmutableMap } from 'immutable';
import { Scope } from 'immutable-scopes';

// Other runners get these in spec/package/runners.install.ts.

/** Iteration does not show the value, so a runner has only the test view to go by. */
const hiding = (value) => Scope.from({ x: value }).extend({ x: 0 });
const nested = (depth, leaf) => (depth === 0 ? leaf : { in: nested(depth - 1, leaf) });
const rows = (last) => Array.from({ length: 2000 }, (_, n) => ({ n: n < 1999 ? n : last }));

test.each([
  ['a key with a dot and a path', { 'a.b': 1 }, { a: { b: 1 } }],
  ['a number key and its digits', new Map([[1, 'a']]), new Map([['1', 'a']])],
  ['an object key and a pair', new Map([[{ k: 1 }, 'a']]), new Map([[0, [{ k: 1 }, 'a']]])],
  ['a List and an array', List([1]), [1]],
  ['a Map and an object', ImmutableMap({ a: 1 }), { a: 1 }],
  ['an empty object and none', { a: {} }, {}],
  ['bytes and their buffer', Uint8Array.of(1), Uint8Array.of(1).buffer],
  ['values far down', nested(40, 1), nested(40, 2)],
  ['the last of many values', rows(1), rows(2)],
])('toEqual tells apart %s', (_, a, b) => {
  expect(hiding(a)).not.toEqual(hiding(b));
});

test.each([
  ['many values', () => rows(1)],
  ['values far down', () => nested(40, 1)],
  ['a Set of instances', () => new Set([/a/, /b/, /c/])],
  ['a cycle', (ring = { n: 1 }) => Object.assign(ring, { left: ring, right: ring })],
])('toEqual finds two copies of %s alike', (_, make) => {
  expect(hiding(make())).toEqual(hiding(make()));
});

test('neither the order of keys nor what is shared matters to toEqual', () => {
  const [a, b, shared] = [rows(1), rows(1), rows(1)];
  expect(hiding({ a, b })).toEqual(hiding({ b: shared, a: shared }));
});

test("structuredClone and Redux Toolkit's check for mutation do not look inside", () => {
  const scope = hiding({ a: 1 });
  expect(JSON.stringify(structuredClone(scope))).toBe('{"@@version":{}}');
  const store = configureStore({
    reducer: () => ({ scope }),
    middleware: (usual) => usual({ serializableCheck: false }),
  });
  store.dispatch({ type: 'any' });
  expect(store.getState().scope).toBe(scope);
});

test('a structure is drawn by a printer that passes no function of its own', () => {
  const draw = Scope.from({ a: 'x' })[Symbol.for('nodejs.util.inspect.custom')];
  expect(draw.call(Scope.from({ a: 'x' }), 2, {})).toBe('Scope\n  0 { a: "x" }');
});
