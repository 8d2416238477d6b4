import { loadConfigSync } from 'immutable-scopes/node';
import { site } from './watch/watching';

const shown = (defaults, options?) =>
  loadConfigSync([], { defaults, guessSecrets: true, ...options }).toJSON();
const words = (text) => text.trim().split(/\s+/);
/** The names among `names` under which `value` is masked. */
function maskedAmong(names, value) {
  const all = shown(Object.fromEntries(names.map((name) => [name, value])));
  return names.filter((name) => all[name] === '[secret]');
}

const RANDOM = 'q7Zp2mK9xW4vB8nR3tY6';

test.each([
  [
    'text',
    'x',
    `pass pwd pin salt dsn passwd password passwords dbpassword passphrase token tokens apikey
     APIToken dbPIN DB_PASS api-token token2 token12 stripeKey stripeKeys secretKeyBase passwordHash
     auth jwt bearer slackWebhook webhookUrl maxTokens myRepublicKey rowdyKey tokenProfile tokenUrls`,
    `compass passage spin pinned secretary tokenizer key keys keyboard monkey stripeKeyboard tokenUrl
     passwordFile sortKey publicKey author oauth host pa2ss`,
  ],
  [
    'a number',
    4096,
    `password pin token apiKey passwordAdmin adminPin minioPassword accessPass`,
    `maxTokens maxtokens minToken numSecret tokens outputTokens passwordLength passwordTtl tokenAdmin
     auth port`,
  ],
  ['a small number', 999, 'pin', 'passwordRounds passwordAdmin'],
  ['the least number that may be a password', 1000, 'passwordAdmin', 'port'],
  ['an amount', '1.5K', 'token', 'maxTokens tokens maxTokenUse'],
  ['text that only starts like an amount', '4kq', 'maxTokens tokens', 'host'],
  ['text that only ends like an amount', 'q4', 'maxTokens tokens', 'host'],
  ['a section', { user: 'a' }, 'credentials secrets', 'auth jwt secretStore webhook'],
  ['a boolean', true, '', 'password apiKey'],
  ['null', null, '', 'password apiKey'],
  ['random text', RANDOM, 'stripe valid identity', 'id buildId commit image version host'],
])('%s is masked by its name', (_, value, secret, open) => {
  const secrets = words(secret).filter(Boolean);
  expect(maskedAmong([...secrets, ...words(open)], value)).toEqual(secrets);
});

test.each([
  ['pg://app:hush@db/shop', 'pg://db:5432/shop?owner=a@b'],
  ['https://hush@example.org', 'https://example.org/@somebody'],
  ['pg://app:hu/sh@db', 'pg://app:hu/sh and a@b'],
  ['app:hush@tcp(db)/shop', 'app@tcp(db)/shop'],
  ['run --password hush', 'run --password --quiet'],
  ['run --token  hush', 'run --token '],
  ['Server=db;Password=hush', 'Server=db;Password='],
  ['pass = hush', 'pass the salt'],
  ['{"passwd": "hush"}', 'secret://vault/db'],
  ['https://example.org/?sig=hush', 'token=${env:TOKEN}'],
  ['signature:hush', 'token: '],
  ['Bearer hush', 'pallbearer hush'],
  ['-----BEGIN RSA PRIVATE KEY-----', '-----BEGIN PUBLIC KEY-----'],
  [RANDOM, RANDOM.slice(1)],
  [`sk-${RANDOM}`, `see ${RANDOM}`],
  [`${'a'.repeat(25)}1`, 'a'.repeat(26)],
  [`${'a'.repeat(20)}-${'1'.repeat(20)}z`, '1'.repeat(26)],
])('the text %j is masked under any name, and %j is not', (secret, open) => {
  expect(shown({ a: secret, b: open })).toEqual({ a: '[secret]', b: open });
});

test.each([
  [{ name: 'DB_PASSWORD', value: 'x' }, ['value']],
  [{ key: 'apiToken', value: 'x' }, ['value']],
  [{ name: 'HOST', value: 'x' }, []],
  [{ name: 'DB_PASSWORD', note: 'x' }, []],
  [{ name: 7, value: 'x' }, []],
  [{ key: 'x', size: 'x' }, ['key']],
  [{ key: 'colour', value: 'x' }, []],
])('in the section %j, the masked keys are %j', (encryption, masked) => {
  const masks = Object.fromEntries(masked.map((name) => [name, '[secret]']));
  expect(shown({ encryption })).toEqual({ encryption: { ...encryption, ...masks } });
});

test('an item is judged by the flag before it, or else by the name of its list', () => {
  const open = {
    quiet: ['--host', 'x', '--password'],
    words: ['password', 'x', 'a --pin', 'x', '--pin!', 'x', 7, 'x'],
    sorts: [{ key: 'x' }],
  };
  const { args, auth, users, ...rest } = shown({
    args: ['--db-password', 'hush'],
    auth: ['hush'],
    users: [{ name: 'a', pin: 'hush' }],
    ...open,
  });
  expect(JSON.stringify([args, auth])).not.toContain('hush');
  expect([users, rest]).toEqual([[{ name: 'a', pin: '[secret]' }], open]);
});

test('a value is judged as it is once its references are expanded', () => {
  const defaults = { login: 'app:hush', url: 'pg://${login}${at}db', at: '@' };
  expect(shown(defaults, { expand: true }).url).toBe('[secret]');
});

test('a variable that a reference reads is judged by its own name', () => {
  const { cwd } = site({ 'app.yaml': 'a: x${env:API_TOKEN}\nb: x${env:HOST}' });
  const options = { cwd, env: { API_TOKEN: 'hush', HOST: 'h' }, prefix: 'APP_', expand: true };
  const config = loadConfigSync('app.yaml', { ...options, guessSecrets: true });
  expect(config.toJSON()).toEqual({ a: '[secret]', b: 'xh' });
});

test('a named variable that does not look secret leaves its key open', () => {
  const options = { variables: { db: 'DB_HOST' }, env: { DB_HOST: 'h' } };
  expect(shown({}, options)).toEqual({ db: 'h' });
});
