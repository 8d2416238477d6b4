import { inspect } from 'node:util';
import { Map, Set } from 'immutable';
import { diff, LeveledMap } from 'immutable-scopes';
import { AWKWARD_KEYS } from '../support/arbitraries';
import { codeOf, thrown } from '../support/errors';

const menu = LeveledMap.from({ food: 1, drink: 2 })
  .setAll(['food'], { cake: 3, tea: 4 })
  .set(['food', 'tea', 'green'], 5);

describe('reading', () => {
  test('a chain may start at any level', () => {
    expect(menu.get(['food', 'tea', 'green'])).toBe(5);
    expect(menu.getOrThrow(['tea', 'green'], 1)).toBe(5);
    expect(menu.getEntry(['green'], 2)).toStrictEqual({ parent: 'tea', value: 5 });
    expect(menu.getEntry(['food'])).toStrictEqual({ parent: undefined, value: 1 });
  });

  test.each([
    [[], { code: 'KEY_CHAIN_EMPTY' }],
    [['x', 'x', 'x', 'x'], { code: 'KEY_TOO_MANY', level: 3, depth: 3 }],
    [['food', 'x', 'green'], { code: 'KEY_NOT_EXIST', level: 1, key: 'x' }],
    [['drink', 'tea'], { code: 'KEY_CHAIN_INCORRECT', level: 1, key: 'tea', parent: 'food' }],
  ])('the chain %j leads nowhere', (chain, fields) => {
    expect([menu.get(chain), menu.has(chain)]).toEqual([undefined, false]);
    expect(menu.delete(chain)).toBe(menu);
    expect(thrown(() => menu.getOrThrow(chain))).toMatchObject({
      code: 'KEY_NOT_FOUND',
      key: chain,
    });
    expect(thrown(() => menu.getEntry(chain))).toMatchObject(fields);
    expect(thrown(() => menu.take(chain))).toMatchObject(fields);
    expect(thrown(() => menu.update(chain, () => 0))).toMatchObject(fields);
  });

  test('keys, children and chainOf show the shape', () => {
    expect(menu.keys(1).equals(Map({ cake: Set(), tea: Set(['green']) }))).toBe(true);
    expect([...menu.children([])].sort()).toEqual(['drink', 'food']);
    expect(menu.chainOf('green', 2)).toEqual(['food', 'tea', 'green']);
    expect(menu.chainOf('green', 1)).toBeUndefined();
    expect([menu.isEmpty(), LeveledMap.empty().isEmpty()]).toEqual([false, true]);
  });

  test('a lone key or a bad level is refused, not taken for a miss', () => {
    for (const call of [
      () => menu.get('food'),
      () => menu.set('food', 1),
      () => menu.has(['food'], -1),
      () => menu.keys(0.5),
      () => menu.chainOf('food'),
      () => menu.update(['food'], 1),
      () => menu.move(['food', 'tea'], 'd'),
    ]) {
      expect(codeOf(call)).toBe('INVALID_ARGUMENT');
    }
  });
});

describe('writing', () => {
  // The next three are bugs of the leveled-hash-map crate.
  test('a missing ancestor is an error, and no value lands under its key', () => {
    expect(thrown(() => menu.set(['toys', 'ball'], 0))).toMatchObject({
      code: 'KEY_NOT_EXIST',
      level: 0,
      key: 'toys',
    });
    expect(thrown(() => menu.set(['food', 'pie', 'apple'], 0))).toMatchObject({
      level: 1,
      key: 'pie',
    });
  });

  test('an entry that would open a level has its whole chain checked', () => {
    expect(codeOf(() => menu.set(['food', 'tea', 'black', 'x'], 0))).toBe('KEY_NOT_EXIST');
    expect(codeOf(() => menu.set(['drink', 'tea', 'green', 'x'], 0))).toBe('KEY_CHAIN_INCORRECT');
  });

  test('take keeps generations apart, though their keys coincide', () => {
    const tower = LeveledMap.from([1, 2, 3, 4, 5].map((n) => [Array(n).fill('a'), n]));
    const { map, parent, value, descendants } = tower.take(['a']);
    expect([map.size, parent, value]).toEqual([0, undefined, 1]);
    expect(descendants.toJS()).toEqual([2, 3, 4, 5].map((n) => ({ a: { parent: 'a', value: n } })));
  });

  test('setAll names the key that belongs to another parent', () => {
    expect(thrown(() => menu.setAll(['drink'], { water: 0, tea: 0 }))).toMatchObject({
      code: 'KEY_CHAIN_INCORRECT',
      key: 'tea',
      parent: 'food',
    });
    expect(menu.has(['water'], 1)).toBe(false);
  });

  test('an emptied level is gone, so equal maps answer alike', () => {
    const pruned = menu.delete(['green'], 2);
    expect([pruned.depth, pruned.keys(2)]).toEqual([2, undefined]);
    expect(codeOf(() => pruned.getEntry(['green'], 2))).toBe('KEY_TOO_MANY');
    expect(menu.setAll(['green'], {}, 2)).toBe(menu);
  });

  test('move changes one entry, and the subtree follows', () => {
    const moved = menu.move(['food', 'tea'], ['drink']);
    expect(moved.get(['drink', 'tea', 'green'])).toBe(5);
    expect(diff(menu, moved)).toEqual([
      { op: 'replace', path: ['levels', 1, 'tea', 'parent'], before: 'food', after: 'drink' },
    ]);
    expect(codeOf(() => menu.move(['food', 'tea'], []))).toBe('INVALID_ARGUMENT');
  });

  test.each([...AWKWARD_KEYS, null, undefined, NaN])('%p is a key like any other', (key) => {
    const map = LeveledMap.empty().set([key], 1).set([key, key], 2);
    expect(map.update([key, key], (n) => n + 1).getEntry([key], 1)).toStrictEqual({
      parent: key,
      value: 3,
    });
    expect([...map.keys(0).get(key)]).toEqual([key]);
    expect(map.delete([key]).size).toBe(0);
  });
});

test('it iterates, prints and converts in key order', () => {
  expect([...menu].map(([chain, value]) => `${chain.join('/')}=${value}`)).toEqual([
    'drink=2',
    'food=1',
    'food/cake=3',
    'food/tea=4',
    'food/tea/green=5',
  ]);
  expect(inspect(menu).split('\n')).toEqual([
    'LeveledMap (size 5, depth 3)',
    "├─ 'drink': 2",
    "└─ 'food': 1",
    "   ├─ 'cake': 3",
    "   └─ 'tea': 4",
    "      └─ 'green': 5",
  ]);
  expect(JSON.stringify(LeveledMap.empty().set(['__proto__'], 1).set(['__proto__', 'b'], 2))).toBe(
    '[{"__proto__":{"parent":null,"value":1}},{"b":{"parent":"__proto__","value":2}}]',
  );
  expect(menu).not.toEqual(menu.set(['food'], 0));
});
