import { Map as ImmutableMap, Set as ImmutableSet } from 'immutable';
import { Phases, Pipeline, Scope } from 'immutable-scopes';
import { codeOf, thrown } from '../../support/errors';
import { rejection, single, site } from '../samples';

const again = (pipeline, context) =>
  pipeline.run(context, { previous: pipeline.run(context), verify: true });
const blamed = (work) => {
  const { code, step, item, key } = thrown(work);
  return { code, step, item, key };
};
const clock = () =>
  (
    (now) => () =>
      (now += 0.5)
  )(0);

test('pure steps are each called once more, and the run tells of them as it would have', () => {
  const action = jest.fn((page) => ({
    url: new URL(page, 'https://example.org'),
    show: () => page,
    all: ImmutableSet(Array.from({ length: 20 }, (_, n) => ({ n }))),
  }));
  const step = jest.fn(() => ({ n: 1 }));
  const pipeline = site(action).step('other', step).connect('other', 'out');
  const previous = pipeline.run({ pages: ['a', 'b'] });
  const told = (verify) => {
    const events = [];
    const onStep = ({ step, item, status }) => step === 'html' && events.push([item, status]);
    const run = pipeline.run({ pages: ['a', 'c'] }, { previous, verify, onStep });
    expect(run.outputs.out.html[0]).toBe(previous.outputs.out.html[0]);
    return [run.ran, run.why('html'), run.why('html', 'a'), run.why('other'), events];
  };
  expect(told(true)).toEqual(told(false));
  expect([action.mock.calls.map(([page]) => page).join(''), step.mock.calls.length]).toEqual([
    'abacc',
    2,
  ]);
});

test.each([
  ['a step', (now) => single(() => ({ at: now() })), { step: 'only' }],
  [
    'a step that hides it in an instance',
    (now) =>
      single(() => ({
        at: new (class {
          at = now();
        })(),
      })),
    { step: 'only' },
  ],
  ['an item', (now) => site((page) => page === 'b' && now()), { step: 'html', item: 'b' }],
  ['a nested step', (now) => single(single(() => ({ at: now() }))), { step: 'only' }],
  [
    'a combine',
    (now) =>
      Pipeline.strict()
        .reduce('all', 'pages', { map: String, combine: now, empty: 0 })
        .goal('out', { from: ['all'] }),
    { step: 'all' },
  ],
])('%s that reads a clock is named', (_, pipelineOf, where) => {
  expect(blamed(() => again(pipelineOf(clock()), { pages: ['a', 'b'] }))).toEqual({
    code: 'IMPURE_STEP',
    ...where,
  });
});

test('so is one whose code changed under the same version, from a cache', async () => {
  const giving = (n) => single(async () => ({ n }), { version: 1 });
  const previous = (await giving(1).runAsync()).toCache();
  const error = await rejection(giving(2).runAsync({}, { previous, verify: true }));
  expect(error.message).toMatch(
    /^The step "only" gave another result, though nothing that it read had changed/,
  );
  expect(error.run.outputs.out.n).toBe(2);
});

test('a step with always may give what it likes', () => {
  const now = clock();
  expect(
    again(
      single(() => ({ at: now() }), { always: true }),
      {},
    ).outputs.out.at,
  ).toBe(1);
});

test.each([
  ['a step', (pipeline) => pipeline.step('load', () => ({ rows: [3, 1, 2] }))],
  [
    'a nested step',
    (pipeline) =>
      pipeline
        .step(
          'inner',
          single(() => ({ rows: [3, 1, 2] })),
        )
        .step('load', (s) => s.get('out'), { from: ['inner'] }),
  ],
])('a step that mutates its input is named, and not %s whose result it spoilt', (_, withLoad) => {
  const pipeline = withLoad(Pipeline.strict())
    .step('least', (s) => ({ least: s.get('rows').sort()[0] }), { from: ['load'] })
    .goal('out', { from: ['least'] });
  const expected = { code: 'IMPURE_STEP', step: 'least', key: 'rows' };
  expect(blamed(() => again(pipeline, {}))).toEqual(expected);
  expect(blamed(() => pipeline.run({}, { verify: true }))).toEqual(expected);
});

test.each([
  ['a field', () => ({ n: 1.5 }), (value) => value.n++],
  [
    'a cyclic object',
    () => ((self) => Object.assign(self, { self }))({}),
    (value) => (value.n = 1),
  ],
  ['a native Map', () => new Map(), (value) => value.set(1, 1)],
  ['a Date', () => new Date(0), (value) => value.setTime(1)],
  ['bytes', () => new Uint8Array(2), (value) => value.fill(1)],
  ['an array in a Map', () => ImmutableMap({ a: [] }), (value) => value.get('a').push(1)],
  ['an array in a Scope', () => Scope.from({ a: [] }), (value) => value.get('a').push(1)],
])('a change to %s is seen, in a part that is read and in an item', (_, make, change) => {
  const reading = single((s) => void change(s.getIn(['table', 'x'])));
  expect(blamed(() => reading.run({ table: { x: make() } }, { verify: true }))).toEqual({
    code: 'IMPURE_STEP',
    step: 'only',
    key: 'table',
  });
  expect(blamed(() => site(change).run({ pages: { x: make() } }, { verify: true }))).toEqual({
    code: 'IMPURE_STEP',
    step: 'html',
    item: 'x',
  });
});

test('an array that was pushed to between two runs is noticed', () => {
  const [pipeline, pages] = [site(String), [1, 2]];
  const previous = pipeline.run({ pages });
  pages.push(3);
  expect(blamed(() => pipeline.run({ pages }, { previous, verify: true }))).toEqual({
    code: 'IMPURE_STEP',
    step: 'html',
  });
  expect(pipeline.run({ pages: [...pages, 4] }, { previous }).outputs.out.html.join()).toBe(
    '1,2,3,4',
  );
});

test('a client may change itself', () => {
  const client = new (class {
    calls = 0;
  })();
  expect(single((s) => void s.get('client').calls++).run({ client }, { verify: true }).ran).toEqual(
    ['only'],
  );
});

test('a combine that changes its arguments is named', () => {
  const work = { map: (n) => [n], combine: (a, b) => (a.push(...b), a), empty: [] };
  const pipeline = Pipeline.strict().reduce('all', 'pages', work);
  expect(
    thrown(() => pipeline.run({ pages: [1, 2] }, { goals: ['all'], verify: true })).message,
  ).toMatch(/^The step "all" changed an argument of its combine/);
});

test('phases hand the option on, and it has to be a boolean', () => {
  const now = clock();
  const pipeline = single(() => ({ at: now() }));
  expect(thrown(() => Phases.from().run(pipeline, {}, { verify: true }))).toMatchObject({
    code: 'IMPURE_STEP',
    phase: 'gen',
  });
  expect(codeOf(() => pipeline.run({}, { verify: 'yes' }))).toBe('INVALID_ARGUMENT');
});
