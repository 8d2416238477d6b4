import { getEventListeners } from 'node:events';
import { fanIn, invoice, ORDER, single } from './samples';

const tick = () => new Promise(setImmediate);
const rejection = (promise) =>
  promise.then(
    () => Promise.reject(new Error('Expected a rejection.')),
    (error) => error,
  );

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
    expect(error).toMatchObject({ code: 'ABORTED', cause: 'enough' });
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

test.each([{ concurrency: 0 }, { signal: {} }, { keepGoing: 1 }, { onStep: 1 }, { jobs: 2 }])(
  'the options %j are refused',
  async (options) => {
    expect((await rejection(invoice.runAsync(ORDER, options))).code).toBe('INVALID_ARGUMENT');
  },
);
