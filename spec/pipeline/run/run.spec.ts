import { inspect } from 'node:util';
import { Map as ImmutableMap } from 'immutable';
import { Pipeline, Scope } from 'immutable-scopes';
import { AWKWARD_KEYS } from '../../support/arbitraries';
import { codeOf, thrown } from '../../support/errors';
import { fanIn, invoice, ORDER, single } from '../samples';

describe('a run', () => {
  test('gives the outputs of its goal, and says what ran', () => {
    const first = invoice.run(ORDER);
    expect(first.outputs).toEqual({ invoice: { gross: 15 } });
    expect([first.ran, first.isComplete, first.pipeline]).toEqual([
      ['price', 'tax'],
      true,
      invoice,
    ]);
    expect([first.outputsOf('price'), first.get('price', 'net')]).toEqual([{ net: 10 }, 10]);
    expect(first.get('price', 'toString')).toBeUndefined();
    expect(first.why('price')).toEqual({ ran: true, reason: 'new' });
    expect(first.why('invoice')).toEqual({ ran: false, reason: 'goal' });
  });

  test('takes a Scope, a Map or pairs as its context', () => {
    const scope = Scope.from({ ...ORDER, rate: 9 }).extend({ rate: 0.5 });
    for (const context of [scope, ImmutableMap(ORDER), Object.entries(ORDER)]) {
      expect(invoice.run(context).outputs.invoice.gross).toBe(15);
    }
    expect(invoice.run(scope).context).toBe(scope);
  });

  test('does only what its goals need', () => {
    const two = invoice.goal('quote').connect('price', 'quote').goal('idle');
    expect(Object.keys(two.run(ORDER).outputs)).toEqual(['invoice']);
    const quote = two.withDefaultGoal('quote').run(ORDER);
    expect([quote.outputs, quote.ran]).toEqual([{ quote: { net: 10 } }, ['price']]);
    expect([quote.why('tax').reason, quote.outputsOf('tax')]).toEqual(['not-needed', undefined]);
    expect(two.run(ORDER, { goals: new Set(['idle', 'price']) }).outputs).toEqual({
      idle: {},
      price: { net: 10 },
    });
    expect(Pipeline.empty().run().outputs).toEqual({});
  });

  test('cannot be changed through what a step returned, or what it hands out', () => {
    const returned = { n: 1 };
    const run = single(() => returned).run();
    returned.n = 2;
    expect(run.outputs.out).toEqual({ n: 1 });
    expect([run.outputs, run.outputs.out, run.ran].every(Object.isFrozen)).toBe(true);
  });

  test('takes an output named then for a value, unless it is a function', () => {
    expect(single(() => ({ then: 'later' })).run().outputs.out).toEqual({ then: 'later' });
  });

  test('prints and converts', () => {
    const run = invoice.run(ORDER);
    expect(inspect(run).split('\n')).toEqual([
      'PipelineRun',
      "  ran: 'price', 'tax'",
      '  outputs: { invoice: { gross: 15 } }',
    ]);
    expect(JSON.parse(JSON.stringify(run))).toEqual({
      outputs: { invoice: { gross: 15 } },
      ran: ['price', 'tax'],
      isComplete: true,
    });
    expect(inspect(fanIn(Array(103).fill({})).run())).toContain('… 3 more');
  });

  test.each(AWKWARD_KEYS)('takes %p as a step, a goal and a key', (name) => {
    const copy = (s) => ({ [name]: s.get(name) });
    const pipeline = Pipeline.from([[name, copy]])
      .step('other', () => ({ z: 0 }))
      .goal('out')
      .connect(name, 'out', { from: name })
      .connect('other', 'out');
    const first = pipeline.run({ [name]: 1 });
    const next = pipeline.run({ [name]: 2 }, { previous: first, goals: ['out', name] });
    expect(Object.entries(next.outputs.out)).toContainEqual([name, 2]);
    expect([Object.keys(next.outputs).includes(name), next.ran]).toEqual([true, [name]]);
    expect(pipeline.run().outputs.out[name]).toBeUndefined();
  });
});

describe('what a step sees', () => {
  const seen = (read) =>
    single((s) => ({ seen: read(s) }), { bindings: { a: 'own' } })
      .step('feed', () => ({ a: 'input', b: 'input', gap: undefined }))
      .connect('feed', 'only')
      .run({ a: 'context', b: 'context', c: 'context', gap: 'context' }).outputs.out.seen;
  const local = { levels: 'local' };

  test('its bindings, then its inputs, then the context', () => {
    expect(seen((s) => s.toObject())).toStrictEqual({
      a: 'own',
      b: 'input',
      c: 'context',
      gap: undefined,
    });
    expect(seen((s) => [s.keys(local), s.get('c', local), s.has('c', local), s.has('c')])).toEqual([
      ['a', 'b', 'gap'],
      undefined,
      false,
      true,
    ]);
  });

  test('checked reads', () => {
    const isText = (value) => typeof value === 'string';
    expect(seen((s) => [s.getOrThrow('gap'), s.getAs('b', isText)])).toEqual([undefined, 'input']);
  });

  test.each([
    [(s) => s.getOrThrow('z'), { code: 'KEY_NOT_FOUND', key: 'z' }],
    [(s) => s.getAs('gap', () => false), { code: 'WRONG_TYPE', key: 'gap' }],
    [(s) => s.get('a', { levels: 1 }), { code: 'INVALID_ARGUMENT', argument: 'levels' }],
    [(s) => s.get(1), { code: 'INVALID_ARGUMENT', argument: 'The key', value: 1 }],
  ])('a bad read as an error (%#)', (read, cause) => {
    expect(thrown(() => seen(read)).cause).toMatchObject(cause);
  });

  test('only those keys of the context that it could read', () => {
    const context = new Map([
      [1, 'number'],
      ['a', 'text'],
    ]);
    expect(single((s) => s.toObject()).run(context).outputs.out).toEqual({ a: 'text' });
  });

  test('nothing once it has ended, since such a read could not be tracked', () => {
    const escaped = seen((s) => s);
    expect(thrown(() => escaped.get('c'))).toMatchObject({
      code: 'INVALID_ARGUMENT',
      step: 'only',
      message: expect.stringContaining('"only" was read after the step had ended'),
    });
  });

  test.each([
    [{}, { n: [1, 2], list: [1, 2], deep: { a: 1, b: 2 } }],
    [{ strategy: 'keep' }, { n: 1, list: [1], deep: { a: 1, b: 2 } }],
    [{ strategy: 'replace' }, { n: 2, list: [2], deep: { a: 1, b: 2 } }],
    [
      { strategy: 'replace', arrays: 'concat' },
      { n: 2, list: [1, 2], deep: { a: 1, b: 2 } },
    ],
  ])('inputs merged in the order of connection, under %j', (options, merged) => {
    const outputs = [
      { n: 1, list: [1], deep: { a: 1 } },
      { n: 2, list: [2], deep: { b: 2 } },
    ];
    expect(fanIn(outputs, options).run().outputs.out).toEqual(merged);
  });

  test('what each kind of edge passes', () => {
    const base = Pipeline.from({ a: () => ({ x: 1, y: 2 }) }).goal('out');
    const passed = (pipeline) => pipeline.run({ k: 10 }).outputs.out;
    const link = (s) => ({ sum: s.get('x') + s.get('k') });
    expect(passed(base.connect('a', 'out'))).toEqual({ x: 1, y: 2 });
    expect(passed(base.connect('a', 'out', { from: 'x', to: 'z' }))).toEqual({ z: 1 });
    expect(passed(base.connect('a', 'out', { link }))).toEqual({ sum: 11 });
    expect(base.order('a', 'out').run().toJSON()).toMatchObject({ ran: ['a'] });
    expect(passed(base.order('a', 'out'))).toEqual({});
    expect(passed(base.goal('mid').connect('a', 'mid').connect('mid', 'out')).y).toBe(2);
  });

  test('a nested pipeline sees the same, and outputs all its goals', () => {
    const outer = single(invoice.goal('quote').connect('price', 'quote'), { bindings: { rate: 0 } })
      .step('count', () => ({ qty: 3 }))
      .connect('count', 'only');
    expect(outer.run(ORDER).outputs.out).toEqual({ invoice: { gross: 15 }, quote: { net: 15 } });
  });
});

describe('a failure names the step', () => {
  test('a step that throws, whose partial run spares the finished work', () => {
    const cause = new RangeError('no rate');
    const broken = invoice.redefine('tax', () => {
      throw cause;
    });
    const error = thrown(() => broken.run(ORDER));
    expect(error).toMatchObject({ code: 'STEP_FAILED', step: 'tax', cause });
    expect(error.message).toBe('The step "tax" failed: no rate');
    expect(error).not.toHaveProperty('errors');
    const { run } = error;
    expect([run.isComplete, run.ran, run.outputs]).toEqual([false, ['price'], {}]);
    expect([run.why('tax').reason, run.why('invoice').reason]).toEqual(['failed', 'not-reached']);
    expect(inspect(run)).toMatch(/^PipelineRun \(partial\)/);
    const mended = invoice.run(ORDER, { previous: run });
    expect([mended.ran, mended.outputs.invoice.gross]).toEqual([['tax'], 15]);
  });

  test('an unmet need, before the step is called', () => {
    const action = jest.fn();
    const needy = single(action, { needs: ['key'] });
    const missing = { code: 'MISSING_INPUT', step: 'only', key: 'key' };
    expect(thrown(() => needy.run())).toMatchObject(missing);
    expect(action).not.toHaveBeenCalled();
    const previous = needy.run({ key: undefined });
    expect(thrown(() => needy.run({}, { previous }))).toMatchObject(missing);
    expect(thrown(() => single(needy).run())).toMatchObject({ ...missing, cause: missing });
  });

  test('an edge whose output is not there, and a link that throws', () => {
    expect(thrown(() => invoice.connect('price', 'tax', { from: 'nte' }).run(ORDER))).toMatchObject(
      {
        code: 'MISSING_INPUT',
        step: 'tax',
        source: 'price',
        key: 'nte',
      },
    );
    const link = (s) => s.getOrThrow('nte');
    const error = thrown(() => invoice.connect('price', 'tax', { link }).run(ORDER));
    expect(error).toMatchObject({ code: 'STEP_FAILED', step: 'tax', source: 'price' });
    expect(error.message).toMatch(/^The link from "price" to "tax" failed/);
  });

  test('an async step under run, whose rejection does not go unhandled', () => {
    const error = thrown(() => single(() => Promise.reject(new Error('late'))).run());
    expect(error).toMatchObject({ code: 'ASYNC_STEP', step: 'only' });
    expect(error.message).toContain('runAsync');
  });

  test.each([1, null, [1], new Map()])('%p as a result', (result) => {
    expect(thrown(() => single(() => result).run())).toMatchObject({
      code: 'STEP_FAILED',
      step: 'only',
      cause: { code: 'INVALID_ARGUMENT' },
      message: expect.stringContaining('Its result must be a plain object of named outputs'),
    });
  });

  test('inputs that cannot be merged', () => {
    const loop = {};
    loop.self = loop;
    for (const count of [2, 12]) {
      expect(thrown(() => fanIn(Array(count).fill({ loop })).run())).toMatchObject({
        code: 'STEP_FAILED',
        step: 'out',
        cause: { code: 'CYCLE' },
      });
    }
  });

  test('pipelines nested without end', () => {
    let nested = invoice;
    for (let depth = 0; depth < 256; depth++) nested = single(nested);
    expect(nested.run(ORDER).isComplete).toBe(true);
    let error = thrown(() => single(nested).run(ORDER));
    while (error.cause) error = error.cause;
    expect(error).toMatchObject({ code: 'TOO_DEEP', limit: 256 });
    expect(error.message).toContain('nested more than 256 deep');
  });
});

test('bad arguments of a run are refused', () => {
  for (const call of [
    () => invoice.run(5),
    () => invoice.run(ORDER, { goal: 'invoice' }),
    () => invoice.run(ORDER, null),
  ]) {
    expect(codeOf(call)).toBe('INVALID_ARGUMENT');
  }
  for (const [call, start] of [
    [() => invoice.run(ORDER, { goals: 'invoice' }), 'goals must be'],
    [() => invoice.run(ORDER, { previous: {} }), 'previous must be a run'],
    [
      () => invoice.remove('invoice').run(ORDER),
      'goals must be given, or the pipeline given a goal',
    ],
  ]) {
    const message = expect.stringMatching(`^${start}`);
    expect(thrown(call)).toMatchObject({ code: 'INVALID_ARGUMENT', message });
  }
  const unknown = { code: 'UNKNOWN_STEP', step: 'tux' };
  expect(thrown(() => invoice.run(ORDER, { goals: ['tux'] }))).toMatchObject(unknown);
  for (const method of ['why', 'get', 'outputsOf']) {
    expect(thrown(() => invoice.run(ORDER)[method]('tux'))).toMatchObject(unknown);
  }
});
