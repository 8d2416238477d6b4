import fc from 'fast-check';
import { is } from 'immutable';
import { LeveledMap, merge3, patch } from 'immutable-scopes';
import { attempt, codeOf } from '../support/errors';
import { describeFixture, describeVersions } from '../support/versions-contract';
import { callOf, operation } from './arbitraries';

const edit = operation.map((step) => (map) => {
  const [method, ...args] = callOf(
    step,
    [...map].map(([chain]) => chain),
  );
  const { value = map } = attempt(() => map[method](...args));
  return value instanceof LeveledMap ? value : value.map;
});

// Iteration goes down the index of children and `chainOf` goes up the parents, so an orphan or a
// stale index makes them disagree.
function invariant(map) {
  const chains = [...map].map(([chain]) => chain);
  const sizes = Array.from({ length: map.depth }, (_, level) => map.keys(level).size);
  const leadsBack = (chain) =>
    map.chainOf(chain.at(-1), chain.length - 1).every((key, at) => is(key, chain[at]));
  expect([chains.length, sizes.reduce((a, b) => a + b, 0), chains.every(leadsBack)]).toEqual([
    map.size,
    map.size,
    true,
  ]);
}

const menu = LeveledMap.from({ food: 1, drink: 2 }).set(['food', 'tea'], 3);

describeVersions('LeveledMap', {
  start: fc.constantFrom(LeveledMap.empty(), menu, menu.set(['food', 'tea', 'a'], 4)),
  edit,
  invariant,
});

describeFixture('leveled-map', () => {
  const grown = menu.setAll(
    ['tea'],
    [
      ['constructor', undefined],
      [7, [8]],
    ],
    1,
  );
  return [grown, grown.move(['food', 'tea'], ['drink']), grown.delete(['food'])];
});

describe('one side removes a parent and the other adds a child under it', () => {
  const removed = menu.delete(['food']);
  const added = menu.set(['food', 'tea', 'green'], 4);
  const pathsOf = ({ conflicts }) => conflicts.map(({ path }) => path);

  test('if we removed it, the child is the conflict, and their other edits merge', () => {
    const merged = merge3(menu, removed, added.set(['drink'], 9));
    expect(merged.value).toEqual(LeveledMap.from({ drink: 9 }));
    expect(pathsOf(merged)).toEqual([['levels', 2]]);
    expect(merged.conflicts[0].theirs.get('green')).toEqual({ parent: 'tea', value: 4 });
  });

  test('if we added it, its ancestors stay, and are the conflicts', () => {
    const merged = merge3(menu, added, removed.set(['drink'], 9));
    expect(merged.value).toEqual(added.set(['drink'], 9));
    expect(pathsOf(merged)).toEqual([
      ['levels', 1],
      ['levels', 0, 'food'],
    ]);
  });
});

test('one key added under two parents is a conflict', () => {
  const ours = menu.set(['food', 'ice'], 0);
  const { value, conflicts } = merge3(menu, ours, menu.set(['drink', 'ice'], 0));
  expect([value, conflicts.length]).toEqual([ours, 1]);
});

test('a patch cannot make an orphan', () => {
  const orphaning = {
    op: 'remove',
    path: ['levels', 0, 'food'],
    before: { parent: null, value: 1 },
  };
  expect(codeOf(() => patch(menu, [orphaning]))).toBe('PATCH_CONFLICT');
});
