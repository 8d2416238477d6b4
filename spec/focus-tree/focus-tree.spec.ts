import { Databoard, merge3, ScopeTree } from 'immutable-scopes';

test.each([ScopeTree, Databoard])('a child of a dropped scope is a conflict in %p', (Tree) => {
  const base = Tree.from({ a: 1 }).extend();
  const { value, conflicts } = merge3(base, base.drop(), base.extend().root.set('a', 2));
  expect(conflicts.length).toBeGreaterThan(0);
  expect([value.children, value.get('a')]).toEqual([[], 2]);
});
