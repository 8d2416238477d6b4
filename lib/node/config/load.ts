import { basename } from 'node:path';
import { List } from 'immutable';
import { checkOptions } from '../../core/arguments.js';
import { Config } from '../../config/config.js';
import { envLayer, namingOf, type EnvOptions, type Naming } from '../../config/env.js';
import { invalidType } from '../../config/errors.js';
import { withDistinctNames } from '../../config/layers.js';
import { OPTIONS, type ConfigOptions, type Parts } from '../../config/parts.js';
import { Dict } from '../../core/dict.js';
import { KIND, PARTS } from '../../core/protocol.js';
import { sameItems, type PlainObject } from '../../core/values.js';
import { readDotenv } from './dotenv.js';
import { parseFiles, type ConfigFile, type FileToLoad } from './files.js';
import { readJson } from './json.js';
import { withSlip } from './slips.js';
import { readText, readTextSync } from './text.js';
import { readToml } from './toml.js';
import { readYaml } from './yaml.js';

/** The options of `Config.from`, those of `pushEnv` for `.env` files, and these. */
export interface LoadOptions<T = unknown> extends ConfigOptions, EnvOptions {
  /** The config's own values, beneath all files. They give it its type. */
  readonly defaults?: T & object;
  /** What relative paths start from. By default the working directory. */
  readonly cwd?: string;
  /**
   * The config to reload. The result shares with it all that is unchanged, and keeps its overrides,
   * its switches, its layers that are not files, and each option that is not given again but `cwd`.
   */
  readonly previous?: Config<T>;
}

/**
 * Reads JSON, YAML, TOML and `.env` files as the layers of one config, weakest first. Each layer is
 * named after its file, and `explain` tells the file and line of each value.
 *
 * @throws `FILE_NOT_FOUND`, `FILE_UNREADABLE`, `UNKNOWN_FILE_TYPE`, `INVALID_FILE`, `INVALID_ENV`,
 * `TOO_LARGE`, `TOO_DEEP` or `CYCLE`, with `file` and usually `line`. No error quotes a value.
 * @example
 * const files = ['defaults.yaml', { file: '.env', optional: true }];
 * const config = await loadConfig(files, { secrets: ['db.password'] });
 * const reloaded = await loadConfig(files, { previous: config });
 */
export async function loadConfig<T = unknown>(
  files: ConfigFile | readonly ConfigFile[],
  options: LoadOptions<T> = {},
): Promise<Config<T>> {
  const texts: FileText[] = [];
  // One at a time, so that of several bad files it is always the first that is reported.
  for (const one of filesOf(files, options)) {
    texts.push({ ...one, text: await readText(one.file, one.optional) });
  }
  return stack(texts, options) as Config<T>;
}

/** {@link loadConfig}, synchronously. */
export function loadConfigSync<T = unknown>(
  files: ConfigFile | readonly ConfigFile[],
  options: LoadOptions<T> = {},
): Config<T> {
  const read = (one: FileToLoad): FileText => ({
    ...one,
    text: readTextSync(one.file, one.optional),
  });
  return stack(filesOf(files, options).map(read), options) as Config<T>;
}

function filesOf(files: ConfigFile | readonly ConfigFile[], options: LoadOptions): FileToLoad[] {
  const known = [...OPTIONS, 'prefix', 'separator', 'defaults', 'cwd', 'previous'] as const;
  return parseFiles(files, checkOptions(options, known).cwd);
}

interface FileText extends FileToLoad {
  readonly text: string;
}

/** `config` with some other parts, which may be plain data. What is unchanged is shared. */
function edit(config: Config, changes: Partial<Record<keyof Parts, unknown>>): Config {
  return Config[KIND].rebuild({ ...config[PARTS](), ...changes }, config);
}

function stack(files: readonly FileText[], options: LoadOptions): Config {
  const root = rootOf(options);
  const olds = root[PARTS]().layers.toArray();
  const isFile = (layer: Config): boolean => layer[PARTS]().file !== null;
  const unclaimed = olds.filter(isFile);
  const layers: Config[] = [];
  // Under another prefix a variable would get another key, which no pattern may mark as secret.
  const usual = unclaimed.map((layer) => layer[PARTS]().naming).find(Boolean);

  // A file that is switched off still gives its types to the variables over it.
  const beneath = (): PlainObject =>
    edit(root, { layers: List(), overrides: Dict.EMPTY })
      .push(...layers.map((layer) => (isFile(layer) ? layer.setActive(true) : layer)))
      .toObject() as PlainObject;

  function add(source: FileText): void {
    const { file, name } = source;
    const at = unclaimed.findIndex((layer) => layer[PARTS]().file === file);
    const old = at < 0 ? Config.empty({ name: basename(file) }) : unclaimed.splice(at, 1)[0]!;
    const naming = namingOf(options, old[PARTS]().naming ?? usual);
    try {
      const content = contentOf(source, beneath, naming);
      layers.push(edit(old.rename(name ?? old.name), { ...content, file }));
    } catch (error) {
      throw withSlip(error, source.text);
    }
  }

  // The files take the places of the old ones, and any more go after the last of those.
  const waiting = [...files];
  const last = olds.findLastIndex(isFile);
  olds.forEach((old, index) => {
    if (!isFile(old)) layers.push(old);
    else waiting.splice(0, index === last ? Infinity : 1).forEach(add);
  });
  waiting.forEach(add);
  return sameItems(layers, olds) ? root : edit(root, { layers: withDistinctNames(List(layers)) });
}

/** The config that gets the files: a new one, or `previous` under the options that were given. */
function rootOf(options: LoadOptions): Config {
  const { previous, defaults, cwd, prefix, separator, ...own } = options;
  const fresh = Config.from(defaults ?? {}, own);
  if (previous === undefined) return fresh;
  if (!(previous instanceof Config)) throw invalidType('previous', 'a Config', previous);
  const given = OPTIONS.filter((field) => own[field] !== undefined).map(
    (field) => [field, fresh[PARTS]()[field]] as const,
  );
  const values = defaults && { values: fresh[PARTS]().values.toObject() };
  return edit(previous, { ...Object.fromEntries(given), ...values });
}

function contentOf(
  { file, format, text }: FileText,
  beneath: () => PlainObject,
  naming: Naming,
): PlainObject {
  if (format === 'env') {
    const { values, origins, arrays } = envLayer(readDotenv(text, file), beneath(), naming);
    return { values: values.toObject(), origins: (origins as Dict).toObject(), arrays, naming };
  }
  const { value, keys } = { json: readJson, yaml: readYaml, toml: readToml }[format](text, file);
  return { values: value, origins: keys ? { keys } : {} };
}
