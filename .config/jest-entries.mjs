// Jest evaluates every module again for each test file, and for the few hundred in lib/ that is an
// eighth of the whole run. So a plain `npm test` and the mutation tests get them as one bundle, with
// a source map. Coverage and `npx jest` go by the files.
import { buildSync } from 'esbuild';
import { writeFileSync } from 'node:fs';
import { join } from 'node:path';

const root = join(import.meta.dirname, '..');

const SOURCES = { main: 'index', history: 'history-entry', node: 'node/index' };

const eachEntry = (make) =>
  Object.fromEntries(
    Object.entries(SOURCES).map(([name, file]) => [name, make(name, `./lib/${file}.ts`)]),
  );

/** The files that stand for the package's entries. */
export function entries() {
  const needsFiles = process.argv.some((argument) => /^--(coverage|watch)/.test(argument));
  const isPlainRun = process.env.npm_lifecycle_event === 'test' && !needsFiles;
  return isPlainRun ? bundledEntries() : eachEntry((_, file) => join(root, file));
}

/** Bundles lib/ into .config/.build, and returns the file that it writes there for each entry. */
export function bundledEntries() {
  const folder = join(root, '.config/.build');
  const contents = Object.values(
    eachEntry((name, file) => `export * as ${name} from '${file}';`),
  ).join('');
  buildSync({
    stdin: { contents, resolveDir: root },
    outfile: join(folder, 'lib.cjs'),
    ...{ bundle: true, packages: 'external', platform: 'node', target: 'es2022' },
    sourcemap: 'inline',
  });
  const shim = (name) => {
    const file = join(folder, `${name}.cjs`);
    // The bundler renames a class that refers to itself.
    const code = `Object.defineProperty(exports, '__esModule', { value: true });
      for (const [name, value] of Object.entries(require('./lib.cjs').${name})) {
        exports[name] = value;
        if (typeof value === 'function') Object.defineProperty(value, 'name', { value: name });
      }`;
    writeFileSync(file, code);
    return file;
  };
  return eachEntry(shim);
}

/** The file of a package that has only ES modules, as CommonJS, which is all that Jest loads here. */
export function asCommonJs(name) {
  const outfile = join(root, '.config/.build', `${name}.cjs`);
  buildSync({ entryPoints: [name], absWorkingDir: root, outfile, bundle: true, platform: 'node' });
  return outfile;
}
