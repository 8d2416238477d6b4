import { basename, resolve } from 'node:path';
import { needType } from '../../../config/loading/loading.js';
import { checkChoice, checkOptions } from '../../../core/arguments.js';
import { invalidArgument, scopesError } from '../../../core/errors.js';
import { isPlainObject } from '../../../core/values/values.js';
import { nativeText, withoutUrl, type PathLike } from '../../disk/native-path.js';

/** The formats of config files. `json` allows comments and trailing commas. */
export type ConfigFormat = 'json' | 'yaml' | 'toml' | 'env';

/** A config file: its path, or its path with options. Or a folder of them. */
export type ConfigFile = PathLike | FileOptions | FolderOptions;

interface ContentOptions {
  /** Whether the files that a file's `extends` key names go beneath it. That key is then no setting. */
  readonly extends?: boolean;
  /** Makes a layer of each YAML document: of `'all'`, or of those whose data the function accepts. */
  readonly documents?: 'all' | ((document: Readonly<Record<string, unknown>>) => boolean);
  /**
   * Whether a key such as `db.host` is a path, or one name. By default it is one name, but the load is
   * refused if it spells a nested key of a weaker layer.
   */
  readonly dotted?: boolean;
  /** With `false` its text stays literal under a config that expands, as a tenant's overlay should. */
  readonly expand?: boolean;
}

/** One file, and how to read it. @inline */
interface FileOptions extends ContentOptions {
  readonly file: PathLike;
  /** If the file is not there, its layer is empty. Default `false`. */
  readonly optional?: boolean;
  /** The name of its layer. By default that of the file. */
  readonly name?: string;
  /** By default told from the name of the file. */
  readonly format?: ConfigFormat;
  /** Reads any other format, and returns an object. Its text takes the types of the values beneath. */
  readonly parse?: (text: string) => unknown;
}

/** The config files of a folder. @inline */
interface FolderOptions extends ContentOptions {
  /** Each config file in this folder is a layer, in the order of their names. */
  readonly dir: PathLike;
  /**
   * Takes only the files called `default`, this, `local` and `local-` with this, in that order. If it
   * is there but `undefined`, as an unset variable is, that leaves `default` and `local`.
   */
  readonly profile?: string | undefined;
  /** Whether the folder may be missing. Default `false`. */
  readonly optional?: boolean;
}

/** A file or folder with its absolute path, and its options checked. */
export interface Entry extends Omit<FileOptions, 'file'> {
  readonly path: string;
  readonly isFolder?: true;
  /** For a folder with a profile, the names to take without their extensions, weakest first. */
  readonly stems?: readonly string[];
}

const SHARED = ['optional', 'extends', 'documents', 'dotted', 'expand'];
const FORMATS: readonly ConfigFormat[] = ['json', 'yaml', 'toml', 'env'];

/** The directory that the option `cwd` names. */
export function cwdOf(cwd = '.'): string {
  return withoutUrl(needType('cwd', cwd, 'string'));
}

/** The `files` argument, checked, with relative paths resolved against `cwd`. */
export function parseFiles(files: ConfigFile | readonly ConfigFile[], cwd: string): Entry[] {
  return [files].flat().map((entry) => {
    const given = (isPlainObject(entry) ? entry : { file: entry }) as FileOptions | FolderOptions;
    const { optional = false, extends: isExtending = false, documents, dotted, expand } = given;
    if (documents !== undefined && documents !== 'all' && typeof documents !== 'function') {
      throw invalidArgument('documents', '"all" or a function', documents);
    }
    return {
      optional: needType('optional', optional, 'boolean'),
      extends: needType('extends', isExtending, 'boolean'),
      documents,
      dotted: dotted === undefined ? dotted : needType('dotted', dotted, 'boolean'),
      expand: expand === undefined ? expand : needType('expand', expand, 'boolean'),
      ...('dir' in given ? folderOf(given, cwd) : fileOf(given, cwd)),
    };
  });
}

function fileOf(given: FileOptions, cwd: string): Entry {
  const { file, name, format, parse } = checkOptions(given, [
    'file',
    'name',
    'format',
    'parse',
    ...SHARED,
  ]);
  if (!file) throw invalidArgument('A file', 'a path', file);
  if (format !== undefined) checkChoice('format', format, FORMATS);
  if (parse !== undefined) needType('parse', parse, 'function');
  if (format && parse) {
    const message = 'A file has both format and parse. Give one of the two.';
    throw scopesError('INVALID_ARGUMENT', message, { argument: 'parse' });
  }
  return { path: resolve(cwd, nativeText(file)), name, format, parse };
}

function folderOf(given: FolderOptions, cwd: string): Entry {
  const { dir, profile } = checkOptions(given, ['dir', 'profile', ...SHARED]);
  if (!dir) throw invalidArgument('dir', 'a path', dir);
  const folder = { path: resolve(cwd, nativeText(dir)), isFolder: true } as const;
  // To take every file for want of a variable would put the settings of a test into production.
  if (!('profile' in given)) return folder;
  if (profile === undefined || profile === '') return { ...folder, stems: ['default', 'local'] };
  if (/[\\/]/.test(needType('profile', profile, 'string'))) {
    throw invalidArgument('profile', 'a name, not a path', profile);
  }
  return { ...folder, stems: [...new Set(['default', profile, 'local', `local-${profile}`])] };
}

/** The format that the name of `file` tells, if any. An `rc` file is JSON or YAML, by its content. */
export function formatOf(file: string): ConfigFormat | 'rc' | undefined {
  const name = basename(file).toLowerCase();
  if (/\.jsonc?$/.test(name)) return 'json';
  if (/\.ya?ml$/.test(name)) return 'yaml';
  if (name.endsWith('.toml')) return 'toml';
  if (name.endsWith('.env') || name.startsWith('.env.')) return 'env';
  return /^\.?[^.]+rc$/.test(name) ? 'rc' : undefined;
}
