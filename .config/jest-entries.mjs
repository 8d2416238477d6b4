// Jest evaluates every module again for each test file, and for the few hundred in lib/ that is an
// eighth of the whole run. So a plain `npm test` gets them as one bundle, with a source map. Coverage,
// mutants and `npx jest` go by the files.
import { buildSync } from 'esbuild';
import { writeFileSync } from 'node:fs';
import { join } from 'node:path';

const root = join(import.meta.dirname, '..');

/** The files that stand for the package's two entries. */
export function entries() {
  const needsFiles = process.argv.some((argument) => /^--(coverage|watch)/.test(argument));
  if (process.env.npm_lifecycle_event !== 'test' || needsFiles) {
    return { main: join(root, 'lib/index.ts'), node: join(root, 'lib/node/index.ts') };
  }
  const folder = join(root, '.config/.build');
  const contents = `export * as main from './lib/index'; export * as node from './lib/node/index';`;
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
  return { main: shim('main'), node: shim('node') };
}
