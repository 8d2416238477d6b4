import type { Schema } from '../../core/value-checks.js';
import { OPTIONS, type ConfigOptions } from '../config-parts.js';
import type { Config } from '../config.js';
import type { EnvOptions } from '../variables/variables.js';

/** The options of a load that concern environment variables. */
export interface EnvironmentOptions extends EnvOptions {
  /**
   * Variables such as `process.env`. They become a layer called `'env'` over the files, which a
   * reload replaces. Without a `prefix`, a variable is used only if it matches a key of the schema,
   * the defaults or the files, or starts with one of their sections and the separator, as
   * `DB__USER` does. The others are never shown or saved.
   *
   * The system's `USER`, `PATH`, `HOME`, `CI` and the like leave a section or list of that name
   * alone, unless they hold JSON or commas. But they do override a single value, so give such a
   * config a prefix.
   *
   * For a service `db`, Kubernetes sets `DB_PORT=tcp://10.0.0.1:5432` and `DB_PORT_5432_TCP…`,
   * which set no key, and `DB_SERVICE_HOST` and `DB_SERVICE_PORT`, which add no new key.
   * `variables` and references can read them all.
   */
  readonly env?: Readonly<Record<string, string | undefined>>;
  /**
   * Maps a key to the name of its variable, as in `{ 'db.url': 'DATABASE_URL' }`, for `env` and
   * `.env` files. The name needs no prefix. If the key's usual variable is set too, the two must
   * agree.
   */
  readonly variables?: Readonly<Record<string, string>>;
  /**
   * Whether `NAME_FILE=path`, in `env` or a `.env` file, sets `NAME` to the text of that file, less
   * one final newline, and makes its key secret. Setting both variables is an error. A relative
   * path starts at `cwd`, or at the folder of the `.env` file.
   *
   * A name that matches a key itself, as `LOG_FILE` matches `log.file`, stays an ordinary variable.
   * Without a prefix, `NAME` must be a known key, be listed in `variables` or be read by a
   * reference, so the system's `SSL_CERT_FILE` is left alone.
   */
  readonly secretFiles?: boolean;
}

/** The options of a load that affect neither the config's type nor how files are read. */
export interface LayerOptions extends ConfigOptions, EnvironmentOptions {
  /**
   * Arguments such as `process.argv.slice(2)`. They become a layer called `'argv'` over the
   * variables. A flag is matched and typed as a variable is, with `.` between segments.
   *
   * - `--db.port 1`, `--db-port=1` and `--dbPort 1` all set `db.port`. The last flag for a key
   *   wins, except that `--tag a --tag b` gives a list both items.
   * - `--cache`, `--no-cache` and `--cache false` set a boolean. Such a flag takes the next
   *   argument only if that spells a boolean.
   * - A value that starts with a hyphen needs `=`, as in `--name=-x`, unless it is a number.
   * - A flag in a known section, such as `--db.user`, adds its key. Any other unknown flag is
   *   ignored, and never shown or saved. `unknown: 'error'` refuses both.
   * - Short flags such as `-v`, other arguments and everything after `--` are ignored.
   */
  readonly argv?: readonly string[];
  /**
   * With `'error'`, a key or flag that is in neither the schema nor `defaults` is `INVALID_CONFIG`.
   * Any name is allowed inside a schema's record or loose object, and inside an empty object in
   * `defaults`. Default `'allow'`.
   */
  readonly unknown?: 'allow' | 'error';
  /**
   * Whether to also treat as secret each key whose name or text looks like a secret, as the command
   * does. A guess can miss, so still declare the secrets that you know. Each load and each `update`
   * of a watcher guesses again, in O(size); a plain `set` or `push` does not. A guess in one item
   * of a list masks that field in all its items.
   */
  readonly guessSecrets?: boolean;
}

/** All the options that `assemble` takes. */
export interface AssemblyOptions extends LayerOptions {
  readonly defaults?: object;
  readonly previous?: Config;
  readonly schema?: Schema;
}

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
