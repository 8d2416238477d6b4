import fc from 'fast-check';
import { List, Map as ImmutableMap, Record, Set as ImmutableSet } from 'immutable';
import {
  Config,
  deserialize,
  diff,
  equal,
  History,
  invert,
  merge3,
  patch,
  Scope,
  serialize,
  toJsonPatch,
} from 'immutable-scopes';
import { inspect } from 'node:util';
import { runInNewContext } from 'node:vm';
import { codeOf, thrown } from '../support/errors';
import { runs } from '../support/runs';

// The model of a native collection is the Immutable one with the same entries.

const key = fc.oneof(
  fc.constantFrom('a', 'b', '1', 1, NaN, undefined, '__proto__'),
  fc.nat(1).map((n) => ({ n })),
);
const keys = fc.uniqueArray(key, { maxLength: 6, selector: inspect });
const set = keys.map((members) => new Set(members));
const mapOf = (value) =>
  keys
    .chain((all) => fc.tuple(...all.map((one) => fc.tuple(fc.constant(one), value))))
    .map((entries) => new Map(entries));
const map = mapOf(fc.oneof(fc.constantFrom(0, 1, undefined), set, mapOf(fc.nat(1))));
const three = fc.oneof(fc.tuple(map, map, map), fc.tuple(set, set, set));

function modelOf(value) {
  if (value instanceof Set) return ImmutableSet(value);
  return value instanceof Map ? ImmutableMap([...value].map(([k, v]) => [k, modelOf(v)])) : value;
}

test('native collections are compared, hashed, patched and merged as Immutable ones are', () => {
  fc.assert(
    fc.property(three, (sides) => {
      const before = inspect(sides, { depth: null });
      const [a, b] = sides;
      const models = sides.map(modelOf);
      const reversed = new a.constructor([...structuredClone(a)].reverse());
      expect([equal(a, b), equal(a, reversed), equal(a, models[0])]).toEqual([
        equal(models[0], models[1]),
        true,
        false,
      ]);
      expect(Scope.from({ a }).hashCode()).toBe(Scope.from({ a: reversed }).hashCode());
      const changes = diff(a, b);
      expect(changes.map(({ op, path }) => [op, path])).toEqual(
        diff(models[0], models[1]).map(({ op, path }) => [op, path]),
      );
      expect([equal(patch(reversed, changes), b), equal(patch(b, invert(changes)), a)]).toEqual([
        true,
        true,
      ]);
      const [merged, expected] = [merge3(...sides), merge3(...models)];
      expect(equal(modelOf(merged.value), expected.value)).toBe(true);
      expect(merged.conflicts).toHaveLength(expected.conflicts.length);
      expect(inspect(sides, { depth: null })).toBe(before);
    }),
    runs(150),
  );
});

test('versions of one are saved in their order, as differences', () => {
  const long = Array.from({ length: 9 }, (_, n) => [`k${n}`, n]);
  fc.assert(
    fc.property(three, (sides) => {
      const versions = [...sides, ...sides.map((side) => new side.constructor([...long, ...side]))];
      const loaded = deserialize(serialize([...versions, new Map(long), new Map(long)]));
      expect(inspect(loaded.slice(0, -2), { depth: null })).toBe(
        inspect(versions, { depth: null }),
      );
      expect(loaded.at(-1)).not.toBe(loaded.at(-2));
    }),
  );
  const big = new Map(Array.from({ length: 1000 }, (_, n) => [n, n]));
  const text = serialize([big, new Map(big).set(5, 'five')]);
  expect([JSON.parse(text).version, text.length < serialize(big).length + 50]).toEqual([2, true]);
});

test('a key that one side added lands beside its neighbours', () => {
  const of = (names, n = 0) => new Map([...names].map((name) => [name, n]));
  expect([...merge3(of('ac'), of('ac', 1), of('abc')).value]).toEqual([
    ['a', 1],
    ['b', 0],
    ['c', 1],
  ]);
  expect([...merge3(new Set('ac'), new Set('acd'), new Set('abc')).value]).toEqual([...'abcd']);
});

test('another order is no step, but becomes the present', () => {
  const history = History.of(new Set('ab')).push(new Set('ba'));
  expect([history.canUndo, [...history.present]]).toEqual([false, ['b', 'a']]);
  expect(history.push(new Set('ba'))).toBe(history);
});

test('one from another realm counts, and one of a subclass is opaque', () => {
  class Cache extends Map {}
  expect(equal(runInNewContext('new Map([[1, 2]])'), new Map([[1, 2]]))).toBe(true);
  expect([equal(new Cache(), new Cache()), codeOf(() => serialize(new Cache()))]).toEqual([
    false,
    'NOT_SERIALIZABLE',
  ]);
});

test('a property on one is kept by patch, and refused by serialize', () => {
  const named = Object.assign(new Map([['a', 1]]), { name: 'x' });
  expect(patch(named, diff(named, new Map())).name).toBe('x');
  expect(thrown(() => serialize({ named })).message).toContain('"name"');
});

test('a JSON Patch cannot reach into one, as its JSON is empty', () => {
  const changes = [
    diff(new Map(), new Map([['a', 1]])),
    diff(new Set(), new Set('a')),
    diff({}, { a: new Set() }),
  ];
  expect(changes.map((one) => codeOf(() => toJsonPatch(one)))).toEqual(
    Array(3).fill('NOT_SERIALIZABLE'),
  );
});

test.each([
  ['a native Set', (text) => new Set([text])],
  ['a native Map', (text) => new Map([[text, 1]])],
  ['an Immutable Set', (text) => ImmutableSet([text])],
])('no path shows what is in %s that is secret', (_, holding) => {
  const old = Config.from({ keys: holding('hush-1') }, { secrets: ['keys'] });
  const now = old.setDefault('keys', holding('hush-2')).set('keys', holding('hush-3'));
  const newer = now.set('keys', holding('hush-4'));
  const changes = diff({ config: now }, { config: newer });
  const log = History.of(now).push(newer).log();
  expect(inspect([changes, newer.changesSince(old), log], { depth: null })).not.toContain('hush');
  expect(patch({ config: now }, changes).config.equals(newer)).toBe(true);
});

describe('Records', () => {
  const Card = Record({ id: null, title: '', tags: List() });
  const card = Card({ title: 'a' });

  test('merge field by field, and stay Records', () => {
    const { value, conflicts } = merge3(
      card,
      card.merge({ title: 'b', tags: List('x') }),
      card.merge({ title: 'c', id: 1 }),
    );
    expect([value instanceof Card, value.toJS()]).toEqual([
      true,
      { id: 1, title: 'b', tags: ['x'] },
    ]);
    expect(conflicts).toEqual([{ path: ['title'], base: 'a', ours: 'b', theirs: 'c' }]);
  });

  test('in a list, take an edit and a move, with ids or without', () => {
    for (const ids of [
      [1, 2, 3],
      [null, null, null],
    ]) {
      const [a, b, c] = ids.map((id, n) => Card({ id, title: `card ${n}` }));
      const tagged = b.set('tags', List('x'));
      const { value } = merge3([a, b, c], [tagged, c], [a, b.set('title', 'B'), c]);
      expect(value.map((one) => one.toJS())).toEqual([tagged.set('title', 'B').toJS(), c.toJS()]);
      expect(equal(merge3([a, b, c], [b, c, a], [a, tagged, c]).value, [tagged, c, a])).toBe(true);
    }
  });

  test('of two classes conflict as a whole', () => {
    const other = Record({ id: 0, title: 'a', tags: List() })();
    expect(merge3(card, card.set('title', 'b'), other).conflicts.map(({ path }) => path)).toEqual([
      [],
    ]);
  });
});
