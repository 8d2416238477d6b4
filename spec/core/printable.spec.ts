import { spawnSync } from 'node:child_process';
import { join } from 'node:path';
import { inspect } from 'node:util';
import { Map as ImmutableMap } from 'immutable';
import {
  BasedPath,
  Config,
  Databoard,
  History,
  LeveledMap,
  PathCapsule,
  Pipeline,
  posix,
  Scope,
  ScopeTree,
  VirtualPath,
} from 'immutable-scopes';
import { loadConfigSync } from 'immutable-scopes/node';
import manifest from '../../package.json';
import { projectRoot, temporaryFolder, writerIn } from '../support/child';
import { thrown } from '../support/errors';

const folder = temporaryFolder();
const write = writerIn(folder);

const UNSAFE = /(?!\n)[\p{Cc}\p{Bidi_Control}\u2028\u2029]/u;
const HOSTILE = 'a\x1b[2J\x9b\u202e\u2066\u2028\nforged';
const HUGE = 'x'.repeat(3_000_000);

function expectHarmless(text) {
  expect(text).not.toMatch(UNSAFE);
  expect(text).not.toMatch(/^forged/m);
  expect(text).toMatch(/\\u202e/i);
}

const fail = (text) => () => {
  throw new Error(text);
};

const ERRORS = {
  key: (text) => Scope.empty().getOrThrow(text),
  'key of a config': (text) => Config.empty().getOrThrow([text]),
  reference: (text) => Config.from({ a: `\${${text.slice(0, 900)}}` }, { expand: true }).get('a'),
  'file name': (text) => loadConfigSync(`${text}.json`),
  variable: (text) =>
    loadConfigSync(write('list.json', '{ "list": [1] }'), {
      prefix: 'APP_',
      env: { [`APP_LIST__${text}`]: '1' },
    }),
  checkpoint: (text) => History.of(0).goto(text),
  option: (text) => History.of(0, { [text]: 1 }),
  "a step's own error": (text) =>
    Pipeline.empty()
      .step('a', fail(text))
      .goal('all', { from: ['a'] })
      .run(),
  'problem of a schema': (text) =>
    loadConfigSync(write('empty.json', '{}'), {
      schema: {
        '~standard': {
          version: 1,
          vendor: 'test',
          validate: () => ({ issues: [{ message: text, path: [text] }] }),
        },
      },
    }),
};

describe.each(Object.entries(ERRORS))('%s in an error', (_, action) => {
  test('shows it escaped', () => expectHarmless(thrown(() => action(HOSTILE)).message));

  test('cuts it short', () => {
    const { message } = thrown(() => action(HUGE));
    expect(message).toMatch(/x…/);
    expect(message.length).toBeLessThan(1_100);
  });
});

test("an error's fields keep the real value, and a message keeps its end", () => {
  expect(thrown(() => ERRORS.key(HOSTILE)).key).toBe(HOSTILE);
  expect(thrown(() => ERRORS['file name'](HOSTILE)).file).toContain(HOSTILE);
  const error = thrown(() => ERRORS['file name'](HUGE));
  expect(error.file).toContain(HUGE);
  expect(error.message).toMatch(/x\.json: .*ENAMETOOLONG/);
  expect(error.cause).toMatchObject({ code: 'ENAMETOOLONG', path: error.file });
  expect(inspect(error).length).toBeLessThan(30_000);
});

test('a cut leaves no half of a character', () => {
  for (const pad of ['', 'x']) {
    const { message } = thrown(() => ERRORS["a step's own error"](pad + '😀'.repeat(999) + pad));
    expect(message).toMatch(/😀…😀/u);
  }
});

const stepNamed = (text) =>
  Pipeline.empty()
    .step(text, () => ({ [text]: 1 }), { version: text })
    .goal('all', { from: [text] });

const DRAWINGS = {
  'key of a Scope': (text) => Scope.empty().set(text, 1),
  'value of a Scope': (text) => Scope.from({ a: text }),
  'key within a value': (text) => Scope.from({ a: ImmutableMap([[text, 1]]) }),
  'name of a level': (text) => Scope.empty().extend({}, { name: text }),
  namespace: (text) => Scope.empty().set('a', 1, { namespace: text }),
  'key of a ScopeTree': (text) => ScopeTree.empty().set(text, 1),
  'key of a Databoard': (text) => Databoard.empty().set(text, 1),
  'key of a LeveledMap': (text) => LeveledMap.empty().set([text], 1),
  'key of a Config': (text) => Config.from({ [text]: 1 }),
  'name of a layer': (text) => Config.empty().push(Config.from({}, { name: text })),
  label: (text) => History.of(0).push(1, { label: text }),
  checkpoint: (text) => History.of(0).checkpoint(text),
  step: stepNamed,
  'step of a run': (text) => stepNamed(text).run(),
  'step of a cache': (text) => stepNamed(text).run().toCache(),
  Path: (text) => posix.file(text),
  BasedPath: (text) => BasedPath.from({ path: posix.file(text), base: '/' }),
  PathCapsule: (text) => PathCapsule.from(`/${text}`),
  VirtualPath: (text) => VirtualPath.from({ root: text }),
};

describe.each(Object.entries(DRAWINGS))('%s in a drawing', (name, make) => {
  // The `toString` of a path is its text, which programs use as such.
  const drawings = (value) => [inspect(value), ...(/Path/.test(name) ? [] : [String(value)])];

  test('shows it escaped', () => drawings(make(HOSTILE)).forEach(expectHarmless));

  test('cuts it short', () => {
    for (const drawing of drawings(make(HUGE))) expect(drawing.length).toBeLessThan(45_000);
  });
});

test('toString escapes the name of the class of a value', () => {
  const Named = Object.defineProperty(class extends Error {}, 'name', { value: HOSTILE });
  expectHarmless(String(Scope.from({ a: new Named() })));
});

test("Node's colours stay, and what Node leaves unescaped does not", () => {
  const scope = Scope.from({ n: 1, error: Object.assign(new Error(), { stack: 'a\x1b[2J' }) });
  expect(inspect(scope, { colors: true })).toContain('n: \x1b[33m1\x1b[39m');
  expect(inspect(scope, { colors: true })).toContain('a\\u001b[2J');
  expect(inspect(scope)).not.toMatch(UNSAFE);
});

describe.each([
  ['a pipeline', (text) => stepNamed(text).toMermaid()],
  ['a history', (text) => History.of(0).push(1, { label: text }).toMermaid()],
])('the chart of %s', (_, chart) => {
  const rendered = (text) =>
    chart(text).replace(/#(\d+);/g, (_, code) => String.fromCodePoint(code));

  test('shows a label escaped, and cut short', () => {
    expectHarmless(rendered(HOSTILE));
    expect(chart(HUGE).length).toBeLessThan(3_000);
  });

  test.each(['direction LR', 'go in direction  TB now'])('has %s as a label', (text) => {
    expect(chart(text)).not.toMatch(/direction\s/);
    expect(rendered(text)).toContain(text);
  });
});

test('the command cuts a long key, value or label, except in JSON', () => {
  const long = 'x'.repeat(50_000);
  const run = (...args) =>
    spawnSync(process.execPath, [join(projectRoot, manifest.bin['immutable-scopes']), ...args], {
      cwd: folder,
      encoding: 'utf8',
    }).stdout;
  run('record', 'journal', write('long.json', '{}'));
  const file = write('long.json', JSON.stringify({ [long]: `a ${long}` }));
  run('record', 'journal', file, '--label', HOSTILE + long);

  expectHarmless(run('log', 'journal'));
  for (const text of [run('show', file), run('log', 'journal')]) {
    expect(text).toMatch(/x…x.*'a x+…x+'/);
    expect(text.length).toBeLessThan(13_000);
  }
  expect(JSON.parse(run('show', file, '--json'))).toMatchObject([{ value: `a ${long}` }]);
});
