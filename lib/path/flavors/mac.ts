import { invalidPath } from '../path-errors.js';
import type { Parsed, Syntax } from './syntax.js';

const UP = '::';

/** The text through the first colon, or nothing if the text starts with a colon or has none. */
function volumeOf(text: string): string {
  return text.startsWith(':') ? '' : text.slice(0, text.indexOf(':') + 1);
}

const withoutLeadingColon = (text: string): string => (text.startsWith(':') ? text.slice(1) : text);
const withTrailingColon = (text: string): string => (text.endsWith(':') ? text : `${text}:`);

/**
 * Reads the text after the volume or the leading colon. Each extra colon is a step up: `a::b` is
 * `a/../b`.
 */
function readSteps(volume: string, steps: string, dotted: boolean, asDir: boolean): Parsed {
  const pieces = steps.split(':');
  const closed = pieces.at(-1) === '';
  if (closed) pieces.pop();
  const segments = pieces.map((piece) => piece || UP);
  return {
    volume,
    rooted: volume !== '',
    dotted,
    segments,
    isDir: asDir || closed,
    isDevice: false,
  };
}

function readTail(text: string, asDir: boolean): Parsed {
  return readSteps('', withoutLeadingColon(text), text.startsWith(':'), asDir);
}

function read(text: string, asDir: boolean): Parsed {
  if (text === '') throw invalidPath(text, 'Mac OS has no root. Start with a volume, as in "HD:"');
  const volume = volumeOf(text);
  return volume
    ? readSteps(volume, text.slice(volume.length), false, asDir)
    : readTail(text, asDir);
}

/** Classic Mac OS: `HD:folder:file`. A leading colon makes a path relative; `.` is only a name. */
export const macSyntax: Syntax = {
  name: 'mac',
  curDir: ':',
  upDir: UP,
  rootDir: '',
  devNull: 'Dev:Null',
  caseTolerant: true,
  folds: false,
  showsDot: 'beforeFile',
  marksKind: true,
  keepsSpelling: true,

  read,
  readTail,
  print({ volume, dotted, segments, isDir }) {
    const steps = segments.map((step) => (step === UP ? ':' : `${step}:`)).join('');
    if (isDir) return (volume || ':') + steps;
    return (volume || (dotted || segments.length > 1 ? ':' : '')) + steps.slice(0, -1);
  },

  isAbsolute: (text) => text === '' || volumeOf(text) !== '',
  splitPath(text, noFile) {
    const volume = volumeOf(text);
    const end = noFile ? text.length : text.lastIndexOf(':') + 1;
    const steps = text.slice(volume.length, end);
    const directory = steps && withTrailingColon(`:${volume ? steps : withoutLeadingColon(steps)}`);
    return [volume, directory, text.slice(end)];
  },
  splitDir(text) {
    if (text === '' || text === ':') return text ? [text] : [];
    const { volume, segments } = read(text, true);
    return volume ? [volume, ...segments] : [...segments];
  },
  catPath(volume, directory, file) {
    if (!volume && !directory) return withoutLeadingColon(file);
    const start = volume || !volumeOf(directory) ? withTrailingColon(volume) : '';
    return withTrailingColon(start + withoutLeadingColon(directory)) + withoutLeadingColon(file);
  },
  searchPath: ({ Commands }) => (Commands ? Commands.split(',') : []),
  tmpDirs: (env) => [env.TMPDIR, ':'],
};
