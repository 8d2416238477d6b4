import fc from 'fast-check';
import { Map } from 'immutable';
import { Pipeline, Scope } from 'immutable-scopes';
import { runs } from '../../support/runs';

// In one batch of Immutable's, deleting a key and then setting another of the same hash writes into
// the Map that the batch began from. `aa` and `bB` have one hash, and a Map hashes from nine keys on.

const PADDING = Array.from({ length: 12 }, (_, n) => `k${n}`);
const twin = fc.constantFrom('aa', 'bB');
const padded = (entries) => ({ ...Object.fromEntries(PADDING.map((key) => [key, 0])), ...entries });

test('the keys of these tests have one hash', () => {
  expect(Map({ aa: 1 }).hashCode()).toBe(Map({ bB: 1 }).hashCode());
});

test.each([
  ['aa', 'bB'],
  ['bB', 'aa'],
])('dropping %s while %s changes leaves the older scope as it was', (gone, kept) => {
  const older = Scope.empty().extend(padded({ [gone]: 1, [kept]: 2 }));
  const newer = older.withEntries(padded({ [kept]: 3 }));
  expect([older.get(gone), older.get(kept)]).toEqual([1, 2]);
  expect([newer.get(gone), newer.get(kept)]).toEqual([undefined, 3]);
});

test.each([
  ['aa', 'bB'],
  ['bB', 'aa'],
])('leaving a level that adds %s and shadows %s leaves that level as it was', (added, shadowed) => {
  const outer = Scope.empty().extend(padded({ [shadowed]: 1 }));
  const inner = outer.extend({ [added]: 2, [shadowed]: 3 }).assign('k0', 4);
  expect(inner.exit().get(shadowed)).toBe(1);
  expect(inner.get(shadowed)).toBe(3);
});

test('a run is as good a `previous` after other runs have started from it', () => {
  const copy = (from, to) => (s) => ({ [to]: s.get(from) });
  const actions = ['aa', 'bB'].flatMap((from) => ['aa', 'bB'].map((to) => copy(from, to)));
  const withSteps = (pipeline, steps) =>
    steps.reduce((all, [name, action]) => all.step(name, action).connect(name, 'out'), pipeline);
  const start = withSteps(
    Pipeline.empty().goal('out'),
    PADDING.map((key) => [key, copy(key, key)]),
  );
  const request = fc.record({
    steps: fc.uniqueArray(
      fc.tuple(fc.oneof(twin, fc.constant('third')), fc.constantFrom(...actions)),
      { selector: ([name]) => name, minLength: 1 },
    ),
    values: fc.record({ aa: fc.nat(2), bB: fc.nat(2) }),
  });
  const run = ({ steps, values }, previous?) =>
    withSteps(start, steps).run(padded(values), { previous });

  fc.assert(
    fc.property(request, request, request, (first, between, last) => {
      const [used, untouched] = [run(first), run(first)];
      run(between, used);
      for (const next of [last, { ...first, values: last.values }]) {
        const again = run(next, used);
        expect(again.outputs).toEqual(run(next).outputs);
        expect(again.ran).toEqual(run(next, untouched).ran);
      }
    }),
    runs(400),
  );
});
