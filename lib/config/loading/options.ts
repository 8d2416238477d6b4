import type { Schema } from '../../core/value-checks.js';
import { OPTIONS, type ConfigOptions } from '../config-parts.js';
import type { Config } from '../config.js';
import type { EnvOptions } from '../variables/variables.js';

/** What a load is told about variables. */
export interface EnvironmentOptions extends EnvOptions {
  /**
   * Variables such as `process.env`, as a layer called `'env'` over the files. A reload replaces it.
   * Without a `prefix`, only those count that name a key or a section of the schema, the defaults
   * or the files.
   */
  readonly env?: Readonly<Record<string, string | undefined>>;
  /** From a key to the name of its variable, for names that follow no pattern. They need no prefix. */
  readonly variables?: Readonly<Record<string, string>>;
  /** Whether `NAME_FILE` sets `NAME` to the text of that file, less one final newline, as a secret. */
  readonly secretFiles?: boolean;
}

/** The options of a load that say nothing of its type, nor of how files are read. */
export interface LayerOptions extends ConfigOptions, EnvironmentOptions {
  /**
   * Arguments such as `process.argv.slice(2)`, as a layer called `'argv'` over the variables:
   * `--db.port 1`, `--db-port=1`, `--cache`, `--no-cache`. Those that name no key or section are left alone.
   */
  readonly argv?: readonly string[];
  /** With `'error'`, a key or flag that neither schema nor `defaults` knows is `INVALID_CONFIG`. */
  readonly unknown?: 'allow' | 'error';
  /**
   * Whether each key whose name or text looks like a secret's is secret too, as it is to the
   * command. O(size).
   */
  readonly guessSecrets?: boolean;
}

/** All that a load is told about the config that it makes. */
export interface AssemblyOptions extends LayerOptions {
  readonly defaults?: object;
  readonly previous?: Config;
  readonly schema?: Schema;
}

/** The names of all the {@link AssemblyOptions}. */
export const ASSEMBLY_OPTIONS: readonly (keyof AssemblyOptions)[] = [
  ...OPTIONS,
  'prefix',
  'separator',
  'variables',
  'secretFiles',
  'defaults',
  'env',
  'previous',
  'argv',
  'unknown',
  'schema',
  'guessSecrets',
];
