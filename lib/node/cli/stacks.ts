import { createReadStream } from 'node:fs';
import { stat } from 'node:fs/promises';
import { text } from 'node:stream/consumers';
import type { Config } from '../../config/config.js';
import { parseSecrets } from '../../config/keys/key-patterns.js';
import { PARTS } from '../../core/structure/protocol.js';
import { SNAPSHOT_START } from '../../snapshot/format.js';
import { edit } from '../../config/loading/edit-parts.js';
import { formatOf, type ConfigFile, type ConfigFormat } from '../config/files/file-options.js';
import { loadConfig } from '../config/load-config.js';
import type { LoadOptions } from '../config/load-options.js';
import { withoutUrl } from '../disk/native-path.js';
import type { Options } from './command-line.js';
import { likelySecrets, withItemsMasked } from '../../config/loading/likely-secrets.js';

/** What a stack is loaded for. `older` and `newer` are the two sides of a `diff`. */
type Purpose = 'show' | 'record' | 'older' | 'newer';

/** What `--tags` makes of a custom YAML tag. */
export const TAGS_AS_KEYS = { '*': (value: unknown, tag: string): unknown => ({ [tag]: value }) };

/**
 * Loads the files of a command line. Keys that look like secrets are marked as secret, unless
 * `--reveal` applies.
 */
export async function loadStack(
  paths: readonly string[],
  options: Options,
  purpose: Purpose,
): Promise<Config> {
  const { prefix, expand, secret = [] } = options;
  const reveals = options.reveal && purpose !== 'record';
  const profile = options.profile?.at(purpose === 'newer' ? -1 : 0);
  const files = await Promise.all(paths.map((path) => entryOf(path, options, profile)));
  if (profile !== undefined && !files.some((entry) => 'dir' in (entry as object))) {
    throw new Error('--profile chooses among the files of a folder, but no folder is named.');
  }
  const loading: LoadOptions = {
    secrets: reveals ? [] : secret,
    ...(prefix !== undefined && { prefix, env: process.env }),
    ...(options.tags && { tags: TAGS_AS_KEYS }),
  };
  const read = (more?: LoadOptions): Promise<Config> => loadConfig(files, { ...loading, ...more });
  const withGuesses = (config: Config): Config =>
    reveals
      ? config
      : edit(config, {
          secrets: parseSecrets([...config[PARTS]().secrets, ...likelySecrets(config)]),
        });
  // A diff needs the real items of lists, or it could not see that a secret among them changed.
  const isCompared = purpose === 'older' || purpose === 'newer';
  const masked = (config: Config): Config =>
    withGuesses(reveals || isCompared ? config : withItemsMasked(config));
  if (!expand) return masked(await read());

  // Find the secrets with a load that does not expand, so that the error for a bad reference does
  // not quote one.
  const secrets = await read().then(
    (config) => withGuesses(withItemsMasked(config))[PARTS]().secrets,
    () => loading.secrets,
  );
  const previous = prefix === undefined ? await forReferencesOnly() : undefined;
  return masked(await read({ secrets, expand, previous }));
}

/**
 * A `previous` config that lets `${env:NAME}` read the environment without any variable becoming a
 * setting. No variable's name can start with the prefix `==`.
 */
async function forReferencesOnly(): Promise<Config> {
  return edit(await loadConfig([], { env: process.env, prefix: '==' }), { naming: null });
}

/** Turns a `FILE` operand into a file or folder entry for `loadConfig`. */
export async function entryOf(
  path: string,
  { format, documents, extends: isExtending, dotted, 'no-dotted': isLiteral }: Options,
  profile: string | undefined,
): Promise<ConfigFile> {
  const content = {
    extends: isExtending,
    documents: documents ? ('all' as const) : undefined,
    dotted: isLiteral ? false : dotted,
  };
  const place = withoutUrl(path);
  const stats = await stat(place).catch(() => undefined);
  if (stats?.isDirectory())
    return { dir: path, ...content, ...(profile !== undefined && { profile: profile.split(',') }) };
  if (stats?.isFile() && (await isSnapshot(place))) {
    throw new Error(
      `${path} is a snapshot, not a config file. Read a journal with log, and any other with loadSnapshot().`,
    );
  }
  const nameHasNoFormat = [undefined, 'rc'].includes(formatOf(place));
  // Give a missing file some format, so that the error says "no such file" and not "unknown type".
  const given = (format ?? (stats ? undefined : 'yaml')) as ConfigFormat | undefined;
  return { file: path, ...content, ...(nameHasNoFormat && { format: given }) };
}

/** A file that cannot be read is left for the loader to report. */
async function isSnapshot(file: string): Promise<boolean> {
  const start = createReadStream(file, { end: SNAPSHOT_START.length - 1 });
  return (await text(start).catch(() => '')) === SNAPSHOT_START;
}
