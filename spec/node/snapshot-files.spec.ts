import { Scope } from 'immutable-scopes';
import { loadSnapshot, saveSnapshot } from 'immutable-scopes/node';
import { spawn } from 'node:child_process';
import { once } from 'node:events';
import * as fs from 'node:fs';
import { join } from 'node:path';
import { projectRoot, temporaryFolder } from '../support/child';

const root = temporaryFolder();
const freshFolder = () => fs.mkdtempSync(join(root, 'case-'));
const modeOf = (file) => fs.statSync(file).mode & 0o777;

test('a new file is for its owner alone, and an existing one keeps its permissions', async () => {
  const file = join(freshFolder(), 'state.json');
  await saveSnapshot(file, Scope.from({ a: 1 }));
  expect(modeOf(file)).toBe(0o600);
  fs.chmodSync(file, 0o644);
  await saveSnapshot(file, Scope.from({ a: 2 }));
  expect([modeOf(file), await loadSnapshot(file)]).toEqual([0o644, Scope.from({ a: 2 })]);
});

test('a symbolic link stays one, even while it dangles', async () => {
  const folder = freshFolder();
  fs.symlinkSync('real.json', join(folder, 'link.json'));
  for (const value of [1, 2]) {
    await saveSnapshot(join(folder, 'link.json'), value);
    expect(await loadSnapshot(join(folder, 'real.json'))).toBe(value);
  }
});

test('a save that cannot start leaves the old file and nothing else', async () => {
  const folder = freshFolder();
  const [file, taken] = [join(folder, 'state.json'), join(folder, 'taken')];
  await saveSnapshot(file, 1);
  fs.mkdirSync(taken);
  await expect(saveSnapshot(file, () => {})).rejects.toMatchObject({ code: 'NOT_SERIALIZABLE' });
  await expect(saveSnapshot(taken, 2)).rejects.toMatchObject({ code: 'EISDIR' });
  await expect(saveSnapshot(join(folder, 'no', 'x'), 2)).rejects.toMatchObject({ code: 'ENOENT' });
  await expect(loadSnapshot(join(folder, 'no'))).rejects.toMatchObject({ code: 'ENOENT' });
  expect([await loadSnapshot(file), fs.readdirSync(folder)]).toEqual([1, ['state.json', 'taken']]);
});

test('a process killed in the middle of a save leaves the old file or the new one', async () => {
  const saver = `
    import { saveSnapshot } from 'immutable-scopes/node';
    for (let n = 1; ; n++) await saveSnapshot(process.argv[1], [n, String(n % 10).repeat(2e6)]);`;
  let interrupted = 0;
  for (let round = 0; round < 8 || (interrupted < 3 && round < 60); round++) {
    const folder = freshFolder();
    const file = join(folder, 'state.json');
    await saveSnapshot(file, [0, '0'.repeat(2e6)]);
    const args = ['--input-type=module', '--eval', saver, file];
    const child = spawn(process.execPath, args, { cwd: projectRoot, stdio: 'inherit' });
    // Each change in the folder is a moment inside a save. Every round stops at another one.
    let changes = round % 8;
    const watcher = fs.watch(folder, () => changes-- === 0 && child.kill('SIGKILL'));
    expect(await once(child, 'exit')).toEqual([null, 'SIGKILL']);
    watcher.close();

    const [n, body] = await loadSnapshot(file);
    expect(body === String(n % 10).repeat(2e6)).toBe(true);
    if (fs.readdirSync(folder).length > 1) interrupted++;
  }
  expect(interrupted).toBeGreaterThanOrEqual(3);
});
