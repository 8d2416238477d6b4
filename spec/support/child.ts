import { execFileSync, spawnSync } from 'node:child_process';
import { mkdirSync, mkdtempSync, realpathSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { dirname, join } from 'node:path';

export const projectRoot = join(__dirname, '..', '..');

/** Node's flags for a child that works for seconds, while other workers use every core. */
export const QUICK_FLAGS = [
  `--require=${join(projectRoot, '.config/quick-tests.cjs')}`,
  '--single-threaded-gc',
  '--min-semi-space-size=64',
  '--max-semi-space-size=64',
];

/**
 * Runs an ES module against the built package in a process of its own, and parses the JSON that it
 * prints. There, `heap()` is the live heap in bytes and `collected(weakRef)` says if a value is gone.
 */
export function runBuilt(source) {
  const prelude = `
    const heap = () => (gc(), gc(), process.memoryUsage().heapUsed);
    const collected = async (ref) => (await new Promise(setImmediate), gc(), !ref.deref());`;
  const args = [...QUICK_FLAGS, '--expose-gc', '--input-type=module', '--eval', prelude + source];
  return JSON.parse(execFileSync(process.execPath, args, { cwd: projectRoot, encoding: 'utf8' }));
}

/** A real folder for the tests of this file, removed after them. */
export function temporaryFolder() {
  const folder = realpathSync(mkdtempSync(join(tmpdir(), 'immutable-scopes-')));
  afterAll(() => rmSync(folder, { recursive: true, force: true }));
  return folder;
}

/** A function that writes a file in `folder`, and returns its path. */
export function writerIn(folder) {
  return (name, text) => {
    const file = join(folder, name);
    mkdirSync(dirname(file), { recursive: true });
    writeFileSync(file, text);
    return file;
  };
}

/** Runs `examples/<name>/main.ts` as its README says to. */
export function runExample(name, args = [], options = {}) {
  const command = [require.resolve('tsx/cli'), join(projectRoot, 'examples', name, 'main.ts')];
  return spawnSync(process.execPath, [...command, ...args], { encoding: 'utf8', ...options });
}
