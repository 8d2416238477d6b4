import { getEventListeners } from 'node:events';
import { Pipeline } from 'immutable-scopes';
import { fanIn, invoice, ORDER, rejection, single } from '../samples';

const tick = () => new Promise(setImmediate);

/** Steps that end when the test says so. `open` holds the controls of those that have started. */
function gates(count) {
  const open = [];
  const steps = Array.from(
    { length: count },
    (_, n) => (scope) => new Promise((resolve, reject) => (open[n] = { resolve, reject, scope })),
  );
  return { open, steps };
}

test('independent steps run side by side, and merge in the order of connection', async () => {
  const { open, steps } = gates(3);
  const running = fanIn(steps).runAsync();
  await tick();
  for (const n of [2, 0, 1]) {
    open[n].resolve({ n });
    await tick();
  }
  expect((await running).toJSON()).toMatchObject({
    outputs: { out: { n: [0, 1, 2] } },
    ran: ['s0', 's1', 's2'],
  });
});

test('concurrency counts the steps of nested pipelines too', async () => {
  const { open, steps } = gates(4);
  const running = fanIn([fanIn(steps.slice(0, 2)), fanIn(steps.slice(2))]).runAsync(
    {},
    { concurrency: 2 },
  );
  const started = [];
  for (let round = 0; round < 2; round++) {
    await tick();
    started.push(Object.keys(open).length);
    open.forEach(({ resolve }) => resolve());
  }
  expect([started, (await running).isComplete]).toEqual([[2, 4], true]);
});

describe('after a failure', () => {
  test('running steps finish and are kept, and later ones do not start', async () => {
    const { open, steps } = gates(3);
    const running = rejection(fanIn(steps).runAsync({}, { concurrency: 2 }));
    await tick();
    open[0].reject(new Error('first'));
    await tick();
    open[1].resolve({});
    const error = await running;
    expect(error).toMatchObject({ code: 'STEP_FAILED', step: 's0', cause: { message: 'first' } });
    expect([error.run.ran, open.length]).toEqual([['s1'], 2]);
  });

  test('of two missing outputs, the first connected is named, whichever went first', async () => {
    const { open, steps } = gates(2);
    const source = (n) => (s) => (s.has('again') ? steps[n](s) : { n });
    const pipeline = Pipeline.from({ s0: source(0), s1: source(1) })
      .goal('out')
      .connect('s0', 'out', { from: 'n' })
      .connect('s1', 'out', { from: 'n' });
    const running = rejection(pipeline.runAsync({ again: true }, { previous: pipeline.run() }));
    for (const n of [1, 0]) {
      await tick();
      open[n].resolve({});
    }
    expect(await running).toMatchObject({ code: 'MISSING_INPUT', source: 's0' });
  });

  test('keepGoing runs all that it can, and lists every error in the fixed order', async () => {
    const late = () => tick().then(() => Promise.reject('late'));
    const pipeline = fanIn([late, (s) => s.getOrThrow('x'), {}]);
    const error = await rejection(pipeline.runAsync({}, { keepGoing: true }));
    expect(error.message).toBe('The step "s0" failed: "late"');
    expect([error.errors.map(({ step }) => step), error.run.ran]).toEqual([['s0', 's1'], ['s2']]);
  });
});

describe('a signal', () => {
  test('ends the run at once, inside nested pipelines too, and keeps finished work', async () => {
    const { open, steps } = gates(2);
    const done = jest.fn();
    const pipeline = fanIn([{ a: 1 }, fanIn([done, ...steps])]);
    const controller = new AbortController();
    const { signal } = controller;
    const running = rejection(pipeline.runAsync({}, { signal, concurrency: 1 }));
    await tick();
    expect(open[0].scope.signal).toBe(signal);
    controller.abort('enough');
    const error = await running;
    expect(error).toMatchObject({ code: 'ABORTED', cause: 'enough', errors: [] });
    expect(getEventListeners(signal, 'abort')).toEqual([]);

    open[0].resolve({ late: true });
    await tick();
    expect([error.run.ran, error.run.isComplete, open.length]).toEqual([['s0'], false, 1]);
    const resumed = pipeline.runAsync({}, { previous: error.run });
    await tick();
    open.forEach(({ resolve }) => resolve({ n: 1 }));
    expect((await resumed).outputs.out).toEqual({ a: 1, out: { n: [1, 1] } });
    expect(done).toHaveBeenCalledTimes(1);
  });

  test('leaves a partial run that a late result does not change', async () => {
    const { open, steps } = gates(1);
    const controller = new AbortController();
    const running = rejection(fanIn(steps).runAsync({}, { signal: controller.signal }));
    await tick();
    controller.abort();
    const { run } = await running;
    open[0].resolve({ late: true });
    await tick();
    expect([run.ran, run.outputsOf('s0')]).toEqual([[], undefined]);
  });

  test('lists the failures that came before it, in nested pipelines too', async () => {
    const { open, steps } = gates(4);
    const controller = new AbortController();
    const pipeline = fanIn([steps[0], steps[1], fanIn(steps.slice(2))]);
    const running = rejection(pipeline.runAsync({}, { signal: controller.signal }));
    await tick();
    open[3].reject(new Error('inner'));
    open[1].reject(new Error('outer'));
    await tick();
    controller.abort();
    expect(await running).toMatchObject({
      code: 'ABORTED',
      errors: [
        { code: 'STEP_FAILED', step: 's1', cause: { message: 'outer' } },
        { code: 'STEP_FAILED', step: 's2', cause: { cause: { message: 'inner' } } },
      ],
    });
  });

  test('that is already aborted lets no step start', async () => {
    const action = jest.fn();
    const error = await rejection(single(action).runAsync({}, { signal: AbortSignal.abort() }));
    expect([error.code, error.errors, action.mock.calls]).toEqual(['ABORTED', [], []]);
  });
});

describe('onStep', () => {
  const eventsOf = async (pipeline, context, previous?) => {
    const events = [];
    const onStep = ({ within, step, status, done, total }) =>
      events.push(`${[...within, step].join('/')} ${status} ${done}/${total}`);
    await pipeline.runAsync(context, { previous, onStep }).catch(() => events.push('rejected'));
    return events;
  };

  test('tells of each step that starts, finishes, is spared or fails', async () => {
    expect(await eventsOf(invoice, { ...ORDER, qty: 5, unit: 2 }, invoice.run(ORDER))).toEqual([
      'price started 0/2',
      'price finished 1/2',
      'tax reused 2/2',
    ]);
    expect(await eventsOf(single(single((s) => s.getOrThrow('x'))), {})).toEqual([
      'only started 0/1',
      'only/only started 0/1',
      'only/only failed 1/1',
      'only failed 1/1',
      'rejected',
    ]);
  });

  test('tells of a goal or a link only if it fails, and counts neither', async () => {
    const link = (s) => ({ n: s.getOrThrow('n') });
    const pipeline = Pipeline.from({ a: () => ({}), b: () => ({}) })
      .goal('mid')
      .goal('out')
      .withDefaultGoal('out')
      .connect('a', 'mid', { link })
      .connect('mid', 'b')
      .connect('b', 'out');
    const [a, b] = [
      ['a started 0/2', 'a finished 1/2'],
      ['b started 1/2', 'b finished 2/2'],
    ];
    expect(await eventsOf(pipeline, { n: 1 })).toEqual([...a, ...b]);
    expect(await eventsOf(pipeline, {})).toEqual([...a, 'mid failed 1/2', 'rejected']);
  });

  test('counts a step that has taken the place of a goal', async () => {
    const inner = Pipeline.empty().goal('a');
    const replaced = inner.remove('a').step('a', () => ({}));
    const totals = [];
    const onStep = ({ total }) => totals.push(total);
    await replaced.runAsync({}, { goals: ['a'], previous: inner.run(), onStep });
    expect(totals).toEqual([1, 1]);
  });

  test('may abort a step before it is called, and hears no more', async () => {
    const action = jest.fn();
    const controller = new AbortController();
    const onStep = jest.fn(() => controller.abort());
    const { signal } = controller;
    const error = await rejection(single(action).runAsync({}, { signal, onStep }));
    expect([error.code, action.mock.calls, onStep.mock.calls.length]).toEqual(['ABORTED', [], 1]);
  });

  test('hears nothing of a step that ends after it has aborted the run', async () => {
    const controller = new AbortController();
    const onStep = jest.fn();
    const { signal } = controller;
    await rejection(single(() => controller.abort()).runAsync({}, { signal, onStep }));
    expect(onStep.mock.calls.map(([{ status }]) => status)).toEqual(['started']);
  });

  test('stops the run if it throws', async () => {
    const onStep = ({ step, outputs }) => {
      if (outputs) throw new Error(`${step} gave ${outputs.net}`);
    };
    const error = await rejection(invoice.runAsync(ORDER, { onStep }));
    expect([error.code, error.cause.message, error.run.ran]).toEqual([
      'ABORTED',
      'price gave 10',
      ['price'],
    ]);
  });
});

test.each([
  [{ concurrency: 0 }, 'concurrency must be a whole number from 1'],
  [{ signal: {} }, 'signal must be an AbortSignal'],
  [{ keepGoing: 1 }, 'keepGoing must be'],
  [{ onStep: 1 }, 'onStep must be'],
  [{ jobs: 2 }, 'jobs'],
])('the options %j are refused', async (options, text) => {
  expect(await rejection(invoice.runAsync(ORDER, options))).toMatchObject({
    code: 'INVALID_ARGUMENT',
    message: expect.stringContaining(text),
  });
});
