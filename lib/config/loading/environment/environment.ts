import type { Config } from '../../config.js';
import { isOfEnvironment } from '../../config-parts.js';
import { readIn, UNSET, writeIn } from '../../keys/stored-values.js';
import { keysOfVariables } from '../../layers/origins.js';
import { serviceRoleIn } from '../../variables/foreign.js';
import {
  isOurs,
  keysNamed,
  listVariables,
  spelling,
  storeVariables,
} from '../../variables/variables.js';
import { unusedBy, type Naming, type Variable } from '../../variables/variables.js';
import { equal } from '../../../core/compare/equal.js';
import { scopesError } from '../../../core/errors.js';
import { PARTS } from '../../../core/structure/protocol.js';
import { Dict } from '../../../core/values/dict.js';
import { ABSENT } from '../../../core/values/values.js';
import { edit } from '../edit-parts.js';

// The layers that `.env` files and the options `env` and `argv` make.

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
  const naming = old?.[PARTS]().naming;
  if (naming && unusedBy.has(naming)) return variablesGivenTo(old);
  if (!naming?.onlyKnown && !naming?.secretFiles) return undefined;
  const [what, argument] = naming.flags ? ['flags', 'argv'] : ['variables', 'env'];
  const message = `A snapshot keeps only the ${what} that had a key, and a file may have new keys by now. Pass ${argument} again.`;
  throw scopesError('INVALID_ARGUMENT', message, { argument });
}

/** The variables of `layer` as they were given. After a snapshot, only those that it uses are known. */
export function variablesGivenTo(layer: Config): Variable[] {
  const { naming, variables: stored = Dict.EMPTY } = layer[PARTS]();
  const others = listVariables(unusedBy.get(naming!)).filter(
    ({ name }) => stored.get(name) === ABSENT,
  );
  return [...listVariables(stored), ...others].map((variable) => {
    const { key, isNew, alsoSets, isMisfit, file, ...given } = variable;
    return file === undefined ? given : { name: spelling(variable), text: file };
  });
}

/** The variables or the flags that one source gives to a load, of which only some are settings. */
export class VariableSource {
  /** Its layer, with the variables not yet read. */
  readonly layer: Config;

  /** `start` is the layer that it takes over. Of that it keeps what code has set, unless it `isNew`. */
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
  trimmed(layer: Config): Config {
    const { variables } = layer[PARTS]();
    if (variables!.every((fields) => (fields as Dict).get('key') !== ABSENT)) return layer;
    const used = listVariables(variables).filter(({ key }) => key);
    return edit(layer, { variables: storeVariables(used, variables) });
  }

  /** The trimmed layer, by which references and a later reload can find the other variables. */
  remembered(layer: Config): Config {
    const { file, naming, variables } = layer[PARTS]();
    if (file !== null && !naming!.refers) return layer;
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
