import { List } from 'immutable';
import { checkChoice } from '../../core/arguments.js';
import { equal } from '../../core/compare/equal.js';
import { indistinguishable } from '../../core/compare/indistinguishable.js';
import { PARTS } from '../../core/structure/protocol.js';
import { Dict } from '../../core/values/dict.js';
import { sameItems } from '../../core/values/values.js';
import { needType } from '../config-arguments.js';
import { DERIVED, mergedOf, NO_NEWER_PARTS, OPTIONS, WITH, type Layer } from '../config-parts.js';
import { Config } from '../config.js';
import { parseSecrets } from '../keys/key-patterns.js';
import { withDistinctNames } from '../layers/layers.js';
import { overridesOver } from '../layers/override-edits.js';
import { ownWrites, withOwnWrite } from '../layers/own-values.js';
import { isRollback } from '../layers/pins.js';
import { secretsOfOverrides } from '../references/copying-writes.js';
import { withInstancesOf } from '../schema/conversions.js';
import { checkedAsLoaded, outlineFor } from '../schema/schema.js';
import { settled } from '../settle.js';
import { hasMisfits, reread } from '../variables/reread.js';
import { checkDottedKeys } from './dotted-keys.js';
import { edit, type Changes } from './edit-parts.js';
import { usualNaming, usualNamingOf } from './environment/env-options.js';
import { withOmissionsMarked, type VariableSource } from './environment/environment.js';
import { VariableSources } from './environment/variable-sources.js';
import {
  isDotenv,
  type FileContent,
  type FileTask,
  type Host,
  type Parsed,
} from './file-content.js';
import { inPlaces, isFile, predecessorsOf } from './layer-places.js';
import { withGuesses } from './likely-secrets.js';
import type { AssemblyOptions } from './options.js';
import { withRollbackRenewed } from './rollback/renewal.js';
import { checkWeights } from './weight.js';

/**
 * The config of these files. A start and a reload take the same steps, and all that a reload takes
 * from `previous` is what code did to it, and the objects that turn out to be unchanged.
 */
export function* assemble(
  files: readonly FileContent[],
  options: AssemblyOptions,
  host: Host,
): FileTask<Config> {
  const start = rootOf(options);
  checkWeights(files, start);
  const olds = start[PARTS]().layers.toArray() as Config[];
  const predecessors = predecessorsOf(files, olds.filter(isFile));
  const fileLayers = files.map((file, at) => layerOf(file, predecessors[at], host));

  // The schema and secret files go by the keys that the defaults and the files have, variables aside.
  const parsed = fileLayers.filter((_, at) => !isDotenv(files[at]!.content));
  const keys = (): Dict => viewOf(start, parsed);
  const outline = outlineFor(options.schema, start[PARTS]().outline, keys, host);
  const root = outline ? edit(start, { outline }) : start;

  const sources = new VariableSources(root, options, files, keys, host);
  const made: VariableSource[] = [];
  for (const [at, { file, content }] of files.entries()) {
    if (!isDotenv(content)) continue;
    made.push(yield* sources.dotenv(fileLayers[at]!, file, content));
    fileLayers[at] = made.at(-1)!.layer;
  }
  const [env, flags] = [yield* sources.environment(), sources.commandLine()];
  const kept = olds.map((old) => (env && old === sources.oldEnv ? old : withOmissionsMarked(old)));
  const unread = inPlaces(kept, fileLayers, [
    [sources.oldEnv, env?.layer],
    [sources.oldFlags, flags?.layer],
  ]);

  const ofOptions = [env?.layer, flags?.layer, sources.oldEnv];
  const isLoaded = unread.map((layer) => isFile(layer) || ofOptions.includes(layer));
  const layers = readInTurn(root, unread, isLoaded, [...made, env ?? [], flags ?? []].flat());
  const loaded = sameItems(layers, olds) ? root : edit(root, { layers: List(layers) });
  checkDottedKeys(loaded, files);
  // An error has to know the likely secrets already, and references and the schema may make more.
  const result = withGuesses(checked(withGuesses(loaded), isLoaded, !!env));
  return (result === loaded ? loaded : sharing(options.previous ?? loaded, result)) as Config;
}

/** The config that gets the files: a new one, or `previous` under the options that were given. */
function rootOf(options: AssemblyOptions): Config {
  const { previous, defaults, expand, unknown, guessSecrets } = options;
  // The defaults may refer to what only the files give.
  const given = OPTIONS.filter((field) => field !== 'expand' && options[field] !== undefined);
  const fresh = Config.from(
    defaults ?? {},
    Object.fromEntries(given.map((field) => [field, options[field]])),
  );
  const root = previous ?? fresh;
  const [own, was] = [fresh[PARTS](), root[PARTS]()];
  const changes: Changes = Object.fromEntries(given.map((field) => [field, own[field]]));
  if (previous && options.secrets)
    changes.secrets = parseSecrets([...own.secrets, ...secretsOfOverrides(was)]);
  if (previous && defaults) {
    changes.values = ownWrites(was).reduce(withOwnWrite, own.values).toObject();
    changes.omitted = undefined;
  }
  changes.naming = usualNamingOf(options, usualNaming(root));
  if (expand !== undefined) changes.expand = needType('expand', expand, 'boolean');
  if (expand === false) changes.env = changes.dotenv = undefined;
  if (unknown !== undefined)
    changes.unknown =
      checkChoice('unknown', unknown, ['allow', 'error']) === 'error' ? unknown : undefined;
  if (guessSecrets !== undefined)
    changes.guessed = needType('guessSecrets', guessSecrets, 'boolean')
      ? (was.guessed ?? [])
      : undefined;
  return edit(root, changes);
}

/** The layer of a file, in the place of `old`. That of a `.env` file has yet to get its variables. */
function layerOf(given: FileContent, old: Config | undefined, host: Host): Config {
  const { file, source, name, baseName, content, isCustom, expand } = given;
  const start = old ?? Config.empty({ name: baseName });
  const named = start.rename(name ?? start.name);
  const common = { file, source, expand, omitted: undefined };
  if (isDotenv(content)) return edit(named, common);

  const { values, naming } = start[PARTS]();
  const layer = edit(named, {
    ...common,
    ...partsOf(
      content,
      isCustom ? withInstancesOf(values, content.value, false, host) : content.value,
    ),
    ...(naming && { naming: null, variables: undefined, arrays: [] }),
  });
  const parts = layer[PARTS]();
  if (parts.overrides.size === 0 && !parts.edits) return layer;
  return layer[WITH](overridesOver(layer[WITH]({ overrides: Dict.EMPTY }), parts));
}

function partsOf({ keys, spelling }: Parsed, values: unknown): Changes {
  return { values, origins: keys ? { keys } : {}, spellings: spelling };
}

/** The defaults of `root` and these layers, merged as they are written. */
function viewOf(root: Config, layers: readonly Config[]): Dict {
  const { values, arrays } = root[PARTS]();
  const allOn = withDistinctNames(List(layers.map((layer) => layer.setActive(true))));
  return mergedOf(Config.empty()[WITH]({ values, arrays, layers: allOn }));
}

/** As at a start, all that is loaded is read before any of it is switched off. */
function readInTurn(
  root: Config,
  unread: readonly Config[],
  isLoaded: readonly boolean[],
  sources: readonly VariableSource[],
): Config[] {
  const byLayer = new Map(sources.map((source) => [source.layer, source]));
  const own = unread.map((layer) => byLayer.get(layer));
  const allOn = unread.map((layer, at) =>
    isFile(layer) || own[at] ? layer.setActive(true) : layer,
  );
  const started = read(root, allOn).map((layer, at) => own[at]?.trimmed(layer) ?? layer);
  // At a start, no layer that code pushes is there yet to override what does not fit.
  if (started.some(hasMisfits))
    read(
      root,
      started.filter((_, at) => isLoaded[at]),
    );
  const switched = started.map((layer, at) => layer.setActive(unread[at]!.isActive));
  const olds = new Map(root[PARTS]().layers.map((old) => [old.name, old as Config] as const));
  return (sameItems(switched, started) ? started : read(root, switched)).map((layer, at) => {
    const old = olds.get(layer.name);
    const shared = old && indistinguishable(old, layer) ? old : layer;
    return own[at]?.remembered(shared) ?? shared;
  });
}

/** Each layer as it reads over those beneath it. */
function read(root: Layer, layers: readonly Config[]): Config[] {
  const parts = { ...root[PARTS](), layers: withDistinctNames(List(layers)) };
  return reread(Config.empty(), parts).toArray() as Config[];
}

/**
 * `loaded`, once its references and its schema have passed it. As at a start, they see first what was
 * loaded, then what code has pushed and switched, and only then the overrides.
 */
function checked(loaded: Layer, isLoaded: readonly boolean[], hasEnv: boolean): Layer {
  const parts = loaded[PARTS]();
  const { overrides, edits, layers, unknown } = parts;
  const isEdited = overrides.size > 0 || !!edits || layers.some(isRollback);
  if (!loaded[DERIVED] && !unknown && !isEdited) return loaded;
  const env = hasEnv && loaded[DERIVED]?.references ? Dict.EMPTY : parts.env;
  const bare = loaded[WITH]({ overrides: Dict.EMPTY, env, dotenv: undefined });
  const all = layers.toArray() as Config[];
  const own = all.filter((_, at) => isLoaded[at]).map((layer) => layer.setActive(true));
  const isAsLoaded = sameItems(own, all) || (!loaded[DERIVED] && !unknown);
  const started = checkedAsLoaded(
    isAsLoaded ? bare : bare[WITH]({ layers: List(read(bare, own)) }),
  );
  const edited = withRollbackRenewed(
    started,
    started[WITH]({ layers: isAsLoaded ? started[PARTS]().layers : layers }),
  );
  return settled(edited, edited[WITH](overridesOver(edited, parts)));
}

/** `config` as a version of `previous`, whose parts it takes wherever a load has made equal ones. */
function sharing(previous: Layer, config: Layer): Layer {
  const [was, is] = [previous[PARTS](), config[PARTS]()];
  const derived = ['env', 'dotenv', 'schemaDefaults', 'converted', 'guessed'] as const;
  const kept = derived
    .filter((part) => equal(was[part], is[part]))
    .map((part) => [part, was[part]]);
  return previous[WITH]({ ...NO_NEWER_PARTS, ...is, ...(Object.fromEntries(kept) as object) });
}
