import { readSlashed, splitSlashed } from './slashed.js';
import type { Syntax } from './syntax.js';

/** Unix: one root, no volumes, and names compared exactly. */
export const posixSyntax: Syntax = {
  name: 'posix',
  curDir: '.',
  upDir: '..',
  rootDir: '/',
  devNull: '/dev/null',
  caseTolerant: false,
  folds: false,
  showsDot: 'always',
  shortcuts: {
    separator: '/',
    plainName: /^(?!\.\.?$)[^/\0]+$/,
    plainPath: /^(?:(?:^|\/)(?!\.\.?(?:\/|$))[^/\0]+)+$/,
  },

  read: (text, asDir) => readSlashed('', text, asDir),
  readTail: (text, asDir) => readSlashed('', text, asDir),
  print: ({ rooted, dotted, segments }) =>
    (rooted ? '/' : dotted ? './' : '') + segments.join('/') || '.',

  isAbsolute: (text) => text.startsWith('/'),
  splitPath: (text, noFile) => splitSlashed('', text, text.lastIndexOf('/'), noFile),
  splitDir: (text) => (text === '' ? [] : text.split('/')),
  catPath(_volume, directory, file) {
    const joined = !directory || !file || directory.endsWith('/') || file.startsWith('/');
    return joined ? directory + file : `${directory}/${file}`;
  },
  searchPath: ({ PATH }) => (PATH ? PATH.split(':').map((entry) => entry || '.') : []),
  tmpDirs: (env) => [env.TMPDIR, '/tmp'],
};
