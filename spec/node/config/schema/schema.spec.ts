import { toStandardJsonSchema } from '@valibot/to-json-schema';
import { Config, deserialize, diff, equal, merge3, patch, serialize } from 'immutable-scopes';
import { loadConfig, loadConfigSync } from 'immutable-scopes/node';
import * as v from 'valibot';
import { z } from 'zod';
import { temporaryFolder, writerIn } from '../../../support/child';
import { codeOf, thrown } from '../../../support/errors';
import { opaque } from './opaque';

const write = writerIn(temporaryFolder());
const seconds = (text) => parseFloat(text) * 1000;

const valibot = v.object({
  db: v.object({ host: v.string(), port: v.optional(v.number(), 5432) }),
  wait: v.pipe(v.string(), v.transform(seconds)),
  debug: v.optional(v.boolean(), false),
  servers: v.optional(
    v.array(v.object({ name: v.string(), weight: v.optional(v.number(), 1) })),
    [],
  ),
});

describe.each([
  [
    'zod',
    z.object({
      db: z.object({ host: z.string(), port: z.number().default(5432) }),
      wait: z.string().transform(seconds),
      debug: z.boolean().default(false),
      servers: z.array(z.object({ name: z.string(), weight: z.number().default(1) })).default([]),
    }),
  ],
  ['valibot', valibot],
  ['valibot with JSON Schema', toStandardJsonSchema(valibot)],
  ['a library that tells nothing', opaque(valibot)],
])('%s', (_, schema) => {
  const file = write(
    'app.yaml',
    'db:\n  host: h\nwait: 5s\nextra: 1\nservers: [{ name: a, note: n }]',
  );
  const slow = write('slow.yaml', 'wait: 9s');

  test('get gives the result, stripped keys stay, and explain names each source', async () => {
    const config = await loadConfig(file, { schema });
    expect(config.toObject()).toEqual({
      ...{ db: { host: 'h', port: 5432 }, wait: 5000, debug: false, extra: 1 },
      servers: [{ name: 'a', note: 'n', weight: 1 }],
    });
    expect(config.explain('wait')).toMatchObject({ value: 5000, file, line: 3 });
    expect(config.explain('db.port')).toEqual({
      value: 5432,
      layer: [],
      schema: true,
      shadowed: [],
    });
    expect(config.explain('servers.0.weight')).toMatchObject({ value: 1, schema: true });
    expect(config.explain('servers.0.name')).toMatchObject({ file, line: 5 });
    expect(await loadConfig(file, { previous: config })).toBe(config);
  });

  test('the order is schema, defaults, files, variables, flags, overrides', () => {
    const config = loadConfigSync([file, write('port.json', '{"db":{"port":2}}')], {
      ...{ schema, defaults: { db: { port: 1 } } },
      ...{ env: { DB_PORT: '3' }, argv: ['--db.port', '4'] },
    }).set('db.port', 5);
    expect(
      config.explain('db.port').shadowed.map(({ value, layer, schema }) => [value, layer, schema]),
    ).toEqual([
      [4, ['argv'], undefined],
      [3, ['env'], undefined],
      [2, ['port.json'], undefined],
      [1, [], undefined],
      [5432, [], true],
    ]);
  });

  test('variables and flags find keys and types that only the schema has', () => {
    const options = {
      schema,
      env: { DB_HOST: '007', DB_PORT: '1', HOME: '/' },
      argv: ['--wait=2s', '--debug'],
    };
    expect(loadConfigSync([], options).toObject()).toEqual({
      db: { host: '007', port: 1 },
      wait: 2000,
      debug: true,
      servers: [],
    });
  });

  test('they do so inside items too', () => {
    const config = loadConfigSync(file, { schema, env: { SERVERS_0_WEIGHT: '7' } });
    expect(config.get('servers')).toEqual([{ name: 'a', note: 'n', weight: 7 }]);
  });

  test('one error lists each problem with its place, and unknown keys with the nearest name', () => {
    const bad = write('bad.yaml', 'db:\n  host: 1\n  prot: 2\nport: 3');
    const options = {
      schema,
      env: { APP_DEBUG: 'maybe' },
      prefix: 'APP_',
      argv: ['--debgu=hush'],
      unknown: 'error',
    };
    const { code, problems, message } = thrown(() => loadConfigSync(bad, options));
    expect(code).toBe('INVALID_CONFIG');
    expect(problems.map(({ key, origin }) => [key, origin?.line ?? origin?.variable])).toEqual([
      ...[
        ['db.host', 2],
        ['wait', undefined],
        ['debug', 'APP_DEBUG'],
      ],
      ...[
        ['db.prot', 3],
        ['port', 4],
        ['--debgu', '--debgu'],
      ],
    ]);
    expect(message).toContain(`${bad}:3: db.prot: Unknown key. Did you mean db.port?`);
    expect(message).toContain(`${bad}:4: port: Unknown key. Did you mean db.port?`);
    expect(message).toMatch(/\n {2}--debgu: Unknown flag. Did you mean --debug\?$/);
  });

  test('the types stay true through every edit of the layers', () => {
    const config = loadConfigSync([file, slow], { schema });
    expect(config.pop().get('wait')).toBe(5000);
    expect(config.updateLayer('slow.yaml', (layer) => layer.setActive(false)).get('wait')).toBe(
      5000,
    );
    expect(config.pushEnv({ WAIT: '1s' }).get('wait')).toBe(1000);
    expect(codeOf(() => config.removeLayer('app.yaml'))).toBe('INVALID_CONFIG');
    expect(Config.empty().push(config).toObject()).toEqual(config.toObject());
  });

  test('an override reads back as written, outlasts a reload, and is not checked', () => {
    const config = loadConfigSync(file, { schema })
      .set('wait', 7)
      .set('servers.0.name', 'b')
      .set('debug', 'x');
    const reloaded = loadConfigSync([file, slow], { previous: config });
    expect(reloaded.toObject()).toMatchObject({
      wait: 7,
      debug: 'x',
      servers: [{ name: 'b', weight: 1 }],
    });
    expect(reloaded.reset('wait').get('wait')).toBe(9000);
    expect(config.delete('db.port').get('db')).toEqual({ host: 'h' });
  });

  test('references see its defaults, and what follows an override is converted again', () => {
    const defaults = { db: { host: 'h:${db.port}' }, n: 2, wait: '${n}s' };
    const config = loadConfigSync([], { schema, defaults, expand: true });
    expect([config.get('db.host'), config.get('wait')]).toEqual(['h:5432', 2000]);
    expect(config.set('n', 3).set('db.port', 1).toObject()).toMatchObject({
      db: { host: 'h:1' },
      wait: 3000,
    });
  });

  test('a snapshot reads the same, and says when it needs the schema again', () => {
    const config = loadConfigSync([file, slow], { schema });
    const loaded = deserialize(serialize(config));
    expect([loaded.toObject(), loaded.explain('db.port')]).toEqual([
      config.toObject(),
      config.explain('db.port'),
    ]);
    expect(loaded.set('debug', true).get('wait')).toBe(9000);
    for (const action of [() => loaded.pop(), () => loadConfigSync(file, { previous: loaded })]) {
      expect(thrown(action)).toMatchObject({ code: 'INVALID_ARGUMENT', argument: 'schema' });
    }
    expect(loadConfigSync(file, { previous: loaded, schema }).get('wait')).toBe(5000);
  });

  test('patch and merge3 carry conversions', () => {
    const base = loadConfigSync(file, { schema });
    const slower = loadConfigSync([file, slow], { previous: base });
    expect(equal(patch(base, diff(base, slower)), slower)).toBe(true);
    const { value, conflicts } = merge3(base, base.set('debug', true), slower);
    expect([value.get('wait'), value.get('debug'), conflicts]).toEqual([9000, true, []]);
  });
});

test.each([
  [z.union([z.number(), z.literal('auto')]), '7', 7],
  [z.union([z.number(), z.literal('auto')]), 'auto', 'auto'],
  [z.union([z.number(), z.string()]), '007', '007'],
  [z.number().nullable(), 'null', null],
  [z.string().nullable(), 'null', 'null'],
  [z.coerce.boolean(), 'false', false],
  [z.stringbool(), 'off', false],
  [z.coerce.date(), '2030-01-31', new Date('2030-01-31')],
  [z.coerce.bigint(), '9007199254740993', 9007199254740993n],
  [z.array(z.number()), '[1,2]', [1, 2]],
  [z.string().transform((text) => text.split(',')), 'a,b', ['a', 'b']],
  [z.string().transform((text) => ({ text })), 'a', { text: 'a' }],
])('%#: a variable is read as its key asks', (type, IT, value) => {
  const config = loadConfigSync([], { schema: z.object({ it: type }), env: { IT } });
  expect(config.get('it')).toEqual(value);
  expect(config.explain('it').variable).toBe('IT');
});

test('records, items and recursive schemas give keys and types too', () => {
  const node = z.object({
    size: z.number().optional(),
    get next() {
      return node.optional();
    },
  });
  const schema = z.looseObject({
    limits: z.record(z.string(), z.number()),
    list: z.array(node),
    node,
  });
  const env = { LIMITS__EU: '1', LIST_0_SIZE: '2', NODE_SIZE: '3', HOME: '/' };
  const config = loadConfigSync([], { schema, env, defaults: { list: [{}] }, unknown: 'error' });
  expect(config.toObject()).toEqual({ limits: { eu: 1 }, list: [{ size: 2 }], node: { size: 3 } });
});

test('YAML is read as the schema asks', () => {
  const schema = z.object({
    version: z.string(),
    db: z.object({ port: z.number() }).default({ port: 1 }),
  });
  expect(loadConfigSync(write('v.yaml', 'version: 1.10\ndb:\n'), { schema }).toObject()).toEqual({
    version: '1.10',
    db: { port: 1 },
  });
});

test('a default is never fed to the schema, but that of a section lies beneath it', () => {
  const schema = z.object({
    n: z.string().transform(Number).default(5),
    db: z.object({ a: z.number().optional(), b: z.number().optional() }).default({ a: 1 }),
    tls: z.object({ on: z.boolean().default(true) }).optional(),
    log: z.string().default('${db.b}.log'),
  });
  const config = loadConfigSync([], { schema, defaults: { db: { b: 2 } }, expand: true });
  expect(config.toObject()).toEqual({ n: 5, db: { a: 1, b: 2 }, log: '2.log' });
});

test('items that a transform moves keep their own stripped keys', () => {
  const schema = z.object({
    list: z.array(z.object({ id: z.number() })).transform((list) => list.toReversed()),
  });
  const list = [
    { id: 1, note: 'one' },
    { id: 2, note: 'two' },
  ];
  expect(loadConfigSync([], { schema, defaults: { list } }).get('list')).toEqual(list.toReversed());
});

test('an instance is the same after a reload, unless what it was made of has changed', () => {
  class Client {
    #host;
    constructor(host) {
      this.#host = host;
    }
    get host() {
      return this.#host;
    }
  }
  const schema = z
    .object({ host: z.string(), n: z.number() })
    .transform(({ host }) => ({ url: new URL(`http://${host}`), client: new Client(host) }));
  const first = loadConfigSync([], { schema, defaults: { host: 'a', n: 1 } });
  expect(loadConfigSync([], { previous: first })).toBe(first);
  expect(first.setDefault('n', 2).get('url')).toBe(first.get('url'));
  const moved = first.setDefault('host', 'b');
  expect([moved.get('url').host, moved.get('client').host]).toEqual(['b', 'b']);
});

test('an omitted secret does not give way to a default', () => {
  const options = {
    schema: z.object({ password: z.string().default('dev') }),
    prefix: 'A_',
    secrets: ['password'],
  };
  const saved = serialize(loadConfigSync([], { ...options, env: { A_PASSWORD: 'real' } }), {
    secrets: 'omit',
  });
  expect(
    thrown(() => loadConfigSync([], { ...options, previous: deserialize(saved) })).message,
  ).toMatch(/password: A snapshot left/);
});

test('without a schema, defaults say which keys are known, and a reload keeps asking', () => {
  const defaults = { db: { port: 1 }, table: {} };
  const previous = loadConfigSync(write('ok.yaml', 'table: { any: 1 }'), {
    defaults,
    unknown: 'error',
  });
  const typo = write('typo.yaml', 'db: { prot: 1 }\nzzzzzz: 1');
  expect(
    thrown(() => loadConfigSync(typo, { previous })).problems.map(({ message }) => message),
  ).toEqual(['Unknown key. Did you mean db.port?', 'Unknown key.']);
  expect(loadConfigSync(typo, { previous, unknown: 'allow' }).get('db.prot')).toBe(1);
});

test.each([
  { schema: {} },
  { schema: z.object({}).transform(() => 1) },
  { schema: z.object({}).refine(async () => true) },
  { unknown: true },
  { expand: 'yes' },
  { argv: '--a' },
  { variables: { a: 1 } },
  { tags: { env: () => 1 } },
])('%#: a wrong option is refused', (options) => {
  expect(codeOf(() => loadConfigSync([], options))).toBe('INVALID_ARGUMENT');
});

test('a whole copy of a converted key follows its override as it is', () => {
  const time = z.string().transform(seconds);
  const defaults = { wait: '1s', idle: '${wait}', slow: '${idle}' };
  const config = loadConfigSync([], {
    schema: z.object({ wait: time, idle: time, slow: time }),
    defaults,
    expand: true,
  }).set('wait', 5);
  expect(config.toObject()).toEqual({ wait: 5, idle: 5, slow: 5 });
  expect(loadConfigSync([], { previous: config })).toBe(config);
  expect(config.reset('wait').get('slow')).toBe(1000);
});

test("one variable leaves the rest of a section's default, but no kind of a choice takes another's", () => {
  const kind = (type, more) => z.strictObject({ type: z.literal(type), ...more });
  const schema = z.object({
    db: z.object({ host: z.string(), port: z.number() }).default({ host: 'h', port: 1 }),
    store: z
      .union([kind('file', { path: z.string() }), kind('memory', {})])
      .default({ type: 'file', path: 'p' }),
  });
  const config = loadConfigSync([], { schema, env: { DB_PORT: '2', STORE_TYPE: 'memory' } });
  expect(config.toObject()).toEqual({ db: { host: 'h', port: 2 }, store: { type: 'memory' } });
  expect(config.explain('db.host').schema).toBe(true);
});

test.each([(schema) => schema, opaque])(
  '%#: the records of a schema without JSON Schema take new entries, and its loose objects tell nothing',
  (wrap) => {
    const schema = v.object({
      tenants: v.optional(v.record(v.string(), v.object({ rateLimit: v.number() })), {}),
      loose: v.looseObject({}),
      port: v.optional(v.number()),
    });
    const options = { schema: wrap(schema), defaults: { loose: { n: 1 } }, prefix: 'A_' };
    expect(
      loadConfigSync([], {
        ...options,
        env: { A_LOOSE__N: '2' },
        argv: ['--tenants.eu.rateLimit=7'],
      }).toObject(),
    ).toEqual({ tenants: { eu: { rateLimit: 7 } }, loose: { n: 2 } });
    expect(loadConfigSync([], { ...options, env: { A_PORT: '1' } }).get('port')).toBe(1);
  },
);

test.each([
  [
    'renamed',
    (list) => list,
    [
      ['A', 1],
      ['a', 2],
    ],
    [
      ['a', 1],
      ['a', 2],
    ],
  ],
  [
    'filtered',
    (list) => list.slice(1),
    [
      ['a', 1],
      ['b', 2],
    ],
    [['b', 2]],
  ],
  [
    'filtered past telling',
    (list) => list.slice(1),
    [
      ['a', 1],
      ['a', 2],
    ],
    [['a', undefined]],
  ],
])("items that are %s never get another's stripped keys", (_, change, given, expected) => {
  const items = (pairs) => pairs.map(([name, note]) => ({ name, note }));
  const schema = z.object({
    list: z.array(z.object({ name: z.string().toLowerCase() })).transform(change),
  });
  expect(loadConfigSync([], { schema, defaults: { list: items(given) } }).get('list')).toEqual(
    items(expected),
  );
});

test.each([
  [
    z.object({ a: z.object({ url: z.string().transform((text) => new URL(text)) }) }),
    'INVALID_ARGUMENT',
  ],
  [
    v.object({
      a: v.object({
        url: v.pipe(
          v.string(),
          v.transform((text) => new URL(text)),
        ),
      }),
    }),
    'INVALID_CONFIG',
  ],
])('%#: a transform that throws is traced to its line', (schema, code) => {
  expect(
    thrown(() => loadConfigSync(write('url.yaml', 'b: 1\na:\n  url: nope'), { schema })),
  ).toMatchObject({ code, message: expect.stringContaining('url.yaml:3: a.url: ') });
});

test('a problem names the option that would cure it, and quotes no secret in malformed JSON', () => {
  const schema = v.object({ n: v.number(), db: v.object({ password: v.string() }) });
  const options = {
    schema,
    env: { DB: '{"password":"hush",}' },
    secrets: ['db.password'],
    unknown: 'error',
  };
  const { message } = thrown(() =>
    loadConfigSync(write('cure.yaml', 'n: ${m}\nextends: x'), options),
  );
  expect(message).toMatch(/option expand[^]*option extends/);
  expect(message).not.toContain('hush');
});

test('a library that tells nothing and gives no value with its issues still shows its keys', () => {
  const schema = opaque(
    z.object({
      name: z.string(),
      db: z.object({ port: z.number().default(80) }).prefault({}),
      note: z.string().optional(),
    }),
  );
  expect(
    loadConfigSync([], {
      schema,
      env: { NAME: 'n', DB_PORT: '81', NOTE: 'x', HOME: '/' },
    }).toObject(),
  ).toEqual({ name: 'n', db: { port: 81 }, note: 'x' });
});

test('a key of which the schema tells no type stays text, and the problem says what to do', () => {
  const schema = opaque(z.object({ port: z.custom((port) => typeof port === 'number') }));
  expect(thrown(() => loadConfigSync([], { schema, env: { PORT: '1' } })).message).toMatch(
    /PORT: port: .*Standard JSON Schema/,
  );
});

test.each([
  ['a percent escape', '#/$defs/a%20b', { $defs: { 'a b': { type: 'number' } } }],
  ['an escaped slash and tilde', '#/%24defs/a%7E1b~0', { $defs: { 'a/b~': { type: 'number' } } }],
  ['a percent sign as zod writes it', '#/$defs/100%', { $defs: { '100%': { type: 'number' } } }],
  ['an anchor', '#port', { $defs: { a: { $anchor: 'port', type: 'number' } } }],
  ['an id', 'port.json', { definitions: { a: { $id: 'port.json', type: 'number' } } }],
])('a $ref with %s is followed', (_, $ref, definitions) => {
  const input = () => ({ type: 'object', properties: { port: { $ref } }, ...definitions });
  const schema = { '~standard': { validate: (value) => ({ value }), jsonSchema: { input } } };
  expect(loadConfigSync([], { schema, env: { PORT: '81' } }).get('port')).toBe(81);
});
