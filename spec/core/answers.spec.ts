import { Map } from 'immutable';
import { Config, Scope, ScopeTree } from 'immutable-scopes';

/** The distinct answers to a question that is asked often enough to be remembered. */
const often = (ask) => [...new Set(Array.from({ length: 70 }, ask))];

test.each([
  ['Scope', Scope.from],
  ['ScopeTree', ScopeTree.from],
  ['Config', Config.from],
])('what a %s has answered does not reach its next version', (_, from) => {
  const old = from({ a: 1, b: undefined });
  expect(['a', 'b', 'c'].map((key) => often(() => old.get(key)))).toEqual([
    [1],
    [undefined],
    [undefined],
  ]);
  const next = old.set('a', 2).set('c', 3);
  expect([next.get('a'), next.get('c'), old.delete('a').get('a')]).toEqual([2, 3, undefined]);
  expect(old.get('a')).toBe(1);
});

test('nor another focus of a tree', () => {
  const child = ScopeTree.from({ a: 1 }).extend({ a: 2 });
  expect([often(() => child.get('a')), child.parent.get('a')]).toEqual([[2], 1]);
});

test('reads with and without options do not answer for one another', () => {
  const scope = Scope.from({ a: 1 }).extend().set('a', 2, { namespace: 'n' }).extend();
  expect(often(() => scope.get('a', { namespace: 'default' }))).toEqual([1]);
  expect(often(() => scope.get('a'))).toEqual([2]);
  expect(scope.get('a', { levels: 0 })).toBeUndefined();
});

test('an array that is used as a key may be used again for another', () => {
  const [config, key] = [Config.from({ a: 1, b: 2 }), ['a']];
  expect(often(() => config.get(key))).toEqual([1]);
  key[0] = 'b';
  expect(config.get(key)).toBe(2);
});

test('text finds a key that Immutable takes for it', () => {
  const bindings = Map([[{ valueOf: () => 'a' }, 1]]);
  expect([Scope.from(bindings).get('a'), ScopeTree.from(bindings).get('a')]).toEqual([1, 1]);
});
