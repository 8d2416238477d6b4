import { invalidPath } from '../path-errors.js';
import { readSlashed, splitSlashed } from './slashed.js';
import type { Parsed, Syntax } from './syntax.js';

// What win32 and os2 have in common: drives, shares, and either slash as a separator.

const DRIVE = /^[a-z]:/i;
// Matches `\\host\share` and its long form `\\?\UNC\host\share`. `\\?\C:` and `\\.\pipe` match as
// the first.
const SHARE = /^[\\/]{2}(?:[?.][\\/]+UNC[\\/]+|(?![?.][\\/]+UNC(?:[\\/]|$)))[^\\/]+[\\/]+[^\\/]+/i;
const HOST = /^[\\/]{2}[^\\/]/;
const DEVICE = /^[\\/]{2}[?.][\\/](?:GLOBALROOT[\\/]Device[\\/](?!\.\.?$))?[^\\/]+$/i;
const RESERVED = /^(?:con|conin\$|conout\$|prn|aux|nul|(?:com|lpt)[\d\xb9\xb2\xb3]) *(?:\.|$)/i;

/** Whether the name stands for a device in every directory, as `nul` and `COM1.txt` do. */
export const isReservedName = (name: string): boolean => RESERVED.test(name);

/**
 * `Syntax.specialMeaning` for a flavor with drives. `withColon` is the phrase for a name with a
 * colon.
 */
export function specialMeaningOf(
  withColon: string,
  name: string,
  volume: string,
  surely = false,
): string | undefined {
  if (name.includes(':')) return withColon;
  // Under `\\?\`, Windows passes names to the file system unchanged.
  if (volume[2] === '?') return undefined;
  // Since Windows 11, and on some shares, `aux.c` can be a file.
  if (isReservedName(name) && !(surely && name.includes('.'))) return 'a device';
  // Windows strips a final dot or space. A name that ends in several dots, such as `...`, is let
  // through: Windows keeps those in all but the last name, and Perl's Path::Class converts them.
  return /(?:[^.]\.| )$/.test(name) ? 'the file without the final dot or space' : undefined;
}

/**
 * Whether `text` is a device such as `\\.\C:` or a device root such as `\\?\Volume{1}\`, which
 * snapshots of format 1 cannot hold.
 */
export function needsFormat2(text: string): boolean {
  if (!/[\\/]$/.test(text))
    return text.endsWith(':') && DEVICE.test(text) && volumeOf(text) === text;
  return !volumeOf(text).endsWith(':') && DEVICE.test(text.slice(0, -1));
}

/** `\\?\C:` is `C:`, `\\?\UNC\host\share` is `\\host\share`, and `\\.\` leads where `\\?\` does. */
function usualVolume(volume: string): string {
  return volume
    .replace(/^[\\/]{2}[?.][\\/](?=[a-z]:$)/i, '')
    .replace(/^([\\/]{2})[?.][\\/]UNC[\\/]/i, '$1')
    .replace(/^([\\/]{2})\?/, '$1.');
}

function volumeOf(text: string): string {
  return (DRIVE.exec(text) ?? SHARE.exec(text))?.[0] ?? '';
}

/** Reads a whole path. The slashes in a share's name are replaced by `separator`. */
export function readWithVolume(text: string, asDir: boolean, separator: string): Parsed {
  const volume = volumeOf(text);
  if (volume === '' && HOST.test(text)) {
    throw invalidPath(text, 'a network path starts with both a host and a share');
  }
  const rest = text.slice(volume.length).replaceAll('\\', '/');
  if (volume.length <= 2) return readSlashed(volume, rest, asDir);
  const path = readSlashed(separator + volume.replace(/[\\/]+/g, separator), rest || '/', asDir);
  // `\\?\C:` is how a drive starts a long path, and is read as its root. The device is `\\.\C:`.
  const isLongDrive = path.volume[2] === '?' && volume.endsWith(':');
  const isDevice = !isLongDrive && DEVICE.test(path.volume + rest);
  return isDevice ? { ...path, isDevice } : path;
}

/** Prints a path with `separator`, and with a leading `.` if `dotted`. */
export function printWithVolume(path: Parsed, separator: string, dotted: boolean): string {
  const { volume, rooted } = path;
  const names = path.segments.join(separator);
  if (volume.length > 2 && path.isDir) {
    const bare = names === '' ? volume : volume + separator + names;
    // A share needs no final separator, but without one `\\?\Volume{1}` is the device, not its root.
    if (DEVICE.test(bare)) return path.isDevice ? bare : bare + separator;
    if (!bare.endsWith(':')) return bare;
  }
  if (rooted) return volume + separator + names;
  // A first name such as `c:x` would be read back as a drive.
  if (dotted || (volume === '' && DRIVE.test(names))) return `.${separator}${names}`;
  return volume + names || '.';
}

/**
 * Joins two pieces of a path. If they need a separator, it uses the first one in `left`, or else
 * `fallback`.
 */
function glue(left: string, right: string, fallback: string): string {
  const needsNone = left === '' || /^[a-z]:$/i.test(left) || /[\\/]$/.test(left);
  if (needsNone || !/^[^\\/]/.test(right)) return left + right;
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
    usualVolume,
    mayHoldDevices: (directory) => /^.{4}GLOBALROOT/i.test(directory),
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
