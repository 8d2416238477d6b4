import { basename, resolve } from 'node:path';
import { needType } from '../../config/config-arguments.js';
import { checkChoice, checkOptions } from '../../core/arguments.js';
import { invalidArgument } from '../../core/errors.js';
import { isPlainObject } from '../../core/values/values.js';
import { nativeText, type PathLike } from '../disk/native-path.js';
import { fileError } from './formats/file-errors.js';

/** The formats of config files. `json` allows comments and trailing commas. */
export type ConfigFormat = 'json' | 'yaml' | 'toml' | 'env';

/** A config file: its path, or its path with options. */
export type ConfigFile = PathLike | FileOptions;

interface FileOptions {
  readonly file: PathLike;
  /** If the file is not there, its layer is empty. Default `false`. */
  readonly optional?: boolean;
  /** The name of its layer. By default that of the file. */
  readonly name?: string;
  /** By default told from the name of the file. */
  readonly format?: ConfigFormat;
}

/** A file with its absolute path, and its options checked. */
export interface FileToLoad {
  readonly file: string;
  readonly optional: boolean;
  readonly name: string | undefined;
  readonly format: ConfigFormat;
}

const OPTIONS = ['file', 'optional', 'name', 'format'] as const;
const FORMATS: readonly ConfigFormat[] = ['json', 'yaml', 'toml', 'env'];

/** The `files` argument, checked, with relative paths resolved against `cwd`. */
export function parseFiles(files: ConfigFile | readonly ConfigFile[], cwd = '.'): FileToLoad[] {
  needType('cwd', cwd, 'string');
  return [files].flat().map((entry) => {
    const given = (isPlainObject(entry) ? entry : { file: entry }) as FileOptions;
    const { file: where, optional = false, name, format } = checkOptions(given, OPTIONS);
    if (!where) throw invalidArgument('A file', 'a path', where);
    const file = resolve(cwd, nativeText(where));
    return {
      file,
      optional: needType('optional', optional, 'boolean'),
      name,
      format: checkChoice('format', format ?? formatOf(file), FORMATS),
    };
  });
}

function formatOf(file: string): ConfigFormat {
  const name = basename(file).toLowerCase();
  if (/\.jsonc?$/.test(name)) return 'json';
  if (/\.ya?ml$/.test(name)) return 'yaml';
  if (name.endsWith('.toml')) return 'toml';
  if (name.endsWith('.env') || name.startsWith('.env.')) return 'env';
  const problem =
    'Unknown file type. Use .json, .jsonc, .yaml, .yml, .toml or .env, or give its format.';
  throw fileError('UNKNOWN_FILE_TYPE', file, undefined, problem);
}
