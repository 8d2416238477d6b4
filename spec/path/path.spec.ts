import { BasedPath, mac, os2, Path, PathCapsule, posix, vms, win32 } from 'immutable-scopes';
import nodePath from 'node:path';
import { inspect } from 'node:util';
import { codeOf, thrown } from '../support/errors';

const r = String.raw;

/** Runs `action` while the process seems to have these properties. */
function pretending(properties, action) {
  const real = globalThis.process;
  globalThis.process = properties;
  try {
    return action();
  } finally {
    globalThis.process = real;
  }
}

describe('equality', () => {
  test('ignores a trailing separator and a leading dot', () => {
    expect(posix.dir('a/b/')).toEqual(posix.dir('a/b'));
    expect(posix.parse('./a/b/')).toEqual(posix.file('a/b'));
  });

  test('tells flavors apart, and does not fold an up', () => {
    expect(posix.file('a')).not.toEqual(os2.file('a'));
    expect(posix.file('a/../b')).not.toEqual(posix.file('b'));
  });
});

describe('win32', () => {
  test.each([
    [r`\\nas\docs\..\..\x`, r`\\nas\docs\x`, r`\\nas\docs`, true],
    ['c:a/../../b', r`C:..\b`, 'C:', false],
    ['/a', r`\a`, '', true],
    [r`\\?\C:\a\..\..\b`, r`\\?\C:\b`, r`\\?\C:`, true],
    [r`\\?\UNC\nas\docs\..\x`, r`\\?\UNC\nas\docs\x`, r`\\?\UNC\nas\docs`, true],
    [r`\\.\pipe\name`, r`\\.\pipe\name`, r`\\.\pipe`, true],
    [r`a\..\c:x`, r`.\c:x`, '', false],
  ])('%s is %s', (text, ...expected) => {
    const path = win32.file(text);
    expect([`${path}`, path.volume, path.isAbsolute]).toEqual(expected);
  });

  test.each([r`\\host`, r`\\?\UNC\host`])('%s lacks a share', (text) => {
    expect(thrown(() => win32.parse(text))).toMatchObject({ code: 'INVALID_PATH', path: text });
  });

  test('a path with a volume cannot go under another', () => {
    expect(codeOf(() => win32.dir('a').file(win32.file('C:f')))).toBe('NOT_RELATIVE');
    expect(codeOf(() => win32.file('C:f').prepend('a'))).toBe('NOT_RELATIVE');
  });
});

describe('mac', () => {
  test.each([
    [[':::a', '::b', 'c'], ':::a::b:c:'],
    [[':::a::', '::b', 'c'], ':::a:::b:c:'],
    [['a', ':', '::', ':b'], ':a::b:'],
    [['HD:', ':', '::', '::', 'a'], 'HD:a:'],
  ])('catDir of %j is %s', (parts, expected) => expect(mac.catDir(...parts)).toBe(expected));

  test('a dot is only a name, and two colons are an up', () => {
    expect(`${mac.dir('HD:a:..:.:b::').normalize()}`).toBe('HD:a:..:.:');
    expect(mac.noUpwards(['.', '..', ':', '::'])).toEqual(['.', '..']);
    expect(codeOf(() => mac.file('..').as(posix))).toBe('NOT_CONVERTIBLE');
  });
});

describe('vms', () => {
  test.each([
    ['n"user word"::d:<a.b>f.txt.3', 'n"user word"::d:[a.b]f.txt;3'],
    ['d:[a.][b]f', 'd:[a.b]f'],
    ['d:[a.][000000]', 'd:[a]'],
    ['[-.-.a]', '[--.a]'],
    ['[.my^ dir^2Ex]a.b.c', '[.my^_dir^.x]a^.b.c'],
    ['^U65e5.t;-1', '日.t;-1'],
  ])('%s is %s', (text, expected) => expect(`${vms.parse(text)}`).toBe(expected));

  test.each(['[a', 'a]', '[a..b]', '[a...]', '*.txt', 'a%', '[1,4]', 'f;x', 'f;32768', '[a][b]'])(
    '%s is refused',
    (text) => expect(codeOf(() => vms.parse(text))).toBe('INVALID_PATH'),
  );

  test('a file has a type and a version, which has no Unix form', () => {
    const file = vms.file('d:[a]notes.txt;3');
    expect([file.basename(), file.extension]).toEqual(['notes.txt;3', '.txt']);
    expect(vms.dir('d:[a]').contains(`${file}`)).toBe(true);
    expect(codeOf(() => file.as(posix))).toBe('NOT_CONVERTIBLE');
    expect(`${posix.file('/d/v1.2/my notes.txt').as(vms)}`).toBe('d:[v1^.2]my^_notes.txt');
  });

  test('there is nothing above the root, or under a file', () => {
    expect(`${vms.dir('d:[a]').parent}`).toBe('d:[000000]');
    expect(codeOf(() => vms.dir('d:[000000]').parent)).toBe('NO_PARENT');
    expect(codeOf(() => vms.file('f.t').push('a'))).toBe('NOT_A_DIRECTORY');
    expect(codeOf(() => vms.fileify('[-]'))).toBe('INVALID_PATH');
  });
});

describe('as', () => {
  test('takes the deepest of the mappings that fit, whatever their case', () => {
    const volumes = new Map([
      ['c:', '/mnt/c'],
      [r`C:\Users`, '/home'],
    ]);
    const convert = (text) => `${win32.file(text).as(posix, { volumes })}`;
    expect([r`C:\users\ada`, r`C:\tmp\f`].map(convert)).toEqual(['/home/ada', '/mnt/c/tmp/f']);
    expect(codeOf(() => convert(r`D:\f`))).toBe('NOT_CONVERTIBLE');
  });

  test('refuses what is no flavor, and a mapping from a relative path', () => {
    expect(codeOf(() => posix.file('a').as('win32'))).toBe('WRONG_FLAVOR');
    expect(codeOf(() => posix.file('a').as(mac, { volumes: { a: 'HD:' } }))).toBe(
      'INVALID_ARGUMENT',
    );
  });
});

describe('the platform', () => {
  test('gives the flavor and the working directory', () => {
    expect(`${Path.file('a', 'f').absolute()}`).toBe(nodePath.resolve('a', 'f'));
    expect(`${Path.dir(process.cwd(), 'a').relative()}`).toBe('a');
    expect(Path.dir(process.cwd()).contains('a')).toBe(true);
    expect(PathCapsule.from().abs).toBe(process.cwd());
  });

  test('on Windows, supplies the drive as well', () => {
    const windows = { platform: 'win32', cwd: () => r`D:\work`, env: { Path: r`C:\bin` } };
    const seen = pretending(windows, () => [
      `${Path.file('a/f').absolute()}`,
      `${Path.file('/f').absolute()}`,
      win32.searchPath(),
    ]);
    expect(seen).toEqual([r`D:\work\a\f`, r`D:\f`, ['.', r`C:\bin`]]);
  });

  test('may have no working directory, as in a browser or after its removal', () => {
    const removed = () => {
      throw new Error('ENOENT');
    };
    for (const host of [undefined, { cwd: removed }]) {
      expect(pretending(host, () => `${Path.file('f').absolute('/a')}`)).toBe('/a/f');
      expect(codeOf(() => pretending(host, () => Path.file('f').absolute()))).toBe('NO_BASE');
    }
  });

  test('lends no working directory to a foreign flavor', () => {
    expect(codeOf(() => mac.file('f').absolute())).toBe('NO_BASE');
    expect(codeOf(() => PathCapsule.from(mac.file('HD:f')).relOrig)).toBe('NO_BASE');
    expect(BasedPath.from({ path: mac.file('f'), base: 'HD:' }).origCwd).toBeUndefined();
  });
});

test.each([
  [posix, { PATH: '/bin::x', TMPDIR: '/t/' }, ['/bin', '.', 'x'], '/t', '/tmp'],
  [win32, { PATH: r`"C:\a b";;D:`, TEMP: 'd:/t' }, ['.', r`C:\a b`, 'D:'], r`D:\t`, r`C:\temp`],
  [os2, { PATH: r`c:\bin;`, TMP: 'c:/t' }, ['c:/bin', '.'], 'c:/t', '/tmp'],
  [mac, { Commands: 'HD:a:,HD:b:', TMPDIR: 'HD:t:' }, ['HD:a:', 'HD:b:'], 'HD:t:', ':'],
  [
    vms,
    { DCL$PATH: 'd:[a],d:[b]', TMPDIR: 'd:[t]' },
    ['d:[a]', 'd:[b]'],
    'd:[t]',
    'SYS$SCRATCH:[]',
  ],
])('searchPath and tmpDir read the variables of flavor %#', (flavor, env, ...expected) => {
  expect([flavor.searchPath(env), flavor.tmpDir(env), flavor.tmpDir({})]).toEqual(expected);
});

test('catFile with an empty name ends in a separator, as File::Spec has it', () => {
  expect([posix, os2, mac].map((flavor) => flavor.catFile('a', ''))).toEqual(['a/', 'a/', ':a:']);
});

test('a file is no directory', () => {
  const file = posix.file('f');
  const actions = [
    () => file.file('g'),
    () => file.contains('g'),
    () => file.relative(file),
    () => file.absolute(''),
  ];
  for (const action of actions) expect(codeOf(action)).toBe('NOT_A_DIRECTORY');
});

test('arguments of the wrong type are refused', () => {
  const actions = [
    () => posix.dir('a').dirList(0.5),
    () => posix.dir('a').basename(1),
    () => posix.splitPath('a', 'yes'),
    () => posix.noUpwards('abc'),
    () => posix.tmpDir(null),
    () => PathCapsule.from('/a', true),
    () => PathCapsule.from('/a').up({ keep: true }),
  ];
  for (const action of actions) expect(codeOf(action)).toBe('INVALID_ARGUMENT');
});

test('each kind of path is readable in a log and in JSON', () => {
  const based = BasedPath.from({ path: posix.file('a.c'), base: 'src' });
  const values = [win32.dir('c:/a'), based, PathCapsule.from(posix.file('/a/f'))];
  expect(values.map((value) => inspect(value))).toEqual([
    r`Path(win32 dir C:\a)`,
    'BasedPath(file a.c on src)',
    'PathCapsule(file /a/f)',
  ]);
  expect(values.map(String)).toEqual([r`C:\a`, 'src/a.c', '/a/f']);
  expect(JSON.parse(JSON.stringify(values))).toEqual([
    r`C:\a`,
    { path: 'a.c', base: 'src' },
    '/a/f',
  ]);
});
