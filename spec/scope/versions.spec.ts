import { Map } from 'immutable';
import { diff, merge3, patch, Scope } from 'immutable-scopes';
import { entries } from '../support/arbitraries';
import { thrown } from '../support/errors';
import { describeFixture, describeVersions } from '../support/versions-contract';
import { asEdit, expectReadsAgree, scopeOperation } from '../support/scope-operations';

describeVersions('Scope', {
  start: entries.map((pairs) => Scope.from(pairs)),
  edit: scopeOperation.map(asEdit),
  invariant(scope) {
    for (let level = scope; level; level = level.parent) expectReadsAgree(level);
  },
});

describeFixture('scope', () => {
  const inner = Scope.from({ a: 1, b: 2, c: 3, constructor: [4] }, { name: 'global' })
    .extend([[5, 'five']], { local: true, strategy: 'keep', arrays: 'concat' })
    .set('a', undefined, { namespace: 'types' });
  return [inner, inner.assign('b', 6), inner.exit()];
});

test('edits to different levels of a scope merge', () => {
  const base = Scope.from({ a: 1 }).extend();
  const { value, conflicts } = merge3(
    base,
    base.set('b', 2).extend(),
    base.assign('a', 3).set('c', 4),
  );
  expect(conflicts).toEqual([]);
  expect(value).toEqual(Scope.from({ a: 3 }).extend({ b: 2, c: 4 }).extend());
});

test('a level added above one that the other side left is a conflict, and the rest merges', () => {
  const base = Scope.from({ a: 1 }).extend();
  const { value, conflicts } = merge3(base, base.exit(), base.assign('a', 2).extend());
  expect(value).toEqual(Scope.from({ a: 2 }));
  expect(conflicts.map(({ path }) => path)).toEqual([['levels', 2]]);
});

test('a patch that changes which levels are local changes how far local reads reach', () => {
  const flagged = (bits) =>
    [1, 2, 3].reduce(
      (scope, depth) => scope.extend({ [`k${depth}`]: depth }, { local: bits[depth] === '1' }),
      Scope.from({ k0: 0 }, { local: bits[0] === '1' }),
    );
  const reach = (scope) => (scope ? [scope.keys({ levels: 'local' }), ...reach(scope.parent)] : []);
  const scopes = Array.from({ length: 16 }, (_, n) => flagged(n.toString(2).padStart(4, '0')));
  for (const from of scopes) {
    for (const to of scopes) expect(reach(patch(from, diff(from, to)))).toEqual(reach(to));
  }
});

test('a namespace that the two sides emptied between them is a conflict, and the rest merges', () => {
  const types = { namespace: 'types' };
  const base = Scope.from({ a: 1 }).extend().setAll({ t: 1, u: 2 }, types);
  const theirs = base.delete('u', types).assign('a', 2).set('b', 3);
  const { value, conflicts } = merge3(base, base.delete('t', types), theirs);
  expect(conflicts.map(({ path }) => path)).toEqual([['levels', 1, 'namespaces']]);
  expect(value.toObject()).toEqual({ a: 2, b: 3, u: 2 });
});

test('a level that one side left, beneath one that the other added, stays', () => {
  const base = Scope.from({ a: 1 }).extend();
  const { value, conflicts } = merge3(base, base.extend({ b: 2 }), base.assign('a', 2).exit());
  expect(value).toEqual(Scope.from({ a: 2 }).extend().extend({ b: 2 }));
  expect(conflicts.map(({ path }) => path)).toEqual([['levels', 1]]);
});

test.each([
  ['empty', 'other', Map()],
  ['repeated', 'types', Map({ u: 2 })],
  ['repeated', 'default', Map({ u: 2 })],
])('a patch cannot add a namespace that is %s: %s', (fault, name, bindings) => {
  const scope = Scope.empty().set('t', 1, { namespace: 'types' });
  const change = { op: 'add', path: ['levels', 0, 'namespaces', 1], after: { name, bindings } };
  expect(thrown(() => patch(scope, [change]))).toMatchObject({
    code: 'PATCH_CONFLICT',
    cause: { code: 'INVALID_STRUCTURE', message: expect.stringContaining(fault) },
  });
});

test('a patch cannot take a level out from under another, nor the only one', () => {
  const root = Scope.empty();
  const [{ before }] = diff(root.extend(), root);
  for (const scope of [root, root.extend()]) {
    expect(
      thrown(() => patch(scope, [{ op: 'remove', path: ['levels', 0], before }])),
    ).toMatchObject({
      code: 'PATCH_CONFLICT',
      cause: { code: 'INVALID_STRUCTURE', message: expect.stringContaining('gap') },
    });
  }
});
