import { execFile } from 'node:child_process';
import * as fs from 'node:fs';
import { join } from 'node:path';
import { promisify } from 'node:util';
import { Config } from 'immutable-scopes';
import { editConfigFile, loadConfig, watchConfig } from 'immutable-scopes/node';
import { projectRoot, runBuilt } from '../../../support/child';
import { folder, set, write } from './editing';

test('a missing file is made, with its folder, and the result is the file as it now reads', async () => {
  const config = await editConfigFile('new/local', set('db.poolSize', 20), {
    cwd: folder,
    format: 'yaml',
  });
  const file = join(folder, 'new/local');
  expect(fs.readFileSync(file, 'utf8')).toBe('db:\n  poolSize: 20\n');
  expect(config).toBeInstanceOf(Config);
  expect(config.explain('db.poolSize')).toMatchObject({ value: 20, file, line: 2 });
  expect(fs.readdirSync(join(folder, 'new'))).toEqual(['local']);
});

test('an edit that changes nothing writes nothing', async () => {
  const file = write('same.env', 'PORT = "80"');
  const { ino } = fs.statSync(file);
  for (const change of [(config) => config, set('port', '80'), set('port', 80)]) {
    expect((await editConfigFile(file, change)).get('port')).toBe('80');
    expect(fs.statSync(file).ino).toBe(ino);
  }
  await editConfigFile(join(folder, 'none.json'), (config) => config.delete('a'));
  expect(fs.existsSync(join(folder, 'none.json'))).toBe(false);
});

test.each([
  ['UTF-8 with a mark', (text) => Buffer.from(`\ufeff${text}`)],
  ['UTF-16 LE', (text) => Buffer.from(`\ufeff${text}`, 'utf16le')],
  ['UTF-16 BE', (text) => Buffer.from(`\ufeff${text}`, 'utf16le').swap16()],
  ['CR alone', (text) => Buffer.from(text.replaceAll('\n', ''))],
])('a file in %s stays so', async (_, encode) => {
  const file = write('coded.toml', encode('# é\r\na = 1\r\n'));
  await editConfigFile(file, set('b', '😀'));
  expect(fs.readFileSync(file)).toEqual(encode('# é\r\na = 1\r\nb = "😀"\r\n'));
});

test('a file keeps its permissions, its owner and its link', async () => {
  const [file, link] = [write('kept/real', 'a: 1'), join(folder, 'link.yaml')];
  fs.symlinkSync(file, link);
  fs.chmodSync(file, 0o640);
  if (process.getuid?.() === 0) fs.chownSync(file, 1234, 2345);
  const { mode, uid, gid } = fs.statSync(file);
  await editConfigFile(link, set('a', 2));
  expect(fs.readFileSync(file, 'utf8')).toBe('a: 2');
  expect(fs.statSync(file)).toMatchObject({ mode, uid, gid });
  expect(fs.lstatSync(link).isSymbolicLink()).toBe(true);
});

test('edits of one process land in order, past one that throws', async () => {
  const file = write('turns.yaml', 'log: []');
  const append = (n) => async (config) => {
    if (n === 3) throw new RangeError('mine');
    return config.update('log', (items) => [...items, n]);
  };
  const results = await Promise.allSettled(
    [1, 2, 3, 4, 5].map((n) => editConfigFile(file, append(n))),
  );
  expect(results[2]).toMatchObject({ reason: new RangeError('mine') });
  expect((await loadConfig(file)).get('log')).toEqual([1, 2, 4, 5]);
});

test('edits of two processes all land', async () => {
  const file = write('count.json', '{ "n": 0 }');
  const program = `(async () => { for (let n = 0; n < 15; n++)
    await require('immutable-scopes/node').editConfigFile(process.argv[1], (it) => it.update('n', (n) => n + 1)); })()`;
  const run = () =>
    promisify(execFile)(process.execPath, ['-e', program, file], { cwd: projectRoot });
  await Promise.all([run(), run()]);
  expect(fs.readFileSync(file, 'utf8')).toBe('{ "n": 30 }');
});

test.each([
  [
    'another program saves the file',
    (file) => fs.writeFileSync(file, 'a: 3'),
    'a: 3',
    'Another program wrote',
  ],
  [
    'the lock is lost',
    (file) => fs.rmSync(`${file}.lock`, { recursive: true }),
    'a: 1',
    'The lock was lost,',
  ],
])('nothing is written if %s meanwhile', async (_, interfere, text, reason) => {
  const file = write('raced.yaml', 'a: 1');
  const change = (config) => (interfere(file), config.set('a', 2));
  await expect(editConfigFile(file, change)).rejects.toMatchObject({
    code: 'ABORTED',
    message: expect.stringContaining(reason),
  });
  expect(fs.readFileSync(file, 'utf8')).toBe(text);
});

test.each([
  ['default.yaml', 'a: x', {}],
  ['local.yaml', 'a: x', { profile: 'test' }],
  ['.env', 'A=x', {}],
])('a watcher of the folder of %s sees the edit, and not its lock', async (name, text, entry) => {
  const [file, dir] = [write(`watched-${name}/${name}`, text), join(folder, `watched-${name}`)];
  const errors = [];
  const live = await watchConfig({ dir, ...entry }, { onError: (error) => errors.push(error) });
  const start = live.current;
  await editConfigFile(file, async (config) => {
    fs.writeFileSync(join(dir, '.0123456789abcdef.tmp'), 'half');
    await live.reload();
    expect(live.current).toBe(start);
    return config.set('a', 'y');
  });
  await live.reload();
  expect([live.current.get('a'), errors]).toEqual(['y', []]);
  await live.close();
});

test('the writers are loaded by the first edit, and use the classes that are loaded already', () => {
  const file = write('late.json', '{}');
  const result = runBuilt(`
    import { createRequire } from 'node:module';
    const require = createRequire(process.cwd() + '/');
    const ours = () => Object.keys(require.cache).filter((file) => !file.includes('node_modules'));
    const hasWriters = () => ours().some((file) => require('node:fs').readFileSync(file, 'utf8').includes('class Planner'));
    const [{ ScopesError }, { editConfigFile }] = [require('immutable-scopes'), require('immutable-scopes/node')];
    const atStart = hasWriters();
    // As a test runner does between tests.
    for (const file of ours()) delete require.cache[file];
    const error = await editConfigFile(${JSON.stringify(file)}, (it) => it.set('a', NaN)).catch((error) => error);
    console.log(JSON.stringify([atStart, hasWriters(), error instanceof ScopesError]));`);
  expect(result).toEqual([false, true, true]);
});

test("a failed write keeps Node's code and path, and escapes the name in its message", async () => {
  const blocker = write('no\u202efolder', '');
  const error = await editConfigFile(join(blocker, 'a.yaml'), set('a', 1)).catch((e) => e);
  expect(error).toMatchObject({ code: 'EEXIST', path: blocker });
  expect(error.message).toContain('no\\u202efolder');
});
