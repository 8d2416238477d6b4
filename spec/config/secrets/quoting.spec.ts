import { inspect } from 'node:util';
import { Config, deserialize, diff, patch, serialize } from 'immutable-scopes';
import { z } from 'zod';
import { thrown } from '../../support/errors';

const config = Config.from(
  { db: { password: 'swordfish', pin: 'QZ', token: 'fishing', port: 1 } },
  { secrets: ['db.password', 'db.pin', 'db.token'] },
);
const schemaOf = (validate) => ({ '~standard': { version: 1, vendor: 'test', validate } });

describe.each([
  ['The callback', (fail) => config.update('db', fail)],
  ['The check', (fail) => config.getAs('db', fail)],
  ['The schema', (fail) => config.validate(schemaOf(fail))],
])('%s may throw', (argument, call) => {
  const throwing = (error) => () =>
    call(() => {
      throw error;
    });

  test.each([
    new Error('swor'),
    new Error('near "ordf"'),
    new Error('hing'),
    new Error('is QZ?'),
    new Error('no', { cause: 'swordfish' }),
    new AggregateError([new Error('swordfish')], 'no'),
    Object.assign(new Error('no'), { input: { text: 'swordfish' } }),
  ])('and an error that quotes part of a secret is withheld (%#)', (error) => {
    expect(thrown(throwing(error))).toMatchObject({ code: 'INVALID_ARGUMENT', argument });
  });

  test.each(['swo', 'ing', 'Q Z'])('and the error %j passes', (message) => {
    expect(throwing(new Error(message))).toThrow(new Error(message));
  });
});

test.each([
  ['sword and fish', 'sword and fish'],
  ['a swordfishing b', 'a [secret] b'],
  ['QZQZ, swordfish', '[secret][secret], [secret]'],
])('a problem that says %j is shown as %j', (message, shown) => {
  const schema = schemaOf(() => ({ issues: [{ message, path: ['db', 'port'] }] }));
  expect(config.validate(schema)[0].message).toBe(shown);
});

test('a secret that is missing is not said to be wrong', () => {
  const schema = z.object({ db: z.object({ pin: z.string('needed') }) });
  expect(config.delete('db.pin').validate(schema)[0].message).toBe('needed');
});

test('getAs gives the reason, unless the value holds a secret', () => {
  const reason = (key, schema) => thrown(() => config.getAs(key, schema)).message;
  expect(reason('db.port', z.string('no text'))).toMatch(/db\.port[^:]*: no text/);
  expect(reason('db', z.object({ port: z.string('no text') }))).toMatch(
    /db\.port: the reason is withheld/,
  );
});

test("zod's unknown keys are one problem each", () => {
  expect(Config.from({ a: 1, b: 2 }).validate(z.strictObject({}))).toMatchObject([
    { key: 'a', message: 'Unrecognized key: "a"' },
    { key: 'b', message: 'Unrecognized key: "b"' },
  ]);
});

test('a masked change is refused by patch', () => {
  const changes = config.set('db.pin', 'x').changesSince(config);
  expect(() => patch(config.toObject(), changes)).toThrow(/secret|mask/);
});

test('a test runner prints no secret, but tells them apart wherever a config holds one', () => {
  const withPins = (...pins) =>
    Config.from({ a: { pin: pins[0] } }, { secrets: ['**.pin'] })
      .push(Config.from({ b: { pin: pins[1] }, c: { pin: '' } }))
      .pushEnv({ C_PIN: pins[2] })
      .set('d.pin', pins[3]);
  let message;
  try {
    expect(withPins('hush1', 'hush1', 'hush1', 'hush1')).toBeUndefined();
  } catch (error) {
    message = error.message;
  }
  expect(message).not.toContain('hush');
  const same = ['hush1', 'hush2', 'hush3', 'hush4'];
  expect(withPins(...same)).toEqual(withPins(...same));
  for (const at of same.keys())
    expect(withPins(...same)).not.toEqual(withPins(...same.with(at, 'x')));
});

test('sealed secrets are equal to a test runner only if they are the same', () => {
  const changeTo = (pin) => diff(config, config.setDefault('db.pin', pin));
  expect(changeTo('a')).toEqual(changeTo('a'));
  expect(changeTo('a')).not.toEqual(changeTo('b'));
});

test.each([
  [{ DB_PASSWORD: 'hush' }, '', 'dbPassword'],
  [{ APP_DB_PASSWORD: 'hush' }, '', 'appDbPassword'],
  [{ MY_APP_DB_PASSWORD: 'hush' }, 'MY_APP_', 'dbPassword'],
  [{ DB: '{"password":"hush"}' }, '', 'db'],
])('%j is secret though it misses its section', (env, prefix, key) => {
  const loaded = Config.empty({ secrets: ['db.password'] }).pushEnv(env, { prefix });
  expect(loaded.toJSON()).toEqual({ [key]: '[secret]' });
  expect(inspect(diff(loaded.pop(), loaded), { depth: null })).not.toContain('hush');
});

test('a word before the pattern is not taken for a second prefix', () => {
  const loaded = Config.empty({ secrets: ['db.password'] }).pushEnv(
    { X_OLD_DB_PASSWORD: 'open' },
    { prefix: 'X_' },
  );
  expect(loaded.toJSON()).toEqual({ oldDbPassword: 'open' });
});

describe('a secret that an unrelated config has under the same key is omitted there too', () => {
  const savedBeside = (vault, other) => {
    const both = [Config.from({ vault }, { secrets: ['vault'] }), other];
    return deserialize(serialize(both, { secrets: 'omit' }))[1].toObject();
  };

  test.each([['hush'], [1234], [1234n], [new Uint8Array([1, 2])]])('%p', (pin) => {
    const vault = { pin, user: 'a', on: true, note: '' };
    const expected = { vault: { user: 'b', on: true, note: '' } };
    const copy = { vault: { ...vault, user: 'b' } };
    expect(savedBeside(vault, Config.from(copy))).toEqual(expected);
    expect(savedBeside(vault, Config.empty().set('vault', copy.vault))).toEqual(expected);
  });

  test('at any position of a list, but not under another name', () => {
    const other = Config.from({ vault: [{ user: 'hush' }, { pin: 'hush' }] });
    expect(savedBeside([{ pin: 'hush' }], other)).toEqual({ vault: [{ user: 'hush' }, {}] });
  });
});
