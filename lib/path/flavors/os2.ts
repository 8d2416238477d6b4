import { specialMeaningOf, printWithVolume, readWithVolume, withDrives } from './drives.js';
import type { Syntax } from './syntax.js';

/** OS/2: the volumes of Windows, but it prints slashes, and leaves drives and `..` as written. */
export const os2Syntax: Syntax = /* @__PURE__ */ withDrives('/', {
  name: 'os2',
  devNull: '/dev/nul',
  folds: false,
  showsDot: 'always',
  shortcuts: {
    separator: '/',
    plainName: /^(?!\.\.?$)[^\\/:\0]+$/,
    plainPath: /^(?:[A-Za-z]:(?=\/))?(?:(?:^|\/)(?!\.\.?(?:\/|$))[^\\/:\0]+)+$/,
  },

  read: (text, asDir) => readWithVolume(text, asDir, '/'),
  print: (path) => printWithVolume(path, '/', path.dotted),
  specialMeaning: (...name) => specialMeaningOf('no file', ...name),

  searchPath: ({ PATH }) =>
    PATH ? PATH.split(';').map((entry) => entry.replaceAll('\\', '/') || '.') : [],
  tmpDirs: (env) => [env.TMPDIR, env.TEMP, env.TMP, '/tmp'],
});
