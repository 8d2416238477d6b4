import { hasCode, scopesError } from '../../../core/errors.js';
import { KIND, PARTS } from '../../../core/structure/protocol.js';
import { WITH, type Layer } from '../../config-parts.js';
import { Config } from '../../config.js';
import { holdersOf } from '../../secrets/holders.js';
import { Secrets } from '../../secrets/secrets.js';
import { listVariables } from '../../variables/variables.js';
import { referredAs, type Variable } from '../../variables/variables.js';
import { assemble } from '../assemble.js';
import { type FileContent, type FileTask, type Host } from '../file-content.js';
import type { AssemblyOptions } from '../options.js';
import { secretPlaces } from './secret-places.js';
import { secretKeysOf } from '../secret-values.js';
import { Recall } from './recall.js';

// A start from the last good config is an ordinary load, with today's defaults and schema. Only its
// files, variables and flags are others: each is as the journal has it, with the secrets that it has today.

/**
 * The config that `saved`, the end of a journal, was loaded as, with the secrets of `readable`. Those
 * are the files and sources that can be read today.
 *
 * @throws `HAS_SECRETS` if a secret is missing, and what a load throws.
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

/** `config` as a journal has it, but for its class instances. */
export function asInJournal(config: Config): Config {
  return Config[KIND].beforeSave(config, 'omit') as Config;
}

/** The paths of the files that gave `config` any settings. */
export function filledFilesOf(config: Config): string[] {
  return config[PARTS]()
    .layers.toArray()
    .flatMap((layer) => {
      const { file, source, values, omitted } = layer[PARTS]();
      return file !== null && !source && (values.size > 0 || omitted) ? file : [];
    });
}

/** A value from a weaker layer than before does not count: it may be the password for development. */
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
    // The journal does not tell which keys a secret section had, so no layer can stand in for another.
    return olds.some((old) =>
      isShared ? !givers.includes(old) : givers.every((name) => isWeaker(name, old)),
    );
  });

  const set = new Set(
    referredIn(loaded).flatMap(({ name, isUnset }) => (isUnset ? [] : referredAs(name))),
  );
  const unset = new Set(
    referredIn(loaded)
      .map(({ name }) => referredAs(name))
      .filter((name) => !set.has(name)),
  );
  const variables = referredIn(saved).filter(
    ({ name, isUnset }) => !isUnset && unset.has(referredAs(name)),
  );
  return [...keys.map(([key]) => key), ...variables.map(({ name }) => referredAs(name))];
}

/** The variables that only references read. */
function referredIn(config: Layer): Variable[] {
  return holdersOf(config[PARTS](), 'referred').flatMap((table) => listVariables(table));
}
