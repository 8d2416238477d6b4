import { PARTS } from '../../../core/structure/protocol.js';
import { Dict, revealed } from '../../../core/values/dict.js';
import { ABSENT } from '../../../core/values/values.js';
import { DERIVED, mergedOf, WITH, type Layer } from '../../config-parts.js';
import { readIn } from '../../keys/stored-values.js';
import { maskOf } from '../../references/built-secrets.js';
import { escaped, replaceTemplates, variablesIn } from '../../references/templates.js';
import type { Secrets } from '../../secrets/secrets.js';

/**
 * The settings of `config` as a layer that expands would have to state them, over these `defaults` of
 * its schema. References to keys stay, so that a URL still follows its password, and nothing is
 * converted. A text that reads a variable is its result, since no pin can hold a variable, unless the
 * `mask` hides that result.
 */
export function stated(config: Layer, defaults?: Dict, mask: Secrets = maskOf(config)): Dict {
  const merged = mergedOf(config[WITH]({ schemaDefaults: defaults }));
  const { references, expanded } = config[DERIVED] ?? {};
  if (!references) return escaped(merged) as Dict;
  const resolved = (text: string, key: readonly (string | number)[]): unknown => {
    const value = variablesIn(text).length > 0 ? readIn(expanded, key.map(String)) : ABSENT;
    if (value === ABSENT || mask.at(key).areIn(value)) return text;
    return key.some((step) => typeof step === 'number') ? revealed(escaped(value)) : escaped(value);
  };
  return replaceTemplates(merged, resolved) as Dict;
}

/** What the defaults of `config` and its first `count` layers state. Overrides are no part of that. */
export function statedBeneath(config: Layer, count: number): Dict {
  const layers = config[PARTS]().layers.take(count);
  return stated(config[WITH]({ layers, overrides: Dict.EMPTY }));
}
