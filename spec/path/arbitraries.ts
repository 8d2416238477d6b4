import fc from 'fast-check';
import { mac, os2, posix, vms, win32 } from 'immutable-scopes';
import { attempt } from '../support/errors';

/** For a file that runs the same properties on several subjects: they share the usual runs. */
export function shareRunsAmong(subjects) {
  const settings = fc.readConfigureGlobal();
  fc.configureGlobal({ ...settings, numRuns: Math.ceil(settings.numRuns / subjects) });
}

export const FLAVORS = [posix, win32, mac, os2, vms];
export const anyFlavor = fc.constantFrom(...FLAVORS);

/** A name that every flavor spells the same way. */
export const name = fc.constantFrom('a', 'b', 'A', '0', '_', '日本', '__proto__', 'constructor');

/** Places where an absolute path can start. */
export const ROOTS = {
  posix: ['/'],
  win32: ['C:\\', 'D:\\', '\\\\host\\share', '\\\\?\\C:\\', '\\\\?\\UNC\\host\\share'],
  mac: ['HD:', 'Zip Disk:'],
  os2: ['c:/', 'D:/', '//host/share'],
  vms: ['d:[000000]', 'node::e:[000000]'],
};

const PIECES = {
  posix: ['/', '/', '/', '.', '..', '\\', 'c:', ' ', '\n'],
  win32: ['\\', '\\', '/', '.', '..', 'c:', 'C:', '?', 'UNC', ' ', ':'],
  mac: [':', ':', ':', '::', '.', '..', '/', ' ', 'HD:'],
  os2: ['\\', '/', '/', '.', '..', 'c:', 'C:', '?', ' ', ':'],
  vms: [...'[]..-', '[a.', '[.', '<', '>', 'd:', 'n::', ';1', '^.', '^_', '^-', '000000', '.dir'],
};

/** Text made of the flavor's own punctuation and a few names. Some of it is no path. */
export const textIn = (flavor) =>
  fc
    .array(fc.oneof(name, fc.constantFrom(...PIECES[flavor.name])), { minLength: 1, maxLength: 9 })
    .map((pieces) => pieces.join(''));

/** One step up, as a part to join. */
export const upIn = (flavor) => (flavor === vms ? '[-]' : flavor.upDir);

/** Names and ups from `start`, which end in a file or a directory. */
export const routeIn = (flavor, start) =>
  fc
    .tuple(
      start,
      fc.array(fc.oneof(name, name, fc.constant(upIn(flavor))), { maxLength: 6 }),
      fc.option(name, { freq: 2 }),
    )
    .map(([first, steps, file]) =>
      file === null ? flavor.dir(first, ...steps) : flavor.file(first, ...steps, file),
    );

export const absoluteIn = (flavor) => routeIn(flavor, fc.constantFrom(...ROOTS[flavor.name]));
export const relativeIn = (flavor) => routeIn(flavor, fc.constant(flavor.curDir));
export const directoryOf = (path) => (path.isDir ? path : path.parent);

/** Any path of the flavor, oddly spelt ones included. */
export const pathIn = (flavor) =>
  fc.oneof(
    absoluteIn(flavor),
    relativeIn(flavor),
    ...['parse', 'dir'].map((read) =>
      textIn(flavor)
        .map((text) => attempt(() => flavor[read](text)).value)
        .filter((path) => path !== undefined),
    ),
  );

/** All that a path shows of its model. */
export const modelOf = (path) => ({
  text: path.toString(),
  volume: path.volume,
  isAbsolute: path.isAbsolute,
  isDir: path.isDir,
  segments: path.segments.toArray(),
});
