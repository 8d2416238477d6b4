import fc from 'fast-check';
import { Config } from 'immutable-scopes';
import { z } from 'zod';

const config = Config.from({
  servers: [{ port: 1 }, { port: 2 }],
  hosts: { 'a.b': 3 },
  grid: [[4]],
});

test('every method takes a key with brackets', () => {
  expect(['servers[1].port', 'hosts["a.b"]', 'grid[0][0]'].map((key) => config.get(key))).toEqual([
    2, 3, 4,
  ]);
  for (const call of [
    (key) => config.has(key),
    (key) => config.getOrThrow(key),
    (key) => config.getAs(key, z.number()),
    (key) => config.set(key, 'a').getPath(key),
    (key) => config.explain(key),
    (key) => config.delete('servers').explain(key),
    (key) => config.update(key, (port) => port + 1),
    (key) => config.delete(key),
    (key) => config.set('servers.1.port', 9).reset(key),
    (key) => config.setDefault(key, 9),
    (key) => config.deleteDefault(key),
  ]) {
    expect(call('servers[1].port')).toEqual(call(['servers', 1, 'port']));
  }
});

test('a key that is really spelt so comes first', () => {
  const both = Config.from({ a: [{ b: 1 }], 'a[0]': { b: 2 } });
  expect(both.get('a[0].b')).toBe(2);
  expect(both.set('a[0].c', 3).toObject()).toEqual({ a: [{ b: 1 }], 'a[0]': { b: 2, c: 3 } });
  for (const key of ['a[0]', 'a[', 'a[x]', '[0]', 'a["\\x"]']) {
    expect(Config.empty().set(key, 1).toObject()).toEqual({ [key]: 1 });
  }
});

test('patterns take brackets too', () => {
  for (const pattern of ['servers[0].port', 'servers[*].port']) {
    const masked = Config.from(config.toObject(), { secrets: [pattern, 'hosts["a.b"]'] }).toJSON();
    expect([masked.servers[0].port, masked.hosts['a.b']]).toEqual(['[secret]', '[secret]']);
  }
  const joined = Config.from({ 'a.b': [1] }, { arrays: { '["a.b"]': 'concat' } });
  expect(joined.push(Config.from({ 'a.b': [2] })).get(['a.b'])).toEqual([1, 2]);
});

test('get takes any key that validate prints', () => {
  const name = fc.oneof(
    fc.string({ unit: 'binary', maxLength: 4 }),
    fc.constantFrom('a', '0', 'a[0]', '"', '.'),
  );
  fc.assert(
    fc.property(name, fc.array(fc.oneof(name, fc.constant(0)), { maxLength: 4 }), (top, rest) => {
      const path = [top, ...rest];
      const nested = Config.from(
        path.reduceRight((inner, step) => (step === 0 ? [inner] : { [step]: inner }), 'found'),
      );
      const schema = { '~standard': { validate: () => ({ issues: [{ message: '', path }] }) } };
      expect(nested.get(nested.validate(schema)[0].key)).toBe('found');
    }),
  );
});
