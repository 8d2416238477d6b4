import {
  ASSEMBLY_OPTIONS,
  needOptions,
  type Config,
  type LayerOptions,
} from '../../config/loading/loading.js';
import type { Schema } from '../../core/value-checks.js';
import type { Tags } from './formats/yaml/yaml-tags.js';

/** The options of a load that say nothing of its type. */
export interface ReadingOptions extends LayerOptions {
  /** What relative paths start from: a directory or its `file:` URL. By default the working one. */
  readonly cwd?: string;
  /** What custom YAML tags stand for. Without a function for it, a tag is refused. */
  readonly tags?: Tags;
}

/** The options of `Config.from`, those of `pushEnv` for variables, and these. */
export interface LoadOptions<T = unknown> extends ReadingOptions {
  /** The config's own values, beneath all files. They give it its type. */
  readonly defaults?: T & object;
  /**
   * The config to reload. The result reads as a new load would, and shares all that is unchanged. It
   * keeps the overrides, the switches, the other layers, and each option not given again but `cwd`.
   */
  readonly previous?: Config<T>;
}

/** The options of a load that takes its type from a schema. */
export interface SchemaOptions<T = unknown> extends LoadOptions {
  /**
   * Any synchronous Standard Schema. The config reads as what it gives, with its defaults beneath all
   * else, and variables and flags find their keys and types in it.
   */
  readonly schema: Schema<T>;
}

/** The options of any load. */
export type AnyOptions = LoadOptions & Partial<SchemaOptions>;

const KNOWN = [...ASSEMBLY_OPTIONS, 'cwd', 'tags'];

/** Returns `options` if it has none but those of a load, and any `more`. */
export function checkLoadOptions<O extends object>(options: O, more: readonly string[] = []): O {
  return needOptions(options, [...KNOWN, ...more]);
}
