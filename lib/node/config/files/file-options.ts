import { basename, resolve } from 'node:path';
import { needType } from '../../../config/loading/loading.js';
import { checkChoice, checkOptions } from '../../../core/arguments.js';
import { invalidArgument, scopesError } from '../../../core/errors.js';
import { isPlainObject } from '../../../core/values/values.js';
import { nativeText, withoutUrl, type PathLike } from '../../disk/native-path.js';

/** The formats of config files. `json` allows comments and trailing commas. */
export type ConfigFormat = 'json' | 'yaml' | 'toml' | 'env';

/** A config file: its path, or its path with options. Or a folder of them, or a source. */
export type ConfigFile = PathLike | FileOptions | FolderOptions | SourceOptions;

interface ContentOptions {
  /**
   * Whether to load the files named in a file's `extends` key as weaker layers. That key is then
   * not a setting.
   */
  readonly extends?: boolean;
  /** Makes a layer of each YAML document (`'all'`), or of each whose data the function accepts. */
  readonly documents?: 'all' | ((document: Readonly<Record<string, unknown>>) => boolean);
  /**
   * Whether a key such as `db.host` is a path, or one name. By default it is one name, but the load
   * fails if a weaker layer has the nested key `db.host`, since that was probably meant.
   */
  readonly dotted?: boolean;
  /**
   * With `false`, `${…}` in this layer is plain text even if the config expands references. Use it
   * for untrusted files, such as a tenant's overlay.
   */
  readonly expand?: boolean;
}

/** One file, and how to read it. @inline */
interface FileOptions extends ContentOptions {
  readonly file: PathLike;
  /** If the file is not there, its layer is empty. Default `false`. */
  readonly optional?: boolean;
  /** The name of its layer. By default that of the file. */
  readonly name?: string;
  /** By default the format is inferred from the file name. */
  readonly format?: ConfigFormat;
  /**
   * Parses any other format into an object. Each string in the result is converted to the type that
   * its key has in the weaker layers.
   */
  readonly parse?: (text: string) => unknown;
}

/** @inline */
type Profile = string | undefined;

/** The config files of a folder. @inline */
interface FolderOptions extends ContentOptions {
  /** Each config file in this folder is a layer, in the order of their names. */
  readonly dir: PathLike;
  /**
   * Loads only the files called `default`, `<profile>`, `local` and `local-<profile>`, in that
   * order. If the option is present but `undefined`, as with an unset variable, only `default` and
   * `local` are loaded. A list of profiles is weakest first.
   */
  readonly profile?: Profile | readonly Profile[];
  /** Whether the folder may be missing. Default `false`. */
  readonly optional?: boolean;
}

/** A layer from anywhere: a secret store, a database, HTTP. @inline */
interface SourceOptions extends Pick<ContentOptions, 'documents' | 'dotted'> {
  /** The name of its layer, which errors use too. No two sources may have the same name. */
  readonly name: string;
  /**
   * Returns a plain object, or text in the given `format`. It may be async, except in
   * `loadConfigSync`. The signal fires when the result is no longer needed: another source has
   * failed the load, or the watcher was closed. Any other result, or invalid or empty text, is
   * `SOURCE_FAILED`.
   */
  readonly load: (context: { readonly signal: AbortSignal }) => unknown;
  /** The format of the text that `load` returns. Not needed for an object. */
  readonly format?: ConfigFormat;
  /** Whether every key that it returns is secret, in the other layers too. Default `false`. */
  readonly secret?: boolean;
  /**
   * Whether to go on if it fails. Its layer is then empty on the first load, and keeps its last
   * values on a reload. Default `false`.
   */
  readonly optional?: boolean;
  /**
   * Whether its values may hold references or name secret files. Default `false`, even if the
   * config expands references.
   */
  readonly expand?: boolean;
  /**
   * The milliseconds that a watcher waits from the end of one load to the start of the next. By
   * default a watcher loads the source only at the start and on `reload()`.
   */
  readonly every?: number;
}

/**
 * One validated item of the `files` argument. `path` is absolute, or for a source it is the
 * source's name.
 */
export interface Entry extends Omit<FileOptions, 'file'> {
  readonly path: string;
  readonly isFolder?: true;
  /** For a folder with a profile: the file names to load, without extensions, weakest first. */
  readonly stems?: readonly string[];
}

/** The {@link Entry} of a source. */
export type Source = Entry & SourceOptions;

export function isSource(entry: Entry): entry is Source {
  return 'load' in entry;
}

const COMMON_OPTIONS = ['optional', 'documents', 'dotted', 'expand'];
const DISK_OPTIONS = [...COMMON_OPTIONS, 'extends'];
/** The most that a timer can wait: almost 25 days. */
const LONGEST_WAIT = 2 ** 31 - 1;
const FORMATS: readonly ConfigFormat[] = ['json', 'yaml', 'toml', 'env'];

/** The absolute path of the directory that the option `cwd` names. */
export function absoluteCwd(cwd = '.'): string {
  return resolve(withoutUrl(needType('cwd', cwd, 'string')));
}

/** The `files` argument, checked, with relative paths resolved against `cwd`. */
export function parseFiles(files: ConfigFile | readonly ConfigFile[], cwd: string): Entry[] {
  const entries = [files].flat().map((entry): Entry => {
    const given = (isPlainObject(entry) ? entry : { file: entry }) as Exclude<ConfigFile, PathLike>;
    const { optional = false, documents, dotted, expand } = given;
    const { extends: isExtending = false } = given as ContentOptions;
    if (documents !== undefined && documents !== 'all' && typeof documents !== 'function') {
      throw invalidArgument('documents', '"all" or a function', documents);
    }
    return {
      optional: needType('optional', optional, 'boolean'),
      extends: needType('extends', isExtending, 'boolean'),
      documents,
      dotted: dotted === undefined ? dotted : needType('dotted', dotted, 'boolean'),
      expand: expand === undefined ? expand : needType('expand', expand, 'boolean'),
      ...('load' in given
        ? sourceOf(given)
        : 'dir' in given
          ? folderOf(given, cwd)
          : fileOf(given, cwd)),
    };
  });
  const names = entries.filter(isSource).map(({ name }) => name);
  const duplicate = names.find((name, at) => names.indexOf(name) < at);
  if (duplicate === undefined) return entries;
  throw invalidArgument('The name of a source', 'unlike that of any other', duplicate);
}

function sourceOf(given: SourceOptions): Source {
  checkOptions(given, ['name', 'load', 'format', 'secret', 'every', ...COMMON_OPTIONS]);
  const { name, load, format, secret = false, expand = false, every } = given;
  if (typeof name !== 'string' || name === '')
    throw invalidArgument('The name of a source', 'text that is not empty', name);
  if (format !== undefined) checkChoice('format', format, FORMATS);
  if (every !== undefined && !(typeof every === 'number' && every >= 1 && every <= LONGEST_WAIT))
    throw invalidArgument('every', 'from a millisecond to 24 days, in milliseconds', every);
  return {
    path: name,
    name,
    load: needType('load', load, 'function').bind(given),
    format,
    secret: needType('secret', secret, 'boolean'),
    expand,
    every,
  };
}

function fileOf(given: FileOptions, cwd: string): Entry {
  checkOptions(given, ['file', 'name', 'format', 'parse', ...DISK_OPTIONS]);
  const { file, name, format, parse } = given;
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
  const { dir, profile } = checkOptions(given, ['dir', 'profile', ...DISK_OPTIONS]);
  if (!dir) throw invalidArgument('dir', 'a path', dir);
  const folder = { path: resolve(cwd, nativeText(dir)), isFolder: true } as const;
  // Test for the key and not its value. If `profile: process.env.NODE_ENV` loaded every file when
  // the variable is unset, test settings would end up in production.
  if (!('profile' in given)) return folder;
  const profiles = [profile].flat().filter((one) => one !== undefined && one !== '');
  for (const one of profiles) {
    if (/[\\/]/.test(needType('profile', one as string, 'string')))
      throw invalidArgument('profile', 'a name, not a path', one);
  }
  const stems = ['default', ...profiles, 'local', ...profiles.map((one) => `local-${one}`)];
  return { ...folder, stems: [...new Set(stems as string[])] };
}

/**
 * The format that the name of `file` implies, if any. An `rc` file is JSON or YAML, depending on
 * its content.
 */
export function formatOf(file: string): ConfigFormat | 'rc' | undefined {
  const name = basename(file).toLowerCase();
  if (/\.jsonc?$/.test(name)) return 'json';
  if (/\.ya?ml$/.test(name)) return 'yaml';
  if (name.endsWith('.toml')) return 'toml';
  if (name.endsWith('.env') || name.startsWith('.env.')) return 'env';
  return /^\.?[^.]+rc$/.test(name) ? 'rc' : undefined;
}
