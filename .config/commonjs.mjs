// Joins the ES modules into the CommonJS that Node loads.
//
// A short program spends most of its time while Node parses our code. A file for each module would
// be slower still, so the modules are joined into a few chunks. The /node entry starts with only those
// that a plain `loadConfig` runs, and loads each other chunk when it is first used.
import { transformSync } from 'esbuild';
import { writeFileSync } from 'node:fs';
import { createRequire } from 'node:module';
import { basename, isAbsolute, relative, resolve } from 'node:path';
import { rollup } from 'rollup';

/**
 * Each module is in the first chunk whose pattern fits its path. A module in the wrong chunk costs
 * time, but still works.
 */
const CHUNKS = {
  compare: /^diff|^core\/(records|text|compare\/(?!equal\.)|values\/(containers|drafts|nested))/,
  drawing: /^core\/structure\/(drawing|format-value|to-plain)|^snapshot\/format/,
  core: /^core/,
  explain: /^config\/(layers\/(explain|tracer|.*edit.*|own-values)|problems|draw|path-values)/,
  formats: /^node\/config\/(formats\/(yaml|toml|dotenv|own|paste)|files\/folder|sources)/,
  secrets: /^config\/(secrets\/(?!omitted)|references\/(?!literal-text|templates))/,
  schema: /^config\/schema\/(?!schema\.)/,
  variables: /^config\/(variables\/(?!variables|reread|spellings)|.*\/(argv|secret-files))/,
  journal: /^config\/loading\/(rollback|last-good|restart|saveable|secret-values|same-item)/,
  load: /^config\/(loading|schema)|^node\/(config\/(load|files|formats)|disk\/native-path)/,
  config: /^config|^path\/path-errors/,
  path: /^path/,
  history: /^history\/|^versions|^snapshot\/(?!snapshot\.|kinds)/,
  disk: /^node\/disk/,
  edit: /^node\/config\/edit/,
  watch: /^node\/(config\/watch|snapshot-files)/,
  structures: /^(?!node|index|history-entry)/,
};

/** The chunks and modules that are always loaded at once. Any other is loaded at its first use. */
const AT_START = ['load', 'config', 'core', 'immutable', 'node:path', 'node:fs'];

/** These files load all of their imports at once, because their code is hot or runs for long. */
const EAGER_IMPORTERS = ['index', 'history-entry', 'structures', 'history', 'watch'];

const LOADER = `'use strict';
// A test runner may empty the cache of require between two calls. So chunks are functions, and
// their results are kept here, where a late chunk finds the same classes as an early one.
const FILES = {
${Object.keys(CHUNKS)
  .map((name) => `  ${name}: () => require('./${name}.js'),`)
  .join('\n')}
};
const loaded = new Map([['immutable', require('immutable')]]);

function load(name) {
  if (loaded.get(name) === null) throw new Error(\`The chunk \${name} needs itself to load.\`);
  if (!loaded.has(name)) {
    const define = FILES[name]();
    loaded.set(name, null);
    const exported = {};
    define(exported, { load, later });
    loaded.set(name, exported);
  }
  return loaded.get(name);
}

// A placeholder for a module that is not loaded yet. Reading a property calls get(), which loads the
// module and assigns it to the importer's variable, so later reads skip the placeholder.
const later = (get) => new Proxy({}, { get: (_, key) => get()[key] });

module.exports = { load, later };
`;

/** Rewrites the imports and exports that Rollup gave a file, to go through the loader. */
function throughLoader(code, { name }) {
  const isLate = (imported) => !EAGER_IMPORTERS.includes(name) && !AT_START.includes(imported);
  const late = new Set();
  return (
    code
      .replace(/^(?:const (\S+) = )?require\('(.*)'\);$/gm, (_, variable, id) => {
        const imported = id.startsWith('.') ? basename(id, '.js') : id;
        const call = id.startsWith('node:') ? `require('${id}')` : `$chunks.load('${imported}')`;
        if (!isLate(imported)) return variable ? `const ${variable} = ${call};` : `${call};`;
        late.add(variable);
        return variable ? `let ${variable} = $chunks.later(() => (${variable} = ${call}));` : '';
      })
      // All that /node exports is a function, so an export can wait for its first call.
      .replace(/^exports\.(\w+) = ((\S+)\.\S+);$/gm, (line, key, value, variable) =>
        late.has(variable)
          ? `exports.${key} = function ${key}(...args) { return ${value}(...args); };`
          : line,
      )
  );
}

/**
 * `code` without comments, and in ASCII, which Node reads sooner. The second pass lays it out again,
 * since Node prints the whole line on which an uncaught error was thrown.
 */
function stripped(code) {
  return transformSync(transformSync(code, { minifyWhitespace: true }).code).code;
}

function rendered(code, file) {
  const body = stripped(throughLoader(code, file));
  // The parentheses tell V8 to compile the function at once, and not to scan it twice.
  if (!file.isEntry) return `module.exports = (function (exports, $chunks) {\n${body}});\n`;
  const root = '../'.repeat(file.name.split('/').length - 1) || './';
  return body.replace('"use strict";', `$&\nconst $chunks = require("${root}shared/chunks.js");`);
}

/** Throws if a chunk cannot be the first to load, which a program could otherwise run into. */
function checkEveryOrder() {
  const require = createRequire(import.meta.url);
  const loader = resolve('dist/cjs/shared/chunks.js');
  for (const name of Object.keys(CHUNKS)) {
    Reflect.deleteProperty(require.cache, loader);
    require(loader).load(name);
  }
}

/** Writes dist/cjs from dist/esm: a file for each of the `entries`, and the chunks that they share. */
export async function writeCommonJs(entries) {
  const bundle = await rollup({
    input: Object.fromEntries(entries.map((name) => [name, `dist/esm/${name}.js`])),
    external: (id) => !id.startsWith('.') && !id.startsWith('dist/') && !isAbsolute(id),
    onwarn: ({ code, message }) => {
      if (code !== 'CIRCULAR_CHUNK') throw new Error(message);
    },
    plugins: [
      {
        // Its calls of `require` are CommonJS already.
        transform: (code, id) =>
          id.endsWith('.cjs')
            ? code.replace(/^.*\bexports\b.*\n/gm, '').replace(/^function/gm, 'export function')
            : null,
        renderChunk: rendered,
      },
    ],
  });
  await bundle.write({
    dir: 'dist/cjs',
    format: 'cjs',
    esModule: true,
    generatedCode: { preset: 'es2015', symbols: false },
    chunkFileNames: 'shared/[name].js',
    manualChunks(id) {
      const path = relative('dist/esm', id).replaceAll('\\', '/');
      return Object.keys(CHUNKS).find((name) => CHUNKS[name].test(path));
    },
    interop: 'esModule',
    minifyInternalExports: false,
  });
  writeFileSync('dist/cjs/shared/chunks.js', LOADER);
  checkEveryOrder();
}
