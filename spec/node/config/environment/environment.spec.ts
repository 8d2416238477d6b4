import { deserialize, serialize } from 'immutable-scopes';
import { loadConfigSync } from 'immutable-scopes/node';
import { temporaryFolder, writerIn } from '../../../support/child';
import { thrown } from '../../../support/errors';

const cwd = temporaryFolder();
const write = writerIn(cwd);
const defaults = {
  db: { port: 1, url: '' },
  cache: true,
  debug: false,
  name: '',
  noProxy: '',
  proxy: '',
  log: { file: '' },
};
const load = (options, files = []) => loadConfigSync(files, { defaults, cwd, ...options });
const changed = (config) =>
  Object.fromEntries(
    config.changesSince(load({})).map(({ path, after }) => [path.join('.'), after]),
  );

describe('flags', () => {
  test.each([
    ['--db.port 2', { 'db.port': 2 }],
    ['--db-port=2', { 'db.port': 2 }],
    ['--dbPort -2', { 'db.port': -2 }],
    ['--db.port 2 --db-port 3', { 'db.port': 3 }],
    ['--debug --no-cache', { debug: true, cache: false }],
    ['--no-cache --cache --debug --no-debug', {}],
    ['--debug input.txt --cache off', { debug: true, cache: false }],
    ['--no-cache true', { cache: false }],
    ['--no-proxy a --proxy b', { noProxy: 'a', proxy: 'b' }],
    ['--name=a=b --proxy - --db.url=', { name: 'a=b', proxy: '-' }],
    ['run -d --other 1 --=x -- --debug', {}],
  ])('%s', (line, expected) => {
    expect(changed(load({ argv: line.split(' ') }))).toEqual(expected);
  });

  test.each(['--db.port hush', '--db.port', '--name -v', '--no-name', '--debug=hush'])(
    '%s is refused by name',
    (line) => {
      const { code, variable, message } = thrown(() => load({ argv: line.split(' ') }));
      expect([code, variable]).toEqual(['INVALID_ENV', line.split(/[ =]/)[0]]);
      expect(message).toMatch(/^The flag (?!.*hush)/);
    },
  );

  test('one finds its key and type once a file has it, and until then is not saved', () => {
    const previous = load({ argv: ['--later', 'hush', '--n', '5'] });
    const saved = serialize(previous);
    expect(saved).not.toContain('hush');
    const file = write('later.yaml', 'later: false\nn: 1');
    expect(changed(load({ previous }, file))).toEqual({ later: true, n: 5 });
    expect(thrown(() => load({ previous: deserialize(saved) }, file)).argument).toBe('argv');
  });

  test('they stay above variables that come later', () => {
    const config = load({
      previous: load({ argv: ['--name', 'flag'] }),
      env: { NAME: 'variable' },
    });
    expect(config.layers.map(({ name }) => name).toArray()).toEqual(['env', 'argv']);
  });
});

describe('named variables', () => {
  const variables = { 'db.url': 'DATABASE_URL', 'db.port': 'PORT', 'site.port': 'PORT' };

  test('need no prefix, take their types, may serve several keys, and count in .env files', () => {
    const file = write('named.env', 'DATABASE_URL=pg\nOTHER=a#b');
    const config = load({ variables, prefix: 'APP_', env: { PORT: '2' } }, file);
    expect(changed(config)).toEqual({ 'db.url': 'pg', 'db.port': 2, site: { port: '2' } });
    expect(config.explain('db.url')).toMatchObject({ file, line: 1, variable: 'DATABASE_URL' });
    const previous = deserialize(serialize(config));
    expect(load({ previous, env: { PORT: '3' } }, file).get('db.port')).toBe(3);
  });

  test('one that disagrees with the usual name is refused', () => {
    const { message } = thrown(() => load({ variables, env: { PORT: '2', DB_PORT: '3' } }));
    expect(message).toMatch(/DB_PORT and PORT both set db.port/);
  });

  test('one is secret if any of its keys is', () => {
    const config = load({
      variables: { name: 'X', 'db.url': 'X' },
      env: { X: 'hush' },
      secrets: ['db.url'],
    });
    expect(serialize(config, { secrets: 'omit' }) + JSON.stringify(config)).not.toContain('hush');
  });
});

describe('secret files', () => {
  const secretFiles = true;

  test.each([
    ['a\n', 'a'],
    ['a\r\n', 'a'],
    [' a\r\nb\n\n', ' a\r\nb\n'],
    ['${name}', '${name}'],
  ])('%j is %j, from the environment or a .env file', (text, value) => {
    write('deep/secret', text);
    const [options, file] = [
      { secretFiles, expand: true },
      write('deep/.env', 'DB_URL_FILE=secret'),
    ];
    for (const config of [
      load({ ...options, env: { DB_URL_FILE: 'deep/secret' } }),
      load(options, file),
    ]) {
      expect(config.get('db.url')).toBe(value);
      expect(config.explain('db.url')).toMatchObject({
        value: '[secret]',
        variable: 'DB_URL_FILE',
      });
    }
  });

  test('a reload reads the file again, and types its text', () => {
    const previous = load({
      secretFiles,
      prefix: 'A_',
      env: { A_DB_PORT_FILE: write('port', '2\n') },
    });
    write('port', '3\n');
    expect(load({ previous }).get('db.port')).toBe(3);
    const loaded = deserialize(serialize(previous, { secrets: 'omit' }));
    expect(loaded.has('db.port')).toBe(false);
    expect(thrown(() => load({ previous: loaded })).argument).toBe('env');
  });

  test("a key that ends so, another program's variable and an empty one name no secret file", () => {
    const env = { LOG_FILE: 'app.log', SSL_CERT_FILE: 'none', DB_FILE: 'none', NAME_FILE: '' };
    expect(changed(load({ secretFiles, env }))).toEqual({ 'log.file': 'app.log' });
    expect(changed(load({ prefix: 'A_', env: { A_NAME_FILE: 'none' } }))).toEqual({
      nameFile: 'none',
    });
  });

  test('a missing file, or a variable that is given both ways, is refused by name', () => {
    expect(thrown(() => load({ secretFiles, env: { NAME_FILE: 'none' } }))).toMatchObject({
      code: 'FILE_NOT_FOUND',
      variable: 'NAME_FILE',
    });
    expect(
      thrown(() => load({ secretFiles, env: { NAME_FILE: 'none', NAME: 'x' } })).message,
    ).toMatch(/NAME_FILE and NAME are both set/);
  });
});

test('a .env file may refer to keys and variables, also over a number', () => {
  const file = write('refs.env', 'DB_PORT=${env:P}\nNAME=at ${db.port}');
  expect(changed(load({ expand: true, env: { P: '2' } }, file))).toEqual({
    'db.port': 2,
    name: 'at 2',
  });
  expect(thrown(() => load({ expand: true, env: {} }, file))).toMatchObject({
    file,
    line: 1,
    variable: 'P',
  });
});
