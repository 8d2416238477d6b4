import { loadConfigSync } from 'immutable-scopes/node';
import * as v from 'valibot';
import { z } from 'zod';
import * as mini from 'zod/mini';
import { z as z3 } from 'zod/v3';
import { thrown } from '../../../support/errors';
import { opaque } from './opaque';

// A variable's text becomes a number only if the type of its key was found. So each row hides a
// type behind one more kind of schema.

const load = (schema, env, options?) =>
  loadConfigSync([], { schema, env, prefix: '', unknown: 'error', ...options }).toObject();

/** A schema that lets everything through, and tells its keys through Standard JSON Schema. */
const described = (json, validate = (value) => ({ value })) => ({
  '~standard': { version: 1, vendor: 'test', validate, jsonSchema: { input: () => json } },
});

const Level = { 1: 'Low', 2: 'High', Low: 1, High: 2 };
const same = (value) => value;

const ofZod = (lib) => ({
  literal: lib.literal(1),
  union: lib.union([lib.boolean(), lib.number()]),
  nullable: lib.nullable(lib.number()),
  lazy: lib.lazy(() => lib.number()),
  intersection: lib.intersection(lib.number(), lib.number()),
});

const NUMBERS = {
  'zod 4': [z.object, { ...ofZod(z), enum: z.enum(Level), pipe: z.number().transform(same) }],
  'zod/mini': [
    mini.object,
    {
      ...ofZod(mini),
      enum: mini.enum(Level),
      pipe: mini.pipe(mini.number(), mini.transform(same)),
      prefault: mini.prefault(mini.number(), 5),
    },
  ],
  'zod 3': [
    z3.object,
    {
      ...ofZod(z3),
      enum: z3.nativeEnum(Level),
      branded: z3.number().brand('port'),
      refined: z3.number().refine(Boolean),
      pipe: z3.number().pipe(z3.number()),
    },
  ],
  valibot: [
    v.object,
    {
      literal: v.literal(1),
      union: v.union([v.boolean(), v.number()]),
      nullable: v.nullable(v.number(), 5),
      nullish: v.nullish(v.number()),
      lazy: v.lazy(() => v.number()),
      intersection: v.intersect([v.number(), v.number()]),
      enum: v.enum(Level),
      picklist: v.picklist([1, 2]),
    },
  ],
};

describe.each(Object.entries(NUMBERS))('%s', (_, [object, kinds]) => {
  test.each(Object.entries(kinds))('a number is found behind a %s', (_, inner) => {
    const schema = object({ n: inner });
    expect(load(schema, { N: '1' })).toEqual({ n: 1 });
    // An object is not one of its types, so it takes no keys.
    expect(thrown(() => load(schema, { N: '{"a":1}' })).code).toBe('INVALID_CONFIG');
  });
});

const members = (lib) => [
  lib.object({ kind: lib.literal('disk'), size: lib.number() }),
  lib.object({ kind: lib.literal('net'), port: lib.number() }),
];

test.each([
  ['zod 3', z3.object({ store: z3.discriminatedUnion('kind', members(z3)) })],
  ['zod/mini', mini.object({ store: mini.discriminatedUnion('kind', members(mini)) })],
  ['valibot', v.object({ store: v.variant('kind', members(v)) })],
])('%s: each member of a union of objects gives its keys', (_, schema) => {
  expect(load(schema, { STORE_KIND: 'net', STORE_PORT: '1' })).toEqual({
    store: { kind: 'net', port: 1 },
  });
});

describe('an object that takes other keys', () => {
  const unknownIn = (section, object) => {
    const options = { prefix: 'X_' };
    const env = { X_DB__PORT: '1', X_DB__MORE: '2' };
    try {
      return load(object({ db: section }), env, options).db;
    } catch (error) {
      return error.problems.map(({ key, message }) => `${key}: ${message}`);
    }
  };
  const [asText, typed] = [
    { port: 1, more: '2' },
    { port: 1, more: 2 },
  ];
  const refused = [expect.stringMatching(/^db.more: Unknown key/)];
  const port = (lib) => ({ port: lib.number() });

  test.each([
    ['zod 3, plain', z3, z3.object(port(z3)), refused],
    ['zod 3, passthrough', z3, z3.object(port(z3)).passthrough(), asText],
    ['zod 3, catchall', z3, z3.object(port(z3)).catchall(z3.number()), typed],
    ['zod/mini, plain', mini, mini.object(port(mini)), refused],
    ['zod/mini, strict', mini, mini.strictObject(port(mini)), refused],
    ['zod/mini, loose', mini, mini.looseObject(port(mini)), asText],
    ['zod/mini, catchall', mini, mini.catchall(mini.object(port(mini)), mini.number()), typed],
    ['valibot, plain', v, v.object(port(v)), refused],
    ['valibot, loose', v, v.looseObject(port(v)), asText],
    ['valibot, with a rest', v, v.objectWithRest(port(v), v.number()), typed],
  ])('%s', (_, lib, section, expected) => {
    expect(unknownIn(section, lib.object)).toEqual(expected);
  });
});

test.each([
  ['zod 3', z3.object({ db: z3.object({ a: z3.number(), b: z3.number() }).default({ a: 1 }) })],
  [
    'zod/mini',
    mini.object({
      db: mini.prefault(mini.object({ a: mini.number(), b: mini.number() }), { a: 1 }),
    }),
  ],
  [
    'valibot',
    v.object({ db: v.optional(v.object({ a: v.number(), b: v.number() }), () => ({ a: 1 })) }),
  ],
])('%s: the default of a section may be completed by a variable', (_, schema) => {
  expect(load(schema, { DB_B: '2' })).toEqual({ db: { a: 1, b: 2 } });
});

test('the default of a valibot nullable is not one for a missing key', () => {
  const schema = v.object({ db: v.nullable(v.object({ a: v.number(), b: v.number() }), { a: 1 }) });
  expect(thrown(() => load(schema, { DB_B: '2' })).problems).toMatchObject([{ key: 'db.a' }]);
});

describe('Standard JSON Schema', () => {
  const number = { type: 'number' };
  const typed = (n, text, rest?) =>
    load(described({ type: 'object', properties: { n }, ...rest }), { N: text }).n;

  test.each([
    ['const', { const: 7 }, '7', 7],
    ['a boolean enum', { enum: [true] }, 'yes', true],
    ['an enum of lists', { enum: [['a', 'b']] }, 'a,b', ['a', 'b']],
    ['an enum of objects', { enum: [{ a: 1 }] }, '{"a":1}', { a: 1 }],
    ['an enum with null', { enum: [null, 7] }, '7', 7],
    ['an enum of text', { enum: ['7'] }, '7', '7'],
    ['no type', {}, '7', '7'],
    ['true', true, '7', '7'],
    ['oneOf', { oneOf: [number, { type: 'null' }] }, '7', 7],
    ['a union with anything', { anyOf: [number, {}] }, '7', '7'],
    [
      'a tuple of draft 7',
      { type: 'array', items: [{ type: 'string' }, number], additionalItems: { type: 'boolean' } },
      '1,1,1',
      ['1', 1, true],
    ],
  ])('the type of %s', (_, n, text, value) => {
    expect(typed(n, text)).toEqual(value);
  });

  test.each([
    ['#/$defs/a~1b~0', { $defs: { 'a/b~': number } }],
    ['#/$defs/a%20b', { $defs: { 'a b': number } }],
    ['#/$defs/a%20b', { $defs: { 'a%20b': number } }],
    ['#port', { $defs: { other: {}, a: { $anchor: 'port', ...number } } }],
    ['#port', { definitions: { other: {}, a: { $id: '#port', ...number } } }],
    ['port.json', { $defs: { a: { $id: 'port.json', ...number } } }],
  ])('the $ref %s in %j', ($ref, rest) => {
    expect(typed({ $ref }, '7', rest)).toBe(7);
  });

  test('a library that has only draft 7 is asked for that', () => {
    const schema = described({});
    schema['~standard'].jsonSchema.input = ({ target }) => {
      if (target !== 'draft-07') throw new Error('Unsupported');
      return { properties: { n: number } };
    };
    expect(load(schema, { N: '7' })).toEqual({ n: 7 });
  });

  test('a schema that doubles at each level is followed only so far', () => {
    const next = (n) => ({ $ref: `#/$defs/${n + 1}` });
    const $defs = Array.from({ length: 40 }, (_, n) => ({ allOf: [next(n), next(n)] }));
    const schema = described({ properties: { n: number, deep: next(-1) }, $defs: { ...$defs } });
    expect(load(schema, { N: '7' })).toEqual({ n: 7 });
  });

  test('a key that JSON cannot describe does not hide the others', () => {
    const schema = z.object({ at: z.date().optional(), n: z.union([z.literal(7), z.null()]) });
    expect(load(schema, { N: '7' })).toEqual({ n: 7 });
  });
});

describe('a schema that can only be probed', () => {
  const schema = opaque(
    z.object({
      name: z.string().default('a'),
      sizes: z.array(z.number()).default([1]),
      wait: z.string().transform(parseFloat).prefault('1s'),
      db: z.object({ tls: z.boolean().default(false), port: z.number().default(1) }).prefault({}),
      limits: z.record(z.string(), z.number()).default({}),
    }),
  );
  const DEFAULTS = { name: 'a', sizes: [1], wait: 1, db: { tls: false, port: 1 }, limits: {} };

  test.each([
    [{ NAME: '7' }, { name: '7' }],
    [{ SIZES: '2,3' }, { sizes: [2, 3] }],
    [{ WAIT: '2' }, { wait: 2 }],
    [{ DB_TLS: 'on' }, { db: { tls: true, port: 1 } }],
    [{ LIMITS__A: '2' }, { limits: { a: 2 } }],
  ])('types %j', (env, changed) => {
    expect(load(schema, env)).toEqual({ ...DEFAULTS, ...changed });
  });

  test('knows the keys of its result', () => {
    const { problems } = thrown(() => load(schema, { DB__PROT: '2' }));
    expect(problems).toMatchObject([{ key: 'db.prot', message: expect.stringMatching(/db.port/) }]);
  });

  test('may throw on the input that it is probed with', () => {
    const picky = { '~standard': { version: 1, vendor: 'test', validate } };
    function validate({ name }) {
      return { value: { name: name.trim() } };
    }
    expect(load(picky, { X_NAME: ' a ' }, { prefix: 'X_' })).toEqual({ name: 'a' });
  });
});

describe('a function that converts text itself', () => {
  test.each([
    ['an item of a list', z.array(z.preprocess(Number, z.number())), '1,2', [1, 2]],
    [
      'an item of a tuple',
      z.tuple([z.preprocess((text) => text === 'y', z.boolean()), z.number()]),
      'y,2',
      [true, 2],
    ],
    ['a list that it leaves alone', z.preprocess(same, z.array(z.string())), 'a,b', ['a', 'b']],
    ['a negation', z.preprocess((text) => text !== 'true', z.boolean()), 'true', false],
    ['an empty text', z.preprocess(same, z.string().default('x')), '', ''],
    ['an empty number', z.preprocess((x) => Number(x ?? 5), z.number()).default(5), '', 5],
  ])('%s', (_, n, text, value) => {
    expect(load(z.object({ n }), { N: text })).toEqual({ n: value });
  });

  test('an entry of a record', () => {
    const flag = z.preprocess((text) => text === 'y', z.boolean());
    const schema = z.object({ flags: z.record(z.string(), flag) });
    expect(load(schema, { FLAGS__A: 'y' })).toEqual({ flags: { a: true } });
  });
});
