import { mac, Path, Scope, serialize } from 'immutable-scopes';
import {
  children,
  lines,
  loadSnapshot,
  lstat,
  makeDir,
  open,
  realPath,
  remove,
  saveSnapshot,
  slurp,
  spew,
  stat,
  touch,
  walk,
} from 'immutable-scopes/node';
import { execFileSync } from 'node:child_process';
import fs from 'node:fs';
import { dirname, join } from 'node:path';
import { temporaryFolder } from '../../support/child';

const folder = temporaryFolder();

/** A new directory that holds these entries: `a/` is a directory, and `a -> b` a symbolic link. */
function tree(...entries) {
  const root = fs.mkdtempSync(join(folder, 'tree-'));
  for (const entry of entries) {
    const [name, target] = entry.split(' -> ');
    const place = join(root, name);
    fs.mkdirSync(name.endsWith('/') ? place : dirname(place), { recursive: true });
    if (target) fs.symlinkSync(target, place);
    else if (!name.endsWith('/')) fs.writeFileSync(place, name);
  }
  return Path.dir(root);
}

async function all(iterable) {
  const items = [];
  for await (const item of iterable) items.push(item);
  return items;
}

const shown = (root, paths) =>
  paths.map((p) => `${p.relative(root)}${p.isDir ? '/' : ''}`).join(' ');
const walked = async (root, options = {}) => shown(root, await all(walk(root, options)));
const fails = (promise, code) => expect(promise).rejects.toMatchObject({ code });

describe('content', () => {
  test('open writes, appends and reads', async () => {
    const file = tree().file('f');
    for (const flags of ['w', 'a']) {
      const handle = await open(file, flags, 0o600);
      await handle.write(flags);
      await handle.close();
    }
    const handle = await open(file);
    expect(await handle.readFile('utf8')).toBe('wa');
    await handle.close();
    expect((await stat(file)).mode & 0o777).toBe(0o600);
  });

  test('slurp gives back what spew wrote: text, bytes or pieces', async () => {
    const file = tree().file('日本');
    await spew(file, '\uFEFFé\r\n');
    expect(await slurp(`${file}`)).toBe('\uFEFFé\r\n');
    await spew(file, Uint8Array.of(0, 255));
    expect([...(await slurp(file, { encoding: null }))]).toEqual([0, 255]);
    await spew(file, new Set(['é', Uint8Array.of(65)]), { encoding: 'latin1' });
    expect([...fs.readFileSync(`${file}`)]).toEqual([0xe9, 65]);
    expect(await slurp(file, { encoding: 'latin1' })).toBe('éA');
  });

  test('spew leaves a reader the old content, and keeps links and permissions', async () => {
    const root = tree('link -> f');
    await spew(root.file('f'), 'old', { mode: 0o600 });
    const reader = await open(root.file('f'));
    await spew(root.file('link'), 'new');
    expect([await reader.readFile('utf8'), await slurp(root.file('f'))]).toEqual(['old', 'new']);
    await reader.close();
    expect((await stat(root.file('f'))).mode & 0o777).toBe(0o600);
    expect(shown(root, await children(root))).toBe('f link');
  });

  test('a spew that cannot start changes nothing', async () => {
    const root = tree('f', 'd/');
    await fails(spew(root.file('f'), ['new', 7]), 'INVALID_ARGUMENT');
    await fails(spew(root.file('d'), 'new'), 'EISDIR');
    expect([await slurp(root.file('f')), await walked(root)]).toEqual(['f', './ d/ f']);
  });

  test.each([
    ['spew', spew, 'through'],
    ['saveSnapshot', saveSnapshot, serialize('through')],
  ])('%s writes into a pipe, and does not replace it', async (_, write, text) => {
    const pipe = tree().file('pipe');
    execFileSync('mkfifo', [`${pipe}`]);
    const reader = await open(pipe, fs.constants.O_RDONLY | fs.constants.O_NONBLOCK);
    await write(pipe, 'through');
    const received = await reader.readFile('utf8');
    await reader.close();
    expect([received, (await lstat(pipe)).isFIFO()]).toEqual([text, true]);
  });

  test.each([
    ['', []],
    ['\n', ['']],
    ['a\n\nb', ['a', '', 'b']],
    ['\uFEFFa\r\nb\rc\r\n', ['a', 'b\rc']],
  ])('the lines of %j are %j', async (text, expected) => {
    const file = tree().file('f');
    await spew(file, text);
    expect(await all(lines(file))).toEqual(expected);
    expect((await all(lines(file, { keepEnds: true }))).join('')).toBe(text.replace('\uFEFF', ''));
  });

  test('a line end or a character may lie across two reads', async () => {
    const file = tree().file('f');
    const expected = ['x'.repeat(2 ** 16 - 1), '日'.repeat(2 ** 16), '\uFEFFend'];
    await spew(file, expected.join('\r\n'));
    expect(await all(lines(file))).toEqual(expected);
    await spew(file, '\uFEFFa\r\n日', { encoding: 'utf16le' });
    expect(await all(lines(file, { encoding: 'utf16le' }))).toEqual(['a', '日']);
  });

  test('a snapshot is saved to a Path, and loaded from one', async () => {
    const file = tree().file('state.json');
    await saveSnapshot(file, Scope.from({ file }));
    expect(await loadSnapshot(file)).toEqual(Scope.from({ file }));
  });
});

describe('entries', () => {
  test('stat follows a link and lstat does not', async () => {
    const link = tree('d/', 'link -> d').file('link');
    expect([(await stat(link)).isDirectory(), (await lstat(link)).isDirectory()]).toEqual([
      true,
      false,
    ]);
  });

  test('realPath resolves an up after a link as the disk does', async () => {
    const root = tree('a/b/', 'a/f', 'link -> a/b');
    const real = [await realPath(root.file('link', '..', 'f')), await realPath(root.file('link'))];
    expect(shown(root, real)).toBe('a/f a/b/');
  });

  test('touch makes a file, or renews the times of what is there', async () => {
    const root = tree('old', 'd/');
    for (const path of [root.file('old'), root.dir('d')]) {
      fs.utimesSync(`${path}`, 1, 1);
      await touch(path);
      const { atimeMs, mtimeMs } = await stat(path);
      expect(Math.min(atimeMs, mtimeMs)).toBeGreaterThan(1000);
    }
    await touch(root.file('new'));
    expect([await slurp(root.file('old')), await slurp(root.file('new'))]).toEqual(['old', '']);
  });

  test('makeDir makes what is missing, and remove takes it away', async () => {
    const root = tree('f');
    await makeDir(root.dir('a', 'b', 'c'));
    await makeDir(root.dir('a'));
    expect(await remove(root.dir('a', 'b', 'c'))).toBe(true);
    await fails(remove(root.dir('a')), 'ENOTEMPTY');
    expect(await walked(root)).toBe('./ a/ a/b/ f');
    await remove(root.dir('a'), { recursive: true });
    expect([await remove(root.file('f')), await remove(root.file('f'))]).toEqual([true, false]);
    expect(await walked(root)).toBe('./');
  });

  test('remove never goes through a link, or up', async () => {
    const root = tree('kept/f', 'link -> kept', 'd/link -> ../kept');
    await remove(`${root}/link/`, { recursive: true });
    await remove(root.dir('d'), { recursive: true });
    await fails(remove(root.dir('kept', '..'), { recursive: true }), 'INVALID_PATH');
    expect(await walked(root)).toBe('./ kept/ kept/f');
  });
});

describe('listing', () => {
  test('children are sorted, and have the kind of what they lead to', async () => {
    const root = tree('b', 'a/x', '.h', 'c\\d', 'dir -> a', 'broken -> none', 'self -> self');
    expect(shown(root, await children(root))).toBe('.h a/ b broken c\\d dir/ self');
    expect(shown(root, await children(`${root}`, { hidden: false }))).toMatch(/^a\/ b /);
  });

  test('children of the working directory are bare names', async () => {
    expect((await children('.')).map(String)).toEqual(fs.readdirSync('.').sort());
  });

  test.each([
    ['pre', './ a/ a/b/ a/b/f a/g c/ c/h'],
    ['post', 'a/b/f a/b/ a/g a/ c/h c/ ./'],
    ['breadth', './ a/ c/ a/b/ a/g c/h a/b/f'],
  ])('walk in %s order', async (order, expected) => {
    expect(await walked(tree('c/h', 'a/g', 'a/b/f'), { order })).toBe(expected);
  });

  test('walk prunes by name or depth, and can leave hidden names out', async () => {
    const root = tree('a/b/f', 'c/g', '.git/h');
    const prune = async (directory) => directory.basename() === 'a';
    expect(await walked(root, { prune, hidden: false })).toBe('./ a/ c/ c/g');
    expect(await walked(root, { prune: (_, depth) => depth === 1 })).toBe('./ .git/ a/ c/');
  });

  test.each(['pre', 'post', 'breadth'])('a loop of links ends in %s order', async (order) => {
    const root = tree('a/up -> ..', 'a/toB -> ../b', 'b/toA -> ../a');
    const sorted = async (options) => (await walked(root, options)).split(' ').sort().join(' ');
    expect(await sorted({ order })).toBe('./ a/ a/toB/ a/up/ b/ b/toA/');
    expect(await sorted({ order, followLinks: true })).toBe(
      './ a/ a/toB/ a/toB/toA/ a/up/ b/ b/toA/ b/toA/toB/ b/toA/up/',
    );
  });

  test('walk may start at a file or a link', async () => {
    const root = tree('d/f', 'link -> d');
    expect(shown(root, await all(walk(`${root}/d/f`)))).toBe('d/f');
    expect(shown(root, await all(walk(root.file('link'))))).toBe('link/ link/f');
  });

  test('a directory may be removed while walk is at it', async () => {
    const root = tree('a/f', 'b/g');
    const seen = [];
    for await (const path of walk(root)) {
      seen.push(path);
      if (path.basename() === 'a') await remove(path, { recursive: true });
    }
    expect(shown(root, seen)).toBe('./ a/ b/ b/g');
  });
});

describe('failures', () => {
  const readers = [open, slurp, stat, lstat, realPath, children, loadSnapshot];
  const loops = [lines, walk].map((read) => (path) => all(read(path)));
  const writers = [touch, (path) => spew(path, ''), (path) => saveSnapshot(path, 1)];

  test('keep the error codes of Node', async () => {
    const root = tree('f');
    for (const use of [...readers, ...loops, ...writers]) {
      await fails(use(root.file('none', 'x')), 'ENOENT');
      await fails(use(root.file('f', 'x')), 'ENOTDIR');
    }
  });

  test('name a path that cannot be on this disk', async () => {
    for (const use of [...readers, ...loops, ...writers, remove, makeDir]) {
      await fails(use(mac.file('HD:f')), 'WRONG_FLAVOR');
      await fails(use(''), 'INVALID_PATH');
      await fails(use('a\0'), 'INVALID_PATH');
      await fails(use(undefined), 'INVALID_ARGUMENT');
    }
  });

  test('name a bad option', async () => {
    const root = tree('f');
    const file = root.file('f');
    const attempts = [
      () => slurp(file, 'utf8'),
      () => slurp(file, { encoding: 'ebcdic' }),
      () => spew(file, '', { mode: -1 }),
      () => spew(file, null),
      () => remove(file, { recursive: 'no' }),
      () => all(walk(root, { order: 'depth' })),
      () => all(walk(root, { prune: true })),
    ];
    for (const attempt of attempts) await fails(attempt(), 'INVALID_ARGUMENT');
  });
});
