import type { List } from 'immutable';
import { PARTS } from '../../core/structure/protocol.js';
import { Dict } from '../../core/values/dict.js';
import { ABSENT } from '../../core/values/values.js';
import { WITH, type Layer } from '../config-parts.js';
import type { Segments } from '../keys/keys.js';
import { adopt, childOf, isUnset, UNSET } from '../keys/stored-values.js';

// A rollback is a layer on top of those that the config had at the time. Each of its values is a
// *pin*: the value that a key had at the earlier step, or UNSET if it had none. The part `replaced`
// holds the weaker values that the pins hide, so a reload can tell whether one has changed since.

/** Whether a rollback made `layer`. */
export function isRollback(layer: Layer): boolean {
  return layer[PARTS]().rollback !== undefined;
}

/** Splits a pin that unsets the whole `section` into a pin that unsets each of its keys. */
export function eachUnset(section: Dict): Dict {
  return Dict.of(section.keys(), () => adopt(UNSET, undefined));
}

/** The layers without the pins at and beneath `path`. An array is one pin, so it goes whole. */
export function withoutPins(layers: List<Layer>, path: Segments): List<Layer> {
  function released(pins: Dict, replaced: unknown, at: number): Dict {
    const name = path[at]!;
    const [pin, section] = [pins.get(name), childOf(replaced, name)];
    const inner = isUnset(pin) && section instanceof Dict ? eachUnset(section) : pin;
    const goesOn = at < path.length - 1 && inner instanceof Dict && !isUnset(inner);
    const rest = goesOn ? released(inner, section, at + 1) : Dict.EMPTY;
    return pins.set(name, rest.size > 0 ? rest : ABSENT);
  }
  return layers.reduceRight((rest, layer, at) => {
    if (!isRollback(layer)) return rest;
    const values = released(layer[PARTS]().values, layer[PARTS]().replaced, 0);
    return values.size === 0 ? rest.delete(at) : rest.set(at, layer[WITH]({ values }));
  }, layers);
}
