import { spawnSync } from 'node:child_process';
import { mkdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { modulesOf, PRELUDE, sourceOf, withAssertions } from '../docs/blocks';
import { projectRoot, temporaryFolder } from '../support/child';
import { writeFiles } from '../support/consumer';

// For the files that `npm run test:install` runs. They need the npm registry.

jest.setTimeout(600_000);

const root = temporaryFolder();

/** What a command prints. It has to succeed. */
export function run(cwd, ...[command, ...args]) {
  const { status, stdout, stderr } = spawnSync(command, args, { cwd, encoding: 'utf8' });
  if (status !== 0) throw new Error(`${command} ${args.join(' ')} failed:\n${stdout}${stderr}`);
  return stdout.trim();
}

let packed;
/** The path of the package as `npm pack` makes it from the present build. */
export function tarball() {
  const flags = ['--silent', '--ignore-scripts', '--pack-destination', root];
  return (packed ??= join(root, run(projectRoot, 'npm', 'pack', ...flags)));
}

export const install = (app, ...args) =>
  run(app, 'npm', 'install', '--no-audit', '--no-fund', ...args);

/** A new folder with nothing installed. */
export function newApp(name) {
  const app = join(root, name);
  mkdirSync(app);
  writeFiles(app, [['package.json', '{ "private": true }']]);
  return app;
}

export const readme = readFileSync(join(projectRoot, 'README.md'), 'utf8');

/** The README's programs, as TypeScript. */
export const examples = modulesOf(readme).map(sourceOf);

/** One of those as an ES module that checks what it claims. */
export const asModule = (example) => PRELUDE + withAssertions(example);

export const asCommonJs = (example) =>
  asModule(example).replace(/^import (.*) from (.*);/gm, 'const $1 = require($2);');
