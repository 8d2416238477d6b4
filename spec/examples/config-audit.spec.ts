import { spawnSync } from 'node:child_process';
import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { open, release, rollBack, save } from '../../examples/config-audit/audit';
import { blocksOf } from '../docs/blocks';
import { projectRoot, temporaryFolder } from '../support/child';
import { writeFiles } from '../support/consumer';

const folder = temporaryFolder();
const [store, ...files] = ['releases.json', 'app.yaml', '.env'].map((name) => join(folder, name));

function write(poolSize, password) {
  writeFiles(folder, [
    ['app.yaml', `db:\n  host: db.internal\n  poolSize: ${poolSize}\n`],
    ['.env', `DB__PASSWORD=${password}\n`],
  ]);
}

function run(...command) {
  const args = ['--require', 'tsx/cjs', 'examples/config-audit/main.ts', store, ...command];
  const { status, stdout, stderr } = spawnSync(process.execPath, args, {
    cwd: projectRoot,
    encoding: 'utf8',
  });
  return [status, stdout + stderr];
}

test('releases are checked, and rolled back with their secrets', async () => {
  write(5, 'hush-first');
  await save(store, await release(undefined, files, 'Start'));

  write(500, 'hush');
  expect(run('release', 'Too big', ...files)).toEqual([
    1,
    expect.stringMatching(/2 problems.*\n.*app.yaml:3: db.poolSize.*100\n.*\.env:1: .*db.password/),
  ]);

  write(50, 'hush-second');
  expect(run('release', 'Bigger pool', ...files)).toEqual([0, 'Released #1.\n']);
  const releases = await open(store);
  expect((await release(releases, files, 'Again')).id).toBe(1);
  expect(rollBack(releases, 0).present.get('db.password')).toBe('hush-first');
});

test('the commands in examples/README.md work', () => {
  const [script] = blocksOf(readFileSync(join(projectRoot, 'examples', 'README.md'), 'utf8'));
  const options = { cwd: projectRoot, env: { ...process.env, TMPDIR: folder }, encoding: 'utf8' };
  const { status, stdout } = spawnSync('sh', ['-ec', script.text], options);
  expect(status).toBe(0);
  expect(stdout).toMatch(/Roll back to #0\n.*db.poolSize: 50 -> 5 [^]*db.poolSize: 5 -> 50 /);
});
