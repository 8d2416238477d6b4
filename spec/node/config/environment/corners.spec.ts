import { Config, deserialize, serialize } from 'immutable-scopes';
import { loadConfigSync } from 'immutable-scopes/node';
import { z } from 'zod';
import { attempt, thrown } from '../../../support/errors';
import { site } from '../watch/watching';

const { cwd, write } = site({ token: 'hush' });
const load = (options, files = []) => loadConfigSync(files, { cwd, ...options });

describe('a variable that ends in _FILE', () => {
  const defaults = { log: { file: '' }, db: { pin: '' }, pin: '' };
  const changedBy = (env, options?) =>
    load({ defaults, env, secretFiles: true, ...options })
      .toSeq()
      .filter((value, key) => JSON.stringify(value) !== JSON.stringify(defaults[key]))
      .toObject();

  test.each([
    [{ PIN_FILE: 'token' }, {}, { pin: 'hush' }],
    [{ LOG_FILE: 'token' }, {}, { log: { file: 'token' } }],
    [{ DB__FILE: 'token' }, {}, { db: { pin: '', file: 'token' } }],
    [{ DB_FILE: 'missing' }, {}, {}],
    [{ SSL_CERT_FILE: 'missing' }, {}, {}],
    [{ SSL_CERT_FILE: 'missing' }, { prefix: 'APP_' }, {}],
    [{ APP_NEW_FILE: 'token' }, { prefix: 'APP_' }, { new: 'hush' }],
    [{ APP_NEW__FILE: 'token' }, { prefix: 'APP_' }, { new: { file: 'token' } }],
    [{ APP_LOG_FILE: 'token' }, { prefix: 'APP_' }, { log: { file: 'token' } }],
    [{ APP_NEWER: 'token' }, { prefix: 'APP_' }, { newer: 'token' }],
    [{ DB__PIN_FILE: 'token' }, {}, { db: { pin: 'hush' } }],
    [{ DB_PIN_FILE: 'token' }, { separator: '_' }, { db: { pin: 'hush' } }],
    [{ PIN_FILE: 'token' }, { variables: { where: 'PIN_FILE' } }, { where: 'token' }],
  ])('%j with %j gives %j', (env, options, changed) => {
    expect(changedBy(env, options)).toEqual(changed);
  });

  test('stays a variable if a reference reads it by that name', () => {
    const config = load({
      defaults: { pin: '', where: '${env:PIN_FILE}' },
      ...{ env: { PIN_FILE: 'token' }, secretFiles: true, expand: true },
    });
    expect(config.toObject()).toEqual({ pin: '', where: 'token' });
  });

  test('is named by the error for a missing file', () => {
    expect(thrown(() => changedBy({ PIN_FILE: 'missing' })).message).toMatch(
      /missing: No such file.*PIN_FILE/,
    );
  });
});

test.each([
  [{ DB_SERVICE_HOST: 'h' }, 'tcp://h:1', 1],
  [{ DB_PORT_1_TCP: 'tcp://h:1' }, 'tcp://h:1', 1],
  [{}, 'tcp://h:1', undefined],
  [{ DB_SERVICE_HOST: 'h' }, 'tcp://h:1/x', undefined],
  [{ DB_SERVICE_HOST: 'h' }, 'xtcp://h:1', undefined],
])("beside %j, is DB_PORT=%s Kubernetes' own?", (others, DB_PORT, port) => {
  const options = { defaults: { db: { port: 1 } }, env: { ...others, DB_PORT } };
  expect(attempt(() => load(options).get('db.port'))).toEqual(
    port ? { value: port } : { code: 'INVALID_ENV' },
  );
});

test.each([
  [{ HOME: '/root' }, '', /The system sets it too/],
  [{ MYHOME: '/root' }, '', /JSON object/],
  [{ HOMES: '/root' }, '', /JSON object/],
  [{ APP_HOME: '/root' }, 'APP_', /JSON object/],
])('%j over a section is explained', (env, prefix, message) => {
  const defaults = { home: {}, myhome: {}, homes: {} };
  expect(thrown(() => Config.from(defaults).pushEnv(env, { prefix })).message).toMatch(message);
});

test('without a prefix, a new key needs a known section and a double separator', () => {
  const defaults = { db: { port: 1 } };
  const env = { DB__USER: 'a', DB_NAME: 'b', OTHER__X: 'c' };
  expect(load({ defaults, env }).toObject()).toEqual({ db: { port: 1, user: 'a' } });
  expect(load({ defaults, env: { DB_NAME: 'b' }, separator: '_' }).toObject()).toEqual(defaults);
});

test("a schema's record takes any name, but not at the top", () => {
  const schema = z.object({ limits: z.record(z.string(), z.number()) }).catchall(z.string());
  const env = { LIMITS_A: '1', SHELL: 'sh', SSH_AUTH: 'x' };
  expect(load({ schema, env, separator: '_' }).toObject()).toEqual({ limits: { a: 1 } });
});

test.each([
  [z.number().nullable(), 'null', null],
  [z.number().nullable(), '1', 1],
  [z.string().nullable(), 'null', 'null'],
  [z.union([z.string(), z.array(z.number())]), '[1, 2]', [1, 2]],
  [z.any(), 'x', 'x'],
])('text for a union (%#)', (a, A, value) => {
  expect(load({ schema: z.object({ a }), defaults: { a: 0 }, env: { A } }).get('a')).toEqual(value);
});

describe('flags', () => {
  const schema = z.object({ on: z.boolean().nullish(), name: z.string().optional() });

  test.each([
    [['--on', 'serve'], { on: true }],
    [['--on', 'no'], { on: false }],
    [['name', 'x', '-name', 'x'], {}],
    [['--name', '${x}', '--', '--on'], { name: '${x}' }],
    [['--name', 'a', '--name', 'b'], { name: 'b' }],
  ])('%j gives %j', (argv, values) => {
    expect(load({ schema, argv, expand: true }).toObject()).toEqual(values);
  });

  test('a repeated one needs format 3, and a single one does not', () => {
    const formatOf = (argv) => JSON.parse(serialize(load({ defaults: { l: [''] }, argv }))).version;
    expect([formatOf(['--l=a']), formatOf(['--l=a', '--l=b'])]).toEqual([2, 3]);
  });

  test.each([
    ['argv', { argv: ['--a=2'] }],
    ['env', { env: { A: '2' } }],
  ])('a reload of a snapshot asks for %s again', (argument, options) => {
    const previous = deserialize(serialize(load({ defaults: { a: 1 }, ...options })));
    expect(thrown(() => load({ previous }))).toMatchObject({ code: 'INVALID_ARGUMENT', argument });
  });
});

test.each([
  [{ argv: 'a' }, 'argv'],
  [{ argv: [1] }, 'Each item of argv'],
  [{ variables: [] }, 'variables'],
  [{ variables: { a: 1 } }, 'The variable of a'],
  [{ prefix: 1 }, 'prefix'],
  [{ separator: 1 }, 'separator'],
])('the option %j is refused', (options, argument) => {
  expect(thrown(() => load(options))).toMatchObject({ code: 'INVALID_ARGUMENT', argument });
});

describe('a YAML value that depends on what is beneath', () => {
  const read = (text, options) => load(options, [write('a.yaml', text)]).get('a');
  const typed = (a) => ({ schema: z.object({ a }) });

  test.each([
    ['a:', typed(z.array(z.number()).default([1])), [1]],
    ['a:', typed(z.object({}).nullable().default({})), null],
    ['a:\n  - b:', { defaults: { a: [{ b: { c: 1 } }] } }, [{ b: null }]],
    ['a: 1.10', typed(z.string()), '1.10'],
    ['a: 1.10', typed(z.union([z.string(), z.number()])), 1.1],
    ['a: [1.10, 1.10, 1.10]', { defaults: { a: ['', 0] } }, ['1.10', 1.1, '1.10']],
  ])('%j (%#)', (text, options, value) => {
    expect(read(text, options)).toEqual(value);
  });

  test('is not put back once code has removed an item before it', () => {
    const config = load({ defaults: { a: [0] } }, [write('a.yaml', 'a: [1.10, 1.1]')]);
    const edited = config.updateLayer('a.yaml', (file) => file.deleteDefault('a.0'));
    expect(edited.setDefault('a', ['']).get('a')).toEqual([1.1]);
  });

  test('is omitted with its spelling if it is secret', () => {
    const config = load({ secrets: ['a.pin'] }, [write('a.yaml', 'a: { pin: 07531, n: 1.10 }')]);
    const text = serialize(config, { secrets: 'omit' });
    expect([text.includes('7531'), text.includes('1.10')]).toEqual([false, true]);
  });
});

describe('a key with dots', () => {
  const problemWith = (text, defaults, dotted?) =>
    thrown(() => load({ defaults }, [{ file: write('a.yaml', text), dotted }])).message;

  test.each([
    ['a.list.0: 1', { a: { list: [0] } }, undefined, 'a.list'],
    ['a:\n  list.0.b: 1', { a: { list: [] } }, true, 'a.list'],
    ['a:\n  list[0]: 1', {}, true, 'a.list'],
  ])('%j cannot set an item', (text, defaults, dotted, array) => {
    expect(problemWith(text, defaults, dotted)).toContain(`spells an item of ${array}, but`);
  });

  test('may have a number that is a name', () => {
    const file = { file: write('a.yaml', 'ports.80: 1'), dotted: true };
    expect(load({ defaults: { ports: {} } }, [file]).toObject()).toEqual({ ports: { 80: 1 } });
  });

  test('is checked in the right file, with a layer of code beneath it', () => {
    const previous = Config.from({ a: { b: 0 } }).push(Config.empty());
    expect(thrown(() => load({ previous }, [write('a.yaml', '\na.b: 1')])).message).toMatch(
      /a\.yaml:2: The key "a.b" is one name/,
    );
  });
});

test('a reload with expand: false forgets the variables that references read', () => {
  const file = write('a.yaml', 'a: ${env:OTHER}');
  const previous = load({ expand: true, prefix: 'APP_', env: { OTHER: 'read' } }, [file]);
  expect(load({ previous }, [file]).get('a')).toBe('read');
  expect(load({ previous, expand: true }, [file]).get('a')).toBe('read');
  expect(serialize(load({ previous, expand: false }, [file]))).not.toContain('read');
});

test('a capital name is a key if there is such a key, or no such variable', () => {
  const file = write('a.yaml', 'a: ${HOST:-x}');
  const read = (env, defaults?) =>
    attempt(() => load({ expand: true, prefix: 'APP_', env, defaults }, [file]).get('a'));
  expect([
    read({}),
    read({ HOST: '' }),
    read({ HOST: 'v' }, { HOST: 'k' }),
    read({ HOST: 'v' }),
  ]).toEqual([{ value: 'x' }, { value: 'x' }, { value: 'k' }, { code: 'KEY_NOT_FOUND' }]);
});
