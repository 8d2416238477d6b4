import fc from 'fast-check';
import { deserialize, diff, merge3, patch, Pipeline, serialize } from 'immutable-scopes';
import { inspect } from 'node:util';
import { codeOf } from '../../support/errors';
import { describeFixture, describeVersions } from '../../support/versions-contract';

const functions = {
  shout: (page) => page.text.toUpperCase(),
  pathOf: (page) => page.path,
  count: (s) => ({ count: s.get('html').length }),
  isOn: (s) => s.get('on'),
  join: (a, b) => a + b,
};
const { shout, pathOf, count, isOn, join } = functions;
const codec = {
  name: 'function',
  test: (value) => typeof value === 'function',
  encode: ({ name }) => name,
  decode: (name) => functions[name],
};
const save = { codecs: [codec] };

const ALL = {
  version: 'a',
  when: isOn,
  always: true,
  retry: { count: 2, delay: 10 },
  timeout: 500,
};
const startOf = (empty) =>
  empty
    .each('html', 'pages', shout, { id: pathOf, version: 1 })
    .step('count', count, { from: ['html'], ...ALL })
    .goal('out', { from: ['count'] });
const site = startOf(Pipeline.strict());

const options = fc.record(
  {
    version: fc.constantFrom(1, '1'),
    when: fc.constant(isOn),
    always: fc.boolean(),
    retry: fc.constantFrom(1, { count: 1, delay: 5 }, 2),
    timeout: fc.constantFrom(1, 2),
  },
  { requiredKeys: [] },
);
describeVersions('a pipeline with the options of steps', {
  start: fc.constantFrom(site, startOf(Pipeline.empty())),
  edit: fc.oneof(
    options.map((given) => (pipeline) => pipeline.redefine('count', count, given)),
    fc.tuple(options, fc.constantFrom(undefined, 'path', pathOf)).map(
      ([given, id]) =>
        (pipeline) =>
          pipeline.redefine('html', shout, { ...given, id }),
    ),
  ),
  save,
});

describeFixture('pipeline-strict', () => site, save, 2);

const keyed = Pipeline.strict()
  .filter('some', 'pages', pathOf, { id: 'path' })
  .groupBy('byPath', 'pages', pathOf)
  .reduce('text', 'some', { map: shout, combine: join, empty: '>' }, { from: ['some'], version: 1 })
  .goal('out', { from: ['byPath', 'text'] });
describeFixture('pipeline-keyed', () => keyed, save, 3);

test('keyed steps of each kind are loaded as that kind', () => {
  const pages = [
    { path: 'a', text: 'x' },
    { path: '', text: 'y' },
  ];
  const { text, byPath } = deserialize(serialize(keyed, save), save).run({ pages }).outputs.out;
  expect([text, byPath.get('')]).toEqual(['>X', [pages[1]]]);
});

test('a loaded pipeline runs as it did', () => {
  const loaded = deserialize(serialize(site, save), save);
  expect(loaded.run({ on: true, pages: [{ path: 'a', text: 'x' }] }).outputs.out).toEqual({
    count: 1,
  });
  expect(codeOf(() => loaded.run({ pages: [] }))).toBe('MISSING_INPUT');
});

test.each([
  [
    1,
    Pipeline.empty()
      .step('a', count)
      .goal('b', { from: ['a'] }),
  ],
  [2, Pipeline.strict()],
  [2, [Pipeline.empty(), Pipeline.empty().step('a', count, { version: 1 })]],
  [2, Pipeline.empty().each('a', 'k', shout)],
  ...Object.entries(ALL).map((option) => [
    2,
    Pipeline.empty().step('a', count, Object.fromEntries([option])),
  ]),
])('it is saved in the oldest format that can hold it: %i', (version, pipeline) => {
  expect(JSON.parse(serialize(pipeline, save)).version).toBe(version);
});

test('options are diffed and merged one by one', () => {
  const [ours, theirs, both] = [{ version: 'b' }, { timeout: 9 }, { version: 'b', timeout: 9 }].map(
    (more) => site.redefine('count', count, { ...ALL, ...more }),
  );
  expect(diff(site, ours)).toEqual([
    { op: 'replace', path: ['steps', 'count', 'version'], before: 'a', after: 'b' },
  ]);
  expect(merge3(site, ours, theirs)).toEqual({ value: both, conflicts: [] });
});

test.each([
  [['steps', 'out', 'version'], 1],
  [['steps', 'html', 'retry'], { count: 0, delay: 0 }],
  [['steps', 'html', 'retry'], { count: 1, delay: 0, more: 1 }],
  [['steps', 'html', 'always'], false],
  [['steps', 'count', 'each'], { id: 'path' }],
])('a patch that adds at %j what cannot be is refused', (path, after) => {
  expect(codeOf(() => patch(site, [{ op: 'add', path, after }]))).toBe('PATCH_CONFLICT');
});

test('a pipeline cannot be patched into the action of an each', () => {
  const change = { op: 'replace', path: ['steps', 'html', 'action'], before: shout, after: site };
  expect(codeOf(() => patch(site, [change]))).toBe('PATCH_CONFLICT');
});

test('the options are drawn', () => {
  const run = site.run({ on: false, pages: [{ path: 'a', text: 'x' }] });
  expect(site.toMermaid(run).split('\n  ').slice(1, 3)).toEqual([
    'n0[/"html<br>each of pages<br>version 1<br>1 ran"/]:::ran',
    'n1["count<br>version a<br>conditional<br>always<br>retry 2<br>timeout 500 ms"]:::skipped',
  ]);
  expect(inspect(site).split('\n').slice(0, 2)).toEqual([
    'Pipeline (strict)',
    "├─ 'html' [each of 'pages', version 1]",
  ]);
  expect(JSON.parse(JSON.stringify(site))).toMatchObject({
    strict: true,
    steps: [{ each: 'pages', version: 1 }, { ...ALL, when: true }, {}],
  });
});
