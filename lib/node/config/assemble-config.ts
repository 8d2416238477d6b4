import { basename } from 'node:path';
import { List } from 'immutable';
import { Config } from '../../config/config.js';
import { needType } from '../../config/config-arguments.js';
import { DERIVED, mergedOf, NO_NEWER_PARTS, OPTIONS, WITH } from '../../config/config-parts.js';
import { parseSecrets } from '../../config/keys/key-patterns.js';
import { withDistinctNames } from '../../config/layers/layers.js';
import { secretsOfOverrides } from '../../config/references/copying-writes.js';
import { settled } from '../../config/settle.js';
import { reread } from '../../config/variables/reread.js';
import { checkChoice } from '../../core/arguments.js';
import { equal } from '../../core/compare/equal.js';
import { indistinguishable } from '../../core/compare/indistinguishable.js';
import { PARTS } from '../../core/structure/protocol.js';
import { Dict } from '../../core/values/dict.js';
import { sameItems } from '../../core/values/values.js';
import { edit, type Changes } from './edit-parts.js';
import { NAMING_OPTIONS, usualNaming, usualNamingOf } from './environment/env-options.js';
import { withOmissionsMarked, type Environment } from './environment/environment.js';
import { VariableSources } from './environment/variable-sources.js';
import type { DiskTask } from './files/disk-task.js';
import type { FileContent } from './files/file-stack.js';
import type { Parsed } from './formats/document.js';
import { inPlaces, isFile, predecessorsOf } from './layer-places.js';
import type { AnyOptions } from './load-options.js';
import { withInstancesOf } from './schema/conversions.js';
import { checkedAsLoaded, outlineFor } from './schema/schema.js';

/**
 * The config of these files. A start and a reload take the same steps, and all that a reload takes
 * from `previous` is what code did to it, and the objects that turn out to be unchanged.
 */
export function* assemble(files: readonly FileContent[], options: AnyOptions): DiskTask<Config> {
  const start = rootOf(options);
  const olds = start[PARTS]().layers.toArray() as Config[];
  const predecessors = predecessorsOf(files, olds.filter(isFile));
  const fileLayers = files.map(({ file, name, content, isCustom }, at) => {
    const old = predecessors[at] ?? Config.empty({ name: basename(file) });
    const named = old.rename(name ?? old.name);
    if (typeof content === 'string') return named;
    return edit(named, { ...partsOf(content, old, isCustom), file, omitted: undefined });
  });

  // The schema and secret files go by the keys that the defaults and the files have, variables aside.
  const parsed = fileLayers.filter((_, at) => typeof files[at]!.content !== 'string');
  const keys = (): Dict => viewOf(start, parsed);
  const outline = outlineFor(options.schema, start[PARTS]().outline, keys);
  const root = outline ? edit(start, { outline }) : start;

  const sources = new VariableSources(root, options, files, keys);
  for (const [at, { file, content }] of files.entries()) {
    if (typeof content === 'string')
      fileLayers[at] = yield* sources.dotenv(fileLayers[at]!, file, content);
  }
  const [env, flags] = [yield* sources.environment(), sources.commandLine()];
  const kept = olds.map((old) => (env && old === sources.oldEnv ? old : withOmissionsMarked(old)));
  const unread = inPlaces(kept, fileLayers, [
    [sources.oldEnv, env?.layer],
    [sources.oldFlags, flags?.layer],
  ]);

  const layers = readInTurn(root, unread, [env ?? [], flags ?? []].flat());
  const loaded = sameItems(layers, olds) ? root : edit(root, { layers: List(layers) });
  if (!loaded[DERIVED] && !loaded[PARTS]().unknown) return loaded;
  const ofOptions = [env?.layer, flags?.layer, sources.oldEnv];
  const isLoaded = unread.map((layer) => isFile(layer) || ofOptions.includes(layer));
  return checked(loaded, isLoaded, !!env, options.previous ?? loaded);
}

/** The config that gets the files: a new one, or `previous` under the options that were given. */
function rootOf(options: AnyOptions): Config {
  const { previous, defaults, expand, unknown } = options;
  // The defaults may refer to what only the files give.
  const given = OPTIONS.filter((field) => field !== 'expand' && options[field] !== undefined);
  const fresh = Config.from(
    defaults ?? {},
    Object.fromEntries(given.map((field) => [field, options[field]])),
  );
  const root = previous ?? fresh;
  const isNamed = NAMING_OPTIONS.some((field) => options[field] !== undefined);
  if (expand !== undefined) needType('expand', expand, 'boolean');
  if (unknown !== undefined) checkChoice('unknown', unknown, ['allow', 'error']);
  return edit(root, {
    ...Object.fromEntries(given.map((field) => [field, fresh[PARTS]()[field]])),
    ...(previous &&
      options.secrets && {
        secrets: parseSecrets([
          ...fresh[PARTS]().secrets,
          ...secretsOfOverrides(previous[PARTS]()),
        ]),
      }),
    ...(previous && defaults && { values: fresh[PARTS]().values.toObject(), omitted: undefined }),
    ...(isNamed && { naming: usualNamingOf(options, usualNaming(root)) }),
    ...(expand !== undefined && (expand ? { expand } : { expand: undefined, env: undefined })),
    ...(unknown !== undefined && { unknown: unknown === 'error' ? unknown : undefined }),
  });
}

function partsOf({ value, keys, spelling }: Parsed, old: Config, isCustom = false): Changes {
  const noVariables = old[PARTS]().naming && { naming: null, variables: undefined, arrays: [] };
  const values = isCustom ? withInstancesOf(old[PARTS]().values, value, false) : value;
  return { values, origins: keys ? { keys } : {}, spellings: spelling, ...noVariables };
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
  environments: readonly Environment[],
): Config[] {
  const own = unread.map((layer) => environments.find((one) => one.layer === layer));
  const allOn = unread.map((layer, at) =>
    isFile(layer) || own[at] ? layer.setActive(true) : layer,
  );
  const started = read(root, allOn).map((layer, at) => own[at]?.trimmed(layer) ?? layer);
  const switched = started.map((layer, at) => layer.setActive(unread[at]!.isActive));
  const olds = new Map(root[PARTS]().layers.map((old) => [old.name, old as Config] as const));
  return (sameItems(switched, started) ? started : read(root, switched)).map((layer, at) => {
    const old = olds.get(layer.name);
    const shared = old && indistinguishable(old, layer) ? old : layer;
    return own[at]?.remembered(shared) ?? shared;
  });
}

/** Each layer as it reads over those beneath it. */
function read(root: Config, layers: readonly Config[]): Config[] {
  const parts = { ...root[PARTS](), layers: withDistinctNames(List(layers)) };
  return reread(Config.empty(), parts).toArray() as Config[];
}

/**
 * `loaded`, once its references and its schema have passed it. As at a start, they see first what was
 * loaded, then what code has pushed and switched, and only then the overrides.
 */
function checked(
  loaded: Config,
  isLoaded: readonly boolean[],
  hasEnv: boolean,
  previous: Config,
): Config {
  const { overrides, layers, expand, env } = loaded[PARTS]();
  const bare = loaded[WITH]({ overrides: Dict.EMPTY, env: hasEnv && expand ? Dict.EMPTY : env });
  const all = layers.toArray() as Config[];
  const own = all.filter((_, at) => isLoaded[at]).map((layer) => layer.setActive(true));
  const isAsLoaded = sameItems(own, all);
  const started = checkedAsLoaded(
    isAsLoaded ? bare : bare[WITH]({ layers: List(read(bare, own)) }),
  );
  const edited = settled(
    started,
    started[WITH]({ layers: isAsLoaded ? started[PARTS]().layers : layers }),
  );
  const next = settled(edited, edited[WITH]({ overrides }))[PARTS]();

  const was = previous[PARTS]();
  const kept = (['env', 'schemaDefaults', 'converted'] as const).filter((part) =>
    equal(was[part], next[part]),
  );
  return previous[WITH]({
    ...NO_NEWER_PARTS,
    ...next,
    ...Object.fromEntries(kept.map((part) => [part, was[part]])),
  });
}
