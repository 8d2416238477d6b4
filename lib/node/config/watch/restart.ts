import type { Config } from '../../../config/config.js';
import { WITH, type Parts } from '../../../config/config-parts.js';
import { parseSecrets } from '../../../config/keys/key-patterns.js';
import type { Segments } from '../../../config/keys/keys.js';
import { childOf, isUnset, pruned } from '../../../config/keys/stored-values.js';
import { secretsOfOverrides } from '../../../config/references/copying-writes.js';
import { hasOmissions, MARKS_LAYER } from '../../../config/secrets/omitted.js';
import { settled } from '../../../config/settle.js';
import { reworded, scopesError, ScopesError, show, showPath } from '../../../core/errors.js';
import { PARTS } from '../../../core/structure/protocol.js';
import { reversed } from '../../../core/values/arrays.js';
import { Dict } from '../../../core/values/dict.js';
import { ABSENT } from '../../../core/values/values.js';
import { environmentAmong, isOfFlags } from '../environment/environment.js';
import { isFile } from '../layer-places.js';
import { checkOverrides } from '../schema/schema.js';

// What a watcher makes of the configs in a journal, which have no secrets and no schema.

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
  const layers = saved[PARTS]().layers.toArray() as Config[];
  const env = environmentAmong(layers, [saved[PARTS]().naming]);
  const ofCode = layers.filter((layer) => !isFile(layer) && !isOfFlags(layer) && layer !== env);
  const pushed = ofCode.filter((layer) => !hasOmissions(layer[PARTS]()));
  const lost = ofCode
    .filter((layer) => !pushed.includes(layer) && !layer.name.startsWith(MARKS_LAYER))
    .map(({ name }) => `the layer ${show(name)}`);
  const overridesOf = (config: Config): Dict => {
    const keys = incompleteIn(config[PARTS]());
    lost.push(...keys.map((key) => `the override of ${showPath(key)}`));
    return keys.reduce((rest, key) => pruned(rest, key), config[PARTS]().overrides);
  };

  try {
    let config = loaded.push(...pushed);
    // Variables go first, so that none has to fit a state on the way.
    for (const layer of reversed(layers)) {
      if (!loaded.layers.some(({ name }) => name === layer.name)) continue;
      const overrides = overridesOf(layer);
      config = config.updateLayer(layer.name, (own) =>
        (overrides.size > 0 ? own[WITH]({ overrides }) : own).setActive(layer.isActive),
      );
    }
    const overrides = overridesOf(saved);
    if (overrides.size > 0) {
      const secrets = parseSecrets([
        ...config[PARTS]().secrets,
        ...secretsOfOverrides(saved[PARTS]()),
      ]);
      config = settled(config, config[WITH]({ overrides, secrets })) as Config;
      checkOverrides(config);
    }
    const message = `${journal}: A journal keeps no secrets, so the updates that held one are gone: ${lost.join(', ')}. Make them again.`;
    if (lost.length > 0)
      report(
        scopesError('HAS_SECRETS', message, { file: journal, secrets: saved[PARTS]().secrets }),
      );
    return config;
  } catch (cause) {
    if (!(cause instanceof ScopesError)) throw cause;
    const message = `${journal}: The updates in the journal no longer fit, and are dropped. ${cause.message}`;
    report(reworded(cause, message, { file: journal, cause }));
    return loaded;
  }
}

/** The keys of the overrides that a snapshot left out, whole or in part. */
function incompleteIn({ layers, overrides }: Parts): Segments[] {
  function visit(blanks: unknown, marks: unknown, override: unknown, key: Segments): Segments[] {
    const isWhole = override !== ABSENT && !(override instanceof Dict);
    if (isWhole || isUnset(marks) || !(blanks instanceof Dict)) return [key];
    return blanks
      .keys()
      .flatMap((name) =>
        visit(blanks.get(name), childOf(marks, name), childOf(override, name), [...key, name]),
      );
  }
  return layers.toArray().flatMap((layer) => {
    const { name, omitted, values } = layer[PARTS]();
    return omitted && name.startsWith(MARKS_LAYER) ? visit(omitted, values, overrides, []) : [];
  });
}

/**
 * What `update` was given back, fit to follow `current`. It may be a step from before a restart, which
 * has to take today's schema, and declare today's secrets.
 */
export function asSuccessor(current: Config, config: Config): Config {
  const [now, own] = [current[PARTS](), config[PARTS]()];
  if (hasOmissions(own) && !hasOmissions(now)) {
    const message = `That config is from the journal, and so lacks its secrets. To go back to it, set the keys that differ, or put its files back.`;
    throw scopesError('HAS_SECRETS', message, { secrets: own.secrets });
  }
  if (now.outline && !own.outline) {
    const message =
      'What update is given back has no schema. Make it from the config that update gives.';
    throw scopesError('INVALID_ARGUMENT', message, { argument: 'change' });
  }
  const secrets =
    now.secrets === own.secrets ? now.secrets : parseSecrets([...now.secrets, ...own.secrets]);
  const outline = own.outline && (now.outline ?? own.outline);
  return settled(config, config[WITH]({ secrets, outline })) as Config;
}
