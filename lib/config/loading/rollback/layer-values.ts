import { PARTS } from '../../../core/structure/protocol.js';
import { Dict, revealed } from '../../../core/values/dict.js';
import { ABSENT } from '../../../core/values/values.js';
import { DERIVED, mergedOf, WITH, type Layer } from '../../config-parts.js';
import { readIn } from '../../keys/stored-values.js';
import { maskOf } from '../../references/built-secrets.js';
import { escaped, replaceTemplates, variablesIn } from '../../references/templates.js';
import type { Secrets } from '../../secrets/secrets.js';

/**
 * The settings of `config`, over the schema's `defaults`, in the form that a layer with `expand`
 * would hold. That is the form in which pins are stored and compared.
 *
 * - Nothing is converted by the schema.
 * - References to keys are kept, so that a URL still follows its password.
 * - A text that reads a variable is replaced by its result, since a pin cannot store the variable's
 *   old value. It is kept as written if `mask` hides that result.
 */
export function asLayerValues(
  config: Layer,
  defaults?: Dict,
  mask: Secrets = maskOf(config),
): Dict {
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

/** The same for only the defaults of `config` and its first `count` layers, without overrides. */
export function layerValuesBeneath(config: Layer, count: number): Dict {
  const layers = config[PARTS]().layers.take(count);
  return asLayerValues(config[WITH]({ layers, overrides: Dict.EMPTY }));
}
