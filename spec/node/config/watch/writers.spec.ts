import { once } from 'node:events';
import { existsSync, mkdirSync, readdirSync, rmSync, symlinkSync, utimesSync } from 'node:fs';
import { open } from 'node:fs/promises';
import { join } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { loadSnapshot } from 'immutable-scopes/node';
import { sized } from '../../../support/runs';
import { dieInWrite, started } from './processes';
import { labelsOf, site } from './watching';

const keys = Array.from({ length: 200 }, (_, at) => `k${at}: text\n`).join('');
const options = { journal: 'journal', settle: 60_000, onChange: undefined };

/** A real process that has a watcher called `live`, and then runs `script`. */
function writer(cwd, script, journal = options.journal) {
  const program = `
    import { watchConfig } from 'immutable-scopes/node';
    const onError = (error) => { console.error(error); process.exit(1); };
    const live = await watchConfig('app.yaml', { ...${JSON.stringify({ ...options, journal, cwd })}, onError });
    const step = async (label) => (await live.update((c) => c.set('last', label), { label }), console.log(label));
    ${script}
    await live.close();`;
  return started(program);
}

const labelsIn = async (file) => labelsOf({ history: await loadSnapshot(file) }).reverse();

test('all the steps of processes that write at once are there, each in its order', async () => {
  const { cwd, path } = site({ 'app.yaml': keys });
  symlinkSync('journal', path('link'));
  const names = ['a', 'b', 'c'].slice(0, sized(3, 2));
  const writers = names.map((name) =>
    writer(
      cwd,
      `console.log('ready');
       await new Promise((go) => process.stdin.resume().on('end', go));
       for (let n = 0; n < 20; n++) await step('${name}' + n);`,
      name === 'b' ? 'link' : 'journal',
    ),
  );
  await Promise.all(writers.map(({ child }) => once(child.stdout, 'data')));
  for (const { child } of writers) child.stdin.end();
  expect(await Promise.all(writers.map(({ ended }) => ended))).toEqual(names.map(() => [0, null]));

  const labels = await labelsIn(path('journal'));
  for (const name of names) {
    const own = labels.filter((label) => new RegExp(`^${name}\\d`).test(label));
    expect(own).toEqual(Array.from({ length: 20 }, (_, n) => name + n));
  }
  expect(readdirSync(cwd).sort()).toEqual(['app.yaml', 'journal', 'link']);
});

test.each([
  ['before it appends', `await step('one'); ${dieInWrite(0)}`],
  ['in the middle of a piece', `await step('one'); ${dieInWrite(0.5)}`],
  [
    'while it starts the log over',
    `await step('one'); (await import('node:fs')).appendFileSync(JOURNAL, '\\n'); ${dieInWrite(0.5)}`,
  ],
])(
  'a process that is killed %s loses no step that it awaited, and locks nobody out',
  async (_, script) => {
    const { cwd, path, watch } = site({ 'app.yaml': keys });
    const { ended } = writer(
      cwd,
      `const JOURNAL = ${JSON.stringify(path('journal'))}; ${script} await step('lost');`,
    );
    expect(await ended).toEqual([null, 'SIGKILL']);
    expect(readdirSync(path('journal.lock'))).toHaveLength(1);
    expect(await labelsIn(path('journal'))).toEqual(['app.yaml', 'one']);

    const { live, told } = await watch('app.yaml', options);
    await live.update((config) => config.set('last', 'two'), { label: 'two' });
    expect([await labelsIn(path('journal')), told]).toEqual([['app.yaml', 'one', 'two'], []]);
    expect(existsSync(path('journal.lock'))).toBe(false);
  },
);

test('processes that are killed at any moment, beside one that goes on, lose nothing that was awaited', async () => {
  const { cwd, path, watch } = site({ 'app.yaml': keys });
  const { live, told } = await watch('app.yaml', options);
  const awaited = [];
  for (let round = 0; round < sized(5, 1); round++) {
    const { child, ended, printed } = writer(
      cwd,
      `for (let n = 0; ; n++) await step('${round}.' + n);`,
    );
    await once(child.stdout, 'data');
    void sleep(30 + 7 * round).then(() => child.kill('SIGKILL'));
    for (let n = 0; n < 3 || !child.killed; n++) {
      const label = `ours ${round}.${n}`;
      await live.update((config) => config.set('last', label), { label });
      awaited.push(label);
    }
    await ended;
    awaited.push(...printed());
  }
  expect([await labelsIn(path('journal')), told]).toEqual([expect.arrayContaining(awaited), []]);
});

test('a process whose lock was taken over writes nothing, and saves that step with its next', async () => {
  const { path, watch } = site({ 'app.yaml': keys });
  const { live, told } = await watch('app.yaml', options);
  // The journal is read once more under the lock, which is the moment to take that away.
  const handle = await open(path('journal'));
  const FileHandle = Object.getPrototypeOf(handle);
  const { read } = FileHandle;
  await handle.close();
  const reads = jest.spyOn(FileHandle, 'read').mockImplementation(function (...args) {
    rmSync(path('journal.lock'), { recursive: true, force: true });
    return read.apply(this, args);
  });
  await live.update((config) => config.set('last', 1), { label: 'one' });
  reads.mockRestore();
  expect([await labelsIn(path('journal')), told]).toEqual([['app.yaml'], ['ABORTED']]);
  await live.update((config) => config.set('last', 2), { label: 'two' });
  expect(await labelsIn(path('journal'))).toEqual(['app.yaml', 'one', 'two']);
});

test('the lock of a process on another machine holds until it expires', async () => {
  const { path, write, watch } = site({ 'app.yaml': keys });
  const { live } = await watch('app.yaml', options);
  mkdirSync(path('journal.lock'));
  // No process here has this id.
  const claim = write(join('journal.lock', '99999999.0.elsewhere'), '');
  const updated = live.update((config) => config.set('last', 1)).then(() => 'written');
  expect(await Promise.race([updated, sleep(150, 'waiting')])).toBe('waiting');
  utimesSync(claim, new Date(), new Date(Date.now() - 11_000));
  expect(await updated).toBe('written');
  expect(await labelsIn(path('journal'))).toEqual(['app.yaml', 'update']);
});
