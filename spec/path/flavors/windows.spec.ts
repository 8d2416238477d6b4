import fc from 'fast-check';
import { deserialize, mac, os2, PathCapsule, posix, serialize, vms, win32 } from 'immutable-scopes';
import { codeOf, thrown } from '../../support/errors';
import { runs } from '../../support/runs';
import { describeFixture } from '../../support/versions-contract';
import { name } from '../arbitraries';

const r = String.raw;

describe.each([
  r`\\?\Volume{1}`,
  r`\\.\Volume{1}`,
  r`\\?\HarddiskVolume2`,
  r`\\.\pipe`,
  r`\\?\GLOBALROOT\Device\HarddiskVolumeShadowCopy1`,
  r`\\.\C:`,
])('the device %s', (device) => {
  const root = `${device}\\`;

  test('has a root, which ends in a backslash however it is reached', () => {
    const child = win32.file(device, 'a');
    const roots = [
      ...[child.parent, child.pop(), child.dirname, win32.dir(device, 'a', '..')],
      win32.dir(device).dir('a', '..'),
      ...[win32.catDir(device, '\\'), win32.dir(device).push('.'), win32.dir().absolute(device)],
      ...[win32.parse(root), win32.canonPath(root), win32.dir('..').absolute(`${root}a`)],
      ...[PathCapsule.from(child, { isDir: true }).up(), child.as(os2).parent.as(win32)],
      posix.dir('/mnt').as(win32, { volumes: { '/mnt': device } }),
    ];
    expect(roots.map(String)).toEqual(roots.map(() => root));
    expect(`${child.parent.file('b')}`).toBe(`${root}b`);
  });

  test('stays the device when it is written without one', () => {
    const path = win32.dir(device);
    const same = [path, path.cleanup(), win32.parse(device), win32.catFile(device)];
    expect(same.map(String)).toEqual(same.map(() => device));
    expect([`${path.file('a')}`, `${path.dir('a').parent}`]).toEqual([`${root}a`, root]);
  });

  test('equals its root, as ever without the final separator, and is saved as either', () => {
    const paths = [win32.parse(device), win32.parse(root)];
    expect(win32.dir(device).equals(paths[1])).toBe(true);
    expect(deserialize(serialize(paths)).map(String)).toEqual([device, root]);
  });
});

test('above a device, and above its root, there is only that itself', () => {
  const texts = [r`\\.\COM1`, '\\\\?\\Volume{1}\\'];
  expect(texts.map((text) => `${win32.parse(text).parent}`)).toEqual(texts);
});

test('a directory that is the root of a device is spelt so, and a file is not', () => {
  expect(`${os2.parse('//?/GLOBALROOT/Device/..')}`).toBe('//?/GLOBALROOT/Device/..');
  const devices = win32.dir(r`\\?\GLOBALROOT\Device`);
  expect([`${devices.dir('X')}`, `${devices.file('X')}`]).toEqual([
    `${devices}\\X\\`,
    `${devices}\\X`,
  ]);
});

test('only a spelling that format 1 lacks is saved in format 2', () => {
  const formatOf = (text) => JSON.parse(serialize(win32.parse(text))).version;
  const older = [r`\\?\Volume{1}`, r`\\?\Volume{1}\a`, r`\\?\C:`, '\\\\.\\C:\\', r`\\h\s`, 'C:'];
  expect(older.map(formatOf)).toEqual(older.map(() => 1));
  expect(['\\\\?\\Volume{1}\\', r`\\.\C:`].map(formatOf)).toEqual([2, 2]);
});

const devices = () => [win32.file(r`\\?\Volume{1}\a`).parent, win32.parse(r`\\.\C:`)];
describeFixture('path-devices', devices, {}, 2);

describe('two spellings of one place', () => {
  const PLACES = [
    ['C:', r`\\?\C:`, r`\\.\c:`, '//?/c:'],
    ['D:', r`\\?\D:`],
    [r`\\nas\docs`, r`\\?\UNC\nas\docs`, r`\\.\unc\NAS\docs`],
    [r`\\nas\C:`, r`\\?\UNC\nas\C:`],
    [r`\\?\Volume{1}`, r`\\.\Volume{1}`],
  ];
  const place = fc.constantFrom(...PLACES).chain((spellings) =>
    fc.record({
      usual: fc.constant(spellings[0]),
      spelt: fc.constantFrom(...spellings),
      names: fc.array(name, { maxLength: 2 }),
    }),
  );

  test('compare alike in contains and relative', () => {
    fc.assert(
      fc.property(place, place, (outer, inner) => {
        const [[a, b], [x, y]] = ['usual', 'spelt'].map((form) =>
          [outer, inner].map((side) => win32.dir(`${side[form]}\\`, ...side.names)),
        );
        expect(x.contains(y)).toBe(a.contains(b));
        expect(`${y.relative(x)}`).toBe(`${outer.usual === inner.usual ? b.relative(a) : y}`);
      }),
      runs(300),
    );
  });

  test('unless the other spelling would name something else', () => {
    for (const text of [r`\\?\C:\a\nul`, r`\\?\C:\a\b.`, r`\\.\C:`]) {
      expect(win32.absToRel(text, r`C:\a`)).toBe(text);
    }
    expect(win32.dir('C:/').contains(r`\\.\C:`)).toBe(false);
  });

  test('as they do in a base and in volumes, and yet are two values', () => {
    const long = win32.file(r`\\?\C:\a\b`);
    expect(win32.dir(r`C:\a`).contains(long)).toBe(true);
    expect(win32.absToRel(`${long}`, r`C:\a`)).toBe('b');
    expect(`${win32.file('C:f').absolute(long.parent)}`).toBe(r`\\?\C:\a\f`);
    expect(`${long.as(posix, { volumes: { 'C:': '/mnt/c' } })}`).toBe('/mnt/c/a/b');
    expect(long.equals(win32.file(r`C:\a\b`))).toBe(false);
  });
});

test.each([
  [r`"C:\a;b";D:\c`, [r`C:\a;b`, r`D:\c`]],
  [r`C:\"a;b"\c;;"";"D:\e f"`, [r`C:\a;b\c`, r`D:\e f`]],
  [r`C:\a";D:\c`, [r`C:\a`, r`D:\c`]],
])('the search path %s', (PATH, entries) => {
  expect(win32.searchPath({ PATH })).toEqual(['.', ...entries]);
});

describe('a name that Windows takes for something else', () => {
  const DEVICES = ['nul', 'NUL.txt', 'con', 'aux.tar.gz', 'prn ', 'COM1', 'lpt³', 'CONOUT$'];

  test.each([...DEVICES, 'a:b', 'c:', 'a.', 'a ', 'a .', '.. '])('%j is not converted', (text) => {
    for (const flavor of [win32, os2]) {
      const [there, back] = [posix.file('x', text), flavor.file('x', text)];
      const actions = [
        ...[there, posix.file('x', text, 'f')].map((path) => () => path.as(flavor)),
        ...(/^(NUL|aux)\./.test(text) ? [] : [() => back.as(posix)]),
      ];
      expect(actions.map(codeOf)).toEqual(actions.map(() => 'NOT_CONVERTIBLE'));
    }
  });

  test('whatever flavor it comes from, and the error says what it would name', () => {
    const paths = [posix.file('a:b'), os2.file('x/a:b'), mac.file('nul'), vms.file('con.txt')];
    expect(paths.map((path) => thrown(() => path.as(win32)).message)).toEqual(
      ['a stream', 'a stream', 'a device', 'a device'].map((what) =>
        expect.stringContaining(`names ${what} on win32`),
      ),
    );
  });

  test('is converted where it keeps its meaning', () => {
    const long = { volumes: { '/': r`\\?\C:` } };
    expect(`${posix.file('/nul/a.').as(win32, long)}`).toBe(r`\\?\C:\nul\a.`);
    expect(codeOf(() => posix.file('/a:b').as(win32, long))).toBe('NOT_CONVERTIBLE');
    expect(`${win32.file(r`src\aux.c`).as(posix)}`).toBe('src/aux.c');
    expect(`${win32.file('nul').as(os2)}`).toBe('nul');
    expect(`${posix.file('../null/com10/a.nul/*.c').as(win32)}`).toBe(r`..\null\com10\a.nul\*.c`);
  });
});
