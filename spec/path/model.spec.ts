import fc from 'fast-check';
import { BasedPath, mac, os2, PathCapsule, posix, VirtualPath, win32 } from 'immutable-scopes';
import nodePath from 'node:path';
import { runVersions, scriptOf } from '../support/arbitraries';
import { name, shareRunsAmong } from './arbitraries';

shareRunsAmong(4);

// Each model is a plain array or string. Every version is checked only after the last edit.

const call = (method, ...args) => fc.tuple(fc.constant(method), ...args);
const names = fc.oneof(
  { weight: 6, arbitrary: fc.array(name, { minLength: 1, maxLength: 3 }) },
  // Enough to pass a node of the List, and the size at which a child stops being made from text.
  { weight: 1, arbitrary: fc.array(name, { minLength: 30, maxLength: 70 }) },
);

function check(start, operation, apply, compare) {
  fc.assert(
    fc.property(start, scriptOf(operation), (first, script) => {
      for (const [value, model] of runVersions(first, script, apply)) compare(value, model);
    }),
  );
}

describe.each([
  { flavor: posix, root: '/', print: (steps) => `/${steps.join('/')}` },
  { flavor: os2, root: 'c:/', print: (steps) => `c:/${steps.join('/')}` },
  { flavor: win32, root: 'C:\\', print: (steps) => `C:\\${steps.join('\\')}` },
  { flavor: mac, root: 'HD:', print: (steps) => ['HD', ...steps, ''].join(':') },
])('a $flavor.name Path', ({ flavor, root, print }) => {
  test('agrees with an array of names, in every version', () => {
    const operation = fc.oneof(
      call('dir', names),
      call('push', names),
      call('rename', name),
      call('upAndFold'),
      call('parent'),
      call('pop'),
      call('reread'),
      call('rebase', names),
    );
    const apply = ([path, steps], [method, arg]) =>
      ({
        dir: () => [path.dir(...arg), [...steps, ...arg]],
        push: () => [path.push(...arg), [...steps, ...arg]],
        rename: () => (steps.length ? [path.withName(arg), steps.with(-1, arg)] : [path, steps]),
        upAndFold: () => [path.dir(flavor.upDir).normalize(), steps.slice(0, -1)],
        parent: () => [path.parent, steps.slice(0, -1)],
        pop: () => [path.pop(), steps.slice(0, -1)],
        reread: () => [flavor.dir(path.toString()), steps],
        rebase: () => [path.shift().prepend(print(arg)), [...arg, ...steps]],
      })[method]();
    check(fc.constant([flavor.dir(root), []]), operation, apply, (path, steps) => {
      expect([`${path}`, [...path.segments], path.isDir]).toEqual([print(steps), steps, true]);
    });
  });
});

test('a BasedPath agrees with node:path, in every version', () => {
  const { join, relative, resolve } = nodePath.posix;
  const text = names.map((steps) => steps.join('/'));
  const base = fc.tuple(fc.constantFrom('', '/', '../'), text).map((parts) => parts.join(''));
  const make = (path, on) => BasedPath.from({ path, base: on, cwd: '/w/x' });
  const start = fc
    .tuple(text, base)
    .map(([path, on]) => [make(posix.file(path), on), { path, base: on }]);
  const apply = ([based, model], [method, arg]) =>
    method === 'move'
      ? [make(based.path, arg), { ...model, base: arg }]
      : [make(based.path.prepend(arg), based.base), { ...model, path: join(arg, model.path) }];
  check(start, fc.oneof(call('move', base), call('nest', text)), apply, (based, model) => {
    const place = join(model.base, model.path);
    expect([based.toJSON(), `${based.orig}`]).toEqual([model, place]);
    expect(`${based.pathOn('/out')}`).toBe(join('/out', model.path));
    const way = based.pathWrt('b', based.origCwd).normalize();
    expect(resolve('/w/x/b', `${way}`)).toBe(resolve('/w/x', place));
    if (!place.startsWith('..')) {
      expect(`${way}`).toBe(relative('/w/x/b', resolve('/w/x', place)) || '.');
    }
  });
});

test('a PathCapsule agrees with an array of directories and a file name, in every version', () => {
  const keep = fc.record({ keepFile: fc.boolean() });
  const operation = fc.oneof(call('up', keep), call('down', name, keep), call('withFile', name));
  const apply = ([capsule, { dirs, file }], [method, ...args]) => [
    capsule[method](...args),
    {
      dirs: { up: dirs.slice(0, -1), down: [...dirs, args[0]], withFile: dirs }[method],
      file: method === 'withFile' ? args[0] : args.at(-1).keepFile ? file : undefined,
    },
  ];
  const first = [
    PathCapsule.from('f', { cwd: posix.dir('/a/b') }),
    { dirs: ['a', 'b'], file: 'f' },
  ];
  check(fc.constant(first), operation, apply, (capsule, { dirs, file }) => {
    const abs = `/${(file ? [...dirs, file] : dirs).join('/')}`;
    expect([capsule.abs, capsule.file, capsule.isDir]).toEqual([abs, file, !file]);
    expect(capsule.relOrig).toBe(nodePath.posix.relative('/a/b', abs) || '.');
  });
});

test('a VirtualPath agrees with node:path under a prefix, in every version', () => {
  const { resolve } = nodePath.posix;
  const vector = fc.array(fc.oneof(name, fc.constantFrom('..', '.', ''))).map((v) => v.join('/'));
  const operation = fc.oneof(
    call('chdir', vector),
    call('chdir', names),
    call('chroot'),
    call('nextLevel'),
    call('previousLevel'),
  );
  const physical = ({ root, path }) => (path === '/' ? root : root + path);
  const apply = ([virtual, model], [method, ...args]) => [
    virtual[method](...args),
    {
      chdir: () => ({ ...model, path: resolve(model.path, ...args.flat()) }),
      chroot: () => ({ root: physical(model), path: '/', level: 0 }),
      nextLevel: () => ({ ...model, level: model.level + 1 }),
      previousLevel: () => ({ ...model, level: model.level - 1 }),
    }[method](),
  ];
  const first = [VirtualPath.from({ root: '/srv' }), { root: '/srv', path: '/', level: 0 }];
  check(fc.constant(first), operation, apply, (virtual, model) => {
    const text = model.path === '/' ? '' : model.path;
    expect([`${virtual}`, virtual.physical()]).toEqual([text, physical(model)]);
    expect(virtual.currentElement).toBe(text.split('/').at(model.level));
  });
});
