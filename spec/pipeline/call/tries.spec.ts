import { Pipeline } from 'immutable-scopes';
import { codeOf } from '../../support/errors';
import { fanIn, rejection, single, site } from '../samples';

let began;
beforeEach(() => (began = jest.useFakeTimers().now()));
afterEach(() => {
  const left = jest.getTimerCount();
  jest.useRealTimers();
  expect(left).toBe(0);
});

const now = () => jest.now() - began;
/** What `promise` gives, once every timer has fired. */
const played = async (promise) => (await Promise.all([promise, jest.runAllTimersAsync()]))[0];
const hang = () => new Promise(() => {});

/** An action that fails `count` times, and notes when it was called. */
function flaky(count, fail = () => Promise.reject(new Error('offline'))) {
  const times = [];
  return Object.assign((s) => (times.push(now()) > count ? { ok: true } : fail(s)), { times });
}

describe('retry', () => {
  test.each([
    [2, [0, 0, 0]],
    [{ count: 5, delay: 100 }, [0, 100, 300, 700]],
  ])('%j tries at %j', async (retry, times) => {
    const action = flaky(times.length - 1);
    expect((await played(single(action, { retry }).runAsync())).outputs.out).toEqual({ ok: true });
    expect(action.times).toEqual(times);
  });

  test('with no delay still lets a signal fire', async () => {
    const controller = new AbortController();
    setTimeout(() => controller.abort(), 0);
    const run = single(flaky(500), { retry: 999 }).runAsync({}, { signal: controller.signal });
    expect((await played(rejection(run))).code).toBe('ABORTED');
  });

  test('gives up with the last error', async () => {
    const action = flaky(9, () => {
      throw new Error(`try ${action.times.length}`);
    });
    const error = await played(rejection(single(action, { retry: 2 }).runAsync()));
    expect(error).toMatchObject({
      code: 'STEP_FAILED',
      tries: 3,
      message: 'The step "only" failed after 3 tries: try 3',
    });
  });

  test('is not for a missing input, nor for run', async () => {
    const action = flaky(9, (s) => s.getOrThrow('k'));
    const strict = Pipeline.strict().step('a', action, { retry: 2 });
    expect((await rejection(strict.runAsync({}, { goals: ['a'] }))).code).toBe('MISSING_INPUT');
    expect(codeOf(() => single(action, { retry: 2, timeout: 5 }).run())).toBe('STEP_FAILED');
    expect(action.times).toHaveLength(2);
  });

  test('lends its turn out while it waits, and takes one again', async () => {
    const action = flaky(1);
    const slow = () => new Promise((resolve) => setTimeout(resolve, 500));
    const pipeline = fanIn([action, slow]).redefine('s0', action, {
      retry: { count: 1, delay: 100 },
    });
    await played(pipeline.runAsync({}, { concurrency: 1 }));
    expect(action.times).toEqual([0, 500]);
  });

  test('is for each item alone, and for what a nested pipeline has not finished', async () => {
    const pages = [flaky(0), flaky(2), flaky(1)];
    await played(site((page) => page(), { retry: 2 }).runAsync({ pages }));
    const steps = [flaky(0), flaky(2)];
    await played(single(fanIn(steps), { retry: 2 }).runAsync());
    expect([...pages, ...steps].map(({ times }) => times.length)).toEqual([1, 3, 2, 1, 3]);
  });

  test('keeps the reads of the try that succeeded', async () => {
    const pipeline = single(
      flaky(1, (s) => s.get('k').missing),
      { retry: 1 },
    );
    expect(
      (await pipeline.runAsync({ k: 1 }, { previous: await pipeline.runAsync() })).ran,
    ).toEqual([]);
  });
});

describe('timeout', () => {
  test.each([
    ['a step', (action, options) => single(action, options)],
    ['an item', (action, options) => site((_, s) => action(s), options)],
    ['a nested pipeline', (action, options) => single(single(action), options)],
    [
      'a nested item',
      (action, options) =>
        single(
          site((_, s) => action(s), { timeout: 999 }),
          options,
        ),
    ],
  ])('fires the signal of each try of %s, which fails and frees its turn', async (_, make) => {
    const fired = [];
    const stall = ({ signal }) => {
      signal.addEventListener('abort', () => fired.push([now(), signal.reason.name]));
      return hang();
    };
    const run = (count) =>
      make(flaky(count, stall), { timeout: 50, retry: 1 }).runAsync(
        { pages: [1] },
        { concurrency: 1 },
      );
    const error = await played(rejection(run(2)));
    expect([error.code, error.cause.name]).toEqual(['STEP_FAILED', 'TimeoutError']);
    expect(error.message).toMatch(/failed after 2 tries: It took more than 50 ms/);
    expect((await played(run(1))).isComplete).toBe(true);
    expect(fired).toEqual([50, 100, 150].map((time) => [time, 'TimeoutError']));
  });

  test('does not count the wait for a turn', async () => {
    const pipeline = site(() => new Promise((resolve) => setTimeout(resolve, 40)), { timeout: 50 });
    await played(pipeline.runAsync({ pages: [1, 2, 3] }, { concurrency: 1 }));
    expect(now()).toBe(120);
  });

  test('of a nested pipeline whose steps are in line leaves the limit as it was', async () => {
    let [running, most] = [0, 0];
    const work = async () => {
      most = Math.max(most, ++running);
      await new Promise((resolve) => setTimeout(resolve, 100));
      running--;
    };
    const inner = fanIn([hang, hang, hang]);
    const pipeline = fanIn([inner, work, work, work]).redefine('s0', inner, { timeout: 50 });
    const { run } = await played(
      rejection(pipeline.runAsync({}, { concurrency: 1, keepGoing: true })),
    );
    expect([run.ran, most]).toEqual([['s1', 's2', 's3'], 1]);
  });

  test('drops a result that comes too late', async () => {
    const late = flaky(1, () => new Promise((resolve) => setTimeout(resolve, 80, { ok: false })));
    const run = await played(
      single(late, { timeout: 50, retry: { count: 1, delay: 100 } }).runAsync(),
    );
    expect(run.outputs.out).toEqual({ ok: true });
  });
});

test.each([
  ['a try', hang, { timeout: 9000, retry: 3 }],
  ['a delay', flaky(9), { retry: { count: 3, delay: 9000 } }],
])(
  "the run's signal ends %s at once, with no failure and no timer left",
  async (_, action, options) => {
    const controller = new AbortController();
    const spy = jest.fn(action);
    setTimeout(() => controller.abort('enough'), 10);
    const error = await played(
      rejection(single(spy, options).runAsync({}, { signal: controller.signal })),
    );
    expect([error.code, error.errors, now(), spy.mock.calls.length]).toEqual([
      'ABORTED',
      [],
      10,
      1,
    ]);
    expect(spy.mock.calls[0][0].signal.reason).toBe('enough');
  },
);

test.each([
  ...[-1, 1.5, Infinity, '2', null, {}, { count: 1, delay: -1 }, { count: 1, wait: 1 }].map(
    (retry) => ({ retry }),
  ),
  ...[0, -1, NaN, '5', 2 ** 31].map((timeout) => ({ timeout })),
  ...[NaN, null, [1]].map((version) => ({ version })),
  { when: true },
  { always: 1 },
])('the option %j is refused', (options) => {
  expect(codeOf(() => single(hang, options))).toBe('INVALID_ARGUMENT');
});

test('options that ask for nothing leave the step as it was', () => {
  const options = { retry: 0, timeout: Infinity, always: false, when: undefined };
  expect(single(hang, options)).toEqual(single(hang));
});
