import { hasCode, scopesError } from '../../../core/errors.js';
import { KIND, PARTS } from '../../../core/structure/protocol.js';
import { WITH, type Layer } from '../../config-parts.js';
import { Config } from '../../config.js';
import { holdersOf } from '../../secrets/holders.js';
import { Secrets } from '../../secrets/secrets.js';
import { listVariables, referredAs, type Variable } from '../../variables/variables.js';
import { assemble } from '../assemble.js';
import { layersOf } from '../edit-parts.js';
import { type FileContent, type FileTask, type Host } from '../file-content.js';
import type { AssemblyOptions } from '../options.js';
import { secretPlaces } from './secret-places.js';
import { secretKeysOf } from '../secret-values.js';
import { Recall } from './recall.js';

// A start from the last good config is an ordinary load, with today's defaults and schema. Only its
// inputs differ: each file, variable and flag is as the journal has it, plus today's secrets.

/**
 * Loads `saved`, the last config of a journal, again. Its secrets come from the variables and flags
 * in `options`, and from `readable`: the files and sources that can be read today.
 *
 * @throws `HAS_SECRETS` if a secret is missing, and whatever a load throws.
 */
export function* assembleLastGood(
  saved: Config,
  readable: readonly FileContent[],
  options: AssemblyOptions,
  host: Host,
): FileTask<Config> {
  const recall = new Recall(saved, options);
  const { env, argv } = options;
  const given = {
    ...options,
    env: env && recall.environment(env),
    argv: argv && recall.flags(argv),
  };
  let missing: string[];
  try {
    const config = yield* assemble(recall.files(readable), given, host);
    missing = missingSecrets(saved, config, recall);
    if (missing.length === 0) return config;
  } catch (error) {
    // The schema may refuse the blank that stands for a missing secret.
    const problems = hasCode(error, 'INVALID_CONFIG') ? error.problems : [];
    missing = problems
      .filter(({ key, origin }) => recall.isBlank(origin?.layer[0] ?? null, key))
      .map(({ key }) => key);
    if (missing.length === 0) throw error;
  }
  const message = `A journal keeps no secrets, and nothing that can be read has these any more: ${missing.join(', ')}.`;
  throw scopesError('HAS_SECRETS', message, { secrets: saved[PARTS]().secrets });
}

/** `config` without its secrets, as a journal would save it. Class instances are left in. */
export function asInJournal(config: Config): Config {
  return Config[KIND].beforeSave(config, 'omit') as Config;
}

/** The paths of the files that gave `config` any settings. */
export function filledFilesOf(config: Config): string[] {
  return layersOf(config).flatMap((layer) => {
    const { file, source, values, omitted } = layer[PARTS]();
    return file !== null && !source && (values.size > 0 || omitted) ? file : [];
  });
}

/**
 * The secret keys and variables that `saved` had and `loaded` lacks. A secret that now comes from a
 * weaker layer counts as missing, since it may be the password for development.
 */
function missingSecrets(saved: Layer, loaded: Layer, recall: Recall): string[] {
  const { layers } = saved[PARTS]();
  const isOff = (name: string): boolean =>
    layers.some((one) => one.name === name && !one[PARTS]().active);
  const on = loaded[WITH]({ layers: loaded[PARTS]().layers.filterNot(({ name }) => isOff(name)) });
  const secrets = Secrets.of(secretKeysOf(saved));
  const [was, is] = [secretPlaces(saved, secrets), secretPlaces(on, secrets)];
  const order = [null, ...layers.map(({ name }) => name)];
  const isWeaker = (name: string | null, than: string | null): boolean =>
    order.includes(name) && order.indexOf(name) < order.indexOf(than);
  const keys = [...was].filter(([key, { layers: olds, isShared }]) => {
    const givers = (is.get(key)?.layers ?? []).filter((name) => !recall.isBlank(name, key));
    // The journal does not record the keys inside a secret section, so every layer that added to
    // one must still do so.
    return olds.some((old) =>
      isShared ? !givers.includes(old) : givers.every((name) => isWeaker(name, old)),
    );
  });

  const referred = referredIn(loaded);
  const unset = new Set(referred.map(({ name }) => referredAs(name)));
  for (const { name, isUnset } of referred) if (!isUnset) unset.delete(referredAs(name));
  const wereSet = referredIn(saved).flatMap(({ name, isUnset }) =>
    isUnset ? [] : referredAs(name),
  );
  return [...keys.map(([key]) => key), ...wereSet.filter((name) => unset.has(name))];
}

/** The variables that only references read. */
function referredIn(config: Layer): Variable[] {
  return holdersOf(config[PARTS](), 'referred').flatMap((table) => listVariables(table));
}
