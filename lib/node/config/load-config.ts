import { Config } from '../../config/config.js';
import { notAConfig } from '../../config/config-arguments.js';
import { PARTS } from '../../core/structure/protocol.js';
import { Dict } from '../../core/values/dict.js';
import { assemble } from './assemble-config.js';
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

/** Functions can be no part of a config, so a reload finds them by the lines of the files they read. */
const tagsOf = /* @__PURE__ */ new WeakMap<Dict, Tags>();

/** One load, from its arguments to its config. */
export function* load(
  files: ConfigFile | readonly ConfigFile[],
  options: AnyOptions,
): DiskTask<Config> {
  const { cwd, previous, tags: given } = checkLoadOptions(options);
  const entries = parseFiles(files, cwdOf(cwd));
  if (previous !== undefined && !(previous instanceof Config))
    throw notAConfig('previous', previous);
  const tags =
    given === undefined
      ? linesIn(previous)
          .map((lines) => tagsOf.get(lines))
          .find(Boolean)
      : checkTags(given);
  const config = yield* assemble(yield* readFiles(entries, tags), options);
  if (tags) for (const lines of linesIn(config)) tagsOf.set(lines, tags);
  return config;
}

function linesIn(config: Config | undefined): Dict[] {
  return (config?.[PARTS]().layers.toArray() ?? []).flatMap((layer) => {
    const { file, origins } = layer[PARTS]();
    return file !== null && origins instanceof Dict && origins.size > 0 ? [origins] : [];
  });
}
