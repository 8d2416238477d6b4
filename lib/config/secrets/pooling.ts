import type { Dict } from '../../core/values/dict.js';
import { keysOf, valueAt, type ObjectLike } from '../../core/values/keyed.js';
import { shapeOf } from '../../core/values/shape.js';
import { listAt } from '../../core/values/values.js';
import type { Parts } from '../config-parts.js';
import { parseSecrets, toPattern } from '../keys/key-patterns.js';
import type { Segments, Steps } from '../keys/keys.js';
import { eachLayer } from '../layers/layers.js';
import { valuesOf } from '../layers/overrides.js';
import { holdersOf } from './holders.js';
import { patternsOf } from './secret-parts.js';
import { Secrets } from './secrets.js';

// A secret that one version declares must not be saved by another that does not. Yet a snapshot may
// hold configs that have nothing to do with each other, and those must lose nothing.

/** A structure in a snapshot, with a name for each series of versions that it is in. */
export type Saved<S> = readonly [value: S, series: Iterable<string>];

/**
 * For each config, the patterns that it lacks: those of the configs with which it shares a series or
 * a file, and each key in which it has the very value that another keeps secret there.
 */
export function patternsLacking(configs: readonly Saved<Parts>[]): (readonly Segments[])[] {
  const own = configs.map(([parts]) => patternsOf(parts));
  if (areAlike(own)) return own.map(() => []);

  const ties = configs.map(([parts, series]) => {
    const names = [...series].map((name) => `series ${name}`);
    eachLayer(parts, ({ file }) => file !== null && names.push(`file ${file}`));
    return names;
  });
  const declared = new Map<string, (readonly Segments[])[]>();
  ties.forEach((names, at) => names.forEach((name) => listAt(declared, name).push(own[at]!)));
  const pools = new Map([...declared].map(([name, lists]) => [name, parseSecrets(lists.flat())]));
  const pooled = ties.map((names, at) =>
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

/** For each config, the keys in which it openly holds the secret of another. */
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

/** A text, a number or some bytes. Its `id` is the same for that value under that key anywhere. */
interface Leaf {
  readonly key: Steps;
  readonly id: string;
}

function secretLeaves(secrets: Secrets, tree: Dict): Leaf[] {
  const leaves: Leaf[] = [];
  function visit(value: unknown, key: Steps): unknown {
    if (Array.isArray(value)) {
      value.forEach((item, at) => visit(item, [...key, at]));
    } else if (shapeOf(value) === 'object') {
      const object = value as ObjectLike;
      for (const name of keysOf(object)) visit(valueAt(object, name), [...key, name]);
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
