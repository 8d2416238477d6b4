import { Phases, Pipeline } from 'immutable-scopes';
import { codeOf, thrown } from '../../support/errors';
import { ORDER, rejection } from '../samples';

const priced = Pipeline.strict().step('price', (s) => ({ net: s.get('qty') * s.get('unit') }));
const tax = (s) => ({ gross: s.get('net') * (1 + s.get('rate')) });
const only = (action, options?) =>
  Pipeline.strict()
    .step('only', action, options)
    .goal('out', { from: ['only'] });

describe('from', () => {
  test('makes the edges that connect would, in order', () => {
    const steps = Pipeline.from({ a: () => ({ n: 1 }), b: () => ({ n: 2 }) });
    const pipeline = steps.step('c', tax, { from: ['b', 'a'] }).goal('out', { from: ['b', 'a'] });
    const edges = ['c', 'out'].flatMap((target) => [
      ['b', target],
      ['a', target],
    ]);
    const connected = edges.reduce(
      (p, edge) => p.connect(...edge),
      steps.step('c', tax).goal('out'),
    );
    expect(pipeline).toEqual(connected);
    expect(pipeline.run().outputs.out).toEqual({ n: [2, 1] });
  });

  test.each([
    ['UNKNOWN_STEP', () => priced.step('tax', tax, { from: ['prize'] })],
    ['UNKNOWN_STEP', () => priced.each('tax', 'k', tax, { from: ['prize'] })],
    ['CYCLE', () => priced.step('tax', tax, { from: ['tax'] })],
    ['INVALID_ARGUMENT', () => priced.step('tax', tax, { from: 'price' })],
    ['INVALID_ARGUMENT', () => priced.goal('out', ['price'])],
    ['INVALID_ARGUMENT', () => priced.goal('out', { version: 1 })],
    ['INVALID_ARGUMENT', () => priced.redefine('price', tax, { from: [] })],
    ['INVALID_ARGUMENT', () => Pipeline.strict({ strategy: 'keep' })],
  ])('is refused with %s: %s', (code, action) => expect(codeOf(action)).toBe(code));
});

describe('a read that nobody supplies', () => {
  const forgetful = priced.step('tax', tax).goal('out', { from: ['price', 'tax'] });

  test('is an error that names the step which outputs it', async () => {
    for (const error of [
      thrown(() => forgetful.run(ORDER)),
      await rejection(forgetful.runAsync(ORDER)),
    ]) {
      expect(error).toMatchObject({
        code: 'MISSING_INPUT',
        step: 'tax',
        key: 'net',
        source: 'price',
      });
      expect(error.message).toMatch(
        /^The step "tax" read "net".* The step "price" outputs "net"\.$/,
      );
      const mended = forgetful.connect('price', 'tax').run(ORDER, { previous: error.run });
      expect([mended.ran, mended.outputs.out.gross]).toEqual([['tax'], 15]);
    }
  });

  test('names an each that has never run, and an outer step for a nested one', () => {
    const pipeline = only((s) => ({ n: s.get('html') })).each('html', 'pages', String);
    expect(thrown(() => pipeline.run()).source).toBe('html');
    const outer = priced.step('inner', only(tax)).goal('out', { from: ['price', 'inner'] });
    expect(thrown(() => outer.run(ORDER))).toMatchObject({
      code: 'MISSING_INPUT',
      step: 'inner',
      source: 'price',
    });
  });

  test.each([
    (s) => s.get('k'),
    (s) => s.getOrThrow('k'),
    (s) => s.getAs('k', Number.isInteger),
    (s) => s.get('here', { levels: 'local' }),
    async ({ get }) => get(await 'k'),
  ])('is MISSING_INPUT through %s', async (read) => {
    expect((await rejection(only(read).runAsync({ here: 1 }))).code).toBe('MISSING_INPUT');
  });

  test('is none if the step asks has first, or the value is undefined', () => {
    const pipeline = only((s) => ({ n: s.has('k') ? s.get('k') : 'none' }));
    const previous = pipeline.run();
    expect(previous.outputs.out).toEqual({ n: 'none' });
    expect(pipeline.run({ k: undefined }, { previous }).outputs.out).toStrictEqual({
      n: undefined,
    });
  });

  test("in another run, which a step starts, is that step's own failure", () => {
    const error = thrown(() => only(() => forgetful.run(ORDER)).run());
    expect([error.code, error.cause.code]).toEqual(['STEP_FAILED', 'MISSING_INPUT']);
  });

  test('is not hidden by a run of a pipeline that let it pass', () => {
    const previous = Pipeline.from({ only: tax })
      .goal('out', { from: ['only'] })
      .run(ORDER);
    expect(previous.outputs.out.gross).toBeNaN();
    expect(codeOf(() => only(tax).run(ORDER, { previous }))).toBe('MISSING_INPUT');
  });
});

describe('a key that arrives twice', () => {
  const tag = Symbol('tag');
  const diamond = Pipeline.strict()
    .step('left', (s) => s.get('left'))
    .step('right', (s) => s.get('right'))
    .goal('out', { from: ['left', 'right'] });

  test.each([[{ n: 1 }], [{ n: [1] }], [{ n: { a: NaN } }], [{ [tag]: 1 }]])(
    'counts once: %p',
    (left) => {
      const right = Object.fromEntries(Reflect.ownKeys(left).map((key) => [key, left[key]]));
      expect(diamond.run({ left, right }).outputs.out).toEqual(left);
    },
  );

  test.each([
    ['n', 1, 2],
    ['n', { a: 1 }, { b: 1 }],
    ['n', { a: 1, b: 1 }, { b: 1, a: 1 }],
    [tag, 1, 2],
  ])('is ambiguous at %p with %p and %p', (key, a, b) => {
    const previous = diamond.run({ left: { [key]: a }, right: { [key]: a } });
    const error = thrown(() =>
      diamond.run(previous.context.set('right', { [key]: b }), { previous }),
    );
    expect(error).toMatchObject({
      code: 'AMBIGUOUS_INPUT',
      step: 'out',
      key,
      sources: ['left', 'right'],
    });
    expect(diamond.run(previous.context, { previous: error.run }).outputs).toEqual(
      previous.outputs,
    );
  });

  test('is reported by its first name, whatever order the keys came in', () => {
    expect(thrown(() => diamond.run({ left: { z: 1, a: 1 }, right: { z: 2, a: 2 } })).key).toBe(
      'a',
    );
    const previous = diamond.run({ left: { z: 1, a: 1 }, right: {} });
    const next = previous.context.set('right', { z: 2, a: 2 });
    expect(thrown(() => diamond.run(next, { previous })).key).toBe('a');
  });

  test('from two goals of one phase is treated alike', () => {
    const pipeline = Pipeline.strict()
      .step('a', (s) => ({ n: 1, seen: s.has('n') && s.get('n') }))
      .step('b', (s) => ({ n: s.get('other') }))
      .goal('one', { from: ['a'] })
      .goal('two', { from: ['b'] });
    const run = (other) => Phases.from().run(pipeline, { other }, { goals: ['one', 'two'] });
    expect(run(1).gen.outputs.one.seen).toBe(1);
    expect(thrown(() => run(2))).toMatchObject({
      code: 'AMBIGUOUS_INPUT',
      key: 'n',
      phase: 'check',
    });
  });
});

test("a scope's methods work when destructured, and are still tracked", () => {
  const pipeline = only(({ get, getOrThrow, getAs, has, keys, toObject }) => ({
    all: [get('n'), getOrThrow('n'), getAs('n', Number.isInteger), has('n'), keys(), toObject()],
  }));
  const { outputs } = pipeline.run({ n: 2 }, { previous: pipeline.run({ n: 1 }) });
  expect(outputs.out.all).toEqual([2, 2, 2, true, ['n'], { n: 2 }]);
});
