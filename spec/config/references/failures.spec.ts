import { Config, deserialize, serialize } from 'immutable-scopes';
import { thrown } from '../../support/errors';

const expanded = (values, options?) => Config.from(values, { expand: true, ...options });
const circle = (length) =>
  Object.fromEntries(Array.from({ length }, (_, n) => [`k${n}`, `\${k${(n + 1) % length}}`]));
const HALF = 'x'.repeat(2 ** 19 + 1);

test.each([
  [{ a: '${b' }, 'INVALID_CONFIG', /not closed, or has no name/],
  [{ a: '${b:-c' }, 'INVALID_CONFIG', /not closed/],
  [{ a: '${ }' }, 'INVALID_CONFIG', /no name/],
  [{ a: '${env:}' }, 'INVALID_CONFIG', /no name/],
  [{ a: '${b}' }, 'KEY_NOT_FOUND', /give a fallback: \$\{b:-text\}/],
  [{ a: '${b:c}' }, 'KEY_NOT_FOUND', /A fallback follows ":-"/],
  [{ a: '${DB_2}' }, 'KEY_NOT_FOUND', /write \$\{env:DB_2\}/],
  [{ a: '${aDB}' }, 'KEY_NOT_FOUND', /give a fallback/],
  [{ a: '${DBa}' }, 'KEY_NOT_FOUND', /give a fallback/],
  [{ a: 'x${b}', b: () => 1 }, 'WRONG_TYPE', /no single value/],
  [circle(8), 'CYCLE', /itself: (k\d → ){8}k\d\./],
  [circle(9), 'CYCLE', /itself: (k\d → ){9}…\./],
  [{ a: '${b}${b}', b: HALF }, 'TOO_LARGE', /more than 1 MiB/],
  [{ a: '${b}', b: { c: HALF, d: HALF } }, 'TOO_LARGE', /more than 1 MiB/],
  [{ a: '${b}', b: [new Uint8Array(2 ** 20)] }, 'TOO_LARGE', /more than 1 MiB/],
  [{ a: Array(129).fill('${b}'), b: HALF }, 'TOO_LARGE', /past 64 MiB/],
])('a broken reference says why (%#)', (values, code, message) => {
  expect(thrown(() => expanded(values))).toMatchObject({
    code,
    message: expect.stringMatching(message),
  });
});

test('the limit on all expansions follows edits', () => {
  const many = Array(100).fill('${b}');
  const config = expanded({ a: many, b: HALF });
  expect(thrown(() => config.set('c', many)).code).toBe('TOO_LARGE');
  expect(config.delete('a').set('c', many).get('c.99')).toBe(HALF);
});

test('a long text that only has an escape is no expansion', () => {
  expect(expanded({ a: `${HALF}$\${${HALF}` }).get('a').length).toBe(2 * HALF.length + 2);
});

test('a reference cannot make data nest too deep', () => {
  const path = Array(200).fill('a');
  const config = expanded({}).set(['deep', ...path], 1);
  expect(thrown(() => config.set(path, '${deep}'))).toMatchObject({ code: 'TOO_DEEP', key: path });
});

test('an unclosed reference is a problem of its key', () => {
  expect(thrown(() => expanded({ a: ['${'] })).problems).toMatchObject([
    { key: 'a[0]', path: ['a', 0], origin: { layer: [] } },
  ]);
});

test('an error starts with the place of its text', () => {
  const inner = expanded({ b: 1 }, { name: 'inner' }).set('a', '${b}');
  const outer = (layer) => expanded({}).push(Config.empty({ name: 'outer' }).push(layer));
  const placeIn = (config) => thrown(() => config.delete('b')).message.split(': ')[0];
  expect(
    [outer(inner), outer(inner.reset('a').setDefault('a', '${b}')), inner].map(placeIn),
  ).toEqual(['override of layer "outer" > "inner"', 'layer "outer" > "inner"', 'override']);
});

test.each([
  ['${no:-{"a":{"b":1}}}!', '{"a":{"b":1}}!'],
  ['${big}!', '7!'],
  ['${yes}!', 'true!'],
])('%s is %s', (a, text) => {
  expect(expanded({ a, big: 7n, yes: true }).get('a')).toBe(text);
});

describe('a whole reference to a variable', () => {
  const over = (weaker, text, env) =>
    expanded({ a: weaker })
      .pushEnv(env, { prefix: 'X_' })
      .push(Config.from({ a: text }))
      .get('a');

  test.each([
    [1, '${env:X_B}', '2', 2],
    ['x', '${env:X_B}', '', ''],
    [1, '${env:X_B:-2}', '', 2],
    [1, '${env:X_B:-}', '', 1],
    [1, '${env:X_B:-many}', '', 'many'],
  ])('over %j, %s with %j is %j', (weaker, text, X_B, value) => {
    expect(over(weaker, text, { X_B })).toBe(value);
  });

  test.each([
    [' ', /variable X_B, which must be filled in/],
    ['many', /variable X_B, which must be .*number/],
  ])('cannot give %j for a number', (X_B, message) => {
    expect(thrown(() => over(1, '${env:X_B}', { X_B }))).toMatchObject({
      code: 'INVALID_ENV',
      variable: 'X_B',
      message: expect.stringMatching(message),
    });
  });
});

test('a reference follows the section that it reads through', () => {
  const config = expanded({ a: '${db.host:-none}', db: 1, b: { host: 'b' } });
  const linked = config.set('db', '${b}');
  expect(
    [config, linked, linked.set('b.host', 'c'), linked.set('db', 1)].map((c) => c.get('a')),
  ).toEqual(['none', 'b', 'c', 'none']);
});

describe('secrecy', () => {
  test('passes along a chain in both directions, whatever the order of its keys', () => {
    const links = Object.entries({
      a: 'x${b}',
      b: 'x${pin}',
      pin: '${c}',
      c: '${d}',
      d: '1',
      e: 1,
    });
    for (const entries of [links, links.toReversed()]) {
      const { e, ...rest } = expanded(entries, { secrets: ['pin'] }).toJSON();
      expect([e, new Set(Object.values(rest))]).toEqual([1, new Set(['[secret]'])]);
    }
  });

  test('reaches the source of a secret that a stronger layer hides', () => {
    const config = expanded({ pin: '${a}', a: 1 }, { secrets: ['pin'] }).push(
      Config.from({ pin: 2 }),
    );
    expect(config.toJSON().a).toBe('[secret]');
  });

  test('does not come from a secret that a fallback replaces', () => {
    const config = expanded({ pin: '', a: 'x${pin:-y}' }, { secrets: ['pin'] });
    expect(config.toJSON().a).toBe('xy');
  });

  test('a value built from an omitted secret is absent, and takes no fallback', () => {
    const values = { a: '${vault.pin:-dev}', b: '${open.other:-dev}' };
    const config = expanded(
      { ...values, vault: { pin: 1 }, open: { pin: 1 } },
      { secrets: ['vault', 'open.pin'] },
    );
    const loaded = deserialize(serialize(config, { secrets: 'omit' }));
    expect([loaded.has('a'), loaded.get('b')]).toEqual([false, 'dev']);
    expect(loaded.set('vault.pin', 2).get('a')).toBe(2);
  });

  test('an update that keeps a template lets it stop being secret', () => {
    const config = expanded({ pin: 1, a: '${pin}', db: { url: 'x${a}' } }, { secrets: ['pin'] });
    const updated = config.update('db', (db) => ({ ...db, n: 1 }));
    expect(updated.toJSON().db).toEqual({ url: '[secret]', n: 1 });
    expect(updated.set('a', 2).toJSON().db).toEqual({ url: 'x2', n: 1 });
  });
});
