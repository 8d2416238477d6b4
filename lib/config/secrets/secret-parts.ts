import { PARTS } from '../../core/structure/protocol.js';
import { Dict } from '../../core/values/dict.js';
import { ABSENT, type PlainObject } from '../../core/values/values.js';
import { labelOf } from '../../diff/sealed.js';
import type { Parts } from '../config-parts.js';
import { parseSecrets, toPattern } from '../keys/key-patterns.js';
import {
  isInArray,
  isPosition,
  outsideArrays,
  wordsOf,
  type Segments,
  type Steps,
} from '../keys/keys.js';
import { leavesOf, readIn, UNSET } from '../keys/stored-values.js';
import { allLayers } from '../layers/layers.js';
import { box, unbox } from '../layers/overrides.js';
import { isJsonLike } from '../variables/from-text.js';
import { keysSetBy, listVariables, referredAs, type Variable } from '../variables/variables.js';
import { allVariablesOf, mapHolders } from './holders.js';
import { Secrets, type Replacer } from './secrets.js';

// Which keys are secret, and how a secret is found in each form of part that `holders.ts` lists.

/** The patterns of a config and of all its layers: what is secret in one is secret in all. */
export function patternsOf(parts: Parts): readonly Segments[] {
  const layers = allLayers(parts);
  const declared = parseSecrets(layers.flatMap(declaredBy));
  const withVariables = declared.length > 0 ? layers.filter(({ variables }) => variables) : [];
  if (withVariables.length === 0) return declared;
  const secrets = Secrets.of(declared);
  const misplaced = [...new Set(withVariables)].flatMap((layer) =>
    misplacedSecrets(layer, secrets),
  );
  return parseSecrets([...declared, ...misplaced]);
}

/** The patterns of one layer, and the keys that it has from a secret source or a secret file. */
function declaredBy(parts: Parts): readonly Segments[] {
  const { secrets, guessed = [], naming } = parts;
  const filed = naming?.secretFiles ? allVariablesOf(parts).filter(({ file }) => file) : [];
  const keys = [...filed.flatMap(keysOrName), ...ofSecretSources(parts)];
  return guessed.length + keys.length > 0
    ? [...secrets, ...guessed, ...keys.map(toPattern)]
    : secrets;
}

/** The keys that `variable` sets. If only references read it, its name serves as the pattern. */
function keysOrName(variable: Variable): Steps[] {
  return variable.key ? keysSetBy(variable) : [[referredAs(variable.name)]];
}

/**
 * Each value of a secret source is secret by its own key. The section that holds it is not, since
 * other layers have plain settings there: a store may give `db.password`, and a file `db.host`.
 */
function ofSecretSources({ source, values, omitted, variables, dotenv, layers }: Parts): Steps[] {
  const isOfSecretSource = ({ name }: Variable): boolean =>
    layers.some(
      (layer) => layer[PARTS]().source === 'secret' && name.endsWith(`@${layer[PARTS]().file}`),
    );
  const referred = listVariables(dotenv).filter((one) => !one.isUnset && isOfSecretSource(one));
  if (source !== 'secret') return referred.flatMap(keysOrName);
  if (variables) return listVariables(variables).flatMap(keysOrName);
  const own = leavesOf(values).filter((key) => !(readIn(values, key) instanceof Dict));
  return [...own, ...leavesOf(omitted)];
}

/**
 * The keys at which a variable has put a secret that the declared patterns miss:
 *
 * - If no weaker layer has `db`, `DB_PASSWORD` makes the key `dbPassword`, which `**.password` does
 *   not match.
 * - In that case JSON in `DB` stays one string, with the password inside it.
 * - If a variable sets several keys and one of them is secret, so are the others.
 */
function misplacedSecrets({ variables, values, naming }: Parts, secrets: Secrets): Segments[] {
  return listVariables(variables).flatMap((variable) => {
    const { name, text, key, isNew, alsoSets } = variable;
    const keys = alsoSets ? keysSetBy(variable) : [];
    if (keys.some((one) => secrets.at(one).covers)) return keys.map(toPattern);
    if (!key || secrets.at(key).covers) return [];
    const words = wordsOf(name.slice(naming!.prefix.length));
    // Without a `prefix` option the first word may still be a prefix, as in `APP_DB_PASSWORD`.
    const readings = naming!.prefix === '' && words.length > 1 ? [words, words.slice(1)] : [words];
    const isMisplaced =
      (isNew && readings.some((reading) => secrets.at(reading).covers)) ||
      (readIn(values, key.map(String)) === text && secrets.at(key).areIn(jsonIn(text)));
    return isMisplaced ? [toPattern(key)] : [];
  });
}

/** The object or array that `text` spells, if any. */
function jsonIn(text: string | null): unknown {
  try {
    return text !== null && isJsonLike(text) ? JSON.parse(text) : undefined;
  } catch {
    return undefined;
  }
}

/**
 * `text` as data to match patterns against: its JSON, or else a list, which `keys.0` would match.
 */
function listIn(text: string): unknown {
  return jsonIn(text) ?? [text];
}

/**
 * Whether the text of a variable may be or contain a secret. A variable with no key always counts.
 * One that does not fit its key counts if a pattern could match at or beneath that key.
 */
export function isSecretVariable(secrets: Secrets, variable: Variable): boolean {
  const { text, key } = variable;
  if (text === null || secrets.isEmpty) return false;
  const holdsOne = (at: Steps): boolean =>
    variable.isMisfit
      ? !secrets.at(outsideArrays(at)).isEmpty
      : secrets.at(at).covers || secrets.at(at).areIn(listIn(text));
  return !key || keysSetBy(variable).some(holdsOne);
}

/** `variables` with the text of each secret one replaced. */
function replaceInVariables(
  secrets: Secrets,
  variables: Dict,
  by: (variable: Variable) => unknown,
): Dict {
  return listVariables(variables)
    .filter((variable) => isSecretVariable(secrets, variable))
    .reduce((done, variable) => {
      const fields = done.get(variable.name) as Dict;
      return done.set(variable.name, fields.set('text', by(variable)));
    }, variables);
}

/**
 * `variables` with `null` as the text of each secret one. JSON loses only the secrets inside it.
 */
export function withoutTexts(secrets: Secrets, variables: Dict): Dict {
  const by: Replacer = (_, at) => (isInArray(at) ? ABSENT : UNSET);
  return replaceInVariables(secrets, variables, ({ text, key, alsoSets, isMisfit }) => {
    const here = key && !alsoSets && !isMisfit && !!jsonIn(text) && secrets.at(key);
    return !here || here.covers ? null : JSON.stringify(here.replace(jsonIn(text), by, key));
  });
}

/** A branch of overrides with each secret replaced. For `ABSENT` its override is dropped. */
export function replaceInOverrides(
  secrets: Secrets,
  branch: Dict,
  by: (secret: unknown, key: Steps, isWhole: boolean) => unknown,
  parent: Segments = [],
): Dict {
  return branch.keys().reduce((kept, name) => {
    const [here, override, key] = [secrets.at([name]), branch.get(name), [...parent, name]];
    if (override instanceof Dict) {
      const inner = replaceInOverrides(here, override, by, key);
      return kept.set(name, inner.size === 0 ? ABSENT : inner);
    }
    if (unbox(override) === ABSENT) return kept;
    const rest = here.replace(unbox(override), (x, at) => by(x, at, at === key), key);
    return kept.set(name, rest === ABSENT ? ABSENT : box(rest, override));
  }, branch);
}

/** The secrets at a path into the spellings, where an array index is stored as a string. */
export function atSpelling(secrets: Secrets, path: readonly unknown[]): Secrets {
  return secrets.at(path.map((step) => (isPosition(String(step)) ? Number(step) : step)));
}

/** Whether a node of the spellings is a secret, or the text of a list or of JSON that holds one. */
export function isSecretSpelling(secrets: Secrets, note: unknown): boolean {
  const isText = Array.isArray(note) && note.length === 1 && typeof note[0] === 'string';
  return secrets.covers || (isText && secrets.areIn(listIn(note[0] as string)));
}

/** Spellings with the note of each secret replaced. */
export function replaceInSpellings(secrets: Secrets, notes: Dict, by: Replacer): Dict {
  return notes.keys().reduce((kept, name) => {
    const [here, note] = [atSpelling(secrets, [name]), notes.get(name)];
    if (isSecretSpelling(here, note)) return kept.set(name, by(note, [name]));
    if (here.isEmpty || !(note instanceof Dict)) return kept;
    const inner = replaceInSpellings(here, note, by);
    return kept.set(name, inner.size === 0 ? ABSENT : inner);
  }, notes);
}

/** For test runners: the parts of a config and its layers, with `[secret 1]` and so on. O(size). */
export function withSecretsNumbered(parts: Parts, secrets: Secrets): PlainObject {
  if (secrets.isEmpty) return parts;
  const inVariables = (tree: Dict): Dict =>
    replaceInVariables(secrets, tree, (v) => labelOf(v.text));
  return {
    ...parts,
    ...mapHolders(parts, {
      values: (tree) => secrets.replace(tree, labelOf),
      overrides: (tree) => replaceInOverrides(secrets, tree, labelOf),
      variables: inVariables,
      referred: inVariables,
      spellings: (tree) => replaceInSpellings(secrets, tree, labelOf),
    }),
    layers: parts.layers.toArray().map((layer) => withSecretsNumbered(layer[PARTS](), secrets)),
  };
}
