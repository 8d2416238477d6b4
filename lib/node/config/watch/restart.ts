import type { Config } from '../../../config/config.js';
import { WITH } from '../../../config/config-parts.js';
import { isUnset } from '../../../config/keys/stored-values.js';
import { parseSecrets } from '../../../config/keys/key-patterns.js';
import { MARKS_LAYER } from '../../../config/secrets/omitted.js';
import { settled } from '../../../config/settle.js';
import { ScopesError, showPath } from '../../../core/errors.js';
import { PARTS } from '../../../core/structure/protocol.js';
import { Dict } from '../../../core/values/dict.js';
import { environmentAmong, isOfFlags } from '../environment/environment.js';
import { isFile } from '../layer-places.js';
import { checkOverrides } from '../schema/schema.js';

/**
 * A new load, with what `update` had done to the config that a journal ends with: its layers, switches
 * and overrides. What cannot be done again goes to `report`, and the service starts without it.
 */
export function withEditsOf(
  saved: Config,
  loaded: Config,
  journal: string,
  report: (error: Error) => void,
): Config {
  const { overrides, naming, secrets } = saved[PARTS]();
  const layers = saved[PARTS]().layers.toArray() as Config[];
  const env = environmentAmong(layers, [naming]);
  const ofCode = layers.filter((layer) => !isFile(layer) && !isOfFlags(layer) && layer !== env);
  const marks = ofCode.filter(({ name }) => name.startsWith(MARKS_LAYER));
  const pushed = ofCode.filter((layer) => !marks.includes(layer));

  const lost = marks.flatMap((layer) => marksIn(layer[PARTS]().values, []));
  if (lost.length > 0) {
    const message = `${journal}: A journal keeps no secrets, so the override of ${lost.map(showPath).join(', ')} is gone. Set it again.`;
    report(new ScopesError('HAS_SECRETS', message, { file: journal, secrets: lost }));
  }
  try {
    let config = loaded.push(...pushed);
    // Variables go first, so that none has to fit a state on the way.
    for (const { name, isActive } of layers.toReversed()) {
      const isThere = !isActive && config.layers.some((layer) => layer.name === name);
      if (isThere) config = config.updateLayer(name, (layer) => layer.setActive(false));
    }
    if (overrides.size === 0) return config;
    // An override may have been built from a secret, and be declared one since.
    const declared = parseSecrets([...config[PARTS]().secrets, ...secrets]);
    config = settled(config, config[WITH]({ overrides, secrets: declared })) as Config;
    checkOverrides(config);
    return config;
  } catch (cause) {
    if (!(cause instanceof ScopesError)) throw cause;
    const message = `${journal}: The updates in the journal no longer fit, and are dropped. ${cause.message}`;
    report(new ScopesError(cause.code, message, { ...cause, file: journal, cause }));
    return loaded;
  }
}

function marksIn(value: unknown, key: string[]): string[][] {
  if (isUnset(value)) return [key];
  return value instanceof Dict
    ? value.keys().flatMap((name) => marksIn(value.get(name), [...key, name]))
    : [];
}
