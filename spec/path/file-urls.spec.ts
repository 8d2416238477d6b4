import fc from 'fast-check';
import { mac, os2, Path, posix, vms, win32 } from 'immutable-scopes';
import { domainToUnicode, fileURLToPath, pathToFileURL } from 'node:url';
import { attempt, codeOf, thrown } from '../support/errors';
import { runs } from '../support/runs';

const r = String.raw;
const ASCII = Array.from({ length: 127 }, (_, code) => String.fromCharCode(code + 1));
const letter = fc.constantFrom(...ASCII, ...'é日😀\u00a0', '%2F', '%2e', '%41', 'C:', 'c|');
const namesWithout = (separators) =>
  fc
    .string({ unit: letter, minLength: 1, maxLength: 4 })
    .filter((name) => !separators.test(name) && !/^\.\.?$/.test(name));
const host = fc.oneof(
  fc.constantFrom('nas', 'NAS.example', 'wsl$', '10.0.0.1', '[::1]', '.'),
  fc.string({ unit: fc.constantFrom(...'ab-üéßжя日本語한'), minLength: 1, maxLength: 20 }),
);
const SYSTEMS = [
  { flavor: posix, separator: '/', name: namesWithout(/\//), root: fc.constant('') },
  {
    flavor: win32,
    separator: '\\',
    name: namesWithout(/[\\/]/),
    root: fc.oneof(
      fc.constantFrom('C:', 'Z:'),
      host.map((text) => r`\\${text}\my share`),
    ),
  },
];

describe.each(SYSTEMS)('$flavor.name against node:url', ({ flavor, separator, name, root }) => {
  const windows = flavor === win32;
  const step = fc.oneof({ weight: 5, arbitrary: name }, fc.constantFrom('.', ''));
  const text = fc
    .tuple(root, fc.array(step, { maxLength: 3 }), name, fc.constantFrom([], ['']))
    .map((parts) => parts.flat().join(separator).replace(/^\/+/, '/'));

  test('a path has the same URL, and comes back from it', () => {
    fc.assert(
      fc.property(text, (written) => {
        const path = flavor.parse(written);
        const url = path.toFileUrl();
        const back = flavor.fromFileUrl(url);
        expect([back, back.isDir, back.segments]).toEqual([path, path.isDir, path.segments]);
        expect(flavor.parse(fileURLToPath(url, { windows }))).toEqual(path);
        // Node 20 drops a control character at the very end, and so names another file.
        if (written.at(-1) < ' ') return;
        const cleaned = `${path}${path.isDir ? separator : ''}`;
        expect(url.href).toBe(pathToFileURL(cleaned, { windows }).href);
      }),
      runs(1000),
    );
  });

  test('any URL names the same path, or is refused by both', () => {
    const start = fc.constantFrom(
      ...['file:///', 'FILE:/', 'file://localhost/', 'file:////', 'https://nas/s/'],
      ...['file:///C:/', 'file:///c%3A/', 'file:///c|/', 'file://nas/s/', 'file://xn--tda/s/'],
    );
    const piece = fc.oneof(letter, fc.constantFrom('/', '/', '/..', '%5c', '%C3%A9', '%C3', '%'));
    fc.assert(
      fc.property(start, fc.array(piece, { maxLength: 6 }), fc.boolean(), (head, rest, isText) => {
        const url = head + rest.join('');
        fc.pre(URL.canParse(url));
        // Node reads `file:///C:a` as relative to the drive's working directory.
        fc.pre(!windows || !/^file:\/\/\/[a-z](:|%3a)(?!\/)/i.test(new URL(url).href));
        let expected;
        try {
          const path = flavor.parse(fileURLToPath(url, { windows }));
          expected = { value: [`${path}`, path.isDir] };
        } catch {
          expected = { code: 'INVALID_PATH' };
        }
        const read = (path) => [`${path}`, path.isDir];
        expect(attempt(() => read(flavor.fromFileUrl(isText ? url : new URL(url))))).toEqual(
          expected,
        );
      }),
      runs(1000),
    );
  });
});

test('a host in any script is read as node:url reads it', () => {
  const ranges = [0x61, 0xe0, 0x430, 0x3041, 0x4e00, 0xac00, 0x20000];
  const unit = fc
    .tuple(fc.constantFrom(...ranges), fc.nat(20))
    .map(([first, offset]) => String.fromCodePoint(first + offset));
  fc.assert(
    fc.property(fc.string({ unit, minLength: 1, maxLength: 40 }), (label) => {
      const url = new URL(`file://${label}.example/s`);
      expect(win32.fromFileUrl(url).volume).toBe(r`\\${domainToUnicode(url.hostname)}\s`);
    }),
    runs(200),
  );
});

test.each([
  [posix.dir('/'), 'file:///'],
  [posix.file('/a/../b/f'), 'file:///b/f'],
  [posix.file('/C:/../f'), 'file:///f'],
  [posix.file('/a\u0001'), 'file:///a%01'],
  [win32.dir('c:/'), 'file:///C:/'],
  [win32.dir(r`\\nas\docs`), 'file://nas/docs/'],
  [win32.file(r`\\?\C:\a`), 'file:///C:/a'],
  [win32.file(r`\\?\UNC\nas\docs\a`), 'file://nas/docs/a'],
  [win32.file(r`\\?\Volume{1}\a`), 'file://./Volume%7B1%7D/a'],
  [win32.parse(r`\\.\COM1`), 'file://./COM1'],
  [win32.parse(r`\\.\C:`), 'file://./C:'],
])('the URL of %s is %s', (path, href) => {
  expect(path.toFileUrl()).toBeInstanceOf(URL);
  expect(path.toFileUrl().href).toBe(href);
});

test('a relative path is taken from the working directory, as on the platform', () => {
  expect(Path.file('a b').toFileUrl().href).toBe(pathToFileURL('a b').href);
  expect(`${Path.fromFileUrl(pathToFileURL(__filename))}`).toBe(__filename);
});

test('a name resolves inside the URL of a directory', () => {
  expect(`${posix.fromFileUrl(new URL('f', posix.dir('/a/b').toFileUrl()))}`).toBe('/a/b/f');
});

test('the URL of a bare drive names its root', () => {
  expect(`${win32.fromFileUrl('file:///c:')}`).toBe('C:\\');
});

test.each([
  ['NOT_CONVERTIBLE', 'the host "localhost"', () => win32.file(r`\\localhost\s\a`).toFileUrl()],
  ['NOT_CONVERTIBLE', 'the host "h@SSL"', () => win32.file(r`\\h@SSL\s\a`).toFileUrl()],
  ['NOT_CONVERTIBLE', 'the host "h#1"', () => win32.file(r`\\h#1\s\a`).toFileUrl()],
  ['NOT_CONVERTIBLE', 'the host "123"', () => win32.file(r`\\123\s\a`).toFileUrl()],
  ['NOT_CONVERTIBLE', 'surrogate', () => posix.file('/\ud83d').toFileUrl()],
  ['NO_BASE', 'no drive', () => win32.file(r`\a`).toFileUrl()],
  ['NOT_CONVERTIBLE', 'only in this spelling', () => win32.file(r`\\?\C:\nul`).toFileUrl()],
  ['NO_BASE', 'no root', () => win32.file('a').toFileUrl()],
  ['INVALID_PATH', 'no file: URL', () => posix.fromFileUrl('/a')],
  ['INVALID_PATH', 'no file: URL', () => win32.fromFileUrl(r`C:\a`)],
  ['INVALID_PATH', 'on the host "tmp"', () => posix.fromFileUrl('file://tmp/a')],
  ['INVALID_PATH', 'encoded separator', () => posix.fromFileUrl('file:///a%2f..')],
  ['INVALID_PATH', '%25', () => posix.fromFileUrl('file:///100%')],
  ['INVALID_PATH', 'NUL', () => posix.fromFileUrl('file:///a%00')],
  ['INVALID_PATH', 'neither a drive nor a host', () => win32.fromFileUrl('file:///C:a')],
  ['INVALID_PATH', 'a host and a share', () => win32.fromFileUrl('file://nas/')],
  ['INVALID_ARGUMENT', 'a string or a URL', () => posix.fromFileUrl(null)],
])('%s: %s', (code, words, action) => {
  expect(thrown(action)).toMatchObject({ code, message: expect.stringContaining(words) });
});

test.each([mac, os2, vms])('$name has no file URLs', (flavor) => {
  const actions = [() => flavor.file('a').toFileUrl(), () => flavor.fromFileUrl('file:///c:/a')];
  expect(actions.map(codeOf)).toEqual(['NOT_CONVERTIBLE', 'NOT_CONVERTIBLE']);
});
