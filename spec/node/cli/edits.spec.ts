import { spawnSync } from 'node:child_process';
import { existsSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { Config, serialize } from 'immutable-scopes';
import manifest from '../../../package.json';
import { projectRoot, temporaryFolder, writerIn } from '../../support/child';

const bin = join(projectRoot, manifest.bin['immutable-scopes']);
const cwd = temporaryFolder();
const write = writerIn(cwd);

/** Runs the command, whose last word is a file with this text, if any. */
function run(line, text?) {
  const args = line.split(' ');
  const file = text === undefined ? join(cwd, args.at(-1)) : write(args.at(-1), text);
  const { status, stdout, stderr } = spawnSync(process.execPath, [bin, ...args], {
    cwd,
    encoding: 'utf8',
  });
  return {
    status,
    stdout,
    stderr,
    text: existsSync(file) ? readFileSync(file, 'utf8') : undefined,
  };
}

test.each([
  ['set n -5 a.yaml', 'n: 1 # x', 'n: -5 # x'],
  ['set v 1.20 a.yaml', 'v: 1.10', 'v: 1.20'],
  [
    'set s[1].on no a.json',
    '{ "s": [{ "on": true }] }',
    '{ "s": [{ "on": true }, {"on": false}] }',
  ],
  ['set db.host h new.toml', undefined, '[db]\nhost = "h"\n'],
  ['set port 80 new.env', undefined, 'PORT=80\n'],
  ['set --json a {"$unset":true} a.yaml', 'a: 1\n', 'a:\n  $unset: true\n'],
  ['set --prefix APP_ -- password -hush .env', 'PASSWORD=x\n', 'PASSWORD=x\nAPP_PASSWORD=-hush\n'],
  ['unset a a.yaml', 'a: { $unset: true }\nb: 1\n', 'b: 1\n'],
  ['unset db.host .env', 'DB_HOST=a\nB=1\n', 'B=1\n'],
  ['unset --dotted --tags db.host a.yaml', 'db.host: a\ndb.id: !Ref b\n', 'db.id: !Ref b\n'],
])('%s', (line, before, text) => {
  expect(run(line, before)).toEqual({ status: 0, stdout: '', stderr: '', text });
});

test('set says so if it writes a number as text, since the file has no such key', () => {
  expect(run('set port 80 a.yaml', 'a: 1\n')).toMatchObject({
    status: 0,
    stderr: expect.stringMatching(/port is new.*--json/),
    text: 'a: 1\nport: "80"\n',
  });
});

test.each([
  ['unset b a.yaml', 'a: 1', 1, /no key b/],
  ['set a hush a.yaml', 'a: 1', 2, /a must be a decimal number.*--json/],
  ['set --json a hush a.yaml', 'a: 1', 2, /must be JSON/],
  ['set a --hush a.yaml', 'a: 1', 2, /Put -- before/],
  ['set --profile x a hush a.yaml', 'a: 1', 2, /takes no --profile/],
  ['set a hush a.yaml', 'a: &x y\nb: *x', 2, /b reads it.*Set that key first/],
  ['set a hush a.json', serialize(Config.from({})), 2, /is a snapshot/],
  ['set a hush nameless', undefined, 2, /give --format/],
])('%s is refused', (line, text, status, message) => {
  const result = run(line, text);
  expect(result).toEqual({ status, stdout: '', stderr: expect.stringMatching(message), text });
  expect(result.stderr).not.toContain('hush');
});
