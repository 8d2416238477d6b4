import type { Config } from '../../config.js';
import { isOfEnvironment } from '../../config-parts.js';
import { readIn, UNSET, writeIn } from '../../keys/stored-values.js';
import { keysOfVariables } from '../../layers/origins.js';
import { serviceRoleIn } from '../../variables/foreign.js';
import {
  asGiven,
  isOurs,
  keysNamed,
  listVariables,
  spelling,
  storeVariables,
  unusedBy,
  type Naming,
  type Variable,
} from '../../variables/variables.js';
import { equal } from '../../../core/compare/equal.js';
import { scopesError } from '../../../core/errors.js';
import { PARTS } from '../../../core/structure/protocol.js';
import { Dict } from '../../../core/values/dict.js';
import { ABSENT } from '../../../core/values/values.js';
import { edit } from '../edit-parts.js';

// The layers that `.env` files and the options `env` and `argv` make.

export function isFlagLayer(layer: Config): boolean {
  return !!layer[PARTS]().naming?.flags;
}

/**
 * The layer that the option `env` replaces: the one that an earlier load made. Failing that, it is
 * a layer called `env` with the prefix of one of `namings`. That may come from `pushEnv`, since
 * after a snapshot the two cannot be told apart.
 */
export function findEnvLayer(
  layers: readonly Config[],
  namings: readonly (Naming | null | undefined)[],
): Config | undefined {
  const candidates = layers
    .filter((layer) => isOfEnvironment(layer[PARTS]()) && !isFlagLayer(layer))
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
 * The variables that an earlier load gave to the layer `old`, for a reload that is given none.
 * Returns `undefined` if they are not known and the layer can stay as it is. Throws if a snapshot
 * has dropped variables that the reload may need.
 */
export function previousVariables(old: Config | undefined): Variable[] | undefined {
  const naming = old?.[PARTS]().naming;
  if (naming && unusedBy.has(naming)) return variablesGivenTo(old);
  if (!naming?.onlyKnown && !naming?.secretFiles) return undefined;
  const [what, argument] = naming.flags ? ['flags', 'argv'] : ['variables', 'env'];
  const message = `A snapshot keeps only the ${what} that had a key, and a file may have new keys by now. Pass ${argument} again.`;
  throw scopesError('INVALID_ARGUMENT', message, { argument });
}

/** The variables of `layer` as they were given. A snapshot keeps only those that set a key. */
export function variablesGivenTo(layer: Config): Variable[] {
  const { naming, variables: stored = Dict.EMPTY } = layer[PARTS]();
  const others = listVariables(unusedBy.get(naming!)).filter(
    ({ name }) => stored.get(name) === ABSENT,
  );
  return [...listVariables(stored), ...others].map((variable) => {
    const { file } = variable;
    return file === undefined ? asGiven(variable) : { name: spelling(variable), text: file };
  });
}

/**
 * The variables of one `.env` file, of `env` or of `argv` during a load. Only some will set a key.
 */
export class PendingLayer {
  /** Its layer, with the variables not yet read. */
  readonly layer: Config;

  /** `start` is the layer to replace. Values that code wrote to it are kept, unless `isNew`. */
  constructor(
    start: Config,
    naming: Naming,
    private readonly all: readonly Variable[],
    isNew: boolean,
  ) {
    const { file, variables: stored } = start[PARTS]();
    const roleOf = serviceRoleIn(file === null ? all.map(({ name, text }) => [name, text]) : []);
    const ours = all.flatMap((variable): Variable | [] => {
      const role = keysNamed(naming, variable.name) ? undefined : roleOf(variable.name);
      if (!isOurs(naming, variable.name) || role === 'link') return [];
      return role ? { ...variable, isAmbient: true } : variable;
    });
    this.layer = edit(start, {
      naming,
      variables: storeVariables(ours, stored),
      spellings: undefined,
      ...(isNew && { origins: {}, omitted: undefined }),
    });
  }

  /** The layer, once it has been read, without the variables that found no key. */
  withoutUnused(layer: Config): Config {
    const { variables } = layer[PARTS]();
    if (variables!.every((fields) => (fields as Dict).get('key') !== ABSENT)) return layer;
    const used = listVariables(variables).filter(({ key }) => key);
    return edit(layer, { variables: storeVariables(used, variables) });
  }

  /** Records the variables that set no key in `unusedBy`, for references and for later reloads. */
  withUnusedRecorded(layer: Config): Config {
    const { file, naming, variables } = layer[PARTS]();
    if (file !== null && !naming!.refers) return layer;
    const unused = storeVariables(this.all.filter(({ name }) => variables!.get(name) === ABSENT));
    if (equal(unusedBy.get(naming!), unused)) return layer;
    // `unusedBy` is keyed by the naming object, which earlier versions may share. Clearing the
    // naming and setting it again makes a new object, so that they keep their own variables.
    const own = edit(edit(layer, { naming: null, variables: undefined }), { naming, variables });
    unusedBy.set(own[PARTS]().naming!, unused);
    return own;
  }
}

/**
 * Puts `UNSET` at each secret that a snapshot of format 1 left out of a layer of variables, so that
 * the key does not fall back to a file's value. That format kept neither the variables nor a
 * marker, but the origins still show the key.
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
