import { mkdir } from 'node:fs/promises';
import { dirname } from 'node:path';
import { Config, needOptions, needType, notAConfig } from '../../../config/loading/loading.js';
import { scopesError } from '../../../core/errors.js';
import { inTurn, writeAtomically } from '../../disk/atomic-write.js';
import { withLock, type LockCheck } from '../../disk/file-lock.js';
import type { PathLike } from '../../disk/native-path.js';
import { perform } from '../files/disk-task.js';
import { absoluteCwd, formatOf, parseFiles, type ConfigFormat } from '../files/file-options.js';
import { decode, encodeLike, readBytes } from '../files/file-text.js';
import { fileError } from '../formats/file-errors.js';
import { rcFormatOf } from '../formats/formats.js';
import type { Tags } from '../formats/yaml/yaml-tags.js';
import { LoadPlan } from '../load-plan.js';
import { TOOLS } from './tools.js';

/** How the file is read. Give what your program gives to `loadConfig`. */
export interface EditOptions {
  /** What a relative path starts from: a directory or its `file:` URL. By default the working one. */
  readonly cwd?: string;
  /** By default declared from the name of the file. */
  readonly format?: ConfigFormat;
  /** In a `.env` file only the variables that start with this are settings, and new ones get it. */
  readonly prefix?: string;
  /** What stands between the segments of a key in a `.env` file. Default `'__'`. */
  readonly separator?: string;
  /** Whether a key such as `db.host` in the file is a path. By default it is one name, and a new section `db` beside it is refused. */
  readonly dotted?: boolean;
  /** Whether the file is loaded with `expand`, so that `${` in new text has to be escaped. */
  readonly expand?: boolean;
  /** What custom YAML tags stand for. Without a function for it, a tag is refused. */
  readonly tags?: Tags;
  /** Of several YAML documents, accepts the data of the one to edit. */
  readonly documents?: (document: Readonly<Record<string, unknown>>) => boolean;
}

const OPTIONS = ['cwd', 'format', 'prefix', 'separator', 'dotted', 'expand', 'tags', 'documents'];
const NO_BYTES = /* @__PURE__ */ Buffer.alloc(0);

/**
 * Gives `change` one JSON, YAML, TOML or `.env` file as a config, and writes back what it changed,
 * atomically. Only the lines of the changed keys differ. Edits of one file take turns, also between
 * processes, and a missing file is made. Resolves to the file as it then reads. O(size).
 *
 * @throws What `loadConfig` does; `INVALID_ARGUMENT` with the `path` of a key that the file cannot
 * hold; `ABORTED` if another program wrote the file meanwhile. The file is then as it was. A failed
 * write keeps Node's error code.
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

/** {@link editConfigFile}. `numeral` is a number as a user typed it, such as `1.20`. */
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
    const chosen = layers.filter((layer) => documents?.(TOOLS.valuesToWrite(layer)) ?? true);
    if (chosen.length !== 1) {
      const problem = `An edit needs exactly one YAML document, but found ${chosen.length}. Choose one with a function in the option documents.`;
      throw fileError('INVALID_FILE', file, undefined, problem);
    }
    const [layer, text] = [chosen[0]!, decode(file, old)];
    const changed: unknown = await change(layer);
    if (!(changed instanceof Config)) throw notAConfig('The result of change', changed);
    if (changed === layer) return layer;

    const { rewrite } = await import('./writers/rewrite.js');
    const [declared, document] = [format ?? formatOf(file)!, layers.indexOf(layer)];
    const { bytes, config } = await rewrite(TOOLS, layer, changed, {
      ...{ ...options, file, text, document, numeral },
      format: declared !== 'rc' ? declared : rcFormatOf(text),
      encode: (edited) => encodeLike(file, old, edited),
      read: async (edited, defaults) => (await read(edited, defaults))[document]!,
    });
    if (bytes.equals(old)) return layer;
    // A text editor takes no lock.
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
    // Bad options and a name that tells no format are found before any folder is made.
    await read(NO_BYTES);
    await mkdir(dirname(file), { recursive: true });
    return withLock(file, edit);
  });
}
