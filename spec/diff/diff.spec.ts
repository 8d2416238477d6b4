import fc from 'fast-check';
import { List, Map } from 'immutable';
import { diff, patch } from 'immutable-scopes';
import { runs } from '../support/runs';

describe('diff', () => {
  const hundred = [...Array(100).keys()];

  test.each([Array.from, List])('one insert, removal or replacement is one change (%#)', (make) => {
    fc.assert(
      fc.property(
        fc.array(fc.nat(2), { minLength: 1 }),
        fc.nat(),
        fc.constantFrom([0, 7], [1], [1, 7]),
        (items, n, edit) => {
          expect(diff(make(items), make(items.toSpliced(n % items.length, ...edit)))).toHaveLength(
            1,
          );
        },
      ),
    );
    expect(diff(make(hundred), make([-1, ...hundred]))).toEqual([
      { op: 'add', path: [0], after: -1 },
    ]);
  });

  test.each([
    ['a block in the middle', (all) => all.toSpliced(1000, 0, ...Array(900).fill(-1)), 900],
    ['a block taken out', (all) => all.toSpliced(1000, 900), 900],
    ['every third item', (all) => all.map((n) => (n % 3 ? n : -1)), 1000],
  ])('very many edits stay exact: %s', (_, change, count) => {
    const all = [...Array(3000).keys()];
    const changes = diff(List(all), List(change(all)));
    expect(changes).toHaveLength(count);
    expect(patch(List(all), changes).toArray()).toEqual(change(all));
  });

  test('keys with one hash are both kept and both diffed', () => {
    const map = Map(hundred.entries());
    expect(diff(map, map.set('aa', 1).set('bB', 2)).map(({ path }) => path)).toEqual([
      ['aa'],
      ['bB'],
    ]);
  });
});

test('among many copies that share nothing, just the edits are found', () => {
  const records = () =>
    Object.fromEntries(Array.from({ length: 40 }, (_, n) => [`r${n}`, { n: [n] }]));
  const { r3, ...after } = { ...records(), r7: { n: [-1] }, new: undefined };
  expect(diff(records(), after)).toEqual([
    { op: 'add', path: ['new'], after: undefined },
    { op: 'remove', path: ['r3'], before: r3 },
    { op: 'replace', path: ['r7', 'n', 0], before: 7, after: -1 },
  ]);
});

test('a large value is walked once, however many wide objects lie above it', () => {
  const readsAt = (depth) => {
    let reads = 0;
    const make = (last) => {
      const counted = () => ({
        get n() {
          return (reads++, 0);
        },
      });
      let state = { ...Array.from({ length: 200 }, counted), last };
      for (let n = 0; n < depth; n++) state = { ...Array.from({ length: 10 }, () => ({})), state };
      return state;
    };
    expect(diff(make(1), make(2))).toHaveLength(1);
    return reads;
  };
  expect(readsAt(5)).toBe(readsAt(0));
});

test('the changes between two lists are as few as their edit distance', () => {
  const distance = (a, b) =>
    a.reduce(
      (above, x, i) =>
        b.reduce(
          (row, y, j) => [...row, Math.min(row[j] + 1, above[j + 1] + 1, above[j] + (x !== y))],
          [i + 1],
        ),
      [0, ...b].map((_, j) => j),
    )[b.length];
  const list = fc.array(fc.nat(4), { maxLength: 20, size: 'max' });
  fc.assert(
    fc.property(list, list, (a, b) => {
      const changes = diff(a, b);
      expect([changes.length, patch(a, changes)]).toEqual([distance(a, b), b]);
    }),
    runs(300),
  );
});

test('the fewest edits are found up to 512, where an insertion has shifted all the rest', () => {
  const all = [...Array(2000).keys()];
  const edited = (count) => [
    -1,
    ...all.slice(0, -1).map((n) => (n % 3 || n >= 3 * (count - 2) ? n : -2)),
  ];
  expect(diff(all, edited(512))).toHaveLength(512);
  expect(patch(all, diff(all, edited(513)))).toEqual(edited(513));
});
