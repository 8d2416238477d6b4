import type { Config } from '../../config/config.js';
import { needOptions } from '../../config/config-arguments.js';
import { OPTIONS, type ConfigOptions } from '../../config/config-parts.js';
import type { EnvOptions } from '../../config/variables/variables.js';
import { assemble, type FileText } from './assemble-config.js';
import { parseFiles, type ConfigFile, type FileToLoad } from './file-options.js';
import { readText, readTextSync } from './file-text.js';

/** The options of `Config.from`, those of `pushEnv` for variables, and these. */
export interface LoadOptions<T = unknown> extends ConfigOptions, EnvOptions {
  /** The config's own values, beneath all files. They give it its type. */
  readonly defaults?: T & object;
  /** What relative paths start from. By default the working directory. */
  readonly cwd?: string;
  /**
   * Variables such as `process.env`, as a layer called `'env'` over the files. A reload replaces
   * it. Without a `prefix`, only those count that name a key of the defaults or the files.
   */
  readonly env?: Readonly<Record<string, string | undefined>>;
  /**
   * The config to reload. The result reads as a new load would, and shares all that is unchanged. It
   * keeps the overrides, the switches, the other layers, and each option not given again but `cwd`.
   */
  readonly previous?: Config<T>;
}

/**
 * Reads JSON, YAML, TOML and `.env` files as the layers of one config, weakest first. Each layer is
 * named after its file, and `explain` tells the file and line of each value.
 *
 * @throws `FILE_NOT_FOUND`, `FILE_UNREADABLE`, `UNKNOWN_FILE_TYPE`, `INVALID_FILE`, `INVALID_ENV`,
 * `TOO_LARGE`, `TOO_DEEP` or `CYCLE`, with `file` and usually `line`. No error quotes a value.
 * @example
 * const files = ['defaults.yaml', { file: '.env', optional: true }];
 * const config = await loadConfig(files, { secrets: ['db.password'] });
 * const reloaded = await loadConfig(files, { previous: config });
 */
export async function loadConfig<T = unknown>(
  files: ConfigFile | readonly ConfigFile[],
  options: LoadOptions<T> = {},
): Promise<Config<T>> {
  const texts: FileText[] = [];
  // One at a time, so that of several bad files it is always the first that is reported.
  for (const one of filesOf(files, options)) {
    texts.push({ ...one, text: await readText(one.file, one.optional) });
  }
  return assemble(texts, options) as Config<T>;
}

/** {@link loadConfig}, synchronously. */
export function loadConfigSync<T = unknown>(
  files: ConfigFile | readonly ConfigFile[],
  options: LoadOptions<T> = {},
): Config<T> {
  const read = (one: FileToLoad): FileText => ({
    ...one,
    text: readTextSync(one.file, one.optional),
  });
  return assemble(filesOf(files, options).map(read), options) as Config<T>;
}

function filesOf(files: ConfigFile | readonly ConfigFile[], options: LoadOptions): FileToLoad[] {
  const known = [...OPTIONS, 'prefix', 'separator', 'defaults', 'cwd', 'env', 'previous'] as const;
  return parseFiles(files, needOptions(options, known).cwd);
}
