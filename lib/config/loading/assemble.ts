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
import { checkLoaded, outlineFor } from '../schema/schema.js';
import { settled } from '../settle.js';
import { hasMisfits, reread } from '../variables/reread.js';
import { checkDottedKeys } from './dotted-keys.js';
import { edit, layersOf, type Changes } from './edit-parts.js';
import { lastNamingOf, configNamingOf } from './environment/env-options.js';
import { withOmissionsMarked, type PendingLayer } from './environment/environment.js';
import { VariableLayers } from './environment/variable-layers.js';
import { isDotenv, type FileContent, type FileTask, type Host } from './file-content.js';
import { arrangeLayers, isFile, predecessorsOf } from './layer-places.js';
import { withGuesses } from './likely-secrets.js';
import type { AssemblyOptions } from './options.js';
import { withRollbackRenewed } from './rollback/renewal.js';
import { checkWeights } from './weight.js';

/**
 * Builds a config from parsed files and the options of a load:
 *
 * 1. Make a layer for each file, for `env` and for `argv`, each from the layer that it replaces.
 * 2. Put them in order, among any layers that code has pushed.
 * 3. Match and convert their variables.
 * 4. Expand references and run the schema, then apply rollback pins and overrides again.
 *
 * A first load and a reload take the same steps, so they give the same settings. All that a reload
 * takes from `previous` is the edits that code made, and the objects that turn out to be unchanged.
 */
export function* assemble(
  files: readonly FileContent[],
  options: AssemblyOptions,
  host: Host,
): FileTask<Config> {
  const start = rootOf(options);
  checkWeights(files, start);
  const olds = layersOf(start);
  const predecessors = predecessorsOf(files, olds.filter(isFile));
  const fileLayers = files.map((file, at) => layerOf(file, predecessors[at], host));

  // Probing a schema and recognising secret files need the known keys. Variables add none to those.
  const parsed = fileLayers.filter((_, at) => !isDotenv(files[at]!.content));
  const keys = (): Dict => viewOf(start, parsed);
  const outline = outlineFor(options.schema, start[PARTS]().outline, keys, host);
  const root = outline ? edit(start, { outline }) : start;

  const variableLayers = new VariableLayers(root, options, files, keys, host);
  const made: PendingLayer[] = [];
  for (const [at, { file, content }] of files.entries()) {
    if (!isDotenv(content)) continue;
    made.push(yield* variableLayers.dotenv(fileLayers[at]!, file, content));
    fileLayers[at] = made.at(-1)!.layer;
  }
  const [env, flags] = [yield* variableLayers.environment(), variableLayers.commandLine()];
  const kept = olds.map((old) =>
    env && old === variableLayers.oldEnv ? old : withOmissionsMarked(old),
  );
  const unread = arrangeLayers(kept, fileLayers, [
    [variableLayers.oldEnv, env?.layer],
    [variableLayers.oldFlags, flags?.layer],
  ]);

  const ofOptions = [env?.layer, flags?.layer, variableLayers.oldEnv];
  const isLoaded = unread.map((layer) => isFile(layer) || ofOptions.includes(layer));
  const layers = readAsAtStart(root, unread, isLoaded, [...made, env ?? [], flags ?? []].flat());
  const loaded = sameItems(layers, olds) ? root : edit(root, { layers: List(layers) });
  checkDottedKeys(loaded, files);
  // Guess secrets before validating, so that errors mask them, and again afterwards, since
  // references and the schema may produce more.
  const result = withGuesses(validated(withGuesses(loaded), isLoaded, !!env));
  return (result === loaded ? loaded : sharedWith(options.previous ?? loaded, result)) as Config;
}

/**
 * The config to add the layers to: a new one, or `previous` updated with the options that were
 * given.
 */
function rootOf(options: AssemblyOptions): Config {
  const { previous, defaults, expand, unknown, guessSecrets } = options;
  // `expand` is set only below: `Config.from` would refuse defaults that refer to keys of the
  // files.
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
  changes.naming = configNamingOf(options, lastNamingOf(root));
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

/** The layer for a file, made from the `old` one if any. A `.env` file gets its variables later. */
function layerOf(given: FileContent, old: Config | undefined, host: Host): Config {
  const { file, source, name, baseName, content, isCustom, expand } = given;
  const start = old ?? Config.empty({ name: baseName });
  const named = start.rename(name ?? start.name);
  const common = { file, source, expand, omitted: undefined };
  if (isDotenv(content)) return edit(named, common);

  const { values, naming } = start[PARTS]();
  const { value, keys, spelling } = content;
  const layer = edit(named, {
    ...common,
    values: isCustom ? withInstancesOf(values, value, false, host) : value,
    origins: keys ? { keys } : {},
    spellings: spelling,
    ...(naming && { naming: null, variables: undefined, arrays: [] }),
  });
  const parts = layer[PARTS]();
  if (parts.overrides.size === 0 && !parts.edits) return layer;
  return layer[WITH](overridesOver(layer[WITH]({ overrides: Dict.EMPTY }), parts));
}

/** The defaults of `root` and these layers, merged without expanding or converting anything. */
function viewOf(root: Config, layers: readonly Config[]): Dict {
  const { values, arrays } = root[PARTS]();
  const allOn = withDistinctNames(List(layers.map((layer) => layer.setActive(true))));
  return mergedOf(Config.empty()[WITH]({ values, arrays, layers: allOn }));
}

/**
 * Matches and converts the text of the `unread` layers. They are first read with every loaded layer
 * switched on, as they are in a first load, and then again with their real switches. `isLoaded`
 * tells the layers of this load from those that code pushed.
 */
function readAsAtStart(
  root: Config,
  unread: readonly Config[],
  isLoaded: readonly boolean[],
  pending: readonly PendingLayer[],
): Config[] {
  const byLayer = new Map(pending.map((one) => [one.layer, one]));
  const own = unread.map((layer) => byLayer.get(layer));
  const allOn = unread.map((layer, at) =>
    isFile(layer) || own[at] ? layer.setActive(true) : layer,
  );
  const started = read(root, allOn).map((layer, at) => own[at]?.withoutUnused(layer) ?? layer);
  // Read only to throw: a misfit that only a pushed layer overrides would fail a first load, so it
  // must fail a reload too.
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
    return own[at]?.withUnusedRecorded(shared) ?? shared;
  });
}

function read(root: Layer, layers: readonly Config[]): Config[] {
  const parts = { ...root[PARTS](), layers: withDistinctNames(List(layers)) };
  return reread(Config.empty(), parts).toArray() as Config[];
}

/**
 * `loaded` with its references checked and its schema applied. This goes in the order of a restart:
 * first the loaded layers alone, then with the pushed layers, switches and pins, and last with the
 * overrides.
 */
function validated(loaded: Layer, isLoaded: readonly boolean[], hasEnv: boolean): Layer {
  const parts = loaded[PARTS]();
  const { overrides, edits, layers, unknown } = parts;
  const isEdited = overrides.size > 0 || !!edits || layers.some(isRollback);
  if (!loaded[DERIVED] && !unknown && !isEdited) return loaded;
  const env = hasEnv && loaded[DERIVED]?.references ? Dict.EMPTY : parts.env;
  const bare = loaded[WITH]({ overrides: Dict.EMPTY, env, dotenv: undefined });
  const all = layersOf(loaded);
  const own = all.filter((_, at) => isLoaded[at]).map((layer) => layer.setActive(true));
  const isAsLoaded = sameItems(own, all) || (!loaded[DERIVED] && !unknown);
  const started = checkLoaded(isAsLoaded ? bare : bare[WITH]({ layers: List(read(bare, own)) }));
  const edited = withRollbackRenewed(
    started,
    started[WITH]({ layers: isAsLoaded ? started[PARTS]().layers : layers }),
  );
  return settled(edited, edited[WITH](overridesOver(edited, parts)));
}

/**
 * `config`, reusing each derived part of `previous` that the load has rebuilt with equal content.
 */
function sharedWith(previous: Layer, config: Layer): Layer {
  const [was, is] = [previous[PARTS](), config[PARTS]()];
  const derived = ['env', 'dotenv', 'schemaDefaults', 'converted', 'guessed'] as const;
  const kept = derived
    .filter((part) => equal(was[part], is[part]))
    .map((part) => [part, was[part]]);
  return previous[WITH]({ ...NO_NEWER_PARTS, ...is, ...(Object.fromEntries(kept) as object) });
}
