import type { Parsed, SplitPath } from './syntax.js';

// What posix, win32 and os2 have in common: names between separators, with `.` and `..`.

/** Reads, in one pass, what follows the volume. Its separators have to be forward slashes. */
export function readSlashed(volume: string, text: string, asDir: boolean): Parsed {
  const segments: string[] = [];
  let name = '';
  for (let start = 0, end; start <= text.length; start = end + 1) {
    end = text.indexOf('/', start);
    if (end < 0) end = text.length;
    name = text.slice(start, end);
    if (name !== '' && name !== '.') segments.push(name);
  }
  const isDir = asDir || name === '' || name === '.' || name === '..';
  return {
    volume,
    rooted: text.startsWith('/'),
    dotted: text.startsWith('./'),
    segments,
    isDir,
    isDevice: false,
  };
}

/**
 * Splits the text after the volume into directory and file. `last` is the index of its last
 * separator, or -1.
 */
export function splitSlashed(
  volume: string,
  text: string,
  last: number,
  noFile: boolean,
): SplitPath {
  const file = text.slice(last + 1);
  const allDirectory = noFile || (last >= 0 && (file === '.' || file === '..'));
  return allDirectory ? [volume, text, ''] : [volume, text.slice(0, last + 1), file];
}
