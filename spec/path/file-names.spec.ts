import fc from 'fast-check';
import { mac, os2, posix, vms, win32 } from 'immutable-scopes';
import nodePath from 'node:path';
import { attempt, codeOf, thrown } from '../support/errors';
import { runs } from '../support/runs';
import { anyFlavor, pathIn } from './arbitraries';

describe.each([posix, win32, os2, mac])('on $name', (flavor) => {
  // What pathlib gives.
  test.each([
    ['a.txt', 'a', 'b.txt', 'a.md', 'a'],
    ['a.tar.gz', 'a.tar', 'b.gz', 'a.tar.md', 'a.tar'],
    ['README', 'README', 'b', 'README.md', 'README'],
    ['.profile', '.profile', 'b', '.profile.md', '.profile'],
    ['.env.local', '.env', 'b.local', '.env.md', '.env'],
    ['a..b', 'a.', 'b.b', 'a..md', 'a.'],
    ['a.', 'a', 'b.', 'a.md', 'a'],
  ])('%s has the stem %s, and becomes %s, %s and %s', (name, stem, ...renamed) => {
    for (const kind of ['file', 'dir']) {
      const path = flavor[kind]('x.y', name);
      const results = [path.withStem('b'), path.withExtension('.md'), path.withExtension('')];
      expect(path.stem).toBe(stem);
      expect(results.map((result) => [`${result}`, result.isDir])).toEqual(
        renamed.map((other) => [`${flavor[kind]('x.y', other)}`, kind === 'dir']),
      );
    }
  });

  test('a stem or an extension may hold dots', () => {
    const path = flavor.file('a.zip');
    expect([`${path.withStem('v1.2')}`, `${path.withExtension('.tar.gz')}`]).toEqual([
      'v1.2.zip',
      'a.tar.gz',
    ]);
  });
});

test.each([
  [posix, ['/']],
  [win32, ['/', '\\', ':']],
  [os2, ['/', '\\', ':']],
  [mac, [':']],
])('a separator or a NUL is refused wherever it stands, on flavor %#', (flavor, separators) => {
  for (const path of [flavor.file('a.txt'), flavor.file('a'), flavor.dir('a')]) {
    for (const sign of [...separators, '\0']) {
      for (const text of [sign, `${sign}b`, `b${sign}`, `b${sign}c`, `.${sign}b`]) {
        const codes = [() => path.withStem(text), () => path.withExtension(`.${text}`)].map(codeOf);
        expect(codes).toEqual(['INVALID_PATH', 'INVALID_PATH']);
      }
    }
  }
});

test.each([
  ['starts with a dot', () => posix.file('a.c').withExtension('txt')],
  ['"" cannot be the stem of "a.c"', () => posix.file('a.c').withStem('')],
  ['exactly one name', () => posix.file('a').withStem('..')],
  ['exactly one name', () => posix.file('..a').withExtension('')],
  ['ends in no name', () => posix.dir('/').withExtension('.c')],
  ['ends in no name', () => posix.dir().withStem('a')],
  ['ends in no name', () => posix.dir('..').withExtension('.c')],
  ['The stem must be a string', () => posix.file('a').withStem(1)],
  ['The extension must be a string', () => posix.file('a').withExtension()],
  ['a vms directory has none', () => vms.dir('[a]').withExtension('.dir')],
  ['read differently', () => vms.file('a.b').withStem('x^')],
  ['read differently', () => vms.file('a.3').withStem('b.c')],
  ['exactly one name', () => vms.file('a.c').withStem('[.b]c')],
])('the error says: %s', (words, action) => {
  expect(thrown(action).message).toContain(words);
});

test('a vms file keeps its version, and an escaped dot starts no type', () => {
  const path = vms.file('d:[a]b^.c.txt;3');
  const renamed = [path.withStem('e'), path.withExtension('.lis'), path.withExtension('.tar.gz')];
  expect([path.stem, ...renamed.map(String)]).toEqual([
    'b^.c',
    'd:[a]e.txt;3',
    'd:[a]b^.c.lis;3',
    'd:[a]b^.c^.tar.gz;3',
  ]);
});

test('the stem is the name that node:path gives', () => {
  const name = fc.string({ unit: fc.constantFrom('a', '.', '.', ' '), minLength: 1, maxLength: 5 });
  fc.assert(
    fc.property(name, (text) => {
      const path = posix.parse(text);
      expect(path.stem).toBe(nodePath.posix.parse(text).name);
    }),
    runs(300),
  );
});

test('a path given its own stem or extension is itself, and another changes only that', () => {
  fc.assert(
    fc.property(anyFlavor.chain(pathIn), (path) => {
      const { value: renamed, code } = attempt(() => path.withStem('new'));
      const { upDir } = path.flavor;
      expect(code).toBe(path.segments.last(upDir) === upDir ? 'INVALID_PATH' : undefined);
      if (code) return;
      expect(path.withStem(path.stem)).toBe(path);
      expect(path.withExtension(path.extension)).toBe(path);
      expect([renamed.stem, renamed.extension, renamed.isDir, renamed.parent]).toEqual([
        'new',
        path.extension,
        path.isDir,
        path.parent,
      ]);
    }),
    runs(300),
  );
});
