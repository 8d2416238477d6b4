import { buildSync } from 'esbuild';
import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { gzipSync } from 'node:zlib';
import { projectRoot, runBuilt, temporaryFolder, writerIn } from '../support/child';

const folder = temporaryFolder();

function bundleOf(names, entry = 'immutable-scopes', options = {}) {
  return buildSync({
    stdin: { contents: `export ${names} from '${entry}';`, resolveDir: projectRoot },
    absWorkingDir: projectRoot,
    // Without this, the project's own settings would be read for the built files.
    tsconfigRaw: {},
    bundle: true,
    format: 'esm',
    platform: 'browser',
    write: false,
    metafile: true,
    ...options,
  });
}

/** The files that give code to a browser bundle of these names. */
function filesOf(names, entry) {
  const { metafile } = bundleOf(names, entry);
  const inputs = Object.entries(Object.values(metafile.outputs)[0].inputs);
  return inputs.filter(([, { bytesInOutput }]) => bytesInOutput > 0).map(([file]) => file);
}

/** Their folders and packages. */
function sourcesOf(names, entry) {
  return [
    ...new Set(
      filesOf(names, entry).map((file) => /(?:dist\/esm|node_modules)\/([^/]+)/.exec(file)[1]),
    ),
  ].sort();
}

test('a bundle of Scope holds no path, config or parser code', () => {
  expect(sourcesOf('{ Scope }')).toEqual(['core', 'diff', 'immutable', 'scope']);
});

test('nor does one of diff or History hold what a config keeps its objects in', () => {
  const hasTables = (names) => filesOf(names).some((file) => file.endsWith('/table.js'));
  expect(['{ diff }', '{ History }', '{ Config }'].map(hasTables)).toEqual([false, false, true]);
});

test('the /history entry holds no other structure', () => {
  expect(sourcesOf('*', 'immutable-scopes/history').join(' ')).toBe(
    'core diff history immutable snapshot versions',
  );
});

test('the whole main entry needs only immutable, and nothing of Node', () => {
  expect(sourcesOf('*').join(' ')).toBe(
    'config core databoard diff focus-tree history immutable leveled-map path phases pipeline scope scope-tree snapshot versions',
  );
});

// To let a bundle grow, raise its figure in the manual, where users see it.
test.each([
  { row: '`diff`', names: '{ diff }' },
  { row: '`Scope`', names: '{ Scope }' },
  { row: '`History` and `undoable`', names: '{ History, undoable }' },
  { row: 'all of `immutable-scopes/history`', names: '*', entry: 'immutable-scopes/history' },
  { row: 'the whole main entry', names: '*' },
])('a bundle of $row is no larger than the manual says', ({ row, names, entry }) => {
  const page = readFileSync(join(projectRoot, 'docs/performance.md'), 'utf8');
  const line = page.split('\n').find((one) => one.startsWith(`| ${row} `));
  const [minified, gzipped] = line.match(/[\d.]+(?= KB)/g).map((size) => size * 1000);
  const { contents } = bundleOf(names, entry, { minify: true, external: ['immutable'] })
    .outputFiles[0];
  const { length } = gzipSync(contents);
  expect(contents.length).toBeLessThanOrEqual(minified);
  expect(length).toBeLessThanOrEqual(gzipped);
  expect(length).toBeGreaterThan(gzipped * 0.95);
});

test('Node loads a few files, one copy of each class, and no crypto, and no parser before its use', () => {
  const loads = runBuilt(`
    import { createRequire } from 'node:module';
    const require = createRequire(process.cwd() + '/');
    const loaded = () => Object.keys(require.cache).filter((file) => !file.endsWith('immutable.js'));
    const light = require('immutable-scopes/history');
    const ofLight = loaded().map((file) => require('node:fs').readFileSync(file, 'utf8')).join('');
    const [main, node] = [require('immutable-scopes'), require('immutable-scopes/node')];
    console.log(JSON.stringify({
      lightHas: ['History', 'Scope', 'Config'].filter((name) => ofLight.includes('class ' + name + ' ')),
      isFew: loaded().length < 20,
      others: loaded().filter((file) => file.includes('node_modules')),
      needsCrypto: loaded().some((file) => require('node:fs').readFileSync(file, 'utf8').includes('node:crypto')),
      isOneCopy: light.History === main.History && node.loadConfigSync([]) instanceof main.Config,
      renamed: Object.entries({ ...main, ...node }).filter(([name, it]) => typeof it === 'function' && it.name !== name).map(([name]) => name),
    }));`);
  expect(loads).toEqual({
    lightHas: ['History'],
    isFew: true,
    others: [],
    needsCrypto: false,
    isOneCopy: true,
    renamed: [],
  });
});

test('a program that loads a plain config reads a quarter of our code, and the rest when it needs it', () => {
  const file = writerIn(folder)('app.json', '{ "db": { "password": "hush" } }');
  const found = runBuilt(`
    import { readdirSync, statSync } from 'node:fs';
    import { createRequire } from 'node:module';
    const require = createRequire(process.cwd() + '/');
    const sizeOf = (files) => files.reduce((sum, file) => sum + statSync(file).size, 0);
    const ours = () => Object.keys(require.cache).filter((file) => !file.includes('node_modules'));
    const { loadConfigSync, watchConfig } = require('immutable-scopes/node');
    const config = loadConfigSync(${JSON.stringify(file)});
    const share = sizeOf(ours()) / sizeOf(readdirSync('dist/cjs/shared').map((name) => 'dist/cjs/shared/' + name));

    // As a test runner does between tests.
    for (const file of Object.keys(require.cache)) delete require.cache[file];
    const live = await watchConfig(${JSON.stringify(file)}, { secrets: ['db.password'] });
    await live.close();
    console.log(JSON.stringify({
      isSmall: share < 0.25,
      isOneCopy: live.history.present instanceof config.constructor,
      masked: live.current.toJSON(),
    }));`);
  expect(found).toEqual({
    isSmall: true,
    isOneCopy: true,
    masked: { db: { password: '[secret]' } },
  });
});
