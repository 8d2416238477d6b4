import { loadConfigSync } from 'immutable-scopes/node';
import { temporaryFolder, writerIn } from '../../../support/child';
import { thrown } from '../../../support/errors';

// benchmarks/limits.mjs has the times. These are the files that reach a limit with the least work.

const write = writerIn(temporaryFolder());
const load = (name, text, options?, entry?) =>
  loadConfigSync({ file: write(name, text), ...entry }, options);
const times = (count, item) => Array.from({ length: count }, (_, n) => item(n)).join('');
const colliding = (n) =>
  n
    .toString(2)
    .padStart(11, '0')
    .replace(/./g, (bit) => ['an', 'c0'][bit]);

describe('a file that weighs too much', () => {
  const deepVariables = times(1400, (n) => `K${n}${'__A'.repeat(63)}=1\n`);
  const underLongKey = `{"${'k'.repeat(20_000)}":[${'"${a}",'.repeat(2500)}1],"a":1}`;

  test.each([
    ['variables', '.env', deepVariables],
    ['colliding variables', '.env', times(2000, (n) => `${colliding(n)}=1\n`)],
    ['colliding keys', 'a.json', `{${times(2000, (n) => `"${colliding(n)}":1,`)}}`],
    // The fault at the end shows that the parser did not get there.
    ['JSON items', 'a.json', `{"a":[${'1,'.repeat(1_200_000)}!`],
    ['TOML tables', 'a.toml', `${'[[a]]\n1000=1\n'.repeat(19_000)}!`],
    ['references', 'a.json', underLongKey, { expand: true }],
    ['guesses', 'a.json', underLongKey, { guessSecrets: true }],
    [
      'documents',
      'a.yaml',
      `${'---\n{}\n'.repeat(400)}---\na: "${'${b:-}'.repeat(45_000)}"`,
      { expand: true },
      { documents: 'all' },
    ],
  ])('is refused for its %s', (_, name, text, options = {}, entry = {}) => {
    expect(thrown(() => load(name, text, options, entry))).toMatchObject({
      code: 'TOO_LARGE',
      file: expect.stringContaining(name),
      message: expect.stringMatching(/1200000 array items.*Split it/),
    });
  });

  test('loads if the options spare it that work', () => {
    expect(load('.env', `${deepVariables}APP_A=1`, { prefix: 'APP_' }).get('a')).toBe('1');
    expect(load('a.json', underLongKey).get('a')).toBe(1);
  });
});

test.each([
  ['the lines of a text', `a: |\n a${'\n'.repeat(3_000_000)} a`],
  ['the places of a number of base 60', `%YAML 1.1\n---\na: 1${':1'.repeat(130_000)}`],
])('%s count as tokens of YAML', (_, text) => {
  expect(thrown(() => load('a.yaml', text)).message).toContain('3000000 tokens');
});

test('references that only test a large value count towards what may be expanded', () => {
  const options = { expand: true, defaults: { big: ['x'.repeat(1e6)] } };
  const error = thrown(() => load('.env', `A=${'${big:+x}'.repeat(140)}`, options));
  expect(error.code).toBe('TOO_LARGE');
});

describe('a chain of .env variables', () => {
  const text = 'ONE=${db.host}${db.pass}\nTWO=y${ONE}\nTHREE=z${TWO}\nOPEN=${LAST}\nLAST=1';
  const chained = (secrets) =>
    load('.env', text, { expand: true, defaults: { db: { host: 'x', pass: 'hush' } }, secrets });

  test('follows a key at its far end', () => {
    expect(chained([]).set('db.pass', '!').get('three')).toBe('zyx!');
  });

  test('carries a secret from end to end', () => {
    const masked = (secrets) => JSON.stringify(chained(secrets));
    expect(masked(['db.pass'])).not.toContain('hush');
    expect(masked(['three'])).not.toContain('xhush');
    expect(JSON.parse(masked(['three'])).open).toBe('1');
  });
});

test('a pattern does not run out of stack on a very long key or text', () => {
  const word = 'a'.repeat(8_388_000);
  expect(load('a.json', `{"a":"${word}"}`, { guessSecrets: true }).has('a')).toBe(true);
  expect(load('a.json', `{"a[\\"${word}\\"]":1}`).has('a')).toBe(false);
});

test('guessing does not turn the items of a list into text', () => {
  expect(load('a.json', '{"a":[{"toString":1},2]}', { guessSecrets: true }).get('a.1')).toBe(2);
});
