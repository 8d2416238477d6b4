import type { Dict } from '../../core/values/dict.js';
import { shapeOf } from '../../core/values/shape.js';
import { listAt } from '../../core/values/values.js';
import type { Parts } from '../config-parts.js';
import { parseSecrets, toPattern } from '../keys/key-patterns.js';
import type { Segments, Steps } from '../keys/keys.js';
import { isSection, mapChildren } from '../keys/stored-values.js';
import { eachLayer } from '../layers/layers.js';
import { valuesOf } from '../layers/overrides.js';
import { holdersOf } from './holders.js';
import { patternsOf } from './secret-parts.js';
import { Secrets } from './secrets.js';

// If one version of a config declares a key secret, a snapshot must leave that key out of the other
// versions too. But a snapshot may also hold unrelated configs, which must not lose their values.

/**
 * A structure in a snapshot, with the name of each *series* that it belongs to. The structures at
 * one place in the states of a history are a series.
 */
export type Saved<S> = readonly [value: S, series: Iterable<string>];

/**
 * For each config, the secret patterns to add before it is saved. It gets those of every config
 * with which it shares a series or a file. It also gets each key at which it has the same value as
 * a secret of any other config.
 */
export function patternsLacking(configs: readonly Saved<Parts>[]): (readonly Segments[])[] {
  const own = configs.map(([parts]) => patternsOf(parts));
  if (areAlike(own)) return own.map(() => []);

  const groups = configs.map(([parts, series]) => {
    const names = [...series].map((name) => `series ${name}`);
    eachLayer(parts, ({ file }) => file !== null && names.push(`file ${file}`));
    return names;
  });
  const declared = new Map<string, (readonly Segments[])[]>();
  groups.forEach((names, at) => names.forEach((name) => listAt(declared, name).push(own[at]!)));
  const pools = new Map([...declared].map(([name, lists]) => [name, parseSecrets(lists.flat())]));
  const pooled = groups.map((names, at) =>
    parseSecrets([...own[at]!, ...names.flatMap((name) => pools.get(name)!)]),
  );

  const copied = areAlike(pooled) ? [] : copiedKeys(configs, pooled);
  return pooled.map((patterns, at) => {
    const known = new Set(own[at]!.map(idOf));
    return [...patterns, ...(copied[at] ?? [])].filter((pattern) => !known.has(idOf(pattern)));
  });
}

const idOf = (data: unknown): string => JSON.stringify(data);

function areAlike(lists: readonly unknown[]): boolean {
  return new Set(lists.map(idOf)).size <= 1;
}

/**
 * For each config, its unmasked keys whose value another config keeps secret under the same key.
 */
function copiedKeys(
  configs: readonly Saved<Parts>[],
  patterns: (readonly Segments[])[],
): Segments[][] {
  const anyone = Secrets.of(patterns.flat());
  const suspects = new Map<Dict, Leaf[]>();
  const leavesOf = (tree: Dict, asValues = (dict: Dict): Dict => dict): Leaf[] => {
    if (!suspects.has(tree)) suspects.set(tree, secretLeaves(anyone, asValues(tree)));
    return suspects.get(tree)!;
  };
  const hidden = new Set<string>();
  const open = configs.map(([parts], at) => {
    const [secrets, shown] = [Secrets.of(patterns[at]!), [] as Leaf[]];
    eachLayer(parts, (layer) => {
      const inValues = holdersOf(layer, 'values').flatMap((tree) => leavesOf(tree));
      const inOverrides = holdersOf(layer, 'overrides').flatMap((tree) => leavesOf(tree, valuesOf));
      for (const leaf of [...inValues, ...inOverrides]) {
        if (secrets.at(leaf.key).covers) hidden.add(leaf.id);
        else shown.push(leaf);
      }
    });
    return shown;
  });
  return open.map((leaves) =>
    leaves.filter(({ id }) => hidden.has(id)).map(({ key }) => toPattern(key)),
  );
}

/**
 * A string, a number or bytes. Two leaves have the same `id` if their keys and values are equal.
 */
interface Leaf {
  readonly key: Steps;
  readonly id: string;
}

function secretLeaves(secrets: Secrets, tree: Dict): Leaf[] {
  const leaves: Leaf[] = [];
  function visit(value: unknown, key: Steps): unknown {
    if (isSection(value)) {
      mapChildren(value, (child, step) => visit(child, [...key, step]));
    } else if (
      ['string', 'number', 'bigint'].includes(typeof value) ||
      shapeOf(value) === 'bytes'
    ) {
      // Items move, so positions do not count.
      const names = key.filter((step) => typeof step === 'string');
      if (value !== '') leaves.push({ key, id: idOf([names, String(value)]) });
    }
    return value;
  }
  secrets.replace(tree, visit);
  return leaves;
}
