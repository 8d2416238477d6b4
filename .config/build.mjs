// Node gets one CommonJS build, which `import` reaches through a thin wrapper, so a program that
// mixes `import` and `require` still has one copy of each class. Bundlers get the modules as they are,
// through the "module" condition, and can drop what a program does not use.
import { execFile } from 'node:child_process';
import { chmodSync, readdirSync, readFileSync, rmSync, statSync, writeFileSync } from 'node:fs';
import { createRequire } from 'node:module';
import { basename } from 'node:path';
import { promisify } from 'node:util';
import { writeCommonJs } from './commonjs.mjs';

const require = createRequire(import.meta.url);

const ENTRIES = ['index', 'history-entry', 'node/index'];
const COMMAND = 'node/cli/bin';
const PARSERS = 'node/config/formats/require-parsers.cjs';

async function compile(flags) {
  const command = [require.resolve('typescript/bin/tsc'), '--noEmit', 'false', ...flags.split(' ')];
  await promisify(execFile)(process.execPath, command).catch(({ stdout, stderr }) => {
    console.error(stdout, stderr);
    process.exit(1);
  });
}

function isFresh() {
  const timeOf = (path) => statSync(path, { throwIfNoEntry: false })?.mtimeMs;
  const sources = readdirSync('lib', { recursive: true }).map((name) => `lib/${name}`);
  const inputs = [
    'lib',
    ...sources,
    'tsconfig.json',
    'package-lock.json',
    '.config/build.mjs',
    '.config/commonjs.mjs',
  ];
  const lastWritten = timeOf('dist/cjs/node/index.d.mts');
  return inputs.every((input) => timeOf(input) < lastWritten);
}

if (process.argv.includes('--if-stale') && isFresh()) process.exit();

rmSync('dist', { recursive: true, force: true });
await Promise.all([
  compile('--outDir dist/cjs --declaration --emitDeclarationOnly'),
  compile('--outDir dist/esm --noCheck --module esnext --moduleResolution bundler').then(() =>
    writeCommonJs([...ENTRIES, COMMAND]),
  ),
]);
writeFileSync('dist/esm/package.json', '{ "type": "module", "sideEffects": false }\n');

chmodSync(`dist/cjs/${COMMAND}.js`, 0o755);
rmSync('dist/esm/node/cli', { recursive: true });

// The main file of jsonc-parser hides its imports from bundlers, so they get its ES module build.
const parsers = `dist/esm/${PARSERS}`;
const visible = "require('jsonc-parser/lib/esm/main.js')";
writeFileSync(parsers, readFileSync(parsers, 'utf8').replace("require('jsonc-parser')", visible));

for (const entry of ENTRIES) {
  const file = `./${basename(entry)}.js`;
  const names = Object.keys(require(`../dist/cjs/${entry}.js`)).join(', ');
  const wrapper = `import api from '${file}';\nexport const { ${names} } = api;\n`;
  writeFileSync(`dist/cjs/${entry}.mjs`, wrapper);
  writeFileSync(`dist/cjs/${entry}.d.mts`, `export * from '${file}';\n`);
}
