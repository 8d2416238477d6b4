import fc from 'fast-check';
import { Map as ImmutableMap } from 'immutable';
import { Config, deserialize, diff, merge3, Phases, Pipeline, serialize } from 'immutable-scopes';
import { inspect } from 'node:util';
import { attempt, codeOf, thrown } from '../../support/errors';
import { FAMILIES, HOLDERS, portrait } from '../../support/lookalikes';
import { runs } from '../../support/runs';
import { tamperings } from '../../support/snapshots';
import { describeFixture } from '../../support/versions-contract';
import { pagesOf, single, site } from '../samples';

const saved = (run, options?) => deserialize(serialize(run.toCache(), options), options);

/** As a new process would build it: every function is a new one. */
const build = ({ html = 1, count = 'a' } = {}) =>
  Pipeline.strict()
    .each('html', 'pages', (page, s) => s.get('theme') + page.text, { id: 'path', version: html })
    .step('index', (s) => ({ index: s.get('html').join(s.has('comma') ? ',' : '') }), {
      from: ['html'],
      version: 1,
    })
    .step(
      'inner',
      single((s) => ({ keys: s.keys().length, own: s.get('k', { levels: 'local' }) }), {
        version: count,
      }),
    )
    .step('stamp', () => ({ stamp: 'now' }))
    .goal('site', { from: ['html', 'index', 'inner', 'stamp'] });
const context = () => ({ theme: '*', pages: pagesOf('a', 'b') });
const first = build().run(context());

test('another process runs only what changed, and what has no version', () => {
  const same = build().run(context(), { previous: saved(first) });
  expect([same.ran, same.outputs]).toEqual([['inner', 'stamp'], first.outputs]);
  expect(Object.isFrozen(same.outputsOf('index'))).toBe(true);
  const next = build().run({ ...context(), pages: pagesOf('c', 'a') }, { previous: saved(same) });
  expect([next.why('html').items, next.outputs.site.index]).toEqual([['c'], '*C*A']);
  const later = same.pipeline.run(same.context.set('comma', true), { previous: same });
  expect(later.outputs.site.index).toBe('*A,*B');
});

test('another version, step or sort of pipeline is only a miss', () => {
  const previous = saved(first);
  const ran = (pipeline) => pipeline.run(context(), { previous }).ran;
  expect(build({ html: '1' }).run(context(), { previous }).why('html')).toEqual({
    ran: true,
    reason: 'redefined',
    items: ['a', 'b'],
  });
  const other = (pipeline) =>
    pipeline.step('html', () => ({ n: 1 }), { version: 1 }).goal('index', { from: ['html'] });
  expect(other(Pipeline.strict()).run(context(), { previous }).outputs).toEqual({
    index: { n: 1 },
  });
  expect(ran(other(Pipeline.empty()))).toEqual(['html']);
  expect(Pipeline.strict().run({}, { previous }).toCache().toJSON()).toEqual({ steps: [] });
});

test('a step with a version is known by that, and not by its closure', () => {
  const giving = (n, options) => single(() => ({ n }), options);
  const previous = giving(1, { version: 0 }).run();
  const outputs = [{ version: 0 }, { version: 1 }, {}].map(
    (options) => giving(2, options).run({}, { previous }).outputs.out.n,
  );
  expect(outputs).toEqual([1, 2, 2]);
  const redefined = previous.pipeline.redefine('only', () => ({ n: 3 }), { version: 0 });
  expect(redefined.run().outputs.out.n).toBe(3);
  expect(codeOf(() => giving(1, { version: 0, needs: ['k'] }).run({}, { previous }))).toBe(
    'MISSING_INPUT',
  );
  const needing = giving(1, { version: 0, needs: ['k'] });
  const met = needing.run({ k: 1 }, { previous });
  expect(codeOf(() => needing.run({}, { previous: met }))).toBe('MISSING_INPUT');
});

test('a version that is raised inside a nested pipeline is not hidden by the one outside', () => {
  const nested = (n) =>
    single(
      single(() => ({ n }), { version: n }),
      { version: 1 },
    );
  const previous = saved(nested(1).run());
  expect(nested(1).run({}, { previous }).ran).toEqual([]);
  expect(nested(2).run({}, { previous }).outputs.out).toEqual({ out: { n: 2 } });
});

test('nor is a binding that has changed in there', () => {
  const nested = (k) =>
    single(
      single((s) => ({ k: s.get('k') }), { version: 1, bindings: { k } }),
      { version: 1 },
    );
  const run = nested(1).run();
  for (const previous of [run, saved(run)]) {
    expect(nested(2).run({}, { previous }).outputs.out).toEqual({ out: { k: 2 } });
  }
});

test('steps that a run did not need stay in its cache', () => {
  const partial = build().run(context(), { previous: saved(first), goals: ['stamp'] });
  expect(partial.toCache()).toEqual(first.toCache());
});

test('phases take the cache of each', () => {
  const run = (previous?) => Phases.from().run(build(), context(), { previous });
  expect(run({ check: saved(run().check) }).check.ran).toEqual(['inner', 'stamp']);
});

describe('a value comes back from a cache as no step could tell it from the original, or is refused', () => {
  const KEPT = [
    'the sign of zero',
    'key order',
    'a prototype',
    'the order of a Map',
    'the order of a Set',
    'the order of a config',
    'the case of a path',
    'the spelling of a key',
  ];
  // The order of a large Set depends on which objects it holds, and not on their content.
  const holders = [(value) => value, ...HOLDERS.filter((hold) => !hold(0).union)];

  test.each(Object.keys(FAMILIES))('%s', (name) => {
    for (const hold of holders) {
      const values = FAMILIES[name].map((make) => hold(make()));
      for (const all of [values, ...values.map((value) => [value])]) {
        const giving = (outputs) => single(() => outputs, { version: 1 });
        // They are saved before the cache too, where they may be evened out.
        const { value, code } = attempt(
          () => deserialize(serialize([all, giving({ all }).run().toCache()]))[1],
        );
        if (code) expect([code, KEPT.includes(name)]).toEqual(['NOT_SERIALIZABLE', false]);
        else
          expect(portrait(giving({}).run({}, { previous: value }).outputs.out.all)).toBe(
            portrait(all),
          );
      }
    }
  });

  test('an object that is nearly its neighbour, which has no prototype', () => {
    const row = { a: 1, b: 2, c: 3, d: 4 };
    const all = [row, { ...row, d: 5 }].flatMap((near) => [
      Object.assign(Object.create(null), row),
      near,
    ]);
    const pipeline = single(() => ({ all }), { version: 1 });
    expect(portrait(pipeline.run({}, { previous: saved(pipeline.run()) }).outputs.out.all)).toBe(
      portrait(all),
    );
  });

  test('a config whose secrets would be left out', () => {
    const config = Config.from({ password: 'p' }, { secrets: ['password'] });
    const run = single(() => ({ config }), { version: 1 }).run();
    const errors = [{}, { secrets: 'omit' }].map((options) => thrown(() => saved(run, options)));
    expect(errors.map(({ code, step }) => [code, step])).toEqual([
      ['HAS_SECRETS', 'only'],
      ['NOT_SERIALIZABLE', 'only'],
    ]);
    expect(saved(run, { secrets: 'include' })).toEqual(run.toCache());
  });
});

describe('what cannot be saved names its step', () => {
  const loop = {};
  loop.self = loop;
  const options = { version: 1, id: 'path' };
  const url = new URL('https://example.org/');

  test.each([
    [single(() => ({ url }), { version: 1 }), 'The result of the step "only"', { step: 'only' }],
    [
      single(() => ({ loop }), { version: 1 }),
      'The result of the step "only"',
      { step: 'only', code: 'CYCLE' },
    ],
    [
      single((s) => void s.get('url'), { version: 1 }),
      'The value of "url" that the step "only" read',
      { key: 'url' },
    ],
    [
      site(({ path }) => path === 'b' && url, options),
      'The result for the item "b" of the step "html"',
      { step: 'html', item: 'b' },
    ],
    [
      site((_, s) => s.get('url').href, options),
      'A read of the item "a" of the step "html"',
      { step: 'html' },
    ],
    [
      single(site(() => url, options)),
      'The result for the item "a" of the step "html" within "only"',
      { step: 'only' },
    ],
  ])('%#', (pipeline, words, fields) => {
    const error = thrown(() => saved(pipeline.run({ ...context(), url })));
    expect(error).toMatchObject({ code: 'NOT_SERIALIZABLE', ...fields });
    expect(error.message.split(' cannot be kept. ')[0]).toBe(words);
  });

  test('also if its codec throws', () => {
    const codecs = [
      { name: 'URL', test: (value) => value === url, encode: () => null.href, decode: String },
    ];
    const error = thrown(() => saved(single(() => ({ url }), { version: 1 }).run(), { codecs }));
    expect([error.code, error.step, error.cause.name]).toEqual([
      'NOT_SERIALIZABLE',
      'only',
      'TypeError',
    ]);
  });

  test('unless a codec saves it', () => {
    const codecs = [
      {
        name: 'URL',
        test: (value) => value instanceof URL,
        encode: String,
        decode: (href) => new URL(href),
      },
    ];
    const previous = saved(single(() => ({ url }), { version: 1 }).run(), { codecs });
    expect(single(() => ({}), { version: 1 }).run({}, { previous }).outputs.out.url.host).toBe(
      'example.org',
    );
  });
});

describe('as a value', () => {
  const [base, ours, theirs] = ['*', '#', '+'].map((theme) =>
    build()
      .run({ ...context(), theme })
      .toCache(),
  );

  describeFixture(
    'pipeline-cache',
    () =>
      build()
        .run({
          ...context(),
          pages: [
            Object.assign(Object.create(null), {
              path: 'a',
              text: 'A',
              tags: ImmutableMap({ z: 1, a: 2 }),
            }),
          ],
        })
        .toCache(),
    {},
    2,
  );

  test('it is compared and merged whole', () => {
    expect(diff(base, first.toCache())).toEqual([]);
    expect(diff(base, ours).map(({ path }) => path)).toEqual([[]]);
    expect(merge3(base, base, theirs).value).toBe(theirs);
    expect(merge3(base, ours, theirs)).toMatchObject({ value: ours, conflicts: [{ path: [] }] });
  });

  test('it shows its steps and none of their values, and its JSON is no cache', () => {
    expect(inspect(base)).toBe(
      "PipelineCache\n├─ 'html' (2 items)\n├─ 'index'\n└─ 'inner'\n   └─ 'only'",
    );
    const previous = JSON.parse(JSON.stringify(base));
    expect(thrown(() => build().run(context(), { previous })).message).toMatch(/deserialize/);
  });

  test('a wrong one under a right checksum is refused, or can be run from', () => {
    const text = serialize(base);
    fc.assert(
      fc.property(tamperings, (tamper) => {
        const { value, code } = attempt(() => deserialize(tamper(text)));
        if (code) return void expect(code).toBe('BAD_SNAPSHOT');
        // A forged result may well fail a step that reads it.
        const { code: failure } = attempt(() =>
          build().run(context(), { previous: value }).why('html', 'a'),
        );
        expect([
          undefined,
          'INVALID_ARGUMENT',
          'STEP_FAILED',
          'MISSING_INPUT',
          'KEY_NOT_FOUND',
        ]).toContain(failure);
      }),
      runs(400),
    );
  });
});
