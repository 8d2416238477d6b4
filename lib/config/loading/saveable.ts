import { PARTS } from '../../core/structure/protocol.js';
import { Dict, revealed } from '../../core/values/dict.js';
import { ABSENT } from '../../core/values/values.js';
import { DERIVED, NO_NEWER_PARTS } from '../config-parts.js';
import { Config } from '../config.js';
import { adopt, childOf, mapChildren } from '../keys/stored-values.js';
import { box, unbox } from '../layers/overrides.js';
import { ownWrites } from '../layers/own-values.js';
import { isRollback } from '../layers/pins.js';
import { secretsOf } from '../references/built-secrets.js';
import { mapHolders } from '../secrets/holders.js';
import { withStandIns } from '../stand-ins.js';
import { edit, layersOf } from './edit-parts.js';

/**
 * `config` with plain data in place of each class instance, so that a journal can save it. It
 * shares all that it can with `like`, the journal's previous step, because a snapshot saves shared
 * parts only once, and a step that was read from disk shares nothing with a fresh load.
 */
export function saveable(config: Config, like: Config | undefined): Config {
  const parts = config[PARTS]();
  const olds = new Map(layersOf(like).map((layer) => [layer.name, layer]));
  const asItIs = (tree: Dict): Dict => tree;
  return edit(like ?? Config.empty(), {
    ...NO_NEWER_PARTS,
    ...parts,
    ...mapHolders<unknown>(parts, {
      values: (tree) => revealed(withStandIns(tree)),
      overrides: (tree, part) =>
        part === 'converted' ? plainBranch(tree, config[DERIVED]?.expanded) : tree,
      variables: asItIs,
      referred: asItIs,
      spellings: asItIs,
    }),
    origins: revealed(parts.origins),
    layers: parts.layers.map((layer) => saveable(layer as Config, olds.get(layer.name))),
  });
}

/**
 * Whether `newer` has a secret key that `older` did not. The journal may then hold it in the clear.
 */
export function hasNewSecrets(older: Config, newer: Config): boolean {
  const known = new Set(secretsOf(older).stored.map((pattern) => JSON.stringify(pattern)));
  return secretsOf(newer).stored.some((pattern) => !known.has(JSON.stringify(pattern)));
}

/**
 * The overrides, defaults and pins that code wrote to `config`. A restart restores them from the
 * journal, so they must be saved exactly, and may hold no class instance.
 */
export function writtenTo(config: Config): unknown[] {
  const defaults = ownWrites(config[PARTS]()).flatMap(({ value }) =>
    value === ABSENT ? [] : [value],
  );
  const { overrides, layers } = config[PARTS]();
  return [overrides, defaults, layers.find(isRollback)?.[PARTS]().values];
}

/** The part `converted` with a stand-in for each class instance. `source` is the schema's input. */
function plainBranch(node: unknown, source: unknown): unknown {
  if (node instanceof Dict)
    return mapChildren(node, (child, name) => plainBranch(child, childOf(source, name as string)));
  const value = withStandIns(unbox(node), source);
  return value === unbox(node) ? node : box(adopt(value, undefined), undefined);
}
