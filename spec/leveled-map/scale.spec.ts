import { runBuilt } from '../support/child';
import { LONG, sized } from '../support/runs';

const ROWS = sized(1_000_000, 20_000);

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
    const wide = base.setAll(['a', 'x'], Array.from({ length: ${LONG} }, (_, n) => [n, n]));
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

    const columns = { key: 'id', parent: 'up' };
    const links = Array.from({ length: levels }, (_, id) => ({ id, up: id ? id - 1 : null })).reverse();
    const line = LeveledMap.fromRows(links, columns);
    const chainFound = [line.depth, LeveledMap.fromNested(line.toNested()).equals(line), line.subtree([0, 1]).size];
    try {
      LeveledMap.fromRows(links.with(-1, { id: 0, up: levels - 1 }), columns);
    } catch ({ code }) {
      chainFound.push(code);
    }

    let reads = 0;
    const ids = Array.from({ length: ${ROWS} }, (_, n) => ${ROWS} - n);
    const counted = { key: (id) => (reads++, id), parent: (id) => (reads++, id >> 4 || null) };
    const table = LeveledMap.fromRows(ids, counted);
    const part = LeveledMap.fromRows(ids.slice(-20_000), { key: (id) => id, parent: (id) => id >> 4 || null });
    const edit = (n) => part.map((id) => (id === n ? 0 : id)).filter((id) => id !== n + 1);
    const edits = [edit(19_000)];
    const start = heap();
    for (let n = 1; n <= 4; n++) edits.push(edit(19_000 + n));
    const rows = { size: table.size, reads, bytes: (heap() - start) / (edits.length - 1) };
    console.log(JSON.stringify({ deep, bytes, merges, chain: chainFound, rows }));`);
});

test('very many levels work', () => {
  expect(found.deep).toEqual({ end: 'end', drawn: '…', taken: [0, LONG - 1] });
});

test('moving a parent of very many and setting one of them copies only a few nodes', () => {
  expect(found.bytes).toBeLessThan(10_000);
});

test('a merge that would leave very many orphans reports a conflict', () => {
  expect(found.merges).toEqual([
    [true, true],
    [true, true],
  ]);
});

test('a chain of rows as long as that is built, nested and cut without recursion', () => {
  expect(found.chain).toEqual([LONG, true, LONG - 1, 'CYCLE']);
});

test('rows are read once each, and a map or filter that changes one entry copies only a few nodes', () => {
  expect([found.rows.size, found.rows.reads]).toEqual([ROWS, 2 * ROWS]);
  expect(found.rows.bytes).toBeLessThan(100_000);
});
