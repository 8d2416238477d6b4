import { needOptions } from '../../config/config-arguments.js';
import type { Config } from '../../config/config.js';
import { OPTIONS, type ConfigOptions } from '../../config/config-parts.js';
import type { Schema } from '../../core/value-checks.js';
import { NAMING_OPTIONS, type EnvironmentOptions } from './environment/env-options.js';
import type { Tags } from './formats/yaml/yaml-tags.js';

/** The options of a load that say nothing of its type. */
export interface SourceOptions extends ConfigOptions, EnvironmentOptions {
  /** What relative paths start from: a directory or its `file:` URL. By default the working one. */
  readonly cwd?: string;
  /**
   * Arguments such as `process.argv.slice(2)`, as a layer called `'argv'` over the variables:
   * `--db.port 1`, `--db-port=1`, `--cache`, `--no-cache`. Those that name no key are left alone.
   */
  readonly argv?: readonly string[];
  /** With `'error'`, a key or flag that neither schema nor `defaults` knows is `INVALID_CONFIG`. */
  readonly unknown?: 'allow' | 'error';
  /** What custom YAML tags stand for. Without a function for it, a tag is refused. */
  readonly tags?: Tags;
}

/** The options of `Config.from`, those of `pushEnv` for variables, and these. */
export interface LoadOptions<T = unknown> extends SourceOptions {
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

const KNOWN = [
  ...OPTIONS,
  ...NAMING_OPTIONS,
  'defaults',
  'cwd',
  'env',
  'previous',
  'argv',
  'unknown',
  'tags',
  'schema',
];

/** Returns `options` if it has none but those of a load, and any `more`. */
export function checkLoadOptions<O extends object>(options: O, more: readonly string[] = []): O {
  return needOptions(options, [...KNOWN, ...more]);
}
