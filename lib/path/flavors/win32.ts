import { specialMeaningOf, printWithVolume, readWithVolume, withDrives } from './drives.js';
import type { Syntax } from './syntax.js';

/** Windows: prints backslashes and capital drive letters, and folds `..` as the system does. */
export const win32Syntax: Syntax = /* @__PURE__ */ withDrives('\\', {
  name: 'win32',
  devNull: 'nul',
  folds: true,
  showsDot: 'never',
  shortcuts: {
    separator: '\\',
    plainName: /^(?!\.\.?$)[^\\/:\0]+$/,
    plainPath: /^(?:[A-Z]:(?=\\))?(?:(?:^|\\)(?!\.\.?(?:\\|$))[^\\/:\0]+)+$/,
  },

  read(text, asDir) {
    const path = readWithVolume(text, asDir, '\\');
    return path.volume.length === 2 ? { ...path, volume: path.volume.toUpperCase() } : path;
  },
  print: (path) => printWithVolume(path, '\\', false),
  specialMeaning: (...name) => specialMeaningOf('a stream', ...name),

  searchPath(env) {
    // A semicolon between quotes is part of a name.
    const quoted = (env.PATH ?? env.Path ?? '').match(/(?:"[^"]*"|[^;"]+|")+/g) ?? [];
    const entries = quoted.map((entry) => entry.replaceAll('"', ''));
    // Windows looks in the current directory before any other.
    return ['.', ...entries.filter((entry) => entry !== '')];
  },
  tmpDirs: (env) => [env.TMPDIR, env.TEMP, env.TMP, 'C:\\temp'],
});
