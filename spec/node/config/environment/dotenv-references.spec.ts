import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { Config, deserialize, serialize } from 'immutable-scopes';
import { loadConfigSync } from 'immutable-scopes/node';
import { z } from 'zod';
import { temporaryFolder, writerIn } from '../../../support/child';
import { codeOf, thrown } from '../../../support/errors';

const cwd = temporaryFolder();
const write = writerIn(cwd);

/** Each text is a `.env` file, weakest first. */
const load = (texts, options?) =>
  loadConfigSync(
    [texts].flat().map((text, at) => (typeof text === 'string' ? write(`${at}.env`, text) : text)),
    { expand: true, cwd, ...options },
  );

// The results are what Docker Compose 5.5 gives for V, with SET=s and EMPTY= in the environment.
describe.each(['', 'APP_'])('as in Compose, with the prefix %j', (prefix) => {
  test.each([
    ['A=db\nV=pg://${A:-localhost}', 'pg://db'],
    ['V=${SET}/${EMPTY}/', 's//'],
    ['SET=file\nV=${SET}', 's'],
    ['EMPTY=file\nV=${EMPTY:-d}', 'd'],
    ['A=a\nB=${A}b\nV="${B} c"', 'ab c'],
    ["A=a\nV='x${A}'", 'x${A}'],
    ["A='${SET}'\nV=${A}", '${SET}'],
    ['A=$${SET}\nV=${A}$${A}', '${SET}${A}'],
    ['V=${SET:-d} ${EMPTY:-d} ${NONE:-d}', 's d d'],
    ['V=${SET-d} ${EMPTY-d} ${NONE-d}', 's  d'],
    ['V=[${SET:+r} ${EMPTY:+r} ${NONE:+r}]', '[r  ]'],
    ['V=[${SET+r} ${EMPTY+r} ${NONE+r}]', '[r r ]'],
    ['V=${SET:?e}${EMPTY?e}', 's'],
    ['A=a\nV=${NONE:-${EMPTY:-${A}}}', 'a'],
    ['V=${V:-3000}', '3000'],
    ['SET=${SET}:bin\nV=${SET}', 's'],
    ['A=007\nV=${A} # note', '007'],
    [['V=a', 'V=${V}b', 'V=${V}c'], 'abc'],
    [['A=a', 'V=${A}'], 'a'],
  ])('%j is %j', (texts, value) => {
    const named = [texts].flat().map((text) => text.replace(/(^|\{)V(?=[=:}])/gm, `$1${prefix}V`));
    const config = load(named, { prefix, env: { SET: 's', EMPTY: '' } });
    expect(config.get('v')).toBe(value);
    expect(deserialize(serialize(config)).toObject()).toEqual(config.toObject());
    expect(load(named, { previous: config })).toBe(config);
  });

  test.each(['${NONE:?e}', '${EMPTY:?e}', '${NONE?e}'])('%s is refused', (text) => {
    const error = thrown(() => load(`${prefix}V=${text}`, { prefix, env: { EMPTY: '' } }));
    expect(error).toMatchObject({ code: 'KEY_NOT_FOUND', line: 1 });
  });
});

test.each([
  ['a name without braces is text', 'A=a\nV=$A $$', '$A $$'],
  ['a later line counts', 'V=${A:-d}\nA=a', 'a'],
  ['a stronger file counts', ['A=a\nV=${A}', 'A=b'], 'b'],
  ['a key counts where no variable does', 'V=${db.host}/${name}/${my-key}', 'h/n/k'],
  ['a small name may have its own fallback', 'v=${v:-d}', 'd'],
])('unlike in Compose, %s', (_, texts, value) => {
  const defaults = { db: { host: 'h' }, name: 'n', 'my-key': 'k' };
  expect(load(texts, { defaults }).get('v')).toBe(value);
});

test('a name that nothing has, and a circle, are refused with their line', () => {
  expect(thrown(() => load('\nV=${NONE}'))).toMatchObject({
    code: 'KEY_NOT_FOUND',
    line: 2,
    message: expect.stringContaining('NONE, which has no value in env, a .env file or a key'),
  });
  expect(codeOf(() => load('A=${B}\nB=${A}\nAPP_V=${A}', { prefix: 'APP_' }))).toBe('CYCLE');
});

test('a variable that sets the key of its own name follows flags as that key does', () => {
  const config = load('port=80\nurl=:${port}', { argv: ['--port=90'] });
  expect([config.get('url'), config.set('port', 1).get('url')]).toEqual([':90', ':1']);
});

test('what is expanded takes the type beneath, and if it is empty leaves that value', () => {
  const defaults = { port: 1, ids: [1], tls: { on: true, note: '' }, size: 5 };
  const text = 'PORT=${A}0\nIDS=${A},${B}\nTLS={"note":"${Q}"}\nSIZE=${NONE:-}';
  const env = { A: '8', B: '9', Q: 'a"b' };
  expect(load(text, { defaults, env }).toObject()).toEqual({
    port: 80,
    ids: [8, 9],
    tls: { on: true, note: 'a"b' },
    size: 5,
  });
  expect(load(text, { defaults, env: { ...env, PORT: '7' } }).get('port')).toBe(7);
  expect(thrown(() => load('PORT=${A}x', { defaults, env }))).toMatchObject({
    code: 'INVALID_ENV',
    variable: 'PORT',
  });
});

test('under a schema that coerces, an empty result is no zero', () => {
  const schema = z.object({ port: z.coerce.number().default(80) });
  expect(load('PORT=${P}', { schema, env: { P: '' } }).get('port')).toBe(80);
  const file = { file: write('port.yaml', 'port: ${env:P}') };
  expect(thrown(() => load(file, { schema, env: { P: '' } })).variable).toBe('P');
});

describe('${env:NAME} in another file', () => {
  const yaml = { file: write('app.yaml', 'url: ${env:HOST:-none}') };

  test.each(['', 'APP_'])(
    'reads a .env file after the environment, with the prefix %j',
    (prefix) => {
      expect(load([yaml, 'HOST=h'], { prefix }).get('url')).toBe('h');
      expect(load([yaml, 'A=a\nHOST=${A}'], { prefix, env: {} }).get('url')).toBe('a');
      expect(load([yaml, 'HOST=h'], { prefix, env: { HOST: 'e' } }).get('url')).toBe('e');
    },
  );

  test('is what a bare name has to become there, if its fallback would hide a variable', () => {
    const bare = { file: write('bare.yaml', 'url: ${HOST:-none}') };
    expect(load(bare, { env: { HOST: '' } }).get('url')).toBe('none');
    expect(
      load(bare, { env: { HOST: 'h' }, prefix: 'A_', defaults: { HOST: 'key' } }).get('url'),
    ).toBe('key');
    for (const start of [() => load(bare, { env: { HOST: 'h' } }), () => load([bare, 'HOST=h'])])
      expect(thrown(start)).toMatchObject({
        line: 1,
        variable: 'HOST',
        message: expect.stringContaining('${env:HOST}'),
      });
  });

  test('follows that file through a reload and a switch', () => {
    const first = load([yaml, 'HOST=h'], { prefix: 'APP_' });
    const second = load([yaml, 'HOST=i'], { previous: first });
    const off = second.updateLayer('1.env', (layer) => layer.setActive(false));
    expect([first, second, off].map((config) => config.get('url'))).toEqual(['h', 'i', 'none']);
    expect(first.set('other', '${env:HOST}').get('other')).toBe('h');
  });

  test('reads a secret file that a .env file names', () => {
    const config = load([yaml, `HOST_FILE=${write('host', 'hush')}`], {
      prefix: 'APP_',
      secretFiles: true,
    });
    expect([config.get('url'), config.toJSON()]).toEqual(['hush', { url: '[secret]' }]);
    expect(serialize(config, { secrets: 'omit' })).not.toContain('hush');
  });
});

test('of the variables without the prefix, only those that are read are saved, and no secret', () => {
  const text = 'OTHER=unread\nBAD=a#b\nDB_PASSWORD=hush\nDSN=u:${DB_PASSWORD}\nAPP_URL=pg://${DSN}';
  const config = load(text, { prefix: 'APP_', secrets: ['db.password'] });
  expect([config.get('url'), config.toJSON()]).toEqual(['pg://u:hush', { url: '[secret]' }]);
  expect(serialize(config, { secrets: 'include' })).not.toContain('unread');
  const saved = serialize(config, { secrets: 'omit' });
  expect(saved).not.toContain('hush');
  expect(config.changesSince(deserialize(saved))).toEqual([]);
  expect(thrown(() => config.set('x', '${env:BAD}'))).toMatchObject({
    code: 'INVALID_FILE',
    line: 2,
  });
  expect(codeOf(() => deserialize(saved).set('x', '${env:OTHER:-d}'))).toBe('KEY_NOT_FOUND');
});

test('a file that was loaded by itself expands so under another config', () => {
  const inner = loadConfigSync(write('own.env', 'A=a\nV=${A:-d}'));
  expect([inner.get('v'), Config.empty({ expand: true }).push(inner).get('v')]).toEqual([
    '${A:-d}',
    'a',
  ]);
});

test('a chain of variables is followed without recursion, and one that doubles is refused', () => {
  const chain = (n, text) =>
    [
      'V0=x',
      ...Array.from({ length: n }, (_, at) => `V${at + 1}=${text(at)}`),
      `APP_V=\${V${n}}`,
    ].join('\n');
  expect(
    load(
      chain(2000, (at) => `\${V${at}}`),
      { prefix: 'APP_' },
    ).get('v'),
  ).toBe('x');
  expect(
    codeOf(() =>
      load(
        chain(60, (at) => `\${V${at}}\${V${at}}`),
        { prefix: 'APP_' },
      ),
    ),
  ).toBe('TOO_LARGE');
});

test('a snapshot of 1.1.0 reads as the service ran, and a reload corrects it', () => {
  const fixture = join(__dirname, '../../../snapshot/fixtures/format-2/config-dotenv.json');
  const previous = deserialize(readFileSync(fixture, 'utf8'));
  expect(previous.toObject()).toEqual({
    a: 'a',
    site: 'none',
    host: 'db',
    url: 'pg://localhost',
    pass: 'xa',
  });
  const text = "HOST=db\nURL=pg://${HOST:-localhost}\nPASS='x${a}'";
  expect(load(text, { previous, env: {} }).toObject()).toMatchObject({
    site: 'db',
    url: 'pg://db',
    pass: 'x${a}',
  });
});

test('the format-3 snapshot "config-dotenv" opens', () => {
  const fixture = join(__dirname, '../../../snapshot/fixtures/format-3/config-dotenv.json');
  const config = deserialize(readFileSync(fixture, 'utf8'));
  expect(config.toObject()).toEqual({
    port: 2,
    list: ['own', 'c'],
    url: 'pg://db/',
    pass: 'x${a}',
  });
  expect(thrown(() => config.pop())).toMatchObject({ code: 'INVALID_FILE', line: 4 });
});
