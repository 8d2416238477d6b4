import { buildSync } from 'esbuild';
import { spawnSync } from 'node:child_process';
import { mkdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { pathToFileURL } from 'node:url';
import { blocksOf, PRELUDE, withAssertions } from '../docs/blocks';
import { projectRoot, temporaryFolder } from '../support/child';
import { typeErrors, writeFiles } from '../support/consumer';

// Run by `npm run test:install`. It needs the npm registry, and the git URL installs what is committed.

jest.setTimeout(600_000);

function run(cwd, ...[command, ...args]) {
  const { status, stdout, stderr } = spawnSync(command, args, { cwd, encoding: 'utf8' });
  if (status !== 0) throw new Error(`${command} ${args.join(' ')} failed:\n${stdout}${stderr}`);
  return stdout.trim();
}

const root = temporaryFolder();
const tarball = () =>
  join(root, run(projectRoot, 'npm', 'pack', '--silent', '--pack-destination', root));

const readme = blocksOf(readFileSync(join(projectRoot, 'README.md'), 'utf8'));
const example = readme.find(({ language }) => language === 'ts').text;
const asModule = PRELUDE + withAssertions(example);
const asCommonJs = asModule.replace(/^import (.*) from (.*);/gm, 'const $1 = require($2);');

test('publint and attw find nothing', () => {
  expect(run(projectRoot, 'npx', 'publint', '--strict')).toContain('All good');
  expect(run(projectRoot, 'npx', 'attw', tarball())).toContain('No problems found');
});

describe.each([
  ['tarball', tarball],
  ['git URL', () => `git+${pathToFileURL(projectRoot)}`],
])('installed from a %s', (name, source) => {
  const app = join(root, name);

  beforeAll(() => {
    mkdirSync(app);
    writeFiles(app, [['package.json', '{ "private": true }']]);
    run(app, 'npm', 'install', '--no-audit', source(), '@types/node@20');
  });

  test.each([
    ['import', 'example.mjs', asModule],
    ['require', 'example.cjs', asCommonJs],
  ])('the example of the README runs by %s', (_, file, code) => {
    writeFiles(app, [[file, `${code}console.log('done');`]]);
    expect(run(app, process.execPath, file)).toMatch(/done$/);
  });

  test('it runs under a default Jest, and so does loading each kind of file', () => {
    const files = { 'a.yaml': 'a: 1', 'b.toml': 'b = 2', 'c.json': '{"c":3}', '.env': 'D=4' };
    const loading = `
      const { loadConfig } = require('immutable-scopes/node');
      expect((await loadConfig(${JSON.stringify(Object.keys(files))})).toObject()).toMatchObject({ a: 1, b: 2, c: 3 });`;
    const tests = `test('example', () => {${asCommonJs}}); test('files', async () => {${loading}});`;
    writeFiles(app, [['example.test.js', tests], ...Object.entries(files)]);
    const report = run(app, process.execPath, require.resolve('jest/bin/jest'), '--json');
    expect(JSON.parse(report).numPassedTests).toBe(2);
  });

  test.each([
    ['--module nodenext', ['example.mts', 'example.cts']],
    ['--module preserve --moduleResolution bundler', ['example.ts']],
  ])('it type-checks with %s', (flags, files) => {
    const code = `${example}\nexport { loadConfig } from 'immutable-scopes/node';
export { undoable } from 'immutable-scopes/history';`;
    writeFiles(
      app,
      files.map((file) => [file, code]),
    );
    expect(typeErrors(app, files, flags)).toEqual([]);
  });

  test('it installs the command', () => {
    writeFiles(app, [['shown.yaml', 'a: 1']]);
    expect(run(app, 'npx', '--no', 'immutable-scopes', 'show', 'shown.yaml')).toBe(
      'a  1  shown.yaml:1',
    );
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

  test('it runs when bundled and minified, the /node entry too', () => {
    const loading = `
      import { loadConfigSync } from 'immutable-scopes/node';
      console.log(loadConfigSync(['a.yaml', 'b.toml', 'c.json', '.env']).get('c'));`;
    writeFiles(app, [['entry.mjs', asModule + loading]]);
    const [entry, outfile] = [join(app, 'entry.mjs'), join(app, 'bundle.cjs')];
    buildSync({ entryPoints: [entry], outfile, bundle: true, minify: true, platform: 'node' });
    expect(run(app, process.execPath, outfile)).toMatch(/3$/);
  });
});
