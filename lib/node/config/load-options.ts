import {
  ASSEMBLY_OPTIONS,
  needOptions,
  type Config,
  type LayerOptions,
} from '../../config/loading/loading.js';
import type { Schema } from '../../core/value-checks.js';
import type { Tags } from './formats/yaml/yaml-tags.js';

/** The options of a load that do not affect the type of the config. */
export interface ReadingOptions extends LayerOptions {
  /**
   * The directory that relative paths start from, or its `file:` URL. By default the working
   * directory.
   */
  readonly cwd?: string;
  /** A function for each custom YAML tag. A tag that has no function is an error. */
  readonly tags?: Tags;
}

/** The options of `Config.from`, those of `pushEnv` for variables, and these. */
export interface LoadOptions<T = unknown> extends ReadingOptions {
  /** The config's own values, beneath all files. They give it its type. */
  readonly defaults?: T & object;
  /**
   * The config to reload. The result has the values that a new load would give, and shares
   * everything that is unchanged with `previous`. It keeps the overrides, which layers are switched
   * off, the layers that did not come from a load, and every option that is not given again, except
   * `cwd`.
   */
  readonly previous?: Config<T>;
}

/** The options of a load that takes its type from a schema. */
export interface SchemaOptions<T = unknown> extends LoadOptions {
  /**
   * Any synchronous Standard Schema. The config holds the values that the schema returns. The
   * schema's defaults are weaker than every layer, and variables and flags take their keys and
   * types from it.
   */
  readonly schema: Schema<T>;
}

/** The options of any load. */
export type AnyOptions = LoadOptions & Partial<SchemaOptions>;

const KNOWN = [...ASSEMBLY_OPTIONS, 'cwd', 'tags'];

/** Returns `options`. Throws if it has a key that is neither an option of a load nor in `more`. */
export function checkLoadOptions<O extends object>(options: O, more: readonly string[] = []): O {
  return needOptions(options, [...KNOWN, ...more]);
}
