import { Databoard } from 'immutable-scopes';
import { entries } from '../support/arbitraries';
import { asEdit, expectEveryFocusAgrees, boardOperation } from '../support/scope-operations';
import { describeFixture, describeVersions } from '../support/versions-contract';

describeVersions('Databoard', {
  start: entries.map((pairs) => Databoard.from(pairs)),
  edit: boardOperation.map(asEdit),
  invariant: expectEveryFocusAgrees,
});

describeFixture('databoard', () =>
  Databoard.from({ goal: 'dock' })
    .extend()
    .set('_own', 1)
    .extend({ autoRemap: false, remap: { target: '{goal}', speed: '0.5', top: '{@goal}' } }),
);
