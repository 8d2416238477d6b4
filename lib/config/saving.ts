import { Dict } from '../core/dict.js';
import { ScopesError } from '../core/errors.js';
import { PARTS, type SecretsPolicy } from '../core/protocol.js';
import { ABSENT } from '../core/values.js';
import type { Config } from './config.js';
import { box, unbox } from './overrides.js';
import type { Parts } from './parts.js';
import { patternsOf, Secrets } from './secrets.js';

// What a snapshot may hold of a config that has secrets.

/**
 * What each layer, and each tree of values, last became without its secrets. Versions that share
 * one must share its stand-in too, or a history would be searched and stored again at every step.
 */
const omitted = /* @__PURE__ */ new WeakMap<object, { patterns: string; result: unknown }>();

/** The version of `config` that a snapshot may hold. `edit` gives a config some other parts. */
export function forSnapshot(
  config: Config,
  policy: SecretsPolicy | undefined,
  edit: (config: Config, changes: Partial<Parts>) => Config,
): Config {
  const declared = policy === 'include' ? [] : patternsOf(config[PARTS]());
  if (declared.length === 0) return config;
  if (policy !== 'omit') {
    const message = `The config has secrets. Pass { secrets: 'omit' } to leave them out, or { secrets: 'include' } to save them as plain text.`;
    throw new ScopesError('HAS_SECRETS', message, { secrets: declared });
  }
  const [secrets, patterns] = [new Secrets(declared), JSON.stringify(declared)];

  function once<T extends object>(part: T, make: () => T): T {
    let known = omitted.get(part);
    if (known?.patterns !== patterns) omitted.set(part, (known = { patterns, result: make() }));
    return known.result as T;
  }

  function omit(layer: Config): Config {
    const { values, overrides, layers } = layer[PARTS]();
    return edit(layer, {
      values: secrets.covers ? Dict.EMPTY : once(values, () => without(secrets, values) as Dict),
      overrides: overridesWithout(secrets, overrides),
      layers: layers.reduce((done, inner, index) => {
        const bare = once(inner, () => omit(inner));
        return done.set(index, bare);
      }, layers),
    });
  }
  return omit(config);
}

function without(secrets: Secrets, value: unknown): unknown {
  return secrets.replace(value, () => ABSENT);
}

function overridesWithout(secrets: Secrets, branch: Dict): Dict {
  return branch.keys().reduce((kept, key) => {
    const [here, override] = [secrets.at([key]), branch.get(key)];
    if (override instanceof Dict) {
      const inner = overridesWithout(here, override);
      return kept.set(key, inner.size === 0 ? ABSENT : inner);
    }
    if (unbox(override) === ABSENT) return kept;
    const rest = without(here, unbox(override));
    return kept.set(key, rest === ABSENT ? ABSENT : box(rest, override));
  }, branch);
}
