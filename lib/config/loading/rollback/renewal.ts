import { equal } from '../../../core/compare/equal.js';
import { hasCode, scopesError, showPath } from '../../../core/errors.js';
import { PARTS } from '../../../core/structure/protocol.js';
import { Dict } from '../../../core/values/dict.js';
import { ABSENT } from '../../../core/values/values.js';
import { WITH, type Layer } from '../../config-parts.js';
import type { Config } from '../../config.js';
import { parseArrayRules, toPattern } from '../../keys/key-patterns.js';
import type { Segments } from '../../keys/keys.js';
import { adopt, childOf, isUnset, leavesOf, readIn, UNSET } from '../../keys/stored-values.js';
import { eachUnset, isRollback } from '../../layers/pins.js';
import { templatesIn } from '../../references/templates.js';
import { Secrets } from '../../secrets/secrets.js';
import { settled } from '../../settle.js';
import { withStandIns } from '../../stand-ins.js';
import { reread } from '../../variables/reread.js';
import { edit } from '../edit-parts.js';
import { nonSecretPartOf, secretKeysOf, withoutSecrets, withSecretsOf } from '../secret-values.js';
import { layerValuesBeneath } from './layer-values.js';

// A *pin* is a value in the layer of a rollback. Pins are never edited. At each reload, restart and
// update they are computed again, as the difference between the values of the layers beneath and
// the values that are still wanted. So a pin ends as soon as its key changes beneath it, and a
// secret inside a pinned array always comes from the layers beneath.

/** `config`, an edit of `before`, with its pins computed again and then `settled`. */
export function withRollbackRenewed(before: Layer, config: Layer): Layer {
  const rollback = config[PARTS]().layers.find(isRollback);
  if (!rollback) return settled(before, config);
  const { values, replaced } = rollback[PARTS]();
  return withPins(before, config, (now, secrets) =>
    stillWanted(nonSecretPartOf(values, secrets), nonSecretPartOf(replaced, secrets), now),
  );
}

/** Whether the two configs pin other keys, or pin them to other values. */
export function pinsDiffer(older: Layer, newer: Layer): boolean {
  const pins = [older, newer].map((one) => one[PARTS]().layers.find(isRollback)?.[PARTS]().values);
  if (pins[0] === pins[1]) return false;
  const secrets = Secrets.of(secretKeysOf(older, newer));
  return !equal(nonSecretPartOf(pins[0], secrets), nonSecretPartOf(pins[1], secrets));
}

/**
 * The value that a key should have. That is its `pin` while the layers beneath still give the value
 * that the pin `replaced`, and otherwise what they give `now`. Sections are decided key by key.
 */
function stillWanted(pin: unknown, replaced: unknown, now: unknown): unknown {
  if (pin === ABSENT) return now;
  const isUnchanged = equal(replaced, withStandIns(now));
  if (isUnset(pin) && isUnchanged) return ABSENT;
  const inner = isUnset(pin) && replaced instanceof Dict ? eachUnset(replaced) : pin;
  const isSection = inner instanceof Dict && inner.size > 0 && !isUnset(inner);
  if (!isSection || !isDictOrAbsent(replaced)) return isUnchanged ? pin : now;
  if (!isDictOrAbsent(now)) return now;
  const start = now instanceof Dict ? now : Dict.EMPTY;
  const wanted = inner
    .keys()
    .reduce(
      (done, name) =>
        done.set(name, stillWanted(inner.get(name), childOf(replaced, name), start.get(name))),
      start,
    );
  return wanted === start ? now : wanted;
}

function isDictOrAbsent(value: unknown): boolean {
  return value === ABSENT || value instanceof Dict;
}

/**
 * `config`, `settled`, with the pins in its rollback layer that produce the values that `wants`
 * returns. `wants` is given the values of the layers beneath. Neither its argument nor its result
 * has secrets.
 */
export function withPins(
  before: Layer,
  config: Layer,
  wants: (now: Dict, secrets: Secrets) => unknown,
): Layer {
  const parts = config[PARTS]();
  const at = parts.layers.findIndex(isRollback);
  const patterns = secretKeysOf(config);
  const [secrets, beneath] = [Secrets.of(patterns), layerValuesBeneath(config, at)];
  const wanted = wants(nonSecretPartOf(beneath, secrets), secrets);

  const pinned = (removesSecrets: boolean) => (): Layer => {
    const [values, replaced] = new Difference(removesSecrets).between(beneath, wanted, secrets);
    const arrays = leavesOf(values).filter((key) => Array.isArray(readIn(values, key)));
    const layer = edit(parts.layers.get(at) as Config, {
      // `edit` shares plain data with the old layer, so a reload that changes nothing keeps that
      // layer.
      values: values.toObject(),
      replaced: replaced.toObject(),
      // `replaced` lacks the secret keys, so every later comparison has to leave out the same ones.
      secrets: patterns,
      arrays: parseArrayRules(arrays.map((key) => [toPattern(key), 'replace'] as const)),
      expand: templatesIn(values).length > 0 || undefined,
    });
    const layers = values.size > 0 ? parts.layers.set(at, layer) : parts.layers.delete(at);
    return settled(before, config[WITH]({ layers: reread(config, { ...parts, layers }) }));
  };
  // Rolling back a section that was added later leaves its secrets in place. If the schema refuses
  // a section with only those, remove it whole.
  return orIfRefused(pinned(false), pinned(true));
}

/** The result of `first`, or of `second` if `first` throws `INVALID_CONFIG`. */
export function orIfRefused(first: () => Layer, second: () => Layer): Layer {
  try {
    return first();
  } catch (error) {
    if (!hasCode(error, 'INVALID_CONFIG')) throw error;
    return second();
  }
}

/** Finds the pins that turn one tree of settings into another, and the values that they replace. */
class Difference {
  constructor(private readonly removesSecrets: boolean) {}

  /** `beneath` has its secrets, and `wanted` has none. */
  between(beneath: Dict, wanted: unknown, secrets: Secrets, path: Segments = []): [Dict, Dict] {
    let [pins, replaced] = [Dict.EMPTY, Dict.EMPTY];
    const wantedNames = wanted instanceof Dict ? wanted.keys() : [];
    for (const name of new Set([...beneath.keys(), ...wantedNames])) {
      const key = [...path, name];
      const [pin, now] = this.#at(
        beneath.get(name),
        childOf(wanted, name),
        secrets.at([name]),
        key,
      );
      if (pin !== ABSENT) [pins, replaced] = [pins.set(name, pin), replaced.set(name, now)];
    }
    return [pins, replaced];
  }

  /** The pin for `key`, or `ABSENT` if none is needed, and the value that it replaces. */
  #at(whole: unknown, wanted: unknown, secrets: Secrets, key: Segments): [unknown, unknown] {
    const keepsSecrets = (): boolean => !this.removesSecrets && secrets.areIn(whole);
    if (secrets.covers) return [ABSENT, ABSENT];
    if (
      whole instanceof Dict &&
      (wanted instanceof Dict || (wanted === ABSENT && keepsSecrets()))
    ) {
      const [pins, replaced] = this.between(whole, wanted, secrets, key);
      return [pins.size > 0 ? pins : ABSENT, replaced];
    }
    const open = withoutSecrets(whole, secrets);
    const now = withStandIns(open);
    if (equal(now, withStandIns(wanted))) return [ABSENT, ABSENT];
    if (wanted === ABSENT) return [adopt(UNSET, undefined), now];
    if (!Object.is(now, open) && Object.is(withStandIns(wanted), wanted)) {
      const message = `The value of ${showPath(key)} is a class instance, of which a journal keeps only the text, so it cannot be taken back. Have the schema make the instance.`;
      throw scopesError('NOT_SERIALIZABLE', message, { path: key });
    }
    return [withSecretsOf(whole, wanted, secrets), now];
  }
}
