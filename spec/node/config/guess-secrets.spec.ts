import { readFileSync } from 'node:fs';
import { inspect } from 'node:util';
import { deserialize, diff, serialize } from 'immutable-scopes';
import { loadConfigSync } from 'immutable-scopes/node';
import { z } from 'zod';
import { codeOf, thrown } from '../../support/errors';
import { site } from './watch/watching';

const text = `db: { password: hush1, url: 'pg://app:hush2@db', host: h }\nmaxTokens: 5\ndsnCopy: x\${db.password}`;

test('what the command would mask is secret, in every layer and wherever a config is shown', () => {
  const { cwd } = site({ 'app.yaml': text });
  const schema = z.object({ jwtSecret: z.string().default('hush3') });
  const env = { APP_API_TOKEN: 'hush4', APP_DB__URL: 'pg://db', APP_JWT_SECRET: 'hush5' };
  const config = loadConfigSync('app.yaml', {
    cwd,
    schema,
    env,
    prefix: 'APP_',
    expand: true,
    guessSecrets: true,
  });
  expect(config.get('db.password')).toBe('hush1');
  expect(config.toJSON()).toMatchObject({ db: { host: 'h' }, maxTokens: 5 });
  const shown = [
    inspect(config, { depth: null }),
    JSON.stringify([config, config.explain('db.url'), config.explain('jwtSecret')]),
    inspect(diff(config.pop(), config), { depth: null }),
    serialize(config, { secrets: 'omit' }),
  ];
  expect(shown.join()).not.toContain('hush');
  expect(codeOf(() => serialize(config))).toBe('HAS_SECRETS');
});

test('a problem with a likely secret does not quote it', () => {
  const schema = z.object({
    token: z.string().refine(() => false, { error: ({ input }) => `${input}` }),
  });
  const load = (guessSecrets) => () =>
    loadConfigSync([], { schema, defaults: { token: 'hush' }, guessSecrets });
  expect([false, true].map((on) => thrown(load(on)).message.includes('hush'))).toEqual([
    true,
    false,
  ]);
});

test('a reload guesses anew, also after a snapshot, until it is told not to', () => {
  const { cwd, write } = site({ 'app.yaml': 'url: pg://app:hush@db' });
  const load = (options) => loadConfigSync('app.yaml', { cwd, ...options });
  const first = load({ guessSecrets: true });
  expect(load({ previous: first })).toBe(first);
  write('app.yaml', 'url: pg://db\ntoken: hush');
  const previous = deserialize(serialize(first, { secrets: 'omit' }));
  expect(load({ previous }).toJSON()).toEqual({ url: 'pg://db', token: '[secret]' });
  expect(load({ previous, guessSecrets: false }).toJSON()).toEqual({
    url: 'pg://db',
    token: 'hush',
  });
  expect(codeOf(() => load({ guessSecrets: 'yes' }))).toBe('INVALID_ARGUMENT');
});

test("a watcher's update is guessed at too, and stays out of the journal", async () => {
  const { watch, path } = site({ 'app.yaml': 'n: 1' });
  const { live } = await watch('app.yaml', { guessSecrets: true, journal: 'journal.json' });
  await live.update((config) => config.set('apiKey', 'hush'));
  expect(JSON.stringify(live.current) + readFileSync(path('journal.json'), 'utf8')).not.toContain(
    'hush',
  );
});

test('the name of a variable tells on the key that it is named for', () => {
  const options = {
    variables: { stripe: 'STRIPE_SECRET_KEY' },
    env: { STRIPE_SECRET_KEY: 'hush' },
  };
  expect(loadConfigSync([], { ...options, guessSecrets: true }).toJSON()).toEqual({
    stripe: '[secret]',
  });
});

test.each([{ guessSecrets: true }, { secrets: ['token'] }])(
  'a restart with %j takes the secret out of the journal at once',
  async (options) => {
    const { watch, path } = site({ 'app.yaml': 'token: hush' });
    const holdsIt = async (more?) => {
      await (await watch('app.yaml', { journal: 'journal.json', ...more })).live.close();
      return readFileSync(path('journal.json'), 'utf8').includes('hush');
    };
    expect([await holdsIt(), await holdsIt(options)]).toEqual([true, false]);
  },
);
