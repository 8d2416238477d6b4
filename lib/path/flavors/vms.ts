import { show } from '../../core/errors.js';
import { invalidPath, notRelative } from '../path-errors.js';
import type { Parsed, SplitPath, Syntax } from './syntax.js';
import { encode, escapes, masked, splitAtDots, splitVersion, unescaped } from './vms-names.js';

const UP = '-';
const ROOT = '000000';
const NEWEST_VERSION = 32767;
const VOLUME = /^(?:[\w$-]+(?:"[^"]*")?::)?(?:[\w$-]+:)?/;
// One pair of brackets, or two if the first is a root: `[a.][b]`.
const DIRECTORY = /^(\[[^[\]<>]+\.\]|<[^[\]<>]+\.>)?(?:\[[^[\]<>]*\]|<[^[\]<>]*>)$/;

function splitPath(text: string, noFile: boolean): SplitPath {
  const volume = VOLUME.exec(text)![0];
  const rest = text.slice(volume.length);
  const mask = masked(rest);
  const end = noFile ? rest.length : Math.max(mask.lastIndexOf(']'), mask.lastIndexOf('>')) + 1;
  return [volume, rest.slice(0, end), rest.slice(end)];
}

/** The segment for one `word` of a path. `text` is the whole path, for error messages. */
function readName(text: string, word: string, isDir: boolean): string {
  const mask = masked(word);
  // If all the dots in a file name are escaped, its type is empty. Add a final dot, so that
  // `encode` does not take the last one for the start of a type.
  const name = unescaped(word);
  const typed = !isDir && name.includes('.') && !mask.includes('.') ? `${name}.` : name;
  const segment = /[%,;[\]^]/.test(mask) ? undefined : encode(typed, isDir);
  if (segment !== undefined) return segment;
  const fault = word
    ? `${show(word)} holds a wildcard or a misplaced character`
    : 'a name is empty';
  throw invalidPath(text, fault);
}

function readSteps(text: string, words: readonly string[]): string[] {
  return words.flatMap((word) => (/^-+$/.test(word) ? [...word] : readName(text, word, true)));
}

function readBrackets(text: string, body: string): { rooted: boolean; segments: string[] } {
  const words = splitAtDots(body);
  const rooted = !/^-*$/.test(words[0]!);
  if (words[0] === '' || words[0] === ROOT) words.shift();
  return { rooted, segments: readSteps(text, words) };
}

function readDirectory(text: string, directory: string): { rooted: boolean; segments: string[] } {
  if (directory === '') return { rooted: false, segments: [] };
  const match = DIRECTORY.exec(masked(directory));
  if (!match) throw invalidPath(text, 'a directory is written in one pair of brackets, as [a.b]');
  const rootLength = match[1]?.length ?? 0;
  const body = readBrackets(text, directory.slice(rootLength + 1, -1));
  if (rootLength === 0) return body;
  const root = readBrackets(text, directory.slice(1, rootLength - 2));
  return { rooted: root.rooted, segments: root.segments.concat(body.segments) };
}

function readLast(text: string, file: string, asDir: boolean): string[] {
  if (file === '') return [];
  if (asDir) {
    // The directory `[a.b]` is kept in the file `[a]b.DIR;1`.
    const suffix = /\.dir(?:[;.]1?)?$/i.exec(masked(file));
    return suffix ? [readName(text, file.slice(0, suffix.index), true)] : readSteps(text, [file]);
  }
  const [name, version] = splitVersion(file);
  if (!/^(?:;-?\d*)?$/.test(version) || Math.abs(Number(version.slice(1))) > NEWEST_VERSION) {
    throw invalidPath(text, `a version is a whole number up to ${NEWEST_VERSION}`);
  }
  return [readName(text, name, false) + version];
}

function read(text: string, asDir: boolean): Parsed {
  const [volume, directory, file] = splitPath(text, false);
  const { rooted, segments } = readDirectory(text, directory);
  const all = segments.concat(readLast(text, file, asDir));
  return {
    volume,
    rooted,
    dotted: false,
    segments: all,
    isDir: asDir || file === '',
    isDevice: false,
  };
}

function printBrackets(rooted: boolean, steps: readonly string[]): string {
  if (rooted) {
    const needsRoot = steps.length === 0 || steps[0] === ROOT || steps[0] === UP;
    return `[${(needsRoot ? [ROOT, ...steps] : steps).join('.')}]`;
  }
  // A vms path is always folded, so any steps up come first.
  const ups = steps.lastIndexOf(UP) + 1;
  return `[${[UP.repeat(ups), ...steps.slice(ups)].join('.')}]`;
}

/** OpenVMS: `node::device:[a.b]name.type;version`, with the escapes of extended file names. */
export const vmsSyntax: Syntax = {
  name: 'vms',
  curDir: '[]',
  upDir: UP,
  rootDir: 'SYS$DISK:[000000]',
  devNull: '_NLA0:',
  caseTolerant: true,
  folds: true,
  showsDot: 'never',
  marksKind: true,
  strictRoot: true,
  escapes,

  read,
  readTail(text, asDir) {
    const path = read(text, asDir);
    if (path.volume !== '') throw notRelative(text);
    return path;
  },
  print({ volume, rooted, segments, isDir }) {
    if (isDir) return volume + printBrackets(rooted, segments);
    const bare = !rooted && segments.length === 1;
    return volume + (bare ? '' : printBrackets(rooted, segments.slice(0, -1))) + segments.at(-1)!;
  },

  isAbsolute: (text) => read(text, false).rooted,
  splitPath,
  splitDir: (text) => [...read(text, true).segments],
  catPath(volume, directory, file) {
    const device = volume === '' || volume.endsWith(':') ? volume : `${volume}:`;
    const bracketed = directory === '' || /[\]>]$/.test(masked(directory));
    return device + (bracketed ? directory : `[${directory}]`) + file;
  },
  searchPath: ({ DCL$PATH }) => (DCL$PATH ? DCL$PATH.split(',') : []),
  tmpDirs: (env) => [env.TMPDIR, 'SYS$SCRATCH:'],
};
