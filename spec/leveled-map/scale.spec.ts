import { runBuilt } from '../support/child';
import { LONG } from '../support/runs';

let found;
beforeAll(() => {
  found = runBuilt(`
    import { inspect } from 'node:util';
    import { LeveledMap, merge3 } from 'immutable-scopes';

    const levels = ${LONG};
    let tower = LeveledMap.from([[0, 0]]);
    for (let at = 1; at < levels; at++) tower = tower.setAll([at - 1], [[at, at]], at - 1);
    const chain = tower.chainOf(levels - 1, levels - 1);
    const { map: rest, descendants } = tower.take([0]);
    const deep = {
      end: tower.set(chain, 'end').get(chain),
      drawn: inspect(tower).at(-1),
      taken: [rest.depth, descendants.size],
    };

    const base = LeveledMap.from({ a: 0, b: 0 }).set(['a', 'x'], 0);
    const wide = base.setAll(['a', 'x'], Array.from({ length: 100_000 }, (_, n) => [n, n]));
    const before = heap();
    const versions = Array.from({ length: 1000 }, (_, n) =>
      wide.move(['a', 'x'], ['b']).set(['b', 'x', n], 'new'),
    );
    const bytes = (heap() - before) / versions.length;

    const removed = base.delete(['a']);
    const merges = [[removed, wide], [wide, removed]].map(([ours, theirs]) => {
      const { value, conflicts } = merge3(base, ours, theirs);
      return [value.equals(ours), conflicts.length > 0];
    });
    console.log(JSON.stringify({ deep, bytes, merges }));`);
});

test('very many levels work', () => {
  expect(found.deep).toEqual({ end: 'end', drawn: '…', taken: [0, LONG - 1] });
});

test('moving a parent of 100,000 and setting one of them copies only a few nodes', () => {
  expect(found.bytes).toBeLessThan(10_000);
});

test('a merge that would leave 100,000 orphans reports a conflict', () => {
  expect(found.merges).toEqual([
    [true, true],
    [true, true],
  ]);
});
