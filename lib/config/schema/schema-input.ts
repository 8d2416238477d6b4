import { DERIVED, type Layer } from '../config-parts.js';
import { isInArray, type Segments } from '../keys/keys.js';
import { childOf, mapChildren, writeIn } from '../keys/stored-values.js';
import { touches } from '../layers/overrides.js';
import { PARTS } from '../../core/structure/protocol.js';
import { Dict } from '../../core/values/dict.js';
import { ABSENT } from '../../core/values/values.js';
import { inOrderOfNeed } from '../references/expansions.js';

// A schema is given what the layers say, and no override: that is of the type that the schema gives,
// which need not be the one that it takes.

/** The keys of `given`, with their values in `whole`, or in `bare` where they are among `overrides`. */
export function valuesFor(
  given: unknown,
  bare: unknown,
  whole: unknown,
  overrides: unknown,
): unknown {
  if (!(given instanceof Dict)) return overrides === ABSENT ? whole : bare;
  return mapChildren(given, (child, step) => {
    const name = step as string;
    const override = overrides instanceof Dict ? overrides.get(name) : overrides;
    return valuesFor(child, childOf(bare, name), childOf(whole, name), override);
  });
}

/**
 * The overrides of `config`, and beside them each reference that is a whole copy of one whose key the
 * schema converts. That copy is of the converted type already.
 */
export function withCopies(config: Layer): { overrides: Dict; copies: Segments[] } {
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

/** The sections of `defaults` that `given` lacks, and in which `overrides` set a key. */
export function enteredBy(overrides: Dict, defaults = Dict.EMPTY, given: unknown): Dict {
  return mapChildren(defaults, (section, name) => {
    const [override, own] = [overrides.get(name as string), childOf(given, name as string)];
    if (!(section instanceof Dict && override instanceof Dict)) return ABSENT;
    return own === ABSENT ? section : enteredBy(override, section, own);
  }) as Dict;
}
