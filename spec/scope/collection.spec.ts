import fc from 'fast-check';
import { Map } from 'immutable';
import { diff, Scope } from 'immutable-scopes';
import { codeOf } from '../support/errors';
import { freshNodes, numbered } from '../support/models';
import { LONG } from '../support/runs';
import { asEdit, mapper, scopeOperation } from '../support/scope-operations';

const anyScope = fc
  .array(scopeOperation.map(asEdit), { maxLength: 15, size: 'max' })
  .map((edits) => Scope.empty().pipe(...edits));

test('map of the identity, and a filter that passes all, give the same scope', () => {
  fc.assert(
    fc.property(anyScope, (scope) => {
      expect(scope.map((value) => value)).toBe(scope);
      expect(scope.filter(() => true)).toBe(scope);
    }),
  );
});

test('two maps equal one', () => {
  fc.assert(
    fc.property(anyScope, mapper, mapper, (scope, f, g) => {
      expect(scope.map(f).map(g)).toEqual(scope.map((value, key) => g(f(value, key), key)));
    }),
  );
});

test('map and filter share all that they leave alone, and the diff is what they changed', () => {
  const bindings = Map(numbered(5000));
  const scope = Scope.from(bindings).extend();
  for (const next of [scope.map((n) => (n === 7 ? -1 : n)), scope.filter((n) => n !== 7)]) {
    expect(freshNodes(bindings, next.toMap())).toBeLessThan(6);
    expect(diff(scope, next).map(({ path }) => path)).toEqual([['levels', 0, 'bindings', 'k7']]);
  }
});

test('each binding is visited once, outermost level first, on a chain of any length', () => {
  let scope = Scope.from({ x: 0 });
  for (let depth = 1; depth < LONG; depth++) scope = scope.extend({ x: depth });
  let calls = 0;
  const odd = scope.map((depth) => (depth === calls++ ? depth + 1 : NaN)).filter((n) => n % 2);
  expect([calls, odd.get('x'), odd.explain('x').length]).toEqual([LONG, LONG - 1, LONG / 2]);
});

test('map and filter need a function, and changesSince a scope', () => {
  for (const method of ['map', 'filter', 'changesSince']) {
    expect(codeOf(() => Scope.empty()[method]({}))).toBe('INVALID_ARGUMENT');
  }
});

describe.each([Scope.empty(), Scope.empty().extend()])(
  'changesSince in a namespace (%#)',
  (empty) => {
    const [types, labels] = [{ namespace: 'types' }, { namespace: 'labels' }];

    test('sees a change that the default namespace hides', () => {
      const old = empty.set('Point', 'a function').set('Point', 'a class', types);
      const now = old.set('Point', 'an alias', types);
      expect([now.changesSince(old), now.changesSince(old, types)]).toEqual([
        [],
        [{ op: 'replace', path: ['Point'], before: 'a class', after: 'an alias' }],
      ]);
    });

    test('sees a binding that went to another namespace with its value', () => {
      const old = empty.set('a', 1, types);
      const now = old.set('a', 1, labels).delete('a', types);
      expect([now.changesSince(old, types), now.changesSince(old, labels)]).toEqual([
        [{ op: 'remove', path: ['a'], before: 1 }],
        [{ op: 'add', path: ['a'], after: 1 }],
      ]);
    });
  },
);
