import { spawnSync } from 'node:child_process';
import { mkdirSync, symlinkSync, writeFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { projectRoot, QUICK_FLAGS, temporaryFolder } from './child';

const OUR_TSC = require.resolve('typescript/bin/tsc');

/** A folder outside the project from which the built package can be imported by its name. */
export function consumerFolder() {
  const folder = temporaryFolder();
  const modules = join(folder, 'node_modules');
  mkdirSync(modules);
  symlinkSync(projectRoot, join(modules, 'immutable-scopes'), 'junction');
  const parsers = ['ini', 'json5', 'dot-properties'];
  const frameworks = [
    'react',
    'react-dom',
    'redux',
    '@reduxjs',
    'redux-persist',
    'zustand',
    'valtio',
    'vue',
  ];
  for (const name of ['immutable', 'zod', 'valibot', '@types', ...parsers, ...frameworks]) {
    symlinkSync(join(projectRoot, 'node_modules', name), join(modules, name), 'junction');
  }
  return folder;
}

export function writeFiles(folder, files) {
  for (const [name, text] of files) {
    mkdirSync(dirname(join(folder, name)), { recursive: true });
    writeFileSync(join(folder, name), text);
  }
}

/** What a user's strict compiler says about `files`, one message each. */
export function typeErrors(cwd, files, flags = '--module nodenext --skipLibCheck', tsc = OUR_TSC) {
  const base = tsc === OUR_TSC ? '--ignoreConfig --target es2023' : '--target es2022';
  const options = `--noEmit --strict --types node ${base} ${flags}`;
  const args = [...QUICK_FLAGS, tsc, ...options.split(' '), ...files];
  const { stdout, stderr } = spawnSync(process.execPath, args, { cwd, encoding: 'utf8' });
  return (stdout + stderr).split(/\n(?! )/).filter(Boolean);
}
