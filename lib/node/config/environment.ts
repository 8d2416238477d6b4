import { Config } from '../../config/config.js';
import { readIn, UNSET, writeIn } from '../../config/keys/stored-values.js';
import { keysOfVariables } from '../../config/layers/origins.js';
import {
  listVariables,
  namingOf,
  storeVariables,
  variablesOf,
  type EnvOptions,
  type Naming,
  type Variable,
} from '../../config/variables/variables.js';
import { equal } from '../../core/compare/equal.js';
import { ScopesError } from '../../core/errors.js';
import { PARTS } from '../../core/structure/protocol.js';
import { Dict } from '../../core/values/dict.js';
import { ABSENT } from '../../core/values/values.js';
import { edit } from './edit-parts.js';

// The layer that the `env` option makes.

/** What a load is told about variables. */
export interface EnvironmentOptions extends EnvOptions {
  readonly env?: Readonly<Record<string, string | undefined>>;
}

/**
 * The variables that a layer was given and has no use for, until a reload brings their keys. They are
 * other programs' and may be secrets, so they are no part of the config, and never printed or saved.
 */
const unusedBy = /* @__PURE__ */ new WeakMap<Naming, Dict>();

/** Whether `layer` was made of variables that no file gave. */
export function isOfEnvironment(layer: Config): boolean {
  const { file, naming, origins } = layer[PARTS]();
  return file === null && naming !== null && origins !== null;
}

/**
 * The layer that `env` replaces: its own, or one from `pushEnv` with the usual name and the prefix of
 * one of the load's `namings`. A snapshot does not tell the two apart.
 */
export function environmentAmong(
  layers: readonly Config[],
  namings: readonly (Naming | null | undefined)[],
): Config | undefined {
  const candidates = layers.filter(isOfEnvironment).map((layer) => ({ layer, ...layer[PARTS]() }));
  const prefixes = namings
    .filter((naming) => naming !== undefined)
    .map((naming) => naming?.prefix ?? '');
  const found =
    candidates.find(({ naming }) => naming!.onlyKnown ?? unusedBy.has(naming!)) ??
    candidates.find(
      ({ name, naming }) => /^env(?:\(\d+\))?$/.test(name) && prefixes.includes(naming!.prefix),
    );
  return found?.layer;
}

/** The environment of one load. */
export class Environment {
  /** Its layer, with the variables not yet read. */
  readonly layer: Config;
  readonly #all: readonly Variable[];

  private constructor(layer: Config, all: readonly Variable[]) {
    this.layer = layer;
    this.#all = all;
  }

  /** The environment that `options` give, or else that which an earlier load gave to `old`. */
  static of(
    options: EnvironmentOptions,
    old: Config | undefined,
    usual: Naming | null,
  ): Environment | undefined {
    const { naming: was, variables: stored } = old?.[PARTS]() ?? {};
    const [{ env }, unused] = [options, was && unusedBy.get(was)];
    if (env === undefined && !unused) {
      if (!was?.onlyKnown) return undefined;
      const message = `A snapshot keeps only the variables that had a key, and a file may have new keys by now. Pass env again.`;
      throw new ScopesError('INVALID_ARGUMENT', message, { argument: 'env' });
    }
    const named = namingOf(options, was ?? usual);
    const naming = named.prefix === '' ? { ...named, onlyKnown: true } : named;
    const all = env === undefined ? earlier(stored, unused!) : everyVariable(env, named.prefix);
    const variables = storeVariables(
      all.filter(({ name }) => name.startsWith(named.prefix)),
      stored,
    );
    const afresh = env === undefined ? {} : { origins: {}, omitted: undefined };
    return new Environment(
      edit(old ?? Config.empty({ name: 'env' }), { naming, variables, ...afresh }),
      all,
    );
  }

  /** The layer, once it has been read, without the variables that found no key. */
  trimmed(layer: Config): Config {
    const { variables } = layer[PARTS]();
    return edit(layer, {
      variables: storeVariables(
        listVariables(variables).filter(({ key }) => key),
        variables,
      ),
    });
  }

  /** The trimmed layer, by which a later reload can find the other variables. */
  remembered(layer: Config): Config {
    const { naming, variables } = layer[PARTS]();
    const unused = storeVariables(this.#all.filter(({ name }) => variables!.get(name) === ABSENT));
    if (equal(unusedBy.get(naming!), unused)) return layer;
    // Earlier versions may share this naming, and have to keep the variables that they were given.
    const own = edit(edit(layer, { naming: null, variables: undefined }), { naming, variables });
    unusedBy.set(own[PARTS]().naming!, unused);
    return own;
  }
}

function everyVariable(env: NonNullable<EnvironmentOptions['env']>, prefix: string): Variable[] {
  const ours = variablesOf(env, prefix);
  const others = Object.entries(env).flatMap(([name, text]) =>
    typeof text === 'string' && !name.startsWith(prefix) ? { name, text } : [],
  );
  return [...ours, ...others];
}

function earlier(stored: Dict = Dict.EMPTY, unused: Dict): Variable[] {
  const others = listVariables(unused).filter(({ name }) => stored.get(name) === ABSENT);
  return [...listVariables(stored), ...others].map(({ name, text }) => ({ name, text }));
}

/**
 * A layer of variables from format 1 has no text, and left no mark for a secret that it omitted. Its
 * origins still tell the key, which must not fall back to what a file says.
 */
export function withOmissionsMarked(layer: Config): Config {
  const { values, origins, variables } = layer[PARTS]();
  if (variables || !isOfEnvironment(layer)) return layer;
  const lost = keysOfVariables(origins).filter(
    (key) =>
      readIn(values, key) === ABSENT &&
      key.every((_, at) => !Array.isArray(readIn(values, key.slice(0, at)))),
  );
  return edit(layer, {
    values: lost.reduce<unknown>((all, key) => writeIn(all, key, UNSET), values),
  });
}
