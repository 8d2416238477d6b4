import { Phases, Pipeline } from 'immutable-scopes';
import { codeOf, thrown } from '../../support/errors';
import { invoice, ORDER, pagesOf, rejection, single, site } from '../samples';

describe('when', () => {
  const double = (s) => ({ twice: s.get('n') * 2 });
  const pipeline = single(double, { when: (s) => s.get('level') > 0, needs: ['n'] });

  test('skips the step, and what it reads is tracked', () => {
    const off = pipeline.run({ level: 0 });
    expect([off.outputs.out, off.ran, off.why('only')]).toEqual([
      {},
      [],
      { ran: false, reason: 'skipped' },
    ]);
    const still = pipeline.run({ level: 0, n: 1 }, { previous: off });
    expect(still.why('only').reason).toBe('skipped');
    const on = pipeline.run({ level: 1, n: 1 }, { previous: still });
    expect([on.outputs.out, on.why('only')]).toEqual([
      { twice: 2 },
      { ran: true, reason: 'changed', keys: ['level'] },
    ]);
    expect(pipeline.run({ level: 2, n: 1 }, { previous: on }).ran).toEqual([]);
    expect(pipeline.run({ level: 0, n: 1 }, { previous: on }).outputs.out).toEqual({});
  });

  test('that is replaced is asked, though the version stays', () => {
    const versioned = (wanted) => single(double, { version: 1, when: () => wanted });
    const off = versioned(false).run({ n: 1 }, { previous: versioned(true).run({ n: 1 }) });
    expect(off.outputs.out).toEqual({});
    expect(versioned(true).run({ n: 1 }, { previous: off }).outputs.out).toEqual({ twice: 2 });
  });

  test('is told from a step that outputs nothing', () => {
    const quiet = single(() => ({}), { when: (s) => s.get('on') });
    const on = quiet.run({ on: true }, { previous: quiet.run({ on: false }) });
    expect(quiet.run({ on: true }, { previous: on }).why('only').reason).toBe('unchanged');
  });

  test('leaves an edge for one output empty, and is named by a strict reader', () => {
    const skipped = Pipeline.strict().step('a', double, { when: () => false });
    expect(
      skipped.goal('out').connect('a', 'out', { from: 'twice', to: 'm' }).run().outputs.out,
    ).toEqual({});
    const reader = skipped.step('b', (s) => ({ m: s.get('twice') }), { from: ['a'] });
    expect(thrown(() => reader.run({}, { goals: ['b'] })).message).toMatch(/"a" was skipped/);
  });

  test('keeps the items of an each for when it is wanted again', () => {
    const pages = site((page) => page.text, { when: (s) => s.get('on') });
    const run = [true, false, true].reduce(
      (previous, on) => pages.run({ on, pages: pagesOf('a') }, { previous }),
      undefined,
    );
    expect([run.outputs.out.html, run.why('html').items]).toEqual([['A'], []]);
  });

  test('fails the step if it throws, or gives a promise', async () => {
    expect(thrown(() => single(double, { when: (s) => s.get('a').b }).run())).toMatchObject({
      code: 'STEP_FAILED',
      step: 'only',
    });
    const error = await rejection(single(double, { when: async () => false }).runAsync());
    expect(error.message).toMatch(/when that returned a promise/);
  });
});

describe('always and force', () => {
  let clock;
  const tick = () => ({ time: clock });
  const reading = (action, options?) =>
    Pipeline.strict()
      .step('tick', action, options)
      .step('show', (s) => ({ text: JSON.stringify(s.toObject()) }), { from: ['tick'] })
      .goal('out', { from: ['show'] });
  const after = (pipeline, times, options = {}, context = {}) =>
    times.reduce(
      (previous, time) => ((clock = time), pipeline.run(context, { previous, ...options })),
      undefined,
    );

  test.each([
    ['a step', reading(tick, { always: true, version: 1 })],
    ['a nested step', reading(single(single(tick, { always: true })), { version: 1 })],
    ['a nested pipeline', reading(single(tick), { always: true })],
    ['a step that was skipped', reading(single(tick, { always: true, when: () => clock > 1 }))],
  ])(
    '%s that is always runs each time, and its followers only if it gave something new',
    (_, pipeline) => {
      expect(after(pipeline, [1, 2]).outputs.out.text).toContain('"time":2');
      const run = after(pipeline, [1, 2, 2]);
      expect([run.ran, run.why('tick')]).toEqual([['tick'], { ran: true, reason: 'always' }]);
    },
  );

  test.each([tick, single(tick)])('force holds for one run, also within: %p', (action) => {
    const pipeline = reading(action);
    const forced = after(pipeline, [1, 2], { force: ['tick'] });
    expect([forced.outputs.out.text, forced.why('tick').reason]).toEqual([
      expect.stringContaining('2'),
      'forced',
    ]);
    expect(pipeline.run({}, { previous: forced }).ran).toEqual([]);
  });

  test.each([
    ['always', { always: true }, {}],
    ['forced', {}, { force: ['html'] }],
  ])('every item is %s', (reason, options, asked) => {
    const run = after(
      site(() => clock, options),
      [1, 2],
      asked,
      { pages: { a: 0, b: 0 } },
    );
    expect([run.outputs.out.html, run.why('html', 'b')]).toEqual([
      { a: 2, b: 2 },
      { ran: true, reason },
    ]);
  });

  test('a forced step that failed is not answered from before', () => {
    const pipeline = reading(() => ({ time: clock.toFixed() }), { version: 1 });
    const { run } = thrown(() => after(pipeline, [1, null], { force: ['tick'] }));
    clock = 3;
    for (const previous of [run, run.toCache()]) {
      expect(pipeline.run({}, { previous }).outputs.out.text).toContain('3');
    }
  });

  test('force takes the names of steps, needed or not', () => {
    const run = (force) => invoice.run(ORDER, { goals: ['price'], force });
    expect([['tux'], ['invoice'], 'tax'].map((force) => codeOf(() => run(force)))).toEqual([
      'UNKNOWN_STEP',
      'INVALID_ARGUMENT',
      'INVALID_ARGUMENT',
    ]);
    expect(run(['tax']).ran).toEqual(['price']);
  });
});

describe('onStep', () => {
  const pipeline = invoice.step('off', () => ({}), { when: () => false }).connect('off', 'invoice');

  test('hears under run what it hears under runAsync', async () => {
    const heard = async (method) => {
      const events = [];
      const onStep = ({ step, status, done, total }) =>
        events.push(`${step} ${status} ${done}/${total}`);
      const previous = await pipeline[method](ORDER, { onStep });
      await pipeline[method]({ ...ORDER, qty: 5, unit: 2 }, { onStep, previous });
      return events;
    };
    expect(await heard('run')).toEqual([
      ...['price started 0/3', 'price finished 1/3', 'tax started 1/3', 'tax finished 2/3'],
      ...['off skipped 3/3', 'price started 1/3', 'price finished 2/3', 'tax reused 3/3'],
    ]);
    expect(await heard('runAsync')).toEqual(await heard('run'));
  });

  test('is told how long each step and item took', () => {
    jest.useFakeTimers();
    const spend = (ms) => {
      jest.advanceTimersByTime(ms);
      if (ms === 7) throw new Error('seven');
    };
    const times = [];
    const onStep = ({ item, status, ms }) => status === 'started' || times.push([item, status, ms]);
    thrown(() => site(spend).run({ pages: [20, 7] }, { onStep }));
    single(() => spend(5)).run({}, { onStep });
    jest.useRealTimers();
    expect(times).toEqual([
      [20, 'finished', 20],
      [7, 'failed', 7],
      [undefined, 'failed', 27],
      [undefined, 'finished', 5],
    ]);
  });

  test('that throws stops a run, and finished work is kept', () => {
    const onStep = ({ step }) => step === 'tax' && null.stop;
    const { code, run } = thrown(() => pipeline.run(ORDER, { onStep }));
    expect([code, run.ran]).toEqual(['ABORTED', ['price']]);
  });

  test('and force go to every phase', () => {
    const onStep = jest.fn();
    Phases.from().run(
      single(() => ({})),
      {},
      { onStep, force: ['only'] },
    );
    expect(onStep.mock.calls.map(([{ status }]) => status).join()).toBe(
      'started,finished,started,finished',
    );
  });
});
