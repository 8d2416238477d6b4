import { Config } from '../../../config/config.js';
import { isOfEnvironment } from '../../../config/config-parts.js';
import { readIn, UNSET, writeIn } from '../../../config/keys/stored-values.js';
import { keysOfVariables } from '../../../config/layers/origins.js';
import {
  isOurs,
  listVariables,
  spelling,
  storeVariables,
} from '../../../config/variables/variables.js';
import { unusedBy, type Naming, type Variable } from '../../../config/variables/variables.js';
import { equal } from '../../../core/compare/equal.js';
import { scopesError } from '../../../core/errors.js';
import { PARTS } from '../../../core/structure/protocol.js';
import { Dict } from '../../../core/values/dict.js';
import { ABSENT } from '../../../core/values/values.js';
import { edit } from '../edit-parts.js';

// The layers that the options `env` and `argv` make.

/** Whether `layer` was made of flags. */
export function isOfFlags(layer: Config): boolean {
  return !!layer[PARTS]().naming?.flags;
}

/**
 * The layer that `env` replaces: its own, or one from `pushEnv` with the usual name and the prefix of
 * one of the load's `namings`. A snapshot does not tell the two apart.
 */
export function environmentAmong(
  layers: readonly Config[],
  namings: readonly (Naming | null | undefined)[],
): Config | undefined {
  const candidates = layers
    .filter((layer) => isOfEnvironment(layer[PARTS]()) && !isOfFlags(layer))
    .map((layer) => ({ layer, ...layer[PARTS]() }));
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

/**
 * All that an earlier load gave to `old`, as it was given. `undefined` if that is not known, and the
 * layer can stay as it is.
 */
export function givenEarlier(old: Config | undefined): Variable[] | undefined {
  const { naming, variables: stored = Dict.EMPTY } = old?.[PARTS]() ?? {};
  const unused = naming && unusedBy.get(naming);
  if (!unused) {
    if (!naming?.onlyKnown && !naming?.secretFiles) return undefined;
    const [what, argument] = naming.flags ? ['flags', 'argv'] : ['variables', 'env'];
    const message = `A snapshot keeps only the ${what} that had a key, and a file may have new keys by now. Pass ${argument} again.`;
    throw scopesError('INVALID_ARGUMENT', message, { argument });
  }
  const others = listVariables(unused).filter(({ name }) => stored.get(name) === ABSENT);
  return [...listVariables(stored), ...others].map(({ key, isNew, alsoSets, file, ...given }) =>
    file === undefined ? given : { name: spelling({ ...given, file }), text: file },
  );
}

/** The variables or the flags of one load. */
export class Environment {
  /** Its layer, with the variables not yet read. */
  readonly layer: Config;

  /** It takes the place of `old`, of which it keeps what code has set, unless it `isNew`. */
  constructor(
    old: Config | undefined,
    naming: Naming,
    private readonly all: readonly Variable[],
    isNew: boolean,
  ) {
    const ours = all.filter(({ name }) => isOurs(naming, name));
    const variables = storeVariables(ours, old?.[PARTS]().variables);
    const start = old ?? Config.empty({ name: naming.flags ? 'argv' : 'env' });
    this.layer = edit(start, {
      naming,
      variables,
      ...(isNew && { origins: {}, omitted: undefined }),
    });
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
    const unused = storeVariables(this.all.filter(({ name }) => variables!.get(name) === ABSENT));
    if (equal(unusedBy.get(naming!), unused)) return layer;
    // Earlier versions may share this naming, and have to keep the variables that they were given.
    const own = edit(edit(layer, { naming: null, variables: undefined }), { naming, variables });
    unusedBy.set(own[PARTS]().naming!, unused);
    return own;
  }
}

/**
 * A layer of variables from format 1 has no text, and left no mark for a secret that it omitted. Its
 * origins still tell the key, which must not fall back to what a file says.
 */
export function withOmissionsMarked(layer: Config): Config {
  const { values, origins, variables } = layer[PARTS]();
  if (variables || !isOfEnvironment(layer[PARTS]())) return layer;
  const lost = keysOfVariables(origins).filter(
    (key) =>
      readIn(values, key) === ABSENT &&
      key.every((_, at) => !Array.isArray(readIn(values, key.slice(0, at)))),
  );
  return edit(layer, {
    values: lost.reduce<unknown>((all, key) => writeIn(all, key, UNSET), values),
  });
}
