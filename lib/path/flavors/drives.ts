import { invalidPath } from '../path-errors.js';
import { readSlashed, splitSlashed } from './slashed.js';
import type { Parsed, Syntax } from './syntax.js';

// What win32 and os2 have in common: drives, shares, and either slash as a separator.

const DRIVE = /^[a-z]:/i;
// `\\?\UNC\host\share` is the long form of a share. `\\?\C:` and `\\.\pipe` have the short shape.
const SHARE = /^[\\/]{2}(?:[?.][\\/]+UNC[\\/]+|(?![?.][\\/]+UNC(?:[\\/]|$)))[^\\/]+[\\/]+[^\\/]+/i;
const HOST = /^[\\/]{2}[^\\/]/;

function volumeOf(text: string): string {
  return (DRIVE.exec(text) ?? SHARE.exec(text))?.[0] ?? '';
}

/** Reads a whole path, and writes `separator` in its share. */
export function readWithVolume(text: string, asDir: boolean, separator: string): Parsed {
  const volume = volumeOf(text);
  if (volume === '' && HOST.test(text)) {
    throw invalidPath(text, 'a network path starts with both a host and a share');
  }
  const rest = text.slice(volume.length).replaceAll('\\', '/');
  if (volume.length <= 2) return readSlashed(volume, rest, asDir);
  return readSlashed(separator + volume.replace(/[\\/]+/g, separator), rest || '/', asDir);
}

/** Prints a path with `separator`, and with a leading `.` if `dotted`. */
export function printWithVolume(path: Parsed, separator: string, dotted: boolean): string {
  const { volume, rooted } = path;
  const names = path.segments.join(separator);
  // A bare share needs no separator, but `\\?\C:` without one is the device and not its root.
  if (names === '' && volume.length > 2 && !volume.endsWith(':')) return volume;
  if (rooted) return volume + separator + names;
  // A first name such as `c:x` would be read back as a drive.
  if (dotted || (volume === '' && DRIVE.test(names))) return `.${separator}${names}`;
  return volume + names || '.';
}

/** Joins two pieces with the first separator that `left` has, unless they need none. */
function glue(left: string, right: string, fallback: string): string {
  const open = left === '' || /^[a-z]:$/i.test(left) || /[\\/]$/.test(left);
  if (open || !/^[^\\/]/.test(right)) return left + right;
  return left + (/[\\/]/.exec(left)?.[0] ?? fallback) + right;
}

type Common = 'curDir' | 'upDir' | 'rootDir' | 'caseTolerant' | 'readTail' | 'isAbsolute';
type OwnRules = Omit<Syntax, Common | 'splitPath' | 'splitDir' | 'catPath'>;

/** The syntax of a flavor that has drives, and prints `separator`. */
export function withDrives(separator: string, own: OwnRules): Syntax {
  return {
    ...own,
    curDir: '.',
    upDir: '..',
    rootDir: separator,
    caseTolerant: true,
    readTail: (text, asDir) => readSlashed('', text.replaceAll('\\', '/'), asDir),
    isAbsolute: (text) => /^(?:[a-z]:)?[\\/]/i.test(text),
    splitPath(text, noFile) {
      const volume = volumeOf(text);
      const rest = text.slice(volume.length);
      const last = Math.max(rest.lastIndexOf('/'), rest.lastIndexOf('\\'));
      return splitSlashed(volume, rest, last, noFile);
    },
    splitDir: (text) => (text === '' ? [] : text.split(/[\\/]/)),
    catPath: (volume, directory, file) => glue(glue(volume, directory, separator), file, separator),
  };
}
