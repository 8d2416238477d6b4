import { DERIVED, type Layer } from '../config-parts.js';
import { isInArray, type Segments } from '../keys/keys.js';
import { childOf, mapChildren, writeIn } from '../keys/stored-values.js';
import { touches } from '../layers/overrides.js';
import { PARTS } from '../../core/structure/protocol.js';
import { Dict } from '../../core/values/dict.js';
import { ABSENT } from '../../core/values/values.js';
import { inOrderOfNeed } from '../references/expansions.js';

// The schema's input is the merged layers without the overrides. An override has the schema's
// output type, which the schema may not accept as input: `5000`, where it expects `'5s'`.

/**
 * A tree with the keys of `given` and the values of `whole`, the expanded settings with overrides.
 * A key in `overrides` takes its value from `bare`, the same settings without them. So the schema
 * sees no override itself, but does see the references that read one.
 */
export function inputValues(
  given: unknown,
  bare: unknown,
  whole: unknown,
  overrides: unknown,
): unknown {
  if (!(given instanceof Dict)) return overrides === ABSENT ? whole : bare;
  return mapChildren(given, (child, step) => {
    const name = step as string;
    const override = overrides instanceof Dict ? overrides.get(name) : overrides;
    return inputValues(child, childOf(bare, name), childOf(whole, name), override);
  });
}

/**
 * The overrides of `config`, extended by the `copies`. A copy is a reference such as `'${timeout}'`
 * to a key that is both overridden and converted by the schema. It already has the output type, so
 * it is hidden from the schema as the override is.
 */
export function overridesAndCopies(config: Layer): { overrides: Dict; copies: Segments[] } {
  const { converted } = config[PARTS]();
  let { overrides } = config[PARTS]();
  const copies: Segments[] = [];
  const all = overrides.size > 0 ? inOrderOfNeed(config[DERIVED]!.references) : [];
  for (const { key, keys, isCopy } of all) {
    const [source] = keys;
    if (!isCopy || !source || isInArray(key) || touches(overrides, key)) continue;
    if (!touches(overrides, source) || !touches(converted, source)) continue;
    copies.push(key as Segments);
    overrides = writeIn(overrides, key as Segments, true) as Dict;
  }
  return { overrides, copies };
}

/** The sections of `defaults` that no layer has `given`, but in which `overrides` set a key. */
export function defaultsAroundOverrides(
  overrides: Dict,
  defaults = Dict.EMPTY,
  given: unknown,
): Dict {
  return mapChildren(defaults, (section, name) => {
    const [override, own] = [overrides.get(name as string), childOf(given, name as string)];
    if (!(section instanceof Dict && override instanceof Dict)) return ABSENT;
    return own === ABSENT ? section : defaultsAroundOverrides(override, section, own);
  }) as Dict;
}
