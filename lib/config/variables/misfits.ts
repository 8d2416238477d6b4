import type { ScopesError } from '../../core/errors.js';
import { Dict } from '../../core/values/dict.js';
import { ABSENT } from '../../core/values/values.js';
import type { Parts } from '../config-parts.js';
import type { Segments } from '../keys/keys.js';
import { childOf, isUnset } from '../keys/stored-values.js';
import { originAt } from '../layers/origins.js';
import { namesOf, policyAt, stackOf, type Source } from '../layers/stack.js';

// Reading a layer throws nothing. It leaves out what does not fit and lists it, and only once all
// layers are read is it known whether anybody would have seen that value.

/** A text that cannot be a value. */
export interface Misfit {
  /** Where a stronger value makes it harmless. Empty if that cannot be told. */
  readonly key: Segments;
  /** Absent if a snapshot left the text out, and so perhaps the secret that overrode it. */
  readonly error?: ScopesError;
}

/**
 * Throws for the first misfit that is in an active layer of `config` and that no stronger layer
 * overrides. `misfits` has those of each layer, by the JSON of the names that lead to it.
 */
export function refuseMisfits(
  config: Parts,
  misfits: ReadonlyMap<string, readonly Misfit[]>,
): void {
  if (misfits.size === 0) return;
  const stack = stackOf({ ...config, overrides: Dict.EMPTY });
  stack.forEach(({ place, override }, at) => {
    if (override || place.role) return;
    for (const { key, error } of misfits.get(JSON.stringify(namesOf(place))) ?? []) {
      if (error && !stack.some((source, rank) => rank > at && replaces(source, key))) throw error;
    }
  });
}

/** Whether `source` leaves nothing of a weaker value at `key`. */
function replaces({ place, override, value }: Source, key: Segments): boolean {
  const { variables, origins } = place.parts;
  // A variable for one item copies its array, which overrides none of the other items.
  const origin = variables && !override && originAt(origins, key);
  if (origin && origin.variable === undefined) return false;
  for (const [at, segment] of key.entries()) {
    value = childOf(value, segment);
    if (value === ABSENT) return false;
    if (Array.isArray(value) && !override)
      return policyAt(place, key.slice(0, at + 1)) === 'replace';
    if (!(value instanceof Dict) || isUnset(value)) return true;
  }
  return false;
}
