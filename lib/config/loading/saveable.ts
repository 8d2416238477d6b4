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
import { edit } from './edit-parts.js';

/**
 * `config` with plain data in place of each class instance, sharing all that it can with the version
 * before. That may have come from the disk, and a snapshot saves only once what is shared.
 */
export function saveable(config: Config, like: Config | undefined): Config {
  const parts = config[PARTS]();
  const olds = new Map(
    like?.[PARTS]().layers.map((layer) => [layer.name, layer as Config] as const),
  );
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
 * Whether `newer` keeps a key secret that `older` did not, so that a journal may hold what it must
 * not.
 */
export function hasNewSecrets(older: Config, newer: Config): boolean {
  const known = new Set(secretsOf(older).stored.map((pattern) => JSON.stringify(pattern)));
  return secretsOf(newer).stored.some((pattern) => !known.has(JSON.stringify(pattern)));
}

/** What code wrote to `config`. A restart writes that again, so no stand-in will do for any of it. */
export function writtenTo(config: Config): unknown[] {
  const defaults = ownWrites(config[PARTS]()).flatMap(({ value }) =>
    value === ABSENT ? [] : [value],
  );
  const { overrides, layers } = config[PARTS]();
  return [overrides, defaults, layers.find(isRollback)?.[PARTS]().values];
}

function plainBranch(node: unknown, source: unknown): unknown {
  if (node instanceof Dict)
    return mapChildren(node, (child, name) => plainBranch(child, childOf(source, name as string)));
  const value = withStandIns(unbox(node), source);
  return value === unbox(node) ? node : box(adopt(value, undefined), undefined);
}
