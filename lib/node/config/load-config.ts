import { dirname, resolve } from 'node:path';
import { isDeepStrictEqual } from 'node:util';
import {
  assemble,
  Config,
  FileNotes,
  notAConfig,
  type Host,
} from '../../config/loading/loading.js';
import { perform, performSync, type DiskTask } from './files/disk-task.js';
import { cwdOf, parseFiles, type ConfigFile } from './files/file-options.js';
import { readFiles } from './files/file-stack.js';
import { checkTags, type Tags } from './formats/yaml/yaml-tags.js';
import {
  checkLoadOptions,
  type AnyOptions,
  type LoadOptions,
  type SchemaOptions,
} from './load-options.js';

/**
 * As without a schema, and the config has the type and the values that the schema gives.
 *
 * @throws Also `INVALID_CONFIG`, whose `problems` and message list each with its origin.
 * @example
 * const schema = z.object({ port: z.number().default(3000) });
 * const config = await loadConfig('app.yaml', { schema, env: process.env, prefix: 'APP_' });
 */
export function loadConfig<T>(
  files: ConfigFile | readonly ConfigFile[],
  options: SchemaOptions<T>,
): Promise<Config<T>>;
/**
 * Reads JSON, YAML, TOML and `.env` files as the layers of one config, weakest first. Each layer is
 * named after its file, and `explain` tells the file and line of each value. O(size).
 *
 * @throws `FILE_NOT_FOUND`, `FILE_UNREADABLE`, `UNKNOWN_FILE_TYPE`, `INVALID_FILE`, `INVALID_ENV`,
 * `TOO_LARGE`, `TOO_DEEP` or `CYCLE`, with `file` and usually `line`. No error quotes a value.
 * @example
 * const files = ['defaults.yaml', { file: '.env', optional: true }];
 * const config = await loadConfig(files, { secrets: ['db.password'] });
 * const reloaded = await loadConfig(files, { previous: config });
 */
export function loadConfig<T = unknown>(
  files: ConfigFile | readonly ConfigFile[],
  options?: LoadOptions<T>,
): Promise<Config<T>>;
export function loadConfig(
  files: ConfigFile | readonly ConfigFile[],
  options: AnyOptions = {},
): Promise<Config> {
  return perform(load(files, options));
}

/** {@link loadConfig} with a schema, synchronously. */
export function loadConfigSync<T>(
  files: ConfigFile | readonly ConfigFile[],
  options: SchemaOptions<T>,
): Config<T>;
/** {@link loadConfig}, synchronously. */
export function loadConfigSync<T = unknown>(
  files: ConfigFile | readonly ConfigFile[],
  options?: LoadOptions<T>,
): Config<T>;
export function loadConfigSync(
  files: ConfigFile | readonly ConfigFile[],
  options: AnyOptions = {},
): Config {
  return performSync(load(files, options));
}

/** The `tags` of each load, for a reload that is not given them again. */
const tagsOf = /* @__PURE__ */ new FileNotes<Tags>();

/** One load, from its arguments to its config. */
export function* load(
  files: ConfigFile | readonly ConfigFile[],
  options: AnyOptions,
): DiskTask<Config> {
  const { cwd, previous, tags: given } = checkLoadOptions(options);
  const base = resolve(cwdOf(cwd));
  const entries = parseFiles(files, base);
  if (previous !== undefined && !(previous instanceof Config))
    throw notAConfig('previous', previous);
  const tags = given === undefined ? tagsOf.get(previous) : checkTags(given);
  const host: Host = {
    resolve: (path, source) => resolve(source === null ? base : dirname(source), path),
    areAlike: isDeepStrictEqual,
  };
  const config = yield* assemble(yield* readFiles(entries, tags), options, host);
  if (tags) tagsOf.set(config, tags);
  return config;
}
