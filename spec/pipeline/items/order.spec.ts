import fc from 'fast-check';
import { Map as ImmutableMap, Set as ImmutableSet } from 'immutable';
import { deserialize, Pipeline, serialize } from 'immutable-scopes';
import { runs } from '../../support/runs';

// Immutable lists a small Map, and keys with one hash, in the order of insertion. 0.5, 1.5 and so on have one hash.

const version = 1;
const pipeline = Pipeline.strict()
  .each('same', 'all', (n) => n, { version })
  .each('flipped', 'all', (n) => (n % 1 ? Math.floor(n) : n + 0.5), { version })
  .filter('some', 'all', (n) => Math.floor(n) % 4 > 0, { version })
  .groupBy('groups', 'all', (n) => [(Math.floor(n) % 12) + 0.5, n > 20], { version })
  .reduce(
    'sum',
    'all',
    { map: (n) => 1 / (n + 3), combine: (a, b) => a + b, empty: 0 },
    { version },
  )
  .goal('out', { from: ['same', 'flipped', 'some', 'groups', 'sum'] });

const listed = ({ outputs: { out } }) => [
  ...[out.same, out.flipped, out.some].map((all) => [...all]),
  [...out.groups].map(([group, items]) => [group, [...items]]),
  out.sum,
];

const key = fc.tuple(fc.nat(40), fc.constantFrom(0, 0.5)).map(([n, half]) => n + half);
const toggles = fc.array(fc.array(key, { minLength: 1, maxLength: 12 }), {
  minLength: 5,
  maxLength: 12,
});

test.each([
  ['Map', ImmutableMap(), (all, n) => all.set(n, n)],
  ['Set', ImmutableSet(), (all, n) => all.add(n)],
])(
  'however a %s grew and shrank, its outputs have the order and the bits of a fresh run',
  (_, empty, add) => {
    fc.assert(
      fc.property(toggles, fc.boolean(), (batches, onlyCollides) => {
        let [all, previous] = [empty, undefined];
        // After the batches, it is emptied key by key.
        for (let at = 0; at < batches.length || all.size > 0; at++) {
          const keys =
            batches[at]?.map((n) => (onlyCollides ? Math.floor(n) + 0.5 : n)) ??
            [...all.keys()].slice(-3);
          all = keys.reduce((some, n) => (some.has(n) ? some.delete(n) : add(some, n)), all);
          const fresh = pipeline.run({ all });
          previous = pipeline.run({ all }, { previous });
          expect(listed(previous)).toEqual(listed(fresh));
          expect([...previous.outputs.out.some.keys()]).toEqual(
            [...all.keys()].filter((n) => Math.floor(n) % 4 > 0),
          );
          if (at !== 4) continue;
          const loaded = pipeline.run(
            { all },
            { previous: deserialize(serialize(fresh.toCache())) },
          );
          expect(listed(loaded)).toEqual(listed(fresh));
        }
      }),
      runs(60, 2),
    );
  },
);

test('a Map that a filter has made small takes a further key as a fresh one does', () => {
  const below = Pipeline.strict().filter('few', 'all', (n, s) => s.getIn(['kept', n]));
  const all = ImmutableMap(Array.from({ length: 12 }, (_, n) => [n + 1, n]));
  const runOf = (length, previous?) =>
    below.run({ all, kept: Array(length).fill(true) }, { goals: ['few'], previous });
  expect([...runOf(5, runOf(10)).get('few', 'few').set(0, 0).keys()]).toEqual([
    ...runOf(5).get('few', 'few').set(0, 0).keys(),
  ]);
});

test('a Map from another copy of Immutable, which hashes objects otherwise, is seen in its own order', () => {
  let other;
  jest.isolateModules(() => (other = jest.requireActual('immutable')));
  const keys = Array.from({ length: 40 }, (_, n) => ({ n }));
  ImmutableSet(keys.toReversed());
  const all = other.Map(keys.map((object) => [object, `${object.n} `]));
  const joining = Pipeline.strict().reduce('text', 'all', {
    map: String,
    combine: (a, b) => a + b,
    empty: '',
  });
  const previous = joining.run({ all }, { goals: ['text'] });
  const edited = all.set(keys[7], 'edited ');
  const run = joining.run({ all: edited }, { goals: ['text'], previous });
  expect([run.get('text', 'text'), run.why('text').items]).toEqual([edited.join(''), [keys[7]]]);
});
