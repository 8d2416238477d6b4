import fc from 'fast-check';
import {
  BasedPath,
  deserialize,
  diff,
  mac,
  os2,
  PathCapsule,
  posix,
  Scope,
  serialize,
  VirtualPath,
  vms,
  win32,
} from 'immutable-scopes';
import { codeOf } from '../support/errors';
import { forge } from '../support/snapshots';
import { describeFixture, describeVersions } from '../support/versions-contract';
import { absoluteIn, anyFlavor, name, relativeIn, ROOTS, shareRunsAmong } from './arbitraries';

shareRunsAmong(4);

// Equal paths may differ in kind and case, so these edits treat all such paths alike.
const pathEdit = fc.oneof(
  name.map((step) => (path) => path.flavor.dir(path, step)),
  name.map((step) => (path) => path.flavor.file(path, step)),
  fc.constant((path) => path.pop()),
  fc.constant((path) => path.normalize()),
);
const cwdOf = (path) => ROOTS[path.flavor.name][0];

describeVersions('Path', {
  start: anyFlavor.chain((flavor) => fc.oneof(absoluteIn(flavor), relativeIn(flavor))),
  edit: pathEdit,
  invariant: (path) => expect(path.flavor.parse(`${path}`).segments).toEqual(path.segments),
});

const based = (path, base) => BasedPath.from({ path, base, cwd: cwdOf(path) });

describeVersions('BasedPath', {
  start: anyFlavor
    .chain((flavor) => fc.tuple(relativeIn(flavor), absoluteIn(flavor)))
    .map(([path, base]) => based(path, `${base.pop()}`)),
  edit: fc.oneof(
    pathEdit.map((edit) => (old) => based(edit(old.path), old.base)),
    name.map((step) => (old) => based(old.path, old.base.dir(step))),
  ),
  invariant: ({ path, base }) => expect([path.isAbsolute, base.isDir]).toEqual([false, true]),
});

describeVersions('PathCapsule', {
  start: anyFlavor.chain(absoluteIn).map((path) => PathCapsule.from(path, { cwd: cwdOf(path) })),
  edit: fc.oneof(
    fc.boolean().map((keepFile) => (capsule) => capsule.up({ keepFile })),
    name.map((step) => (capsule) => capsule.down(step, { keepFile: true })),
    name.map((file) => (capsule) => capsule.withFile(file)),
  ),
  invariant: (capsule) => expect(capsule.path.isAbsolute).toBe(true),
});

describeVersions('VirtualPath', {
  start: fc
    .record({ root: fc.constantFrom('', '/srv'), path: fc.array(name, { maxLength: 4 }) })
    .map(VirtualPath.from),
  edit: fc.oneof(
    fc.oneof(name, fc.constantFrom('..', [''])).map((step) => (virtual) => virtual.chdir(step)),
    fc.constantFrom('/', '|').map((delimiter) => (virtual) => virtual.with({ delimiter })),
    fc.constantFrom(
      (virtual) => virtual.nextLevel(),
      (virtual) => virtual.chroot(),
    ),
  ),
  invariant: (virtual) => expect(virtual.physical().startsWith(virtual.root)).toBe(true),
});

describeFixture('path', () => [
  posix.parse('./a/../日本.txt'),
  win32.dir('\\\\host\\share\\a'),
  mac.file('HD:a::f'),
  os2.file('c:a/f'),
  vms.file('node::d:[a.b^.c]f.txt;3'),
]);

describeFixture('based-path', () => [
  BasedPath.from({ path: posix.file('lib/a.c'), base: 'src', cwd: '/app' }),
  BasedPath.from({ path: mac.dir(':lib:'), base: 'HD:src:' }),
]);

describeFixture('path-capsule', () => [
  PathCapsule.from('t/a.test', { cwd: posix.dir('/app') }),
  PathCapsule.from(mac.dir('HD:app:')),
]);

describeFixture('virtual-path', () =>
  VirtualPath.from({ root: 'C:\\site', physicalDelimiter: '\\', path: '/a/b' }).nextLevel(),
);

test('a path is one value to a diff, and a key like any other', () => {
  const [before, after] = [posix.file('/a/b'), posix.file('/a/c')];
  expect(diff({ log: before }, { log: after })).toEqual([
    { op: 'replace', path: ['log'], before, after },
  ]);
  const sizes = deserialize(serialize(Scope.from([[win32.file('C:\\A'), 1]])));
  expect(sizes.get(win32.file('c:/a'))).toBe(1);
});

test.each([
  ['a virtual name that is a step up', VirtualPath.from({ path: 'a/zz' }), 'zz', '..'],
  ['a virtual name with a slash', VirtualPath.from({ path: 'a/zz' }), 'zz', 'x/../../..'],
  ['an unknown flavor', posix.file('a'), 'posix', 'amiga'],
  ['text that no path prints', posix.file('zz'), 'zz', 'a//b'],
  ['a based path that is absolute', based(posix.file('zz'), '/'), 'zz', '/zz'],
  ['a capsule that is relative', PathCapsule.from(mac.file('HD:zz')), 'HD:zz', 'zz'],
])('a snapshot with %s is refused', (_, value, from, to) => {
  const load = (text) => deserialize(forge(...JSON.parse(text).data));
  expect(load(serialize(value))).toEqual(value);
  expect(codeOf(() => load(serialize(value).replace(`"${from}"`, `"${to}"`)))).toBe('BAD_SNAPSHOT');
});
