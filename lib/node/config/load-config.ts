import type { Config } from '../../config/loading/loading.js';
import { perform, performSync } from './files/disk-task.js';
import type { ConfigFile } from './files/file-options.js';
import type { AnyOptions, LoadOptions, SchemaOptions } from './load-options.js';
import { LoadPlan } from './load-plan.js';
import { askSync } from './sources/ask-source.js';
import { Sources } from './sources/sources.js';

/**
 * `loadConfig` with a schema. The config has the schema's output type, and holds the values that
 * the schema returns. O(size), plus a run of the schema.
 *
 * @throws Also `INVALID_CONFIG`, whose `problems` and message list each problem with its origin.
 * @example
 * const schema = z.object({ port: z.number().default(3000) });
 * const config = await loadConfig('app.yaml', { schema, env: process.env, prefix: 'APP_' });
 */
export function loadConfig<T>(
  files: ConfigFile | readonly ConfigFile[],
  options: SchemaOptions<T>,
): Promise<Config<T>>;
/**
 * Reads JSON, YAML, TOML and `.env` files, and sources such as a secret store, as the layers of one
 * config, weakest first. `explain` tells the layer, file and line of each value. O(size).
 *
 * @throws `FILE_NOT_FOUND`, `FILE_UNREADABLE`, `UNKNOWN_FILE_TYPE`, `INVALID_FILE`, `INVALID_ENV`,
 * `TOO_LARGE`, `TOO_DEEP` or `CYCLE`, with `file` and usually `line`; `SOURCE_FAILED`, with `source`.
 * No error quotes a value.
 * @example
 * const files = ['defaults.yaml', { file: '.env', optional: true }];
 * const config = await loadConfig(files, { secrets: ['db.password'] });
 * const reloaded = await loadConfig(files, { previous: config });
 */
export function loadConfig<T = unknown>(
  files: ConfigFile | readonly ConfigFile[],
  options?: LoadOptions<T>,
): Promise<Config<T>>;
export async function loadConfig(
  files: ConfigFile | readonly ConfigFile[],
  options: AnyOptions = {},
): Promise<Config> {
  const plan = new LoadPlan(files, options);
  const sources = new Sources(plan.sources, plan.tags);
  await sources.refresh().finally(() => sources.close());
  return perform(plan.load(options, sources.replies));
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
  const plan = new LoadPlan(files, options);
  const replies = new Map(plan.sources.map((source) => [source, askSync(source, plan.tags)]));
  return performSync(plan.load(options, replies));
}
