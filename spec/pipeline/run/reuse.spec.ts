import fc from 'fast-check';
import { Range } from 'immutable';
import { Pipeline, Scope } from 'immutable-scopes';
import { FAMILIES, lookalikes, portrait } from '../../support/lookalikes';
import { runs } from '../../support/runs';
import { fanIn, single } from '../samples';

// A re-run equals a fresh run: no step can tell a reused answer from the one that it would get now.

const look = (s) => ({ seen: portrait(s.get('v')) });
let hidden;
const chain = (source, options?) =>
  single(look)
    .step('source', source)
    .step('other', () => ({ w: 1 }))
    .connect('source', 'only', options);
const handOn = (s) => ({ v: (s.get('turn'), hidden) });
const pipelines = {
  direct: single(look),
  nested: single(single(look)),
  handedOn: chain(handOn),
  renamed: chain(handOn, { from: 'v' }),
  merged: chain(handOn).connect('other', 'only'),
};

/** Each way in which a value reaches a step, as the pipeline and the context of one run. */
const ROUTES = {
  'the context': (v) => [pipelines.direct, { v }],
  'an inner level of the context': (v) => [pipelines.direct, Scope.empty().extend({ v })],
  'a nested pipeline': (v) => [pipelines.nested, { v }],
  'a binding': (v, _, last = pipelines.direct) => [
    last.redefine('only', look, { bindings: { v } }),
    {},
  ],
  'an output': (_, turn) => [pipelines.handedOn, { turn }],
  'one named output': (_, turn) => [pipelines.renamed, { turn }],
  'merged inputs': (_, turn) => [pipelines.merged, { turn }],
};

test.each(Object.entries(ROUTES))(
  'through %s, a step runs again exactly if it could tell the value from the last',
  async (_, route) => {
    await fc.assert(
      fc.asyncProperty(lookalikes, fc.constantFrom('run', 'runAsync'), async (values, method) => {
        let previous;
        for (const [turn, value] of values.entries()) {
          hidden = value;
          const [pipeline, context] = route(value, turn, previous?.pipeline);
          previous = await pipeline[method](context, { previous });
          expect(previous.outputs).toEqual(pipeline.run(context).outputs);
          const isNew = turn === 0 || portrait(value) !== portrait(values[turn - 1]);
          expect(previous.ran.includes('only')).toBe(isNew);
        }
      }),
      runs(150),
    );
  },
);

test.each(Object.entries(FAMILIES))('%s makes a step run again', (_, family) => {
  const rerun = (before, after) =>
    pipelines.direct.run({ v: after() }, { previous: pipelines.direct.run({ v: before() }) }).ran;
  expect(family.map((before) => family.map((after) => rerun(before, after).length))).toEqual(
    family.map((_, i) => family.map((_, j) => Number(i !== j))),
  );
});

test('a long byte array is reused only where no property of it can have changed', () => {
  const pipeline = single((s) => ({ name: s.get('file').name }));
  const file = (size, name) => Object.assign(Buffer.alloc(size), { name });
  const rerun = (before, after) =>
    pipeline.run({ file: after }, { previous: pipeline.run({ file: before }) });
  const long = file(2 ** 20 + 1, 'old');
  expect(rerun(long, file(long.length, 'new')).outputs).toEqual({ out: { name: 'new' } });
  expect(rerun(long, long).ran).toEqual([]);
  expect(rerun(Buffer.alloc(2 ** 20), Buffer.alloc(2 ** 20)).ran).toEqual([]);
});

test('a step that sorts its outputs the other way gives the new order', () => {
  const pipeline = single((s) => (s.get('up') ? { a: 1, b: 1 } : { b: 1, a: 1 }));
  const next = pipeline.run({ up: false }, { previous: pipeline.run({ up: true }) });
  expect(Object.keys(next.outputs.out)).toEqual(['b', 'a']);
});

test('merged inputs are in the order of a fresh run, at every depth', () => {
  const key = fc.constantFrom('x', 'y', 'z');
  const objectOf = (value) =>
    fc.array(fc.tuple(key, value), { maxLength: 3 }).map(Object.fromEntries);
  const outputs = objectOf(objectOf(fc.constant(1)));
  const edits = fc.array(fc.array(fc.tuple(fc.nat(), outputs)), { minLength: 2, maxLength: 4 });
  fc.assert(
    fc.property(fc.constantFrom(2, 10), edits, (size, script) => {
      const pipeline = fanIn(Array.from({ length: size }, (_, n) => (s) => s.get(`in${n}`)));
      let previous = pipeline.run();
      for (const changes of script) {
        const context = previous.context.setAll(changes.map(([n, v]) => [`in${n % size}`, v]));
        previous = pipeline.run(context, { previous });
        expect(JSON.stringify(previous.outputs)).toBe(
          JSON.stringify(pipeline.run(context).outputs),
        );
      }
    }),
    runs(150),
  );
});

test.each([1, 2, 12])('symbol keys reach a goal that has %i inputs', (size) => {
  const tag = Symbol('tag');
  const source = (n) => (s) => (s.has('off') ? {} : { [tag]: [n], row: { [tag]: [n] } });
  const all = Array.from({ length: size }, (_, n) => n);
  const pipeline = fanIn(all.map(source));
  const previous = pipeline.run();
  expect(previous.outputs.out).toEqual({ [tag]: all, row: { [tag]: all } });
  expect(pipeline.run({ off: 1 }, { previous }).outputs.out).toEqual({});
});

test('process.env may be a context, or the outputs of a step', () => {
  // Jest's own copy of it is made on the same prototype.
  const run = single((s) => ({ path: s.get('PATH') })).run(process.env);
  expect(run.outputs.out.path).toBe(process.env.PATH);
  expect(single(() => process.env).run().outputs.out).toEqual({ ...process.env });
});

test('an endless sequence counts as changed', () => {
  const pipeline = single((s) => ({ first: s.get('all').first() }));
  const previous = pipeline.run({ all: Range(0, Infinity) });
  expect(pipeline.run({ all: Range(1, Infinity) }, { previous }).outputs.out.first).toBe(1);
});

test('a run, as a value, is told from another that had other steps to run', () => {
  const inner = single((s) => ({ n: s.get('n') }));
  const first = inner.run({ n: 1 });
  const report = single((s) => ({ ran: s.get('run').ran }));
  const context = { run: inner.run({ n: 1 }, { previous: first }) };
  expect(report.run(context, { previous: report.run({ run: first }) }).outputs.out.ran).toEqual([]);
});

describe.each(['same', 'other'])('a new value with the %s content is compared once', (content) => {
  const looksOf = (pipeline) => {
    let looks = 0;
    const big = (n) => ({
      get n() {
        looks++;
        return n;
      },
    });
    const previous = pipeline.run({ big: big(0), turn: 0 });
    pipeline.run({ big: big(Number(content === 'other')), turn: 1 }, { previous });
    return looks;
  };
  const reader = (s) => void [s.get('big'), s.get('turn')];
  const passer = (n) => (s) => ({ [`out${n}`]: { big: s.get('big') }, turn: [s.get('turn')] });
  const many = (make) => Array.from({ length: 20 }, (_, n) => make(n));

  test.each([
    ['read by many steps', fanIn(many(() => reader))],
    ['read in many nested pipelines', fanIn(many(() => single(reader)))],
    ['passed on by many steps', fanIn(many(passer))],
    [
      'handed down a chain',
      many((n) => n).reduce(
        (pipeline, n) =>
          pipeline
            .step(`s${n}`, (s) => s.toObject())
            .connect(`s${n}`, n === 0 ? 'out' : `s${n - 1}`),
        Pipeline.empty().goal('out'),
      ),
    ],
  ])('when it is %s', (_, pipeline) => expect(looksOf(pipeline)).toBe(2));

  test('and not at all if no step has read it', () => {
    expect(looksOf(single((s) => void s.get('turn')))).toBe(0);
  });
});
