import { loadConfigSync } from 'immutable-scopes/node';
import * as v from 'valibot';
import { z } from 'zod';
import { z as z3 } from 'zod/v3';
import { thrown } from '../../../support/errors';
import { site } from '../watch/watching';
import { opaque } from './opaque';

function failure(files, options) {
  const { cwd, path } = site(files);
  const error = thrown(() => loadConfigSync(Object.keys(files), { cwd, ...options }));
  return Object.assign(error, { path, lines: error.message.replaceAll(path('.'), '').split('\n') });
}

describe('unknown keys', () => {
  const defaults = { port: 1, timeout: 1, db: { host: '', poolSize: 1 }, id: 1, labels: {} };
  const messagesFor = (text, options = { defaults }) =>
    failure({ 'a.yaml': text }, { unknown: 'error', ...options }).problems.map(
      ({ key, message }) => `${key}: ${message}`,
    );

  test.each([
    ['prot', 'port'],
    ['oprt', 'port'],
    ['potr', 'port'],
    ['optr', 'port'],
    ['pxrx', 'port'],
    ['portal', 'port'],
    ['rt', 'port'],
    ['itmoetu', 'timeout'],
    ['tymeoaut', 'timeout'],
    ['host', 'db.host'],
    ['pool_size', 'db.poolSize'],
    ['idle', 'id'],
    ['pxxx', undefined],
    ['trop', undefined],
    ['tixxxxx', undefined],
    ['portuguese', undefined],
  ])('for %s it suggests %s', (name, guess) => {
    expect(messagesFor(`${name}: 1`)).toEqual([
      `${name}: Unknown key.${guess ? ` Did you mean ${guess}?` : ''}`,
    ]);
  });

  test('a key in the wrong section, or a flag, is matched too', () => {
    const argv = ['--db-hots=1', '--no-prot'];
    expect(messagesFor('db: { port: 1 }\nlabels: { any: 1 }', { defaults, argv })).toEqual([
      'db.port: Unknown key. Did you mean port?',
      expect.stringMatching(/hots: Unknown (key|flag). Did you mean (--)?db.host\?$/),
      '--no-prot: Unknown flag. Did you mean --port?',
    ]);
  });

  test('with no defaults, no key is known', () => {
    expect(messagesFor('a: 1', {})).toEqual(['a: Unknown key.']);
  });

  test('the items of a list and of a tuple are checked, but a section without a type is not', () => {
    const item = z.object({ host: z.string().optional() });
    const schema = z.object({ list: z.array(item), pair: z.tuple([item, z.any()]), free: z.any() });
    const text = 'list: [{ host: a }, { hots: b }]\npair: [{ x: 1 }, { y: 1 }]\nfree: [{ z: 1 }]';
    expect(messagesFor(text, { schema }).map((line) => line.split(':')[0])).toEqual([
      'list[1].hots',
      'pair[0].x',
    ]);
  });

  test('a key that the schema refuses too is reported once', () => {
    expect(messagesFor('a: 1', { schema: z.strictObject({}) })).toEqual(['a: Unknown key.']);
  });

  test('each says where it was written', () => {
    const options = { defaults, unknown: 'error', prefix: 'APP_', argv: ['--what'] };
    const env = { APP_NEW__DEEP__A: '1' };
    const { problems, path } = failure({ 'a.yaml': '\nmore:\n  a: 1' }, { ...options, env });
    expect(problems.map(({ key, origin }) => [key, origin])).toEqual([
      ['more', { layer: ['a.yaml'], file: path('a.yaml'), line: 2 }],
      ['new', { layer: ['env'], variable: 'APP_NEW__DEEP__A' }],
      ['--what', { layer: ['argv'], variable: '--what' }],
    ]);
  });
});

describe('the error', () => {
  const never = (message) => z.any().refine(() => false, message);

  test('has the file and line of its first problem, if there are any', () => {
    const schema = z.object({ a: never('one\ntwo') });
    const error = failure({ '.env': '\nA=1' }, { schema });
    expect(error).toMatchObject({ file: error.path('.env'), line: 2 });
    expect(error.lines).toEqual(['The config has a problem.', '  /.env:2: A: a: one two']);
    const bare = failure({}, { schema, defaults: { a: 1 } });
    expect(['file' in bare, 'line' in bare]).toEqual([false, false]);
  });

  test.each([
    [100, []],
    [103, ['  … and 3 more.']],
  ])('shows a hundred of %i problems', (count, rest) => {
    const schema = z.object({ a: z.array(never('no')) });
    const { lines, problems } = failure({}, { schema, defaults: { a: Array(count).fill(1) } });
    expect([problems.length, lines[0]]).toEqual([count, `The config has ${count} problems.`]);
    expect(lines.slice(100)).toEqual([expect.stringContaining('a[99]: no'), ...rest]);
  });

  const number = z.object({ a: z.number('no') });
  const untyped = opaque(z.object({ a: never('no') }));

  test.each([
    [{ schema: number, defaults: { a: '${b}' } }, /^no \(to expand references/],
    [{ schema: number, defaults: { a: 'b' } }, /^no$/],
    [{ schema: number, defaults: { a: '$${b}' }, expand: true }, /^no$/],
    [{ schema: number, env: { X_A: '${b}' } }, /^no$/],
    [{ schema: untyped, env: { X_A: 'b' } }, /^no \(the schema tells no type/],
    [{ schema: untyped, defaults: { a: 'b' } }, /^no$/],
    [{ schema: z.object({ a: never('no') }), env: { X_A: 'b' } }, /^no$/],
    [{ schema: opaque(number), env: { X_A: 'b' } }, /^no$/],
  ])('hints only at a cause that applies (%#)', (options, message) => {
    expect(failure({}, { prefix: 'X_', ...options }).problems[0].message).toMatch(message);
  });
});

describe("a watcher's update", () => {
  async function problemsOf(schema, text, change) {
    const { live } = await site({ 'a.yaml': text }).watch('a.yaml', { schema, settle: 60_000 });
    try {
      await live.update(change);
      return [];
    } catch (error) {
      return error.problems;
    }
  }

  test.each([
    [z.coerce.number(), '1', 'number'],
    [z.coerce.string(), 1, 'string'],
    [z.coerce.date(), '2030-01-31', 'date'],
    [z.any().transform((x) => x || null), 0, 'null'],
    [z.any().transform((x) => [x].flat()), { a: 1 }, 'array'],
    [z.any().transform((x) => new URL(x, 'a://b')), new Set(), 'URL'],
  ])('refuses a value that the schema would convert (%#)', async (a, value, type) => {
    expect(await problemsOf(z.object({ a }), 'a: 2', (c) => c.set('a', value))).toMatchObject([
      { key: 'a', message: expect.stringContaining(`: ${type}.`), origin: { override: true } },
    ]);
  });

  test.each([
    ['inspected', (schema) => schema],
    ['probed', opaque],
  ])('refuses a section that lacks a default of an %s schema', async (_, wrap) => {
    const db = z.object({ a: z.number(), b: z.number().default(1), c: z.any().optional() });
    const check = (change) => problemsOf(wrap(z.object({ db })), 'db: { a: 1 }', change);
    expect(await check((c) => c.set('db', { a: 2 }))).toMatchObject([
      { key: 'db.b', message: expect.stringContaining('would be absent') },
    ]);
    expect(await check((c) => c.set('db.a', 2))).toEqual([]);
    expect(await check((c) => c.set('db.a', 'x'))).toMatchObject([{ key: 'db.a' }]);
  });

  const seconds = (lib) => lib.string().transform(parseFloat).pipe(lib.number().positive());
  const ofValibot = v.pipe(v.string(), v.transform(parseFloat), v.number(), v.gtValue(0));

  test.each([
    ['zod 4', z.object({ a: z.array(seconds(z).nullable()) })],
    ['zod 3', z3.object({ a: z3.array(seconds(z3).nullable()) })],
    ['valibot', v.object({ a: v.array(v.nullable(ofValibot)) })],
  ])('%s: an item passes the checks that follow its transform', async (_, schema) => {
    const check = (a) => problemsOf(schema, 'a: [1s]', (c) => c.set('a', a));
    expect(await check([1, 2])).toEqual([]);
    expect(await check([1, -2])).toMatchObject([{ key: 'a[1]' }]);
  });
});
