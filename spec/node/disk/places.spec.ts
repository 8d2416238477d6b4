import { Path } from 'immutable-scopes';
import * as disk from 'immutable-scopes/node';
import { spawnSync } from 'node:child_process';
import fs from 'node:fs';
import { join, relative } from 'node:path';
import { pathToFileURL } from 'node:url';
import { projectRoot, temporaryFolder, writerIn } from '../../support/child';

const root = temporaryFolder();
const write = writerIn(root);
const urlOf = (name) => pathToFileURL(join(root, name)).href;

describe('a file: URL as text', () => {
  test('works in each function of the disk', async () => {
    const [folder, file] = [urlOf('a #1/'), urlOf('a #1/é%.txt')];
    const path = join(root, 'a #1', 'é%.txt');
    await disk.makeDir(folder);
    await disk.touch(file);
    await disk.spew(file, 'new');
    const handle = await disk.open(file.replace('file:///', 'FILE:/'));
    const seen = [await disk.slurp(file), await handle.readFile('utf8')];
    await handle.close();
    for await (const line of disk.lines(file)) seen.push(line);
    expect([fs.readFileSync(path, 'utf8'), ...seen]).toEqual(['new', 'new', 'new', 'new']);

    const found = [await disk.realPath(file), ...(await disk.children(folder))];
    for await (const entry of disk.walk(file)) found.push(entry);
    expect(found.map(String)).toEqual([path, path, path]);
    expect([(await disk.stat(file)).size, (await disk.lstat(file)).size]).toEqual([3, 3]);

    await disk.saveSnapshot(file, [1]);
    expect(await disk.loadSnapshot(file)).toEqual([1]);
    expect([await disk.remove(file), fs.existsSync(path)]).toEqual([true, false]);
  });

  test('works for configs, as a file, a folder, the cwd and a journal', async () => {
    const file = write('my config/app.json', '{ "port": 1, "key": "" }');
    write('my config/key.txt', 'hunter2');
    const [url, cwd] = [urlOf('my config/app.json'), urlOf('my config')];
    const loads = [[url], [{ file: url }], [{ dir: cwd }], ['app.json', { cwd }]];
    for (const args of loads) {
      expect(disk.loadConfigSync(...args).explain('port').file).toBe(file);
    }
    const child = write('child.json', JSON.stringify({ extends: url }));
    expect(disk.loadConfigSync({ file: child, extends: true }).get('port')).toBe(1);
    const env = { KEY_FILE: 'key.txt' };
    expect(disk.loadConfigSync(url, { cwd, env, secretFiles: true }).get('key')).toBe('hunter2');

    const live = await disk.watchConfig('app.json', { cwd, journal: urlOf('my journal') });
    await live.close();
    expect((await disk.loadSnapshot(join(root, 'my journal'))).present.get('port')).toBe(1);
  });

  test('works in the command', () => {
    write('cli/app.json', '{ "port": 7 }');
    const bin = join(projectRoot, 'dist/cjs/node/cli/bin.js');
    const spawn = (...args) => spawnSync(process.execPath, [bin, ...args], { cwd: root });
    expect(spawn('record', urlOf('cli log'), urlOf('cli')).status).toBe(0);
    expect([fs.existsSync(join(root, 'cli log')), spawn('log', urlOf('cli log')).status]).toEqual([
      true,
      0,
    ]);
  });

  test.each(['file://elsewhere/a', 'file:///a%2fb'])('%s fails as the object does', async (url) => {
    const [text, object] = await Promise.all(
      [url, new URL(url)].map((path) => disk.slurp(path).catch(({ code }) => code)),
    );
    expect([text, text]).toEqual([object, expect.stringMatching(/^ERR_INVALID_FILE_URL/)]);
  });

  test.each(['.', '..', '%2e', '%2E%2e/', '..?x', 'x\\..', '.\t. '])(
    'is not removed if it ends in %s',
    async (end) => {
      const file = write('kept/sub/f', 'old');
      const removed = disk.remove(`${urlOf('kept/sub')}/${end}`, { recursive: true });
      await expect(removed).rejects.toMatchObject({ code: 'INVALID_PATH' });
      expect(fs.existsSync(file)).toBe(true);
    },
  );

  test('is not what a name such as file:a is, nor any Path', async () => {
    for (const path of ['file:a', Path.file('file:/a')]) {
      await expect(disk.stat(path)).rejects.toMatchObject({ code: 'ENOENT', path: `${path}` });
    }
  });
});

describe('tmpDir', () => {
  afterEach(() => jest.restoreAllMocks());

  test('gives the first place that is a directory, as an absolute Path', async () => {
    fs.chmodSync(write('program', ''), 0o755);
    const places = [root, relative('.', root), join(root, 'gone'), join(root, 'program'), ''];
    const found = await Promise.all(places.map((TMPDIR) => disk.tmpDir({ TMPDIR })));
    expect(found.map((path) => `${path.normalize()}`)).toEqual([
      root,
      root,
      '/tmp',
      '/tmp',
      '/tmp',
    ]);
    expect(await disk.tmpDir()).toEqual(await disk.tmpDir(process.env));
  });

  test('fails, and names the first, if none can be written in', async () => {
    jest.spyOn(fs.promises, 'access').mockImplementation(async (path, mode) => {
      if (mode & fs.constants.W_OK) throw Object.assign(new Error(path), { code: 'EROFS' });
    });
    await expect(disk.tmpDir({ TMPDIR: root })).rejects.toThrow(root);
  });
});
