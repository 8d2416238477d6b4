import {
  glue,
  isAbsolute,
  printWithVolume,
  readTail,
  readWithVolume,
  splitDir,
  splitPath,
} from './drives.js';
import type { Syntax } from './syntax.js';

/** OS/2: the volumes of Windows, but it prints slashes, and leaves drives and `..` as written. */
export const os2Syntax: Syntax = {
  name: 'os2',
  curDir: '.',
  upDir: '..',
  rootDir: '/',
  devNull: '/dev/nul',
  caseTolerant: true,
  folds: false,
  showsDot: 'always',
  shortcuts: {
    separator: '/',
    plainName: /^(?!\.\.?$)[^\\/:\0]+$/,
    plainPath: /^(?:[A-Za-z]:(?=\/))?(?:(?:^|\/)(?!\.\.?(?:\/|$))[^\\/:\0]+)+$/,
  },

  read: (text, asDir) => readWithVolume(text, asDir, '/'),
  readTail,
  print: (path) => printWithVolume(path, '/', path.dotted),

  isAbsolute,
  splitPath,
  splitDir,
  catPath: (volume, directory, file) => glue(glue(volume, directory, '/'), file, '/'),
  searchPath: ({ PATH }) =>
    PATH ? PATH.split(';').map((entry) => entry.replaceAll('\\', '/') || '.') : [],
  tmpDir: (env) => env.TMPDIR || env.TEMP || env.TMP || '/tmp',
};
