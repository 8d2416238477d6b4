import type { ScopesError } from '../../core/errors.js';
import { Dict } from '../../core/values/dict.js';
import { ABSENT } from '../../core/values/values.js';
import type { Parts } from '../config-parts.js';
import type { Segments } from '../keys/keys.js';
import { childOf, isUnset } from '../keys/stored-values.js';
import { originAt } from '../layers/origins.js';
import { namesOf, policyAt, stackOf, type Source } from '../layers/stack.js';

// Reading a layer never throws for text that cannot be converted, such as `PORT=abc`. It leaves the
// value out and records a *misfit*. Once all layers are read, a misfit is an error only if no
// stronger layer overrides its key.

export interface Misfit {
  /**
   * The key that a stronger layer must override. Empty if unknown, and then nothing overrides it.
   */
  readonly key: Segments;
  /** Absent if a snapshot left the text out. The secret that overrode it may be missing too. */
  readonly error?: ScopesError;
}

/**
 * Throws the first misfit that is in an active layer of `config` and that no stronger layer
 * overrides. `misfits` is keyed by the JSON of each layer's path of names.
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

/** Whether `source` completely replaces a weaker value at `key`, as opposed to merging with it. */
function replaces({ place, override, value }: Source, key: Segments): boolean {
  const { variables, origins } = place.parts;
  // A variable that sets one item copies the whole array into its layer. The other items in that
  // copy have no variable as their origin, and override nothing.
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
