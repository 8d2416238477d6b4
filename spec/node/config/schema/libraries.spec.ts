import { type } from 'arktype';
import { deserialize, serialize } from 'immutable-scopes';
import { loadConfigSync, watchConfig } from 'immutable-scopes/node';
import * as v from 'valibot';
import { z } from 'zod';
import * as mini from 'zod/mini';
import { z as z3 } from 'zod/v3';
import { temporaryFolder, writerIn } from '../../../support/child';
import { attempt, thrown } from '../../../support/errors';

// One table of schemas, spelt in each library, and set by a file, a variable and a flag.

const cwd = temporaryFolder();
const write = writerIn(cwd);

const classic = (lib, withInputDefault) => ({
  number: lib.number(),
  string: lib.string(),
  boolean: lib.boolean(),
  positive: lib.number().positive(),
  object: lib.object,
  optional: (inner) => inner.optional(),
  nullable: (inner) => inner.nullable(),
  orElse: withInputDefault,
  oneOf: (...values) => lib.enum(values),
  tuple: (...items) => lib.tuple(items),
  array: (item) => lib.array(item),
  record: (value) => lib.record(lib.string(), value),
  preprocess: (fn, inner) => lib.preprocess(fn, inner),
  transform: (inner, fn, check?) => (check ? inner.transform(fn).pipe(check) : inner.transform(fn)),
});

/** In ArkType a key, and not its type, is optional or has a default. */
const ofArkType = (value) => (typeof value === 'object' ? () => value : value);

const LIBRARIES = {
  'zod 4': classic(z, (inner, value) => inner.prefault(value)),
  'zod 4, default': classic(z, (inner, value) => inner.default(value)),
  'zod 3': classic(z3, (inner, value) => inner.default(value)),
  'zod/mini': {
    ...{ number: mini.number(), string: mini.string(), boolean: mini.boolean() },
    ...{ object: mini.object, optional: mini.optional, nullable: mini.nullable, array: mini.array },
    positive: mini.number().check(mini.positive()),
    orElse: mini._default,
    oneOf: (...values) => mini.enum(values),
    tuple: (...items) => mini.tuple(items),
    record: (value) => mini.record(mini.string(), value),
    preprocess: (fn, inner) => mini.pipe(mini.transform(fn), inner),
    transform: (inner, fn, check?) =>
      [mini.transform(fn), check].filter(Boolean).reduce((a, b) => mini.pipe(a, b), inner),
  },
  valibot: {
    ...{ number: v.number(), string: v.string(), boolean: v.boolean() },
    ...{ object: v.object, optional: v.optional, nullable: v.nullable, array: v.array },
    positive: v.pipe(v.number(), v.gtValue(0)),
    orElse: v.optional,
    oneOf: (...values) => v.picklist(values),
    tuple: (...items) => v.tuple(items),
    record: (value) => v.record(v.string(), value),
    preprocess: (fn, inner) => v.pipe(v.unknown(), v.transform(fn), inner),
    transform: (inner, fn, check?) => v.pipe(inner, v.transform(fn), ...(check ? [check] : [])),
  },
  ArkType: {
    ...{ number: type.number, string: type.string, boolean: type.boolean },
    positive: type('number > 0'),
    object: (shape) => type(shape),
    optional: (inner) => inner.optional(),
    nullable: (inner) => inner.or('null'),
    orElse: (inner, value) => inner.default(ofArkType(value)),
    oneOf: (...values) => type.enumerated(...values),
    tuple: (...items) => type(items),
    array: (item) => item.array(),
    record: (value) => type({ '[string]': value }),
    preprocess: (fn, inner) => type.unknown.pipe((x) => fn(x), inner),
    transform: (inner, fn, check?) => inner.pipe((x) => fn(x), ...(check ? [check] : [])),
  },
};

const trimmed = (x) => (typeof x === 'string' ? x.trim() : x);
const split = (x) => (typeof x === 'string' ? x.split(';') : x);
const server = (s) => s.object({ host: s.string, port: s.orElse(s.number, 80) });

/**
 * The schema of `it`; what that is with nothing set; in a file; the key and text of a variable; the
 * result.
 */
const ROWS = [
  ['a default', (s) => s.orElse(s.number, 80), 80, 81, 'it=81', 81],
  ['a default by a function', (s) => s.orElse(s.number, () => 80), 80, 81, 'it=81', 81],
  ['a default that is text', (s) => s.orElse(s.string, 'a'), 'a', '007', 'it=007', '007'],
  ['a switch', (s) => s.orElse(s.boolean, true), true, false, 'it=off', false],
  ['an optional number', (s) => s.optional(s.number), undefined, 5, 'it=5', 5],
  [
    'an optional section',
    (s) => s.optional(server(s)),
    undefined,
    { host: 'h' },
    'it.host=h',
    { host: 'h', port: 80 },
  ],
  ['a nullable', (s) => s.orElse(s.nullable(s.number), 1), 1, null, 'it=null', null],
  ['an enum', (s) => s.orElse(s.oneOf('1', 'two'), 'two'), 'two', '1', 'it=1', '1'],
  [
    'a tuple',
    (s) => s.optional(s.tuple(s.string, s.number)),
    undefined,
    ['7', 7],
    'it=7,7',
    ['7', 7],
  ],
  [
    'an item of a tuple',
    (s) => s.orElse(s.tuple(s.number, s.number), [0, 1]),
    [0, 1],
    [0, 2],
    'it.1=2',
    [0, 2],
  ],
  [
    'text in a tuple',
    (s) => s.orElse(s.tuple(s.number, s.string), [0, 'a']),
    [0, 'a'],
    [0, '2'],
    'it.1=2',
    [0, '2'],
  ],
  ['a list', (s) => s.orElse(s.array(s.number), []), [], [1, 2], 'it=1, 2', [1, 2]],
  [
    'a list as JSON',
    (s) => s.orElse(s.array(s.string), ['x']),
    ['x'],
    ['a,b'],
    'it=["a,b"]',
    ['a,b'],
  ],
  ['one more item', (s) => s.orElse(s.array(s.number), [1]), [1], [1, 2], 'it.1=2', [1, 2]],
  [
    'a first item',
    (s) => s.optional(s.array(server(s))),
    undefined,
    [{ host: 'h' }],
    'it.0.host=h',
    [{ host: 'h', port: 80 }],
  ],
  ['a record', (s) => s.orElse(s.record(s.number), {}), {}, { eu: 1 }, 'it.eu=1', { eu: 1 }],
  [
    'a key of a default section',
    (s) => s.orElse(s.object({ host: s.string, port: s.number }), { host: 'h', port: 1 }),
    ...[{ host: 'h', port: 1 }, { port: 2 }, 'it.port=2', { host: 'h', port: 2 }],
  ],
  [
    'preprocessing of text',
    (s) => s.optional(s.preprocess((x) => x === 'true', s.boolean)),
    undefined,
    'true',
    'it=true',
    true,
  ],
  [
    'preprocessing of a value',
    (s) => s.optional(s.preprocess(trimmed, s.number)),
    undefined,
    81,
    'it=81',
    81,
  ],
  [
    'preprocessing of a list',
    (s) => s.optional(s.preprocess(split, s.array(s.string))),
    undefined,
    'a;b',
    'it=a;b',
    ['a', 'b'],
  ],
  [
    'a transform',
    (s) => s.optional(s.transform(s.string, (x) => x.length)),
    undefined,
    '007',
    'it=007',
    3,
  ],
  [
    'a transform of a number',
    (s) => s.optional(s.transform(s.number, (x) => x * 1000)),
    undefined,
    5,
    'it=5',
    5000,
  ],
  [
    'a checked transform',
    (s) => s.optional(s.transform(s.string, Number, s.positive)),
    undefined,
    '5',
    'it=5',
    5,
  ],
];

const inFile = (it) => write('app.json', JSON.stringify({ it }));

describe.each(Object.entries(LIBRARIES))('%s', (_, s) => {
  // With a required key beside it, a library gives no value until that is set too.
  const load = (it, files, { env, ...options } = {}) =>
    loadConfigSync(files, {
      schema: s.object({ name: s.string, it }),
      env: { NAME: 'n', APP_NAME: 'n', HOME: '/', ...env },
      ...options,
    });

  test.each(ROWS)('%s', (_, make, unset, written, setting, result) => {
    const [, key, text] = /(.*?)=(.*)/.exec(setting);
    const name = key.toUpperCase().replaceAll('.', '__');
    const it = make(s);
    const configs = [
      load(it, inFile(written)),
      load(it, [], { env: { [name]: text } }),
      load(it, [], { env: { [`APP_${name}`]: text }, prefix: 'APP_', unknown: 'error' }),
      load(it, write('.env', `${name}=${text}`)),
      load(it, [], { argv: [`--${key}`, text] }),
    ];
    expect(load(it, []).get('it')).toEqual(unset);
    expect(configs.map((config) => config.toObject())).toEqual(
      configs.map(() => ({ name: 'n', it: result })),
    );
    expect(configs.slice(1).map((config) => config.explain(key).variable)).toEqual([
      name,
      `APP_${name}`,
      name,
      `--${key}`,
    ]);
    expect(loadConfigSync([], { previous: configs[1] })).toBe(configs[1]);
    expect(deserialize(serialize(configs[1])).get('it')).toEqual(result);
  });

  test('an empty variable leaves a number, a switch and a list to the file or the default', () => {
    const env = { IT: '' };
    expect([
      load(s.orElse(s.number, 80), [], { env }).get('it'),
      load(s.boolean, inFile(true), { env }).get('it'),
      load(s.array(s.string), inFile(['a']), { env }).get('it'),
      load(s.preprocess(Number, s.number), inFile(1), { env }).get('it'),
      load(s.string, inFile('a'), { env }).get('it'),
    ]).toEqual([80, true, ['a'], 1, '']);
  });

  test('a function that is written for text gets text, also over a value, and from a bare flag', () => {
    const it = s.preprocess((x) => x === 'true', s.boolean);
    const defaults = { it: false };
    expect([
      load(it, [], { defaults, env: { IT: 'true' } }).get('it'),
      load(it, [], { argv: ['--it'] }).get('it'),
      load(it, inFile('${env:X}'), { defaults, env: { X: 'true' }, expand: true }).get('it'),
      load(s.preprocess(Boolean, s.boolean), [], { defaults, env: { IT: 'false' } }).get('it'),
    ]).toEqual([true, true, true, false]);
  });

  test('the items of a default that no variable sets are explained as the schema’s', () => {
    const config = load(s.orElse(s.array(s.number), [1, 2]), [], { env: { IT_1: '3' } });
    expect([config.explain('it.0'), config.explain('it.1')]).toMatchObject([
      { value: 1, layer: [], schema: true },
      { value: 3, variable: 'IT_1' },
    ]);
    expect(
      thrown(() => load(s.orElse(s.array(s.number), [1]), [], { env: { IT_2: '3' } })),
    ).toMatchObject({ code: 'INVALID_ENV', variable: 'IT_2' });
  });

  test('text that does not fit is a problem with its variable', () => {
    const { problems } = thrown(() => load(s.array(s.number), [], { env: { IT: '1,x' } }));
    expect(problems).toMatchObject([{ key: 'it[1]', origin: { variable: 'IT' } }]);
  });

  test('a watcher holds an override to the checks after a transform', async () => {
    const schema = s.object({ db: s.object({ it: s.transform(s.string, Number, s.positive) }) });
    const live = await watchConfig([], { schema, defaults: { db: { it: '5' } } });
    const codeFor = (n) => attempt(() => live.update((config) => config.set('db.it', n))).code;
    expect([codeFor(7), codeFor(-1), codeFor('8')]).toEqual([
      undefined,
      'INVALID_CONFIG',
      'INVALID_CONFIG',
    ]);
    expect(live.current.get('db.it')).toBe(7);
    await live.close();
  });
});

test.each([z, z3])('%#: coercion makes no zero of an empty variable', (lib) => {
  const schema = lib.object({
    port: lib.coerce.number().default(80),
    big: lib.coerce.bigint().optional(),
  });
  expect(loadConfigSync([], { schema, env: { PORT: '', BIG: ' ' } }).toObject()).toEqual({
    port: 80,
  });
});

enum Level {
  Low,
  High,
}
const object = { a: 1 };
const tree3 = z3.lazy(() => z3.object({ a: z3.number(), next: tree3.optional() }));

test.each([
  [z3.nativeEnum(Level), 'IT', 1],
  [z3.union([z3.literal(1), z3.literal('a')]), 'IT', 1],
  [z3.number().brand().readonly(), 'IT', 1],
  [z3.object({}).catchall(z3.number()), 'IT__A', object],
  [z3.object({ b: z3.string().optional() }).and(z3.object({ a: z3.number() })), 'IT_A', object],
  [z3.record(z3.enum(['a']), z3.number()), 'IT_A', object],
  [tree3, 'IT_A', object],
  [mini.literal([1, 2]), 'IT', 1],
  [mini.templateLiteral([mini.number()]), 'IT', '1'],
  [mini.bigint(), 'IT', 1n],
  [v.union([v.literal(1), v.enum({ a: 'a' })]), 'IT', 1],
  [v.intersect([v.object({ a: v.number() }), v.object({})]), 'IT_A', object],
  [v.lazy(() => v.objectWithRest({}, v.number())), 'IT__A', object],
  [v.nullish(v.strictObject({ a: v.number() })), 'IT_A', object],
])('%#: other kinds of schema tell their keys and types too', (it, name, result) => {
  const wrap = '_zod' in it ? mini.object : '_def' in it ? z3.object : v.object;
  expect(loadConfigSync([], { schema: wrap({ it }), env: { [name]: '1' } }).get('it')).toEqual(
    result,
  );
});
