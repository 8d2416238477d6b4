import { PARTS } from '../../core/structure/protocol.js';
import { Dict } from '../../core/values/dict.js';
import { keysOf, type ObjectLike } from '../../core/values/keyed.js';
import { shapeOf } from '../../core/values/shape.js';
import { ABSENT } from '../../core/values/values.js';
import type { Layer, Parts } from '../config-parts.js';
import { parseSecrets, toPattern } from '../keys/key-patterns.js';
import { outsideArrays, startsWith, type Segments, type Steps } from '../keys/keys.js';
import { childOf, isSection, isUnset, leavesOf, mapChildren } from '../keys/stored-values.js';
import { readIn, writeIn } from '../keys/stored-values.js';
import { eachLayer } from '../layers/layers.js';
import { secretsOf } from '../references/built-secrets.js';
import type { Secrets } from '../secrets/secrets.js';
import { keysSetBy, listVariables } from '../variables/variables.js';
import { sameItemsIn } from './same-item.js';

// A rollback and a start from the last good config both combine earlier settings with today's
// secrets. These functions take the secrets out of a value, and put them into another.

/**
 * The keys that a snapshot left out of one layer. An array that lost only some fields is not
 * listed.
 */
export function keysLeftOut({ values, omitted, variables }: Parts): Segments[] {
  // A variable for one field of an item copies the whole array into its layer.
  const copied = listVariables(variables)
    .flatMap(keysSetBy)
    .filter((key) => outsideArrays(key).length < key.length)
    .map(outsideArrays);
  return leavesOf(omitted).filter(
    (key) => !Array.isArray(readIn(values, key)) && !copied.some((list) => startsWith(key, list)),
  );
}

/**
 * The patterns of the keys that are secret in any of `configs`. The keys that a snapshot left out
 * are included, since a saved config may have lost the reference that made one of them secret.
 */
export function secretKeysOf(...configs: readonly Layer[]): readonly Segments[] {
  const lists = configs.map((config) => secretsOf(config).stored);
  for (const config of configs)
    eachLayer(config[PARTS](), (layer) => lists.push(keysLeftOut(layer).map(toPattern)));
  return parseSecrets(lists.flat());
}

/**
 * Whether the whole of `value` is secret. That includes a list whose items are each wholly secret.
 */
function isAllSecret(value: unknown, secrets: Secrets): boolean {
  if (Array.isArray(value)) return secrets.at([0]).covers;
  return secrets.covers || (!isSection(value) && secrets.areIn(value));
}

/** A stored value without its secrets. `ABSENT` if it is one. */
export function withoutSecrets(value: unknown, secrets: Secrets): unknown {
  if (isAllSecret(value, secrets)) return ABSENT;
  if (secrets.isEmpty || isUnset(value)) return value;
  return mapChildren(value, (child, step) => withoutSecrets(child, secrets.at([step])));
}

/**
 * `value`, which has no secrets, with the secrets of `donor` put in. Array items are matched by
 * `sameItemsIn`, so a password stays with its server if the order changes.
 */
export function withSecretsOf(donor: unknown, value: unknown, secrets: Secrets): unknown {
  if (donor === ABSENT || !secrets.areIn(donor)) return value;
  if (isAllSecret(donor, secrets)) return donor;
  if (Array.isArray(donor)) {
    if (!Array.isArray(value)) return value;
    const items = donor.map((item, at) => withoutSecrets(item, secrets.at([at])));
    const same = sameItemsIn(value, items);
    return mapChildren(value, (item, at) => {
      const origin = same.get(at as number);
      return origin === undefined ? item : withSecretsOf(donor[origin], item, secrets.at([at]));
    });
  }
  if (value !== ABSENT && (shapeOf(value) !== 'object' || isUnset(value))) return value;
  return keysOf(donor as ObjectLike).reduce((done: unknown, name) => {
    const filled = withSecretsOf(childOf(donor, name), childOf(value, name), secrets.at([name]));
    return writeIn(done, [name], filled);
  }, value);
}

/** As `withoutSecrets`, for a whole tree of settings. The result is always a Dict. */
export function nonSecretPartOf(tree: Dict | undefined, secrets: Secrets): Dict {
  const rest = withoutSecrets(tree, secrets);
  return rest instanceof Dict ? rest : Dict.EMPTY;
}

/** Each secret in a tree of settings, with its key. */
export function secretsIn(tree: Dict, secrets: Secrets): [key: Steps, value: unknown][] {
  const found: [Steps, unknown][] = [];
  const note = (secret: unknown, key: Steps): unknown => (found.push([key, secret]), secret);
  for (const name of tree.keys()) secrets.at([name]).replace(tree.get(name), note, [name]);
  return found;
}
