import { PARTS } from '../../core/structure/protocol.js';
import { Dict } from '../../core/values/dict.js';
import { ABSENT, type PlainObject } from '../../core/values/values.js';
import { VIEW } from '../config-parts.js';
import type { Config } from '../config.js';
import { wordsOf, type Steps } from '../keys/keys.js';
import { isUnset } from '../keys/stored-values.js';
import { valuesOf } from '../layers/overrides.js';
import { listVariables, type Variable } from '../variables/variables.js';

/**
 * The values to write to a file so that it loads as `config`, an edit of the file's `layer`. They
 * are the settings plus each `UNSET` marker, since reads do not show those. O(size).
 */
export function valuesToWrite(config: Config, layer = config): PlainObject {
  const { file, values, overrides } = config[PARTS]();
  // A config that the caller built anew from the file's settings never saw the file's markers.
  const unseen = file === null ? [layer[PARTS]().values] : [];
  return [...unseen, values, valuesOf(overrides)].reduce(withUnsetsOf, config[VIEW]).toObject();
}

function withUnsetsOf(view: Dict, written: Dict): Dict {
  return written.keys().reduce((done, key) => {
    const [shown, value] = [view.get(key), written.get(key)];
    if (isUnset(value)) return shown === ABSENT ? done.set(key, value) : done;
    const areSections = shown instanceof Dict && value instanceof Dict;
    return areSections ? done.set(key, withUnsetsOf(shown, value)) : done;
  }, view);
}

/** The variables that set the keys of a `.env` file's layer. */
export function variablesIn(layer: Config): Variable[] {
  return listVariables(layer[PARTS]().variables);
}

/** The words of a key, which are the same for `db.poolSize`, `dbPoolSize` and `DB_POOL_SIZE`. */
export function wordsIn(key: Steps): string {
  return wordsOf(key.join(' ').replace(/(?<=[a-z\d])[A-Z]/g, ' $&')).join(' ');
}
