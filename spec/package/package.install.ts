import { buildSync } from 'esbuild';
import { join } from 'node:path';
import { pathToFileURL } from 'node:url';
import { filesOf } from '../docs/blocks';
import { projectRoot, temporaryFolder } from '../support/child';
import { typeErrors, writeFiles } from '../support/consumer';
import {
  asCommonJs,
  asModule,
  examples,
  install,
  newApp,
  readme,
  run,
  tarball,
} from './installing';

const FORMATS = { 'a.yaml': 'a: 1', 'b.toml': 'b = 2', 'c.json': '{"c":3}', '.env': 'D=4' };
const NAMES = JSON.stringify(Object.keys(FORMATS));

/** Makes a file of each kind, and gives what each then reads as. The writers are loaded late. */
const EDITING = `Promise.all(['yaml', 'toml', 'json', 'env'].map(async (format) =>
  (await editConfigFile('edited.' + format, (file) => file.set('n', (file.get('n') ?? '') + 'x'))).get('n')))`;

test('publint and attw find nothing', () => {
  expect(run(projectRoot, 'npx', 'publint', '--strict', tarball())).toContain('All good');
  expect(run(projectRoot, 'npx', 'attw', tarball())).toContain('No problems found');
});

// The git URL installs what is committed.
describe.each([
  ['tarball', tarball],
  ['git URL', () => `git+${pathToFileURL(projectRoot)}`],
])('installed from a %s', (name, source) => {
  const app = newApp(name);

  beforeAll(() => {
    install(app, source(), '@types/node@20');
    writeFiles(app, [...filesOf(readme), ...Object.entries(FORMATS)]);
  });

  test.each([
    ['import', 'example.mjs', asModule],
    ['require', 'example.cjs', asCommonJs],
  ])('the examples of the README run by %s', (_, file, convert) => {
    const printed = examples.map((example) => {
      writeFiles(app, [[file, `${convert(example)}console.log('done');`]]);
      return run(app, process.execPath, file).split('\n').at(-1);
    });
    expect(printed).toEqual(['done', 'done', 'done']);
  });

  test.each(['', '/history', '/node'])(
    'immutable-scopes%s gives the same values by import and by require',
    (entry) => {
      const comparing = `
        import assert from 'node:assert/strict';
        import { createRequire } from 'node:module';
        import * as imported from 'immutable-scopes${entry}';
        const required = createRequire(import.meta.url)('immutable-scopes${entry}');
        for (const name of Object.keys(required)) assert.equal(imported[name], required[name]);
        console.log(Object.keys(imported).length);`;
      writeFiles(app, [['entry.mjs', comparing]]);
      const { length } = Object.keys(jest.requireActual(`immutable-scopes${entry}`));
      expect(run(app, process.execPath, 'entry.mjs')).toBe(String(length));
    },
  );

  test('a default Jest runs the examples, and loads and edits each kind of file', () => {
    const loading = `
      const { editConfigFile, loadConfig } = require('immutable-scopes/node');
      expect((await loadConfig(${NAMES})).toObject()).toMatchObject({ a: 1, b: 2, c: 3 });
      jest.resetModules();
      expect(await ${EDITING}).toEqual(Array(4).fill('x'));`;
    const tests = [...examples.map(asCommonJs), loading].map(
      (code) => `test('', async () => {${code}});`,
    );
    writeFiles(app, [['example.test.js', tests.join('\n')]]);
    const report = run(app, process.execPath, require.resolve('jest/bin/jest'), '--json');
    expect(JSON.parse(report).numPassedTests).toBe(4);
  });

  test.each([
    ['--module nodenext', ['mts', 'cts']],
    ['--module preserve --moduleResolution bundler', ['ts']],
  ])('the examples type-check with %s', (flags, extensions) => {
    const files = extensions.flatMap((end) =>
      examples.map((code, at) => [`example${at}.${end}`, code]),
    );
    writeFiles(app, files);
    expect(
      typeErrors(
        app,
        files.map(([file]) => file),
        flags,
      ),
    ).toEqual([]);
  });

  test('values from import and from require work together', () => {
    const mixed = `
      import { createRequire } from 'node:module';
      import * as imported from 'immutable-scopes';
      const required = createRequire(import.meta.url)('immutable-scopes');
      const scope = required.Scope.from({ a: 1 }).withParent(imported.Scope.from({ b: 2 }));
      const light = await import('immutable-scopes/history');
      if (light.History !== required.History) throw new Error('Two copies of History.');
      const copy = imported.deserialize(required.serialize(scope));
      console.log(copy.get('b'), copy.equals(scope), copy instanceof required.Scope);`;
    writeFiles(app, [['mixed.mjs', mixed]]);
    expect(run(app, process.execPath, 'mixed.mjs')).toBe('2 true true');
  });

  test('it installs the command', () => {
    expect(run(app, 'npx', '--no', 'immutable-scopes', 'show', 'a.yaml')).toBe('a  1  a.yaml:1');
  });

  describe.each([
    ['cjs', 'cjs'],
    ['esm', 'mjs'],
  ])('bundled by esbuild as %s', (format, extension) => {
    // Far from any node_modules.
    const outfile = join(temporaryFolder(), `server.${extension}`);

    function runBundled(file, code) {
      writeFiles(app, [[file, code]]);
      const options = { outfile, format, bundle: true, minify: true, platform: 'node' };
      expect(buildSync({ entryPoints: [join(app, file)], ...options }).warnings).toEqual([]);
      return run(app, process.execPath, outfile);
    }

    test('the examples of the README run', () => {
      const codes = examples.map((example) => `${asModule(example)}console.log('done');`);
      expect(codes.map((code) => runBundled('example.mjs', code))).toEqual([
        'done',
        'done',
        'done',
      ]);
    });

    test.each([
      ['import', 'server.mjs', "import { loadConfigSync } from 'immutable-scopes/node';"],
      ['require', 'server.cjs', "const { loadConfigSync } = require('immutable-scopes/node');"],
    ])('a server that uses %s loads each kind of file, and is left no global', (_, file, first) => {
      const printing = `console.log(JSON.stringify([loadConfigSync(${NAMES}), 'require' in globalThis]));`;
      const printed = JSON.parse(runBundled(file, first + printing));
      expect(printed).toEqual([{ a: 1, b: 2, c: 3, d: '4' }, false]);
    });

    test('a server edits each kind of file', () => {
      writeFiles(
        app,
        ['yaml', 'toml', 'json', 'env'].map((end) => [`edited.${end}`, '']),
      );
      const code = `import { editConfigFile } from 'immutable-scopes/node'; ${EDITING}.then((all) => console.log(all.join()));`;
      expect(runBundled('editing.mjs', code)).toBe('x,x,x,x');
    });
  });
});
