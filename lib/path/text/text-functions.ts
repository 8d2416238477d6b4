import { checkType } from '../../core/arguments.js';
import { invalidArgument } from '../../core/errors.js';
import { spliced } from '../../core/values/arrays.js';
import { isReference } from '../../core/values/values.js';
import { posixSyntax } from '../flavors/posix.js';
import type { Parsed, Syntax, Variables } from '../flavors/syntax.js';
import { vmsSyntax } from '../flavors/vms.js';
import { checkText, nameless } from '../path-errors.js';
import { convert } from './convert-path.js';
import { variablesFor } from './platform.js';
import { assemble, canonical, readWhole } from './read-path.js';
import { absoluteOf, directoryOf, relativeOf } from './relative-paths.js';

/** Functions from text to text, by the rules of one flavor. Each is O(n), and none asks a disk. */
export interface PathTextFunctions {
  /**
   * The canonical spelling: no repeated or trailing separator, no `.`, and no `..` at the root.
   * Only `win32` and `vms` cancel a name against a `..` after it, and `mac` changes nothing.
   */
  canonPath(path: string): string;
  /**
   * Joins parts into a clean directory. An empty first part is the root, which `mac` refuses. No
   * parts give `''`.
   */
  catDir(...parts: string[]): string;
  /** Joins directories and a last part that is a file. */
  catFile(...parts: string[]): string;
  /** Cuts a path into volume, directory and file, as written. With `noFile` there is no file. */
  splitPath(path: string, noFile?: boolean): [volume: string, directory: string, file: string];
  /** Cuts the directory that `splitPath` gave into its steps. */
  splitDir(directory: string): string[];
  /** The reverse of `splitPath`. It supplies missing separators, and cleans nothing. */
  catPath(volume: string, directory: string, file: string): string;
  /** Whether the path starts at a root. */
  isAbsolute(path: string): boolean;
  /**
   * The relative path from `base`, by default the working directory, to `path`. On `mac` and `vms`,
   * a base that is written as a file stands for its directory.
   */
  absToRel(path: string, base?: string): string;
  /** Resolves `path` against `base`, which is read as `absToRel` reads it. */
  relToAbs(path: string, base?: string): string;
  /** The names without those that mean the current or the parent directory. */
  noUpwards(names: Iterable<string>): string[];
  /**
   * The directories that `env` lists for programs. For the platform's flavor, `env` defaults to
   * `process.env`.
   */
  searchPath(env?: Variables): string[];
  /**
   * The directory for temporary files, by `env`, which defaults as for `searchPath`. For one that
   * is sure to exist, use `tmpDir` of `/node`.
   */
  tmpDir(env?: Variables): string;
}

/** The text functions of one syntax. They follow Perl's File::Spec. */
export function textFunctionsOf(syntax: Syntax): PathTextFunctions {
  const read = (text: string, asDir = false): Parsed =>
    readWhole(syntax, checkText(text) || syntax.curDir, asDir);
  const readBase = (text = ''): Parsed | undefined =>
    text === '' ? undefined : directoryOf(read(text, !syntax.marksKind));

  const canonPath = (path: string): string =>
    checkText(path) && syntax.print(canonical(syntax, read(path)));

  // The empty last part makes a bare drive stand for its root even when it is alone.
  const catDir = (...parts: string[]): string =>
    parts.length === 0 ? '' : syntax.print(assemble(syntax, [...parts, ''], true, 'asWritten'));

  function catFile(...parts: string[]): string {
    if (syntax.folds && !syntax.marksKind) return catDir(...parts);
    const file = parts.length === 0 ? '' : checkText(parts.pop());
    if (parts.length === 0) return canonPath(file);
    if (syntax.folds) {
      return syntax.print(assemble(syntax, [...parts, file], syntax.readTail(file, false).isDir));
    }
    // The directory and the file are cleaned separately, so that `.` and `f` give `./f`.
    const tail = canonical(syntax, syntax.readTail(file, false));
    const name = syntax.keepsSpelling ? file : file && syntax.print({ ...tail, rooted: false });
    const directory = catDir(...parts);
    return syntax.catPath('', name === '' ? withSeparator(directory) : directory, name);
  }

  function withSeparator(directory: string): string {
    const separator = syntax.shortcuts?.separator ?? '';
    return directory.endsWith(separator) ? directory : directory + separator;
  }

  return {
    canonPath,
    catDir,
    catFile,
    splitPath: (path, noFile = false) =>
      syntax.splitPath(checkText(path), checkType('noFile', noFile, 'boolean')),
    splitDir: (directory) => syntax.splitDir(checkText(directory)),
    catPath: (volume, directory, file) =>
      syntax.catPath(checkText(volume), checkText(directory), checkText(file)),
    isAbsolute: (path) => syntax.isAbsolute(checkText(path)),
    absToRel: (path, base) => syntax.print(relativeOf(syntax, read(path), readBase(base))),
    relToAbs: (path, base) =>
      syntax.print(canonical(syntax, absoluteOf(syntax, read(path), readBase(base)))),
    noUpwards: (names) =>
      checkNames(names).filter((name) => name !== syntax.curDir && name !== syntax.upDir),
    searchPath: (env = variablesFor(syntax)) => syntax.searchPath(checkVariables(env)),
    tmpDir: (env) => canonPath(tmpDirsOf(syntax, env)[0]!),
  };
}

/** The places for temporary files, best first. There is at least one. */
export function tmpDirsOf(syntax: Syntax, env = variablesFor(syntax)): string[] {
  return syntax.tmpDirs(checkVariables(env)).filter((place): place is string => !!place);
}

function checkNames(names: Iterable<string>): string[] {
  if (isReference(names) && Symbol.iterator in names) return Array.from(names, checkText);
  throw invalidArgument('The names', 'an array or other iterable of strings', names);
}

function checkVariables(env: Variables): Variables {
  if (isReference(env)) return env;
  throw invalidArgument('env', 'an object of variables', env);
}

/**
 * The conversions of Perl's VMS::Filespec. They assume that a path with no device is on
 * `sys$disk:`.
 */
export function vmsFunctions(): Record<
  'unixify' | 'vmsify' | 'fileify' | 'pathify',
  (text: string) => string
> {
  return {
    unixify(text) {
      const path = readWhole(vmsSyntax, text);
      const unix = posixSyntax.print(
        convert(vmsSyntax, posixSyntax, path, { '[000000]': '/sys$disk' }),
      );
      return path.isDir ? `${unix}/` : unix;
    },
    vmsify(text) {
      const path = canonical(posixSyntax, readWhole(posixSyntax, text));
      const noDevice = path.rooted && directoryOf(path).segments.length === 0;
      const volumes = noDevice ? { '/': 'sys$disk:' } : undefined;
      return vmsSyntax.print(convert(posixSyntax, vmsSyntax, path, volumes));
    },
    fileify(text) {
      const path = readWhole(vmsSyntax, text, true);
      const name = path.segments.at(-1) ?? vmsSyntax.upDir;
      if (name === vmsSyntax.upDir) throw nameless(text);
      const segments = spliced(path.segments, -1, `${name}.dir;1`);
      return vmsSyntax.print({ ...path, segments, isDir: false });
    },
    pathify: (text) => vmsSyntax.print(readWhole(vmsSyntax, text, true)),
  };
}
