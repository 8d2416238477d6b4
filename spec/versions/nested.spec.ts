import { List, Map, Range, Record, Set } from 'immutable';
import * as main from 'immutable-scopes';
import { Config, Databoard, History, LeveledMap, Scope, ScopeTree } from 'immutable-scopes';
import { deleteIn, diff, getIn, hasIn, setIn, updateIn } from 'immutable-scopes';
import * as light from 'immutable-scopes/history';
import { inspect } from 'node:util';
import { codeOf, thrown } from '../support/errors';

const writes = {
  setIn: (value, path) => setIn(value, path, 1),
  updateIn: (value, path) => updateIn(value, path, () => 1),
  deleteIn,
};

test('/history has the same five functions', () => {
  for (const name of ['getIn', 'hasIn', ...Object.keys(writes)]) {
    expect([typeof light[name], light[name]]).toEqual(['function', main[name]]);
  }
});

describe('a path', () => {
  test('that is empty is the value itself, which cannot be deleted', () => {
    expect([getIn(1, []), hasIn(1, []), setIn(1, [], 2), updateIn(1, [], (n) => n + 2)]).toEqual([
      1,
      true,
      2,
      3,
    ]);
    expect(codeOf(() => deleteIn({}, []))).toBe('INVALID_ARGUMENT');
  });

  test.each(Object.entries({ getIn, hasIn, ...writes }))('has to be an array for %s', (_, call) => {
    expect(thrown(() => call({ a: { b: 0 } }, 'a.b')).message).toMatch(/array of keys.*a string/);
  });

  test.each(Object.entries(writes))('through no container is named by %s', (_, write) => {
    for (const [leaf, words] of [
      ['hunter2', 'a string'],
      [0, 'a number'],
      [null, 'null'],
      [new Date(0), 'an instance of Date'],
      [History.of({ x: 0 }), 'an instance of History'],
    ]) {
      const error = thrown(() => write({ a: [leaf] }, ['a', 0, 'x', 'y']));
      expect(error).toMatchObject({ code: 'WRONG_TYPE', path: ['a', 0] });
      expect(error.message).toContain(`a[0].x.y: the value at a[0] is ${words},`);
    }
  });

  test('finds nothing in a simple value, and is refused where that answer could be wrong', () => {
    for (const leaf of ['text', 0, null, undefined, new Date(0)]) {
      expect([getIn([leaf], [0, 'length']), hasIn([leaf], [0, 'length'])]).toEqual([
        undefined,
        false,
      ]);
    }
    for (const opaque of [new URL('a://b'), Uint8Array.of(1), Range(0, 2), History.of(0)]) {
      expect(thrown(() => hasIn({ opaque }, ['opaque', 0]))).toMatchObject({
        code: 'WRONG_TYPE',
        path: ['opaque'],
      });
    }
  });

  test('may be 256 long for a write, and of any length for a read', () => {
    const path = (length) => Array(length).fill('a');
    const deep = setIn({}, path(256), 1);
    expect([getIn(deep, path(256)), hasIn(deep, path(100_000))]).toEqual([1, false]);
    expect(codeOf(() => setIn({}, path(100_000), 1))).toBe('TOO_DEEP');
  });
});

test('a missing or undefined section is made as a plain object, whatever lies above', () => {
  expect(setIn({ a: undefined }, ['a', 0, 'b'], 1)).toStrictEqual({ a: { 0: { b: 1 } } });
  expect(setIn(Map(), ['a', 'b'], 1).get('a')).toStrictEqual({ b: 1 });
  expect(setIn(undefined, ['a'], 1)).toStrictEqual({ a: 1 });
});

test('undefined is a value, but updateIn adds none', () => {
  const value = { a: undefined };
  expect([hasIn(value, ['a']), setIn({}, ['a'], undefined)]).toStrictEqual([true, value]);
  expect(updateIn(value, ['b', 'c'], (old) => old)).toBe(value);
  expect(updateIn({ a: 1 }, ['a'], () => undefined)).toStrictEqual(value);
  expect(deleteIn(value, ['a', 'b'])).toBe(value);
  expect(deleteIn(value, ['a'])).toStrictEqual({});
  expect(codeOf(() => updateIn(value, ['a'], 1))).toBe('INVALID_ARGUMENT');
});

describe.each([3, 1000])('plain data of %i entries', (size) => {
  const mark = Symbol('mark');
  const entries = Array.from({ length: size }, (_, n) => [`k${n}`, n]);

  test('takes __proto__ and constructor as data, and pollutes nothing', () => {
    const object = Object.fromEntries(entries);
    const next = setIn(setIn(object, ['__proto__', 'x'], 1), ['constructor', 'prototype', 'x'], 2);
    expect(Object.entries(next)).toEqual([
      ...entries,
      ['__proto__', { x: 1 }],
      ['constructor', { prototype: { x: 2 } }],
    ]);
    expect([Object.getPrototypeOf(next) === Object.prototype, {}.x]).toEqual([true, undefined]);
  });

  test('keeps its symbol keys, and its lack of a prototype', () => {
    const object = { ...Object.fromEntries(entries), [mark]: 1 };
    const bare = Object.assign(Object.create(null), object);
    expect(setIn(object, ['k0'], 9)).toStrictEqual({ ...object, k0: 9 });
    expect(setIn(object, [mark], 9)[mark]).toBe(9);
    for (const next of [
      setIn(bare, ['k0'], 9),
      setIn(bare, ['__proto__'], {}),
      deleteIn(bare, ['k0']),
    ]) {
      expect([Object.getPrototypeOf(next), next[mark], next.k1]).toEqual([null, 1, 1]);
    }
  });

  test('keeps the class and the properties of an array, at every write', () => {
    class Rows extends Array {}
    const twice = (array) => [0, 1].map(() => setIn(setIn(array, [0], 8), [1], 9))[1];
    expect(twice(Rows.from(entries))).toBeInstanceOf(Rows);
    expect(twice(Object.assign([...entries], { total: 7 })).total).toBe(7);
    expect(twice(Object.freeze([...entries]))).toStrictEqual([8, 9, ...entries.slice(2)]);
  });
});

test('an object has no key but a string, a number or a symbol', () => {
  const object = { undefined: 1, a: 1 };
  for (const key of [undefined, ['a'], Object.create(null)]) {
    expect(hasIn(object, [key])).toBe(false);
    expect(thrown(() => setIn(object, [key], 2)).message).toContain('a plain object, whose keys');
  }
});

describe.each([Array.from, List])('a list (%#)', (make) => {
  const state = { items: make(['a', 'b']) };

  test('takes an index as a number or as its digits, and appends at its length', () => {
    expect([...setIn(setIn(state, ['items', '1'], 'c'), ['items', 2], 'd').items]).toEqual([
      'a',
      'c',
      'd',
    ]);
    expect([...deleteIn(state, ['items', '0']).items]).toEqual(['b']);
  });

  test.each([3, -1, 0.5, 1e6, NaN, '', '01', 'length', undefined])('has no index %p', (key) => {
    expect([hasIn(state, ['items', key]), deleteIn(state, ['items', key]) === state]).toEqual([
      false,
      true,
    ]);
    const error = thrown(() => setIn(state, ['items', key], 'x'));
    expect(error).toMatchObject({ code: 'INVALID_ARGUMENT', path: ['items'] });
    expect(error.message).toContain('an index from 0 to 2');
  });
});

test('a Map tells 1 from "1", and a Set and a Record say why they refuse a write', () => {
  expect([getIn(Map([[1, 'a']]), [1]), hasIn(Map([[1, 'a']]), ['1'])]).toEqual(['a', false]);
  const card = { n: 0 };
  expect(thrown(() => setIn(Set([card]), [card, 'n'], 1)).message).toContain('its own key');
  expect(thrown(() => setIn(Record({ x: 0 })(), ['y'], 1)).message).toContain('only the fields');
});

describe.each([Scope, ScopeTree])('in a $name', (Class) => {
  const inner = Class.from({ user: { name: 'ada', age: 1 } }).extend();

  test('a write beneath a binding changes it at the level that holds it', () => {
    expect(setIn(inner, ['user', 'name'], 'bo')).toEqual(
      inner.assign('user', { name: 'bo', age: 1 }),
    );
    expect(deleteIn(inner, ['user', 'age'])).toEqual(inner.assign('user', { name: 'ada' }));
    expect(setIn(inner, ['db', 'port'], 1)).toEqual(inner.set('db', { port: 1 }));
  });

  test('at the key itself, the functions are set, update and delete', () => {
    expect(setIn(inner, ['user'], 0)).toEqual(inner.set('user', 0));
    expect(updateIn(inner, ['user'], () => 0)).toEqual(inner.assign('user', 0));
    expect(deleteIn(inner.set('user', 0), ['user'])).toEqual(inner);
  });

  test('to set the value that is inherited makes no shadow', () => {
    expect(setIn(inner, ['user'], getIn(inner, ['user']))).toBe(inner);
  });
});

test('a write beneath a binding stays in its namespace', () => {
  const types = { namespace: 'types' };
  const scope = Scope.empty().set('Point', { x: 0 }, types).extend();
  expect(setIn(scope, ['Point', 'x'], 1).exit().get('Point', types)).toEqual({ x: 1 });
});

test('locks, routes and constants hold', () => {
  const locked = ScopeTree.from({ a: { b: 0 } })
    .lock()
    .extend();
  expect(codeOf(() => setIn(locked, ['a', 'b'], 1))).toBe('KEY_LOCKED');
  expect(setIn(locked, ['a', 'b'], 0)).toBe(locked);
  const task = Databoard.from({ goal: { x: 0 } }).extend({
    remap: { to: '{goal}', fixed: { x: 0 } },
  });
  expect(setIn(task, ['to', 'x'], 1).root.get('goal')).toEqual({ x: 1 });
  expect(codeOf(() => setIn(task, ['fixed', 'x'], 1))).toBe('CONSTANT_KEY');
});

test('the key of a leveled map is a chain, and a lone key is refused', () => {
  const menu = LeveledMap.from({ food: {} }).set(['food', 'tea'], { price: 1 });
  expect(setIn(menu, [['food', 'tea'], 'price'], 2)).toEqual(
    menu.set(['food', 'tea'], { price: 2 }),
  );
  expect(thrown(() => setIn(menu, [['food', 'tea'], 'price', 'x'], 0)).message).toContain(
    'at [["food", "tea"]].price is',
  );
  expect(deleteIn(menu, [['food']]).size).toBe(0);
  expect(codeOf(() => setIn(menu, [['drink', 'tea']], 0))).toBe('KEY_NOT_EXIST');
  for (const call of [getIn, ...Object.values(writes)]) {
    expect(thrown(() => call(menu, ['food', 'tea'])).message).toMatch(
      /LeveledMap, whose key is a whole chain/,
    );
  }
});

describe('in a config', () => {
  const config = Config.from(
    { db: { host: 'a', port: 1, password: 'hunter2' }, hosts: [{ n: 1 }], table: Map({ x: 0 }) },
    { secrets: ['db.password'] },
  );

  test('a write overrides just its own key, as the methods do', () => {
    expect(setIn(config, ['db', 'port'], 2)).toEqual(config.set('db.port', 2));
    expect(setIn(config, ['new', 'a.b'], 2)).toEqual(config.set(['new', 'a.b'], 2));
    expect(updateIn(config, ['hosts', 0, 'n'], (n) => n + 1)).toEqual(config.set('hosts.0.n', 2));
    expect(deleteIn(config, ['db', 'host'])).toEqual(config.delete('db.host'));
    expect(setIn(config, ['table', 'x'], 1)).toEqual(config.set('table', Map({ x: 1 })));
  });

  test('nothing on the way is replaced by an object', () => {
    expect(thrown(() => setIn(config, ['db', 'port', 'x'], 2)).path).toEqual(['db', 'port']);
    expect(thrown(() => setIn(config, ['hosts', 'first'], 2)).path).toEqual(['hosts']);
    expect(codeOf(() => setIn(config, [Symbol.iterator], 2))).toBe('INVALID_ARGUMENT');
  });

  test('a secret that resembles its key does not change the error', () => {
    const alike = config.set('db.password', 'password');
    for (const write of Object.values(writes)) {
      expect(codeOf(() => write(alike, ['db', 'password', 'x']))).toBe('WRONG_TYPE');
    }
  });

  test('no error shows a secret', () => {
    const errors = [
      () => setIn(config, ['db', 'password', 'x'], 2),
      () => updateIn(config, ['db', 'password'], JSON.parse),
    ].map(thrown);
    expect(inspect(errors)).not.toContain('hunter');
    expect(errors[0]).toMatchObject({ code: 'WRONG_TYPE', path: ['db', 'password'] });
  });
});

test('neither a write nor the diff after it goes through a large collection', () => {
  let looks = 0;
  const watched = () =>
    new Proxy({}, { ownKeys: () => (looks++, []), getPrototypeOf: () => (looks++, null) });
  const entries = Array.from({ length: 5000 }, (_, n) => [n, n === 7 ? { n } : watched()]);
  const state = {
    map: Map(entries),
    list: List(entries.map(([, value]) => value)),
    scope: Scope.from(entries).extend(),
  };
  const next = Object.keys(state).reduce((all, key) => setIn(all, [key, 7, 'n'], -1), state);
  expect(diff(state, next).map(({ after }) => after)).toEqual([-1, -1, -1]);
  // To line a List up, `diff` compares the changed item with its neighbours.
  expect(looks).toBeLessThan(10);
});
