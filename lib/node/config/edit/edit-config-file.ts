import { mkdir } from 'node:fs/promises';
import { dirname } from 'node:path';
import {
  Config,
  needOptions,
  needType,
  notAConfig,
  valuesToWrite,
} from '../../../config/loading/loading.js';
import { scopesError } from '../../../core/errors.js';
import { inTurn, writeAtomically } from '../../disk/atomic-write.js';
import { withLock, type LockCheck } from '../../disk/file-lock.js';
import type { PathLike } from '../../disk/native-path.js';
import { rethrowPrintable } from '../../disk/system-errors.js';
import { perform } from '../files/disk-task.js';
import { absoluteCwd, formatOf, parseFiles, type ConfigFormat } from '../files/file-options.js';
import { decode, encodeLike, readBytes } from '../files/file-text.js';
import { fileError } from '../formats/file-errors.js';
import { rcFormatOf } from '../formats/formats.js';
import type { Tags } from '../formats/yaml/yaml-tags.js';
import { LoadPlan } from '../load-plan.js';
import { rewrite } from './writers/rewrite.js';

/** How the file is read. Pass the options that your program passes to `loadConfig`. */
export interface EditOptions {
  /**
   * The directory that a relative path starts from, or its `file:` URL. By default the working
   * directory.
   */
  readonly cwd?: string;
  /** By default the format is inferred from the file name. */
  readonly format?: ConfigFormat;
  /**
   * In a `.env` file, only variables that start with this are settings, and the others are left
   * alone. New variables get the prefix.
   */
  readonly prefix?: string;
  /**
   * What separates the segments of a key in a `.env` file. Default `'__'`, so a new `db.poolSize`
   * is named `DB__POOL_SIZE`. If the file already has `DB_POOL_SIZE`, that is set instead. In the
   * file alone that variable is the key `dbPoolSize`, so delete it by that key.
   */
  readonly separator?: string;
  /**
   * Whether a key such as `db.host` in the file is a path. By default it is one name, which
   * `delete('db.host')` does not find, and a new section `db` beside it is refused.
   */
  readonly dotted?: boolean;
  /**
   * Whether your program loads the file with `expand`. A new `${` is then written as `$${`, so that
   * it stays text. A reference that the old value already had stays a reference. In a `.env` file,
   * text with a new `${` is put in single quotes instead, even without this option, unless it
   * contains a `'`.
   */
  readonly expand?: boolean;
  /**
   * A function for each custom YAML tag. A tag that has no function is an error. A value that a tag
   * made cannot be edited in part; a new value replaces it, tag and all.
   */
  readonly tags?: Tags;
  /** In a YAML file with several documents, returns true for the data of the one to edit. */
  readonly documents?: (document: Readonly<Record<string, unknown>>) => boolean;
}

const OPTIONS = ['cwd', 'format', 'prefix', 'separator', 'dotted', 'expand', 'tags', 'documents'];
const NO_BYTES = /* @__PURE__ */ Buffer.alloc(0);

/**
 * Passes one JSON, YAML, TOML or `.env` file to `change` as a config, and writes back what it
 * changed, atomically. Resolves to the config of the new file. O(size).
 *
 * Only the lines of the changed keys differ, plus a comma where a last entry is added or removed.
 * Line endings, encoding, permissions and links are kept, and so is the owner if the process may
 * set it. An edit that changes nothing writes nothing, and a missing file is created with its
 * folder. Edits of one file take turns, also between processes, through the folder `<file>.lock`.
 *
 * - A comment at the end of a line is moved or removed with its entry. A comment on its own line
 *   stays, unless it is inside what is removed.
 * - A section that loses its last key becomes `{}`, so the values of weaker files still apply. In a
 *   `.env` file an empty section has no line.
 * - `set(key, UNSET)` writes `{ $unset: true }`. No read shows that marker, and
 *   `deleteDefault(key)` removes it.
 *
 * @throws What `loadConfig` throws; `INVALID_ARGUMENT` with the `path` of a key that the file
 * cannot hold; `ABORTED` if another program wrote the file meanwhile. Nothing is written in these
 * cases. A failed write keeps Node's error code.
 * @example
 * await editConfigFile('config/local.yaml', (file) => file.set('db.poolSize', 20));
 */
export function editConfigFile(
  file: PathLike,
  change: (file: Config) => Config | PromiseLike<Config>,
  options: EditOptions = {},
): Promise<Config> {
  return editFile(file, change, options);
}

/**
 * {@link editConfigFile} for the command. `numeral` is a number as the user typed it, so that YAML
 * can keep `1.20`.
 */
export async function editFile(
  given: PathLike,
  change: (file: Config) => Config | PromiseLike<Config>,
  options: EditOptions,
  numeral?: string,
): Promise<Config> {
  const { cwd, format, dotted, expand, documents, ...loading } = needOptions(options, OPTIONS);
  needType('change', change, 'function');
  if (documents !== undefined) needType('documents', documents, 'function');
  const entry = { file: given, format, dotted, optional: true, documents: 'all' } as const;
  const file = parseFiles({ ...entry, expand }, absoluteCwd(cwd))[0]!.path;

  /** The layers that the file would give with these bytes: one for each YAML document. */
  async function read(bytes: Buffer, defaults?: object): Promise<Config[]> {
    const plan = new LoadPlan({ ...entry, file }, loading);
    const task = plan.load({ ...loading, defaults }, new Map());
    return (await perform(task, () => Promise.resolve(decode(file, bytes)))).layers.toArray();
  }

  async function edit(checkLock: LockCheck): Promise<Config> {
    const old = (await readBytes(file)) ?? NO_BYTES;
    const layers = await read(old);
    const chosen = layers.filter((layer) => documents?.(valuesToWrite(layer)) ?? true);
    if (chosen.length !== 1) {
      const problem = `An edit needs exactly one YAML document, but found ${chosen.length}. Choose one with a function in the option documents.`;
      throw fileError('INVALID_FILE', file, undefined, problem);
    }
    const [layer, text] = [chosen[0]!, decode(file, old)];
    const changed: unknown = await change(layer);
    if (!(changed instanceof Config)) throw notAConfig('The result of change', changed);
    if (changed === layer) return layer;

    const [declared, document] = [format ?? formatOf(file)!, layers.indexOf(layer)];
    const { bytes, config } = await rewrite(layer, changed, {
      ...{ ...options, file, text, document, numeral },
      format: declared !== 'rc' ? declared : rcFormatOf(text),
      encode: (edited) => encodeLike(file, old, edited),
      read: async (edited, defaults) => (await read(edited, defaults))[document]!,
    });
    if (bytes.equals(old)) return layer;
    // A text editor does not take our lock, so check that the file is unchanged.
    if (!old.equals((await readBytes(file)) ?? NO_BYTES)) {
      const message = `${file}: Another program wrote the file during the edit. Nothing was written.`;
      throw scopesError('ABORTED', message, {});
    }
    await checkLock();
    await writeAtomically(file, bytes, 0o666, true);
    return config;
  }

  // The lock alone would let the edits of one process land in any order.
  return inTurn(`edit\0${file}`, async () => {
    // Fail on bad options or an unknown format before any folder is created.
    await read(NO_BYTES);
    await mkdir(dirname(file), { recursive: true });
    return withLock(file, edit);
  }).catch(rethrowPrintable);
}
