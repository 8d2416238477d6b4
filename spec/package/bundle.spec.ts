import { buildSync } from 'esbuild';
import { projectRoot } from '../support/child';

/** The folders and packages that give code to a browser bundle of these names. */
function sourcesOf(names, entry = 'immutable-scopes') {
  const { metafile } = buildSync({
    stdin: { contents: `export ${names} from '${entry}';`, resolveDir: projectRoot },
    absWorkingDir: projectRoot,
    // Without this, the project's own settings would be read for the built files.
    tsconfigRaw: {},
    bundle: true,
    format: 'esm',
    platform: 'browser',
    write: false,
    metafile: true,
  });
  const inputs = Object.entries(Object.values(metafile.outputs)[0].inputs);
  const used = inputs.filter(([, { bytesInOutput }]) => bytesInOutput > 0).map(([file]) => file);
  return [
    ...new Set(used.map((file) => /(?:dist\/esm|node_modules)\/([^/]+)/.exec(file)[1])),
  ].sort();
}

test('a bundle of Scope holds no path, config or parser code', () => {
  expect(sourcesOf('{ Scope }')).toEqual(['core', 'diff', 'immutable', 'scope']);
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
