import { Config, Databoard, LeveledMap, merge3, Phases, Pipeline } from 'immutable-scopes';
import { Scope, ScopeTree } from 'immutable-scopes';
import { inspect } from 'node:util';

// Each structure lies in a larger state, beside a conflict of its own that has to be left alone.
function mergeWithin(...sides) {
  const { value, conflicts } = merge3(...sides.map((it, n) => ({ a: n, it, z: n })));
  const inner = conflicts.slice(1, -1);
  expect([conflicts[0], conflicts.at(-1)]).toEqual(
    ['a', 'z'].map((key) => ({ path: [key], base: 0, ours: 1, theirs: 2 })),
  );
  expect(inner.filter(({ path }) => path[0] !== 'it')).toEqual([]);
  return { value: value.it, conflicts: inner, paths: inner.map(({ path }) => path.slice(1)) };
}

test('a value that only one side changed is that very value', () => {
  const [base, changed] = [Scope.from({ a: 1 }), Scope.from({ a: 2 })];
  expect(mergeWithin(base, base, changed).value).toBe(changed);
  expect(mergeWithin(base, changed, Scope.from({ a: 1 })).value).toBe(changed);
});

describe('changes that would together break a structure', () => {
  const menu = LeveledMap.from({ food: 0, drink: 0 }).set(['food', 'soup'], 0);

  test('conflict at just the places that differ from ours, and the rest merges', () => {
    const ours = menu.delete(['drink']).set(['food'], 1);
    const theirs = menu.set(['drink', 'tea'], 2).set(['food'], 2).set(['food', 'soup'], 2);
    const { value, conflicts, paths } = mergeWithin(menu, ours, theirs);
    expect(value).toEqual(ours.set(['food', 'soup'], 2));
    expect(paths).toEqual([
      ['levels', 0, 'food', 'value'],
      ['levels', 1, 'tea'],
    ]);
    expect(conflicts[1]).toStrictEqual({
      path: ['it', 'levels', 1, 'tea'],
      theirs: { parent: 'drink', value: 2 },
    });
  });

  test('conflict at the whole part, if ours has none of it', () => {
    const flat = LeveledMap.from({ food: 0, drink: 0 });
    const ours = flat.delete(['drink']);
    const { value, paths } = mergeWithin(flat, ours, flat.set(['drink', 'tea'], 2));
    expect([value, paths]).toEqual([ours, [['levels', 1]]]);
  });

  test('take the place of the conflicts that lay inside what is put back', () => {
    const step = () => ({});
    const base = Pipeline.from({ a: step, b: step, c: step, d: step, e: step }).connect('c', 'a');
    const ours = base
      .connect('a', 'b')
      .connect('d', 'a')
      .redefine('e', () => ({}));
    const theirs = base
      .disconnect('c', 'a')
      .connect('b', 'a')
      .connect('c', 'a')
      .connect('e', 'a')
      .redefine('e', () => ({}));
    const { value, paths } = mergeWithin(base, ours, theirs);
    expect(value).toEqual(ours);
    expect(paths).toEqual([
      ['steps', 'e', 'action'],
      ['inputs', 'a'],
    ]);
  });

  test('are put right one after another', () => {
    const step = () => ({});
    const base = Pipeline.from({ a: step, b: step, c: step, d: step });
    const ours = base.connect('a', 'b').connect('c', 'd');
    const theirs = base.connect('b', 'a').connect('d', 'c').goal('done');
    const { value, paths } = mergeWithin(base, ours, theirs);
    expect([value, paths.map(String).sort()]).toEqual([
      ours.goal('done'),
      ['inputs,a', 'inputs,c'],
    ]);
  });

  test('leave ours as it is, if nothing else remains', () => {
    const base = Phases.from(['check', 'gen']);
    const { value, paths } = mergeWithin(base, base.advance(), Phases.from(['check']));
    expect([value, paths]).toEqual([base.advance(), [['names']]]);
  });
});

test('both sides may start a part that was missing', () => {
  const base = LeveledMap.from({ food: 0 });
  const [soup, stew] = ['soup', 'stew'].map((key) => (map) => map.set(['food', key], 1));
  expect(mergeWithin(base, soup(base), stew(base))).toMatchObject({
    value: soup(stew(base)),
    conflicts: [],
  });
});

test('the conflicts of a config hide its secrets, and no more', () => {
  const base = Config.from({ password: 'old', port: 0 }, { secrets: ['password'] });
  const [ours, theirs] = [1, 2].map((n) =>
    base.set('password', `hunter${n}`).set('port', 8080 + n),
  );
  const shown = inspect(mergeWithin(base, ours, theirs).conflicts, { depth: null });
  expect([shown.includes('hunter'), shown.includes('8082')]).toEqual([false, true]);
});

test('the keys that each side moved in a config, or an object, are all moved', () => {
  const objectOf = (keys) => Object.fromEntries([...keys].map((key) => [key, 0]));
  const sides = ['abcdefgh', 'bcadefgh', 'abcdehfg'].map(objectOf);
  const config = mergeWithin(...sides.map((side) => Config.from(side))).value;
  const orders = [config.toObject(), mergeWithin(...sides).value].map(Object.keys);
  expect(orders.map((keys) => keys.join(''))).toEqual(['bcadehfg', 'bcadehfg']);
});

describe.each([ScopeTree, Databoard])('where both sides extend and drop a $name', (Class) => {
  const base = Class.from({ a: 0, b: 0 });
  const calls = (tree, count) =>
    Array(count)
      .fill()
      .reduce((it) => it.extend().drop(), tree);

  test.each([
    [1, 3],
    [3, 1],
  ])('%i and %i times, there is no conflict, and no id is given out again', (ours, theirs) => {
    const merged = mergeWithin(
      base,
      calls(base, ours).set('a', 1),
      calls(base, theirs).set('b', 2),
    );
    expect([merged.conflicts, merged.value.toObject(), merged.value.extend().id]).toEqual([
      [],
      { a: 1, b: 2 },
      4,
    ]);
  });

  test('what they made after that is kept', () => {
    const { value, conflicts } = mergeWithin(
      base,
      calls(base, 1),
      calls(base, 2).extend().set('_c', 3),
    );
    expect([conflicts, value.id, value.get('_c')]).toEqual([[], 3, 3]);
  });
});
