import assert from 'node:assert/strict';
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
import type {
  BasedPathOptions,
  CapsuleMoveOptions,
  ConversionOptions,
  Flavor,
  FlavorName,
  PathCapsuleOptions,
  PathVector,
  VirtualPathOptions,
  VirtualTextOptions,
  VmsFlavor,
} from 'immutable-scopes';

function assertText(path: Path, text: string) {
  assert.equal(path.toString(), text);
}

// Path

const site: Path = posix.dir('/srv', 'site');
const page = site.file('docs', 'index.html');

assert.deepEqual([page.basename('.html'), page.extension], ['index', '.html']);
assert.deepEqual([page.isAbsolute, page.isDir, page.flavor, page.volume], [true, false, posix, '']);
assert.deepEqual(page.segments.toArray(), ['srv', 'site', 'docs', 'index.html']);
assert.deepEqual([page.components.last(), site.dirList(-1).first()], ['index.html', 'site']);
assert.deepEqual([site.contains(page), site.contains('/srv/site/../secrets')], [true, false]);
assert.equal(page.dirname, '/srv/site/docs');
assert.equal(JSON.stringify(page), '"/srv/site/docs/index.html"');
assert.ok(Path.dir('a').file('b').equals(Path.file('a', 'b')));
assert.ok(win32.file('c:/Users/Ada').equals(win32.file('C:\\users\\ada')));
assertText(page.parent, '/srv/site/docs');
assertText(page.relative(site), 'docs/index.html');
assertText(page.withName('a.css'), '/srv/site/docs/a.css');
assertText(posix.parse('a').absolute(site), '/srv/site/a');
assertText(site.dir('a').push('b').pop(), '/srv/site/a');
assertText(posix.dir('b').prepend('a').append('c').shift(), 'b/c');
assertText(posix.dir('a/./../b').cleanup().normalize(), 'b');

const mounts: ConversionOptions = { volumes: { 'C:': '/mnt/c' } };
assertText(win32.file('C:\\data\\q1.csv').as(posix, mounts), '/mnt/c/data/q1.csv');
assertText(page.relative(site).as(mac), ':docs:index.html');
assertText(page.as(vms), 'srv:[site.docs]index.html');

// Flavors

const flavors: Record<FlavorName, Flavor> = { posix, win32, mac, os2, vms };
for (const [name, flavor] of Object.entries(flavors)) assert.equal(flavor.name, name);

assert.deepEqual([posix.curDir, posix.upDir, posix.rootDir], ['.', '..', '/']);
assert.deepEqual([posix.devNull, posix.caseTolerant], ['/dev/null', false]);
assert.equal(posix.catFile(posix.catDir('a', 'b'), 'c'), 'a/b/c');
assert.equal(posix.canonPath('/a/./b/'), '/a/b');
assert.equal(posix.absToRel(posix.relToAbs('b', '/a'), '/a'), 'b');
assert.equal(win32.catPath(...win32.splitPath('C:\\a\\b')), 'C:\\a\\b');
assert.deepEqual(posix.noUpwards(posix.splitDir('../a')), ['a']);
assert.deepEqual(posix.searchPath({ PATH: '/bin:/sbin' }), ['/bin', '/sbin']);
assert.equal(posix.tmpDir({ TMPDIR: '/scratch' }), '/scratch');
assert.ok(os2.isAbsolute('c:/a'));

const openVms: VmsFlavor = vms;
assert.equal(openVms.unixify(openVms.vmsify('a/b.c')), 'a/b.c');
assert.equal(openVms.pathify(openVms.fileify('[a.b]')), '[a.b]');

// BasedPath

const where: BasedPathOptions = { path: posix.file('lib/a.c'), base: 'src', cwd: '/app' };
const source: BasedPath = BasedPath.from(where);

assert.deepEqual([source.isFile, source.origCwd?.toString()], [true, '/app']);
assertText(source.path, 'lib/a.c');
assertText(source.orig, 'src/lib/a.c');
assertText(source.pathOn('build'), 'build/lib/a.c');
assertText(source.pathWrt('build', '/app'), '../src/lib/a.c');

// PathCapsule

const inApp: PathCapsuleOptions = { cwd: posix.dir('/app'), isDir: false };
const keepFile: CapsuleMoveOptions = { keepFile: true };
const capsule: PathCapsule = PathCapsule.from('t/a.test', inApp);

assert.deepEqual([capsule.file, capsule.isDir, capsule.up().abs], ['a.test', false, '/app']);
assert.equal(capsule.down('slow', keepFile).relOrig, 't/slow/a.test');
assert.equal(capsule.withFile('b.test').rel('/app/t'), 'b.test');
assertText(capsule.path, '/app/t/a.test');

// VirtualPath

const share: VirtualPathOptions = { root: 'C:\\site', physicalDelimiter: '\\' };
const vector: PathVector = ['users', 'ada'];
const trailing: VirtualTextOptions = { trailing: true };
const home: VirtualPath = VirtualPath.from(share).chdir(vector);

assert.deepEqual([home.level, home.currentElement, home.segments.size], [0, '', 2]);
assert.equal(home.toString(trailing), '/users/ada/');
assert.equal(home.with({ delimiter: ':' }).toString(), ':users:ada');
assert.equal(home.withLevel(1).nextLevel().previousLevel().currentElement, 'users');
assert.equal(home.withElement(1, 'bob').element(1), 'bob');
assert.equal(home.chroot().chdir('/../notes').physical(), 'C:\\site\\users\\ada\\notes');
assert.throws(() => home.chdir('a\\..\\b'), { code: 'ESCAPES_ROOT' });
