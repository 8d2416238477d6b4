import { basename } from 'node:path';
import { List } from 'immutable';
import { Config } from '../../config/config.js';
import { notAConfig } from '../../config/config-arguments.js';
import { NO_PARTS, OPTIONS, type ConfigOptions, type Layer } from '../../config/config-parts.js';
import { withDistinctNames } from '../../config/layers/layers.js';
import { reread } from '../../config/variables/reread.js';
import { namingOf, storeVariables, type Naming } from '../../config/variables/variables.js';
import { indistinguishable } from '../../core/compare/indistinguishable.js';
import { PARTS } from '../../core/structure/protocol.js';
import { Dict } from '../../core/values/dict.js';
import { sameItems } from '../../core/values/values.js';
import { edit, type Changes } from './edit-parts.js';
import {
  Environment,
  environmentAmong,
  isOfEnvironment,
  withOmissionsMarked,
  type EnvironmentOptions,
} from './environment.js';
import type { FileToLoad } from './file-options.js';
import { readDotenv } from './formats/dotenv.js';
import { readJson } from './formats/json.js';
import { withSlip } from './formats/slips.js';
import { readToml } from './formats/toml.js';
import { readYaml } from './formats/yaml.js';
import { predecessorsOf } from './predecessors.js';

/** A file that has been read. */
export interface FileText extends FileToLoad {
  readonly text: string;
}

interface Options extends ConfigOptions, EnvironmentOptions {
  readonly defaults?: object;
  readonly previous?: Config;
}

/**
 * The config of these files. A start and a reload take the same steps, and all that a reload takes
 * from `previous` is what code did to it, and the objects that turn out to be unchanged.
 */
export function assemble(files: readonly FileText[], options: Options): Config {
  const root = rootOf(options);
  const olds = root[PARTS]().layers.toArray() as Config[];
  const oldFiles = olds.filter(isFile);
  const usual = usualNaming(root);
  const predecessors = predecessorsOf(files, oldFiles);
  const fileLayers = files.map((file, at) => {
    const old = predecessors[at] ?? Config.empty({ name: basename(file.file) });
    const naming = namingOf(options, old[PARTS]().naming ?? usual);
    return edit(old.rename(file.name ?? old.name), {
      ...contentOf(file, naming, old),
      file: file.file,
      omitted: undefined,
    });
  });

  const oldEnv = environmentAmong(olds, [usual, options.previous && usualNaming(options.previous)]);
  const environment = Environment.of(options, oldEnv, usual);
  const kept = olds.map(
    (old) => (old === oldEnv && environment?.layer) || withOmissionsMarked(old),
  );
  const unread = inPlaces(kept, fileLayers, oldEnv ? undefined : environment?.layer);
  const at = environment ? unread.indexOf(environment.layer) : -1;

  // As at a start, all that is loaded is read before any of it is switched off.
  const allOn = unread.map((layer, index) =>
    isFile(layer) || index === at ? layer.setActive(true) : layer,
  );
  const started = read(root, allOn);
  if (environment) started[at] = environment.trimmed(started[at]!);
  const switched = started.map((layer, index) => layer.setActive(unread[index]!.isActive));
  const shared = sharedWith(olds, sameItems(switched, started) ? started : read(root, switched));
  if (environment) shared[at] = environment.remembered(shared[at]!);
  return sameItems(shared, olds) ? root : edit(root, { layers: List(shared) });
}

function isFile(layer: Layer): boolean {
  return layer[PARTS]().file !== null;
}

/**
 * The naming that was last asked for, which format 1 has only on the layers of `.env` files. Under
 * another a variable would get another key, which no pattern may mark as secret.
 */
function usualNaming(root: Config): Naming | null {
  const { naming, layers } = root[PARTS]();
  return (
    naming ??
    layers
      .filter(isFile)
      .map((layer) => layer[PARTS]().naming)
      .find(Boolean) ??
    null
  );
}

/** The config that gets the files: a new one, or `previous` under the options that were given. */
function rootOf(options: Options): Config {
  const { previous, defaults, prefix, separator } = options;
  const given = OPTIONS.filter((field) => options[field] !== undefined);
  const fresh = Config.from(
    defaults ?? {},
    Object.fromEntries(given.map((field) => [field, options[field]])),
  );
  if (previous !== undefined && !(previous instanceof Config))
    throw notAConfig('previous', previous);
  const root = previous ?? fresh;
  const isNamed = prefix !== undefined || separator !== undefined;
  return edit(root, {
    ...Object.fromEntries(given.map((field) => [field, fresh[PARTS]()[field]])),
    ...(previous && defaults && { values: fresh[PARTS]().values.toObject(), omitted: undefined }),
    ...(isNamed && { naming: namingOf(options, usualNaming(root)) }),
  });
}

function contentOf({ file, format, text }: FileText, naming: Naming, old: Config): Changes {
  const { variables: stored, naming: was } = old[PARTS]();
  try {
    if (format === 'env') {
      const variables = storeVariables(readDotenv(text, file, naming.prefix), stored);
      return { naming, variables, origins: {}, spellings: undefined };
    }
    const parse = { json: readJson, yaml: readYaml, toml: readToml }[format];
    const { value, keys, spelling } = parse(text, file);
    const noVariables = was && { naming: null, variables: undefined, arrays: [] };
    return { values: value, origins: keys ? { keys } : {}, spellings: spelling, ...noVariables };
  } catch (error) {
    throw withSlip(error, text);
  }
}

/** The files take the places of the old ones. Any more, and a new `env`, go after the last of those. */
function inPlaces(
  olds: readonly Config[],
  files: readonly Config[],
  env: Config | undefined,
): Config[] {
  const last = olds.findLastIndex(isFile);
  const end = last >= 0 ? last + 1 : olds.findIndex(isOfEnvironment);
  let next = 0;
  const lower = olds
    .slice(0, end < 0 ? Infinity : end)
    .flatMap((old) => (isFile(old) ? (files[next++] ?? []) : old));
  return [
    ...lower,
    ...files.slice(next),
    ...(env ? [env] : []),
    ...(end < 0 ? [] : olds.slice(end)),
  ];
}

/** Each layer as it reads over those beneath it. */
function read(root: Config, layers: readonly Config[]): Config[] {
  const parts = { ...root[PARTS](), layers: withDistinctNames(List(layers)) };
  return reread(Dict.EMPTY, NO_PARTS, parts).toArray() as Config[];
}

/** `layers`, with the old one in place of each that has come out as it was. */
function sharedWith(olds: readonly Config[], layers: readonly Config[]): Config[] {
  const byName = new Map(olds.map((old) => [old.name, old]));
  return layers.map((layer) => {
    const old = byName.get(layer.name);
    return old && indistinguishable(old, layer) ? old : layer;
  });
}
