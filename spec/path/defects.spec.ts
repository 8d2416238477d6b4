import {
  BasedPath,
  mac,
  os2,
  Path,
  PathCapsule,
  posix,
  VirtualPath,
  vms,
  win32,
} from 'immutable-scopes';
import { List } from 'immutable';
import { attempt } from '../support/errors';

// Inputs on which one of the Perl originals goes wrong, each with the right answer. A letter names
// the original: Unix, Win32, OS2, Mac and VMS (S) of File::Spec, Path::Class, BasedPath,
// PathCapsule, VirtualPath and Filesys::POSIX::Path (X).

const r = String.raw;
const refused = (code) => ({ code });
const capsule = (path, isDir = false) => PathCapsule.from(path, { isDir, cwd: posix.dir('/w') });
const virtual = (path, options = {}) => VirtualPath.from({ path, ...options });
const site = { root: r`C:\site`, physicalDelimiter: '\\' };

const rows = [
  ['U1', () => posix.catFile('a', '/b'), 'a/b'],
  ['U2', () => posix.absToRel('/a/b', '/a/b/c/..'), '.'],
  ['U2', () => posix.absToRel('/a/b', '/x/../a'), 'b'],
  ...[win32, os2].flatMap((flavor) => {
    const spelt = (text) => (flavor === os2 ? text.replaceAll('\\', '/') : text);
    return [
      ['W1', () => flavor.relToAbs(r`\a`, r`C:\b`), spelt(r`C:\a`)],
      ['W1', () => flavor.absToRel(r`\b\a`, r`C:\b`), 'a'],
      ['W1', () => flavor.dir(r`C:\b`).contains(r`\b\a`), true],
      ['W2', () => flavor.relToAbs('D:a', r`C:\b`), refused('NO_BASE')],
      ['W3', () => flavor.absToRel(r`\\S\sh\a`, r`\\s\sh`), 'a'],
      ['W3', () => flavor.absToRel('c:/a', 'C:/'), 'a'],
      ['W4', () => flavor.absToRel(r`\\s\sh`, r`\\s\sh\a`), '..'],
      ['W4', () => flavor.absToRel(r`\\s\sh`, r`\\s\sh`), '.'],
      ['W4', () => flavor.absToRel('//s/sh/a', '//s/sh'), 'a'],
    ];
  }),
  ['O1', () => [os2.canonPath('a/.'), os2.canonPath('c:./a')], ['a', 'c:a']],
  ['O2', () => os2.canonPath('c:/../a'), 'c:/a'],
  ['O3', () => [os2.canonPath('/..a/b'), os2.canonPath('/../..')], ['/..a/b', '/']],
  ['O4', () => os2.catDir('/', '/a'), '/a'],
  ['O5', () => os2.absToRel('c:/a', 'c:/a'), '.'],
  ['O6', () => os2.absToRel('c:/a/b', 'c:/a/../x'), '../a/b'],
  ['O7', () => os2.catPath('//s/sh', 'a', 'f'), '//s/sh/a/f'],
  ['M1', () => mac.catPath('HD:', ':a:', '0'), 'HD:a:0'],
  ['M1', () => mac.splitDir(':a:0'), ['a', '0']],
  ['M1', () => [mac.relToAbs('0', 'HD:a:'), mac.dir('a', '0')], ['HD:a:0', ':a:0:']],
  ['M2', () => mac.catDir('', 'a', 'b'), refused('INVALID_PATH')],
  ['M3', () => mac.relToAbs('::x', 'HD:'), 'HD:x'],
  ['S1', () => vms.absToRel('d:[a]', 'd:[000000]'), '[.a]'],
  ['S2', () => vms.canonPath('d:[a.b.-.c.-.e]'), 'd:[a.e]'],
  [
    'P1',
    () => [win32.file('C:a'), mac.file('HD:f'), mac.dir('HD:').file('f')],
    ['C:a', 'HD:f', 'HD:f'],
  ],
  ['P2', () => [mac.dir('HD:', 'a', 'b'), mac.dir('HD:').dir('a', 'b')], ['HD:a:b:', 'HD:a:b:']],
  ['P3', () => [win32.dir('C:', 'a'), win32.file('C:', 'a')], [r`C:\a`, r`C:\a`]],
  ['P4', () => [posix.dir('a', '.').parent, posix.dir('a', '.').basename()], ['.', 'a']],
  ['P4', () => posix.dir('a', '.').components, ['a']],
  ['P5', () => posix.dir('a/..').parent, 'a/../..'],
  ['P5', () => [win32.dir('C:a').parent, mac.dir('HD:a:').parent], ['C:', 'HD:']],
  ['P6', () => win32.dir(r`\\s\sh\a`).parent, r`\\s\sh`],
  ['P6', () => [win32.dir(r`\\s\sh`).components, mac.dir('HD:').components], [[''], []]],
  ['P7', () => posix.file('a/'), refused('INVALID_PATH')],
  ['P7', () => posix.file('a/..'), refused('INVALID_PATH')],
  ['P7', () => posix.file('/a/f').relative('/a/f/g/h'), '../..'],
  ['P7', () => posix.file('/a/f').relative('/a/f/g/h').isDir, true],
  [
    'P8',
    () => [posix.dir('a').contains('a/../b'), posix.dir('..').contains('../..')],
    [false, false],
  ],
  ['P9', () => [win32, os2].map((f) => f.dir(r`C:\A`).contains(r`C:\a\b`)), [true, true]],
  ['P9', () => mac.dir('HD:A:').contains('hd:a:b:'), true],
  ['P10', () => win32.dir(r`C:\a\b`).as(posix), refused('NOT_CONVERTIBLE')],
  ['P10', () => win32.dir(r`C:\a\b`).as(mac), refused('NOT_CONVERTIBLE')],
  ['P10', () => mac.dir('HD:a:b:').as(posix), refused('NOT_CONVERTIBLE')],
  ['P10', () => mac.dir('HD:a:b:').as(win32), refused('NOT_CONVERTIBLE')],
  ['P10', () => posix.dir('/a/b').as(mac), refused('NOT_CONVERTIBLE')],
  ['P10', () => win32.dir(r`C:\a\b`).as(mac, { volumes: { 'C:': 'HD:' } }), 'HD:a:b:'],
  ['P10', () => posix.dir('/a/b').as(mac, { volumes: { '/': 'HD:' } }), 'HD:a:b:'],
  ['P11', () => [posix.dir('.').as(mac), mac.dir(':').as(posix)], [':', '.']],
  ['P12', () => mac.file('a/b').as(posix), refused('NOT_CONVERTIBLE')],
  ['P13', () => win32.file('f').parent.file('a', 'q'), r`a\q`],
  ['P13', () => win32.file(r`C:\a\q`).cleanup(), r`C:\a\q`],
  ['P13', () => win32.file('a/q').absolute(r`C:\x`), r`C:\x\a\q`],
  ['P13', () => win32.file(r`C:\x\a\q`).relative(r`C:\x`), r`a\q`],
  ['B1', () => BasedPath.from({ path: win32.file('f'), base: r`C:\x` }).orig, r`C:\x\f`],
  ['B2', () => BasedPath.from({ path: posix.file('f'), base: 'a' }).pathWrt('-x'), '../a/f'],
  ['C1', () => [capsule('/').up().abs, capsule('/').up().down('a').abs], ['/', '/a']],
  ['C2', () => capsule('/a/b/..').up().path.normalize(), '/'],
  ['C3', () => capsule('/a', true).down('0').abs, '/a/0'],
  ['C4', () => [capsule('/a', true).file, capsule('/a/').isDir], [undefined, true]],
  ['V1', () => virtual('日本/_/...').segments, ['日本', '_', '...']],
  ['V1', () => `${virtual('/a/b').chdir('日本/..')}`, '/a/b'],
  ['V2', () => `${virtual('/a').chdir('0')}`, '/a/0'],
  ['V3', () => virtual('/a').chdir('/').segments, []],
  ...['.', '|', '\\'].map((delimiter) => [
    'V4',
    () => virtual(`ab${delimiter}cd`, { delimiter }).segments,
    ['ab', 'cd'],
  ]),
  ['V5', () => virtual(r`a\..\..\b`, site), refused('ESCAPES_ROOT')],
  ['V5', () => virtual(['a/../../b'], site), refused('ESCAPES_ROOT')],
  ['V6', () => virtual('/a').withElement(1, '..'), refused('ESCAPES_ROOT')],
  ['V6', () => virtual('/a').pipe((v) => (v.segments.asMutable().push('..'), `${v}`)), '/a'],
  ['X1', () => posix.parse('/').isAbsolute, true],
  ['X2', () => [posix.parse('/').append('a'), posix.parse('a').prepend('/')], ['/a', '/a']],
  ['X3', () => [posix.parse('a').push('0'), posix.parse('a').append('0')], ['a/0', 'a/0']],
  ['X3', () => posix.parse('0').prepend('a'), 'a/0'],
  [
    'X4',
    () => ['.c', '.doc', 'a.doc'].map((s) => posix.parse('a.doc').basename(s)),
    ['a.doc', 'a', 'a.doc'],
  ],
  ['X5', () => posix.parse('/a').pop(), '/'],
  ['X5', () => [posix.parse('a').pop(), posix.parse('a').shift()], ['.', '.']],
];

function plain(value) {
  if (Array.isArray(value) || List.isList(value)) return [...value].map(plain);
  return value instanceof Path ? value.toString() : value;
}

test.each(rows)('%s (row %#)', (_tag, action, expected) => {
  const { value, code } = attempt(action);
  expect(code ? { code } : plain(value)).toEqual(expected);
});
