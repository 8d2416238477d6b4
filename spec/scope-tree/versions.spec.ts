import { ScopeTree } from 'immutable-scopes';
import { entries } from '../support/arbitraries';
import { asEdit, expectEveryFocusAgrees, treeOperation } from '../support/scope-operations';
import { describeFixture, describeVersions } from '../support/versions-contract';

describeVersions('ScopeTree', {
  start: entries.map((pairs) => ScopeTree.from(pairs)),
  edit: treeOperation.map(asEdit),
  invariant: expectEveryFocusAgrees,
});

describeFixture('scope-tree', () => {
  const forked = ScopeTree.from({ a: 1, b: 2 }).fork({ c: 3 }).lock();
  const grandchild = forked.parent.delete('a').extend({ d: 4 }).readonly().extend();
  return [forked, grandchild.parent.drop().at(grandchild.id).clone()];
});
