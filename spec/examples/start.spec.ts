import { spawnSync } from 'node:child_process';
import { projectRoot, temporaryFolder } from '../support/child';
import { writeFiles } from '../support/consumer';

const folder = temporaryFolder();

/** Runs the program as npm does for a user who stands in `from`. */
function start(from, ...files) {
  const args = ['examples/start/main.mjs', ...files];
  const env = { ...process.env, INIT_CWD: from };
  const run = spawnSync(process.execPath, args, { cwd: projectRoot, env, encoding: 'utf8' });
  const lines = run.stdout.split('\n').map((line) => line.trim().replace(/ {2,}/g, ' | '));
  return { ...run, lines: lines.map((line) => line.replaceAll('\\', '/')) };
}

test('the sample files are shown with their origins', () => {
  const { status, stdout, stderr, lines } = start(projectRoot);
  expect([status, stderr]).toEqual([0, '']);
  expect(lines).toEqual(
    expect.arrayContaining([
      "app.name | 'Café Orders' | examples/start/config/defaults.yaml:3",
      'server.port | 8080 | examples/start/config/production.json:4',
      'db.poolSize | 20 | examples/start/.env:3 (DB__POOL_SIZE)',
      "db.password | '[secret]' | examples/start/.env:2 (DB__PASSWORD)",
    ]),
  );
  expect(stdout).not.toMatch(/correct-horse|dev-only/);
});

test("the user's files are found from where npm was called, and their secrets are masked", () => {
  writeFiles(folder, [
    ['a.yaml', 'a.b: x\nenv: [{name: API_TOKEN, value: hush}]\n"*.pass": hush\nauth: {pin: 1}'],
    ['b.toml', 'url = "postgres://me:hush@db/app"'],
    ['.env', 'STRIPE=hush_0123456789abcdefghijklmn\nDB_PASSWORD=hush'],
  ]);
  const { status, stdout, lines } = start(folder, 'a.yaml', 'b.toml', '.env');
  expect(status).toBe(0);
  expect(lines).toEqual(
    expect.arrayContaining([
      "url | '[secret]' | b.toml:1",
      "dbPassword | '[secret]' | .env:2 (DB_PASSWORD)",
    ]),
  );
  expect(stdout).not.toContain('hush');
});

test('any other command can be given', () => {
  writeFiles(folder, [['one.yaml', 'a: 1']]);
  expect(start(folder, 'explain', 'a', 'one.yaml').lines[0]).toBe('a | 1 | one.yaml:1');
});

test.each([
  ['none.json', /^.*none\.json: No such file\..*\n$/],
  ['bad.json', /^.*bad\.json:2: Invalid JSON.*\n$/],
])('%s gets one line and a non-zero exit', (file, line) => {
  writeFiles(folder, [['bad.json', '{\n"password": hush }']]);
  const { status, stdout, stderr } = start(folder, file);
  expect([status, stdout]).toEqual([2, '']);
  expect(stderr).toMatch(line);
  expect(stderr).not.toContain('hush');
});
