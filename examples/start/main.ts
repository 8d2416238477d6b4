// Stacks config files, says where each setting came from, then edits, undoes, saves and loads.
//
//   npm start                           the files in ./config
//   npm start -- base.yaml prod.json    your own, weakest first
import { mkdtemp, rm } from 'node:fs/promises';
import { tmpdir } from 'node:os';
import { join, relative } from 'node:path';
import { inspect } from 'node:util';
import { History, ScopesError, type Config, type Origin } from 'immutable-scopes';
import { loadConfig, loadSnapshot, saveSnapshot } from 'immutable-scopes/node';
import { likelySecrets } from './secrets.js';

// npm runs scripts in the package's folder, and tells in INIT_CWD where the user was.
const cwd = process.env.INIT_CWD ?? process.cwd();
const bundled = ['defaults.yaml', 'production.json', '.env'];

const show = (value: unknown): string =>
  inspect(value, { breakLength: Infinity, compact: true, depth: null });

const showKey = (path: readonly unknown[]): string =>
  path.map((name) => (/^[\p{L}\p{N}_$-]+$/u.test(String(name)) ? name : show(name))).join('.');

function showOrigin({ file, line }: Origin): string {
  const place = file === undefined ? 'set by code' : relative(cwd, file);
  return line === undefined ? place : `${place}:${line}`;
}

/** The key of each setting. An array is one setting, and so is a secret. */
function keysIn(value: unknown, path: string[] = []): string[][] {
  const entries =
    value && Object.getPrototypeOf(value) === Object.prototype && Object.entries(value);
  if (!Array.isArray(entries) || entries.length === 0) return path.length > 0 ? [path] : [];
  return entries.flatMap(([name, child]) => keysIn(child, [...path, name]));
}

function printSettings(config: Config): void {
  const rows = keysIn(config.toJSON()).map((key) => {
    const { value, ...origin } = config.explain(key)!;
    return [showKey(key), show(value), showOrigin(origin)] as const;
  });
  const [keyWidth, valueWidth] = [0, 1].map((column) =>
    rows.reduce((width, row) => Math.min(40, Math.max(width, row[column]!.length)), 0),
  );
  for (const [key, value, origin] of rows) {
    console.log(`  ${key.padEnd(keyWidth!)}  ${value.padEnd(valueWidth!)}  ${origin}`);
  }
  if (rows.length === 0) console.log('  (none)');
}

function printChanges(newer: Config, older: Config): void {
  const changes = newer.changesSince(older);
  if (changes.length === 0) console.log('  (no difference)');
  for (const { op, path, before, after } of changes) {
    const values = op === 'replace' ? [before, after] : [op === 'add' ? after : before];
    console.log(`  ${op} ${showKey(path)}: ${values.map(show).join(' -> ')}`);
  }
}

/** Any files may be loaded, so this raises the first number, or else sets a key of its own. */
function edit(config: Config): Config {
  const key = keysIn(config.toJSON()).find((k) => Number.isSafeInteger(config.explain(k)!.value));
  return key
    ? config.update(key, (n) => Number(n) + 1)
    : config.set('edited', !config.get('edited'));
}

async function saveAndLoad(history: History<Config>): Promise<History<Config>> {
  const folder = await mkdtemp(join(tmpdir(), 'immutable-scopes-'));
  try {
    const file = join(folder, 'history.json');
    await saveSnapshot(file, history, { secrets: 'omit' });
    return await loadSnapshot<History<Config>>(file);
  } finally {
    await rm(folder, { recursive: true });
  }
}

async function main(given: string[]): Promise<void> {
  if (given[0] === '--help') return console.log('Usage: npm start -- [FILE...], weakest first');
  const files = given.length > 0 ? given : bundled.map((name) => join(__dirname, 'config', name));
  const plain = await loadConfig(files, { cwd });
  // A program knows its secrets and lists them. This one has to guess, before it prints anything.
  const config = await loadConfig(files, { cwd, secrets: likelySecrets(plain) });
  console.log(`Settings from ${config.layers.map(({ name }) => name).join(' < ')}`);
  printSettings(config);

  const edited = History.of(config).update(edit);
  console.log('\nAn edit, and its diff');
  printChanges(edited.present, config);

  const undone = edited.undo();
  console.log('\nUndo');
  printChanges(undone.present, edited.present);

  const loaded = await saveAndLoad(undone);
  console.log('\nSaved as a snapshot without secrets, and loaded again');
  printChanges(loaded.present, config);
  console.log('\nRedo, in the loaded history');
  printChanges(loaded.redo().present, loaded.present);
}

main(process.argv.slice(2)).catch((error: unknown) => {
  if (!(error instanceof ScopesError)) throw error;
  console.error(error.message);
  process.exitCode = 1;
});
