import { inspect } from 'node:util';
import { List, Map as ImmutableMap } from 'immutable';
import { Config, UNSET } from 'immutable-scopes';
import { z } from 'zod';
import { AWKWARD_KEYS } from '../support/arbitraries';
import { codeOf, thrown } from '../support/errors';

const base = Config.from({ db: { host: 'localhost', port: 5432 }, tags: ['a', 'b'] });
const production = Config.from({ db: { port: 6432 } }, { name: 'production' });
const config = base.push(production);

describe('making', () => {
  test('takes any entries', () => {
    for (const entries of [new Map([[80, 'a']]), ImmutableMap([[80, 'a']]), [['80', 'a']]]) {
      expect(Config.from(entries).toObject()).toEqual({ 80: 'a' });
    }
    expect([Config.empty().name, Config.empty().isActive]).toEqual(['config', true]);
  });

  test('copies its input, mutable leaves too, and freezes only the copy', () => {
    const leaves = () => [new Date(1), Buffer.from([1]), new Uint16Array([1]), new ArrayBuffer(1)];
    const input = { list: [{ n: 1 }], leaves: leaves(), view: new DataView(new ArrayBuffer(1)) };
    const copy = Config.from(input).set('date', input.leaves[0]);
    input.list[0].n = 2;
    input.leaves[0].setTime(2);
    input.leaves[1][0] = input.leaves[2][0] = new Uint8Array(input.leaves[3])[0] = 2;
    input.view.setInt8(0, 2);
    expect(copy.get('list')).toEqual([{ n: 1 }]);
    expect(copy.get('leaves')).toEqual(leaves());
    expect([copy.get('date').getTime(), copy.get('view').getInt8(0)]).toEqual([1, 0]);
    expect([copy.toObject(), copy.get('list'), copy.get('list.0')].every(Object.isFrozen)).toBe(
      true,
    );
  });

  test('keeps a class instance as a leaf', () => {
    const [url, list] = [new URL('file:///a'), List([1])];
    const leaves = Config.from({ url: { port: 1 } }).push(Config.from({ url, list }));
    expect(leaves.get('url')).toBe(url);
    expect([leaves.has('url.href'), leaves.has('list.0')]).toEqual([false, false]);
  });

  test('refuses data that is too deep or cyclic', () => {
    const deep = Array.from({ length: 1000 }).reduce((inner) => ({ inner }), 1);
    const cyclic = { list: [] };
    cyclic.list.push(cyclic);
    expect(codeOf(() => Config.from(deep))).toBe('TOO_DEEP');
    expect(codeOf(() => base.set('x', cyclic))).toBe('CYCLE');
    expect(codeOf(() => base.set('x.'.repeat(100_000), 1))).toBe('TOO_DEEP');
    expect(base.get('x.'.repeat(100_000))).toBeUndefined();
  });

  test.each([
    () => Config.from(5),
    () => Config.from(new Map([[{}, 1]])),
    () => Config.from({}, null),
    () => Config.from({}, { name: 1 }),
    () => Config.from({}, { secret: ['p'] }),
    () => Config.from({}, { secrets: 'p' }),
    () => Config.from({}, { secrets: [[]] }),
    () => Config.from({}, { secrets: ['*_token'] }),
    () => Config.from({}, { arrays: { a: 'append' } }),
    () => Config.from({}, { arrays: { '**': 'concat' } }),
    () => base.get(1),
    () => base.get([null]),
    () => base.set([], {}),
    () => base.set('tags.3', 'x'),
    () => base.push({ a: 1 }),
    () => base.changesSince({}),
    () => base.setActive('yes'),
    () => config.layer(),
    () => config.updateLayer('production', () => undefined),
  ])('refuses %s', (action) => expect(codeOf(action)).toBe('INVALID_ARGUMENT'));
});

describe('keys', () => {
  test('a name with a dot needs segments, and is printed unambiguously', () => {
    const hosts = Config.from({ hosts: { 'a.b': 1 } });
    expect([hosts.get(['hosts', 'a.b']), hosts.get('hosts.a.b')]).toEqual([1, undefined]);
    expect(thrown(() => hosts.getOrThrow(['hosts', 'a.c']))).toMatchObject({
      code: 'KEY_NOT_FOUND',
      key: ['hosts', 'a.c'],
      message: expect.stringContaining('hosts["a.c"]'),
    });
  });

  test('on an object 80 and "80" are one key, and on an array only positions are keys', () => {
    expect(Config.from({ 80: 'a' }).set([80], 'b').toObject()).toEqual({ 80: 'b' });
    expect([base.get('tags.1'), base.get(['tags', 0])]).toEqual(['b', 'a']);
    for (const key of ['tags.length', 'tags.2', 'tags.-1', 'tags.01', 'db.host.0', 'toString']) {
      expect(base.has(key)).toBe(false);
    }
  });

  test.each(AWKWARD_KEYS)('%j is ordinary data', (key) => {
    const edited = Config.from({ [key]: { x: 1 } })
      .push(Config.from({ [key]: { [key]: [{ [key]: 1 }] } }))
      .update([key, key, 0, key], (n) => n + 1);
    const wanted = JSON.stringify({ [key]: { x: 1, [key]: [{ [key]: 2 }] } });
    expect([JSON.stringify(edited), JSON.stringify(edited.toObject())]).toEqual([wanted, wanted]);
    expect({}.x).toBeUndefined();
  });

  test('a stored undefined is a value', () => {
    const blank = base.push(Config.from({ tags: undefined }));
    expect([blank.has('tags'), blank.getOrThrow('tags')]).toEqual([true, undefined]);
  });

  test('remembered reads belong to one version', () => {
    const read = (version) => Array.from({ length: 20 }, () => version.get('db.port'));
    expect(new Set(read(config))).toEqual(new Set([6432]));
    expect(new Set(read(config.set('db.port', 1)))).toEqual(new Set([1]));
    expect(config.get('db.port')).toBe(6432);
  });

  test('getAs takes a guard or a schema', () => {
    expect(config.getAs('db.port', Number.isInteger)).toBe(6432);
    expect(config.getAs('db.port', z.coerce.string())).toBe('6432');
    expect(thrown(() => config.getAs('tags.0', z.number()))).toMatchObject({
      code: 'WRONG_TYPE',
      message: expect.stringMatching(/tags\[0\].*expected number/),
    });
    expect(codeOf(() => config.getAs('nope', z.unknown()))).toBe('KEY_NOT_FOUND');
  });
});

describe('overrides', () => {
  test('an object replaces the merged one, and is not merged with later layers', () => {
    const edited = config.set('db', { url: 'u' });
    expect(edited.push(Config.from({ db: { port: 1 } })).get('db')).toEqual({ url: 'u' });
    expect(edited.reset('db')).toEqual(config);
  });

  test('a key beneath a scalar makes an object of it', () => {
    expect(config.set('db.port.tcp', 1).get('db')).toEqual({ host: 'localhost', port: { tcp: 1 } });
    expect(
      config
        .set('db.host', 'h')
        .push(Config.from({ db: null }))
        .get('db'),
    ).toEqual({ host: 'h' });
  });

  test('a position edits a copy of its array', () => {
    expect(base.set('tags.2', 'c').set('tags.0', 'z').get('tags')).toEqual(['z', 'b', 'c']);
    expect(base.delete('tags.0').get('tags')).toEqual(['b']);
    expect(
      base
        .set('tags.1', 'z')
        .push(Config.from({ tags: [] }))
        .get('tags'),
    ).toEqual(['a', 'z']);
  });

  test('a deletion outlasts pushes and makes no parents', () => {
    expect(config.delete('db.port').push(production).has('db.port')).toBe(false);
    expect(Config.empty().push(production).delete('db.port').pop().toObject()).toEqual({});
    expect(config.delete('db').set('db.user', 'u').get('db')).toEqual({ user: 'u' });
    expect(config.set('db', UNSET).has('db')).toBe(false);
  });

  test('reset drops what is beneath a key, and restores inside what was set whole', () => {
    const edited = config.set('db.port', 1).delete('db.host').set('x', 1);
    expect(edited.reset('db.host').get('db')).toEqual({ host: 'localhost', port: 1 });
    expect(edited.reset('db')).toEqual(config.set('x', 1));
    expect(config.set('db', { url: 'u' }).reset('db.port').get('db')).toEqual({
      url: 'u',
      port: 6432,
    });
    const items = config.set('tags.0', 'x').set('tags.1', 'y');
    expect(items.reset('tags.0').get('tags')).toEqual(['a', 'y']);
    expect(items.reset('tags.0').reset('tags.1')).toEqual(config);
  });

  test('setting the value that a key already has pins it', () => {
    expect(base.set('db.port', 5432).push(production).get('db.port')).toBe(5432);
  });

  test('update needs the key', () => {
    expect(config.update('tags', (tags) => [...tags, 'c']).get('tags.2')).toBe('c');
    expect(codeOf(() => config.update('nope', () => 1))).toBe('KEY_NOT_FOUND');
  });

  test('a write that changes nothing returns the same version', () => {
    const c = config.set('n', NaN).set('o', { at: new Date(1), list: [{ a: 1 }] });
    for (const same of [
      c.set('n', NaN),
      c.set('o', { at: new Date(1), list: [{ a: 1 }] }),
      c.update('db', (db) => db),
      c.delete('nope'),
      c.reset('db.port'),
      c.reset('o.nope'),
      c.reset('n.nope'),
      c.setDefault('tags', ['a', 'b']),
      c.deleteDefault('db.host.nope'),
      c.push(),
      c.rename(c.name),
      c.setActive(true),
      c.updateLayer('production', (layer) => layer.setActive(true)),
    ]) {
      expect(same).toBe(c);
    }
    expect(base.pop()).toBe(base);
  });
});

describe('as a value', () => {
  test('an untouched part is the same frozen object after an edit elsewhere', () => {
    const before = config.toObject();
    expect(config.set('tags', []).toObject().db).toBe(before.db);
    expect(config.pop().toObject().tags).toBe(before.tags);
    expect(config.toObject()).toBe(before);
  });

  test('equality ignores key order and caches, but not layers or overrides', () => {
    const entries = Array.from({ length: 12 }, (_, n) => [`k${n}`, { n }]);
    const [one, other] = [Config.from(entries), Config.from(entries.toReversed())];
    one.toObject();
    expect(one).toEqual(other);
    expect([one.equals(other), one.hashCode(), [...one]]).toEqual([
      true,
      other.hashCode(),
      [...other],
    ]);
    expect(one).not.toEqual(one.rename('x'));
    expect(one).not.toEqual(one.set('k1.n', 1));
    expect(one).not.toEqual(one.push(Config.empty()));
  });

  test('changesSince lists what a reader would notice', () => {
    const edited = config.set('db.host', 'a').setDefault('db.port', 1).set('tags', ['z', 'a', 'b']);
    expect(edited.set('log', { level: 1 }).changesSince(config)).toEqual([
      { op: 'replace', path: ['db', 'host'], before: 'localhost', after: 'a' },
      { op: 'add', path: ['log'], after: { level: 1 } },
      { op: 'add', path: ['tags', 0], after: 'z' },
    ]);
  });

  test('console.log draws the layers', () => {
    const off = Config.from({ a: 1 }, { name: 'off', active: false }).push(production);
    expect(inspect(config.push(off).set('db.host', 'h').delete('tags')).split('\n')).toEqual([
      "Config 'config' { db: { host: 'localhost', port: 5432 }, tags: [ 'a', 'b' ] }",
      "├─ 'production' { db: { port: 6432 } }",
      "├─ 'off' (inactive) { a: 1 }",
      "│  └─ 'production' { db: { port: 6432 } }",
      "└─ overrides { db: { host: 'h' }, tags: { '$unset': true } }",
    ]);
  });
});

test.each(['', '.', '.a', 'a.', 'a..b', '..'])(
  'the dotted key %j may have empty segments',
  (key) => {
    const config = Config.empty().set(key, 1);
    expect([config.get(key), config.get(key.split('.'))]).toEqual([1, 1]);
  },
);

test('keys stay in the order of writing while many come and go', () => {
  let config = Config.from({ first: 0 });
  const model = { first: 0 };
  for (let n = 0; n < 100; n++) {
    const [added, removed] = [`k${n % 7}`, `k${(n + 4) % 7}`];
    config = config.setDefault(added, n).deleteDefault(removed);
    model[added] = n;
    Reflect.deleteProperty(model, removed);
    expect(Object.entries(config.toObject())).toEqual(Object.entries(model));
  }
});

test('a write goes into the array that is seen, past an older deletion beneath it', () => {
  const config = Config.from({ list: { 0: 1 } })
    .delete('list.0')
    .push(Config.from({ list: [] }));
  expect(config.set('list.0.a', 2).toObject()).toEqual({ list: [{ a: 2 }] });
});

test('reset lets go of an array whose item was set to the value that it had', () => {
  expect(base.set('tags.0', 'a').reset('tags.0')).toEqual(base);
});

test('a symbol key is refused rather than dropped, and process.env is values', () => {
  const tagged = { [Symbol('tag')]: 1 };
  const uses = [() => Config.from(tagged), () => Config.empty().set('a', [{ tagged }])];
  expect(uses.map(codeOf)).toEqual(['INVALID_ARGUMENT', 'INVALID_ARGUMENT']);
  expect(Config.from(process.env).get('PATH')).toBe(process.env.PATH);
});

test('update reports an absent key before a wrong callback', () => {
  expect(codeOf(() => Config.empty().update('x', 1))).toBe('KEY_NOT_FOUND');
});

test('every write keeps the sign of zero', () => {
  const config = Config.from({ a: -0, items: [-0] });
  expect([
    config.set('a', 0).get('a'),
    config.setDefault('a', 0).get('a'),
    config.update('a', () => 0).get('a'),
    config.set('items.0', 0).get('items.0'),
  ]).toEqual([0, 0, 0, 0]);
});
