import { isKeyed, isSeq } from 'immutable';
import { Config, Databoard, LeveledMap, Scope, ScopeTree } from 'immutable-scopes';

const entries = { size: 2, constructor: 1 };

describe.each([
  ['Scope', Scope.from({ size: 0 }).extend(entries)],
  ['ScopeTree', ScopeTree.from({ size: 0 }).extend(entries)],
  ['Databoard', Databoard.from(entries).extend()],
  ['LeveledMap', LeveledMap.from(entries)],
  ['Config', Config.from({ size: 0 }).push(Config.from(entries))],
])('toSeq of a %s', (_, structure) => {
  test('is a keyed Seq of what is visible, in key order, which can be read again', () => {
    const seq = structure.toSeq();
    const listed = () => seq.map((value, key) => `${key}=${value}`).join();
    expect([isSeq(seq), isKeyed(seq), listed(), listed()]).toEqual([
      true,
      true,
      'constructor=1,size=2',
      'constructor=1,size=2',
    ]);
    expect([seq.count(), seq.last(), seq.reverse().first()]).toEqual([2, 2, 2]);
  });

  test('lists nothing until it is read', () => {
    const listing = jest.spyOn(structure, Symbol.iterator);
    const doubled = structure.toSeq().map((n) => 2 * n);
    expect(listing).not.toHaveBeenCalled();
    expect(doubled.reduce((sum, n) => sum + n, 0)).toBe(6);
    listing.mockRestore();
  });
});
