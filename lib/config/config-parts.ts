import { List } from 'immutable';
import type { Entries } from '../core/arguments.js';
import { equal } from '../core/compare/equal.js';
import { spend } from '../core/depth.js';
import { hasCode, invalidType } from '../core/errors.js';
import { broken, checkRecord } from '../core/structure/protocol.js';
import { Dict } from '../core/values/dict.js';
import { isAnything, isBoolean, isList, isString, orNull } from '../core/values/field-tests.js';
import { shapeOf } from '../core/values/shape.js';
import {
  hasOnlyProperties,
  isPlainObject,
  isReference,
  setOwn,
  type PlainObject,
} from '../core/values/values.js';
import type { Config } from './config.js';
import { needOptions, needType } from './config-arguments.js';
import {
  parseArrayRules,
  parseSecrets,
  type ArrayPolicy,
  type ArrayRule,
} from './keys/key-patterns.js';
import type { ConfigKey } from './keys/key-types.js';
import { parseKey, type Segments } from './keys/keys.js';
import { adopt } from './keys/stored-values.js';
import { checkNesting } from './layers/layers.js';
import { isOrigins, type Origins } from './layers/origins.js';
import { adoptOverrides } from './layers/overrides.js';
import { namingOf, type EnvOptions, type Naming } from './variables/env.js';
import { isSpellings } from './variables/spellings.js';
import { isVariables } from './variables/variables.js';

/** The options of `Config.from`. In their keys, `*` stands for any one segment. */
export interface ConfigOptions {
  /** What it is called as a layer. Default `'config'`. */
  readonly name?: string;
  /** Whether it counts as a layer. Default `true`. */
  readonly active?: boolean;
  /** The keys whose arrays are joined, here and in all layers. By default an array replaces. */
  readonly arrays?: Entries<ConfigKey, ArrayPolicy>;
  /** The keys to mask wherever the config is shown. `**` stands for any number of segments. */
  readonly secrets?: readonly ConfigKey[];
}

/** The names of the {@link ConfigOptions}, each of which is a part too. */
export const OPTIONS = ['name', 'active', 'arrays', 'secrets'] as const;

/** All the state of a config. Diff paths and snapshots show these names. */
export type Parts = Readonly<{
  name: string;
  active: boolean;
  values: Dict;
  layers: List<Config>;
  overrides: Dict;
  arrays: readonly ArrayRule[];
  secrets: readonly Segments[];
  /** The file that `values` were read from. */
  file: string | null;
  origins: Origins;
  /** How variables are matched to keys: its own, or those that a reload gives it as layers. */
  naming: Naming | null;
  // These came with format 2, and are left out where there are none.
  /** The variables that `values` are read from. */
  variables?: Dict | undefined;
  /** The values whose meaning depends on what is beneath them. */
  spellings?: Dict | undefined;
  /** The keys that a snapshot left out of `values`, each with a blank value of its type. */
  omitted?: Dict | undefined;
}>;

/** Gives a config some other parts, just as they are. */
export type Edit = (config: Config, changes: Partial<Parts>) => Config;

/** The parts of a new config. */
export function partsFrom(values: unknown, options: ConfigOptions): Parts {
  // A misspelt `secrets` would show them all.
  needOptions(options, OPTIONS);
  const { name = 'config', active = true, arrays = [], secrets = [] } = options;
  return {
    name: needType('name', name, 'string'),
    active: needType('active', active, 'boolean'),
    values: adopt(isPlainObject(values) ? values : objectOf(values), undefined) as Dict,
    layers: List(),
    overrides: Dict.EMPTY,
    arrays: parseArrayRules(arrays),
    secrets: parseSecrets(secrets),
    file: null,
    origins: null,
    naming: null,
  };
}

/** Whether there is any of the parts that format 1 lacks. */
export function hasNewerParts(parts: object): boolean {
  return 'variables' in parts || 'spellings' in parts || 'omitted' in parts;
}

/** `parts` with these changes, or `parts` itself if they change nothing. */
export function withChanges(parts: Parts, changes: Partial<Parts>): Parts {
  const next = { ...parts, ...changes };
  if (next.spellings?.size === 0) next.spellings = undefined;
  const fields = Object.keys(changes) as (keyof Parts)[];
  if (fields.every((field) => next[field] === parts[field])) return parts;
  if (!hasNewerParts(next)) return next;
  const { variables, spellings, omitted, ...rest } = next;
  return {
    ...rest,
    ...(variables && { variables }),
    ...(spellings && { spellings }),
    ...(omitted && { omitted }),
  };
}

/** Spelt out because every `set` calls it, and V8 copies a spread object several times slower. */
export function withOverrides(parts: Parts, overrides: Dict): Parts {
  if (hasNewerParts(parts)) return { ...parts, overrides };
  const { name, active, values, layers, arrays, secrets, file, origins, naming } = parts;
  return { name, active, values, layers, overrides, arrays, secrets, file, origins, naming };
}

function objectOf(entries: unknown): PlainObject {
  if (hasOnlyProperties(entries)) return { ...entries };
  if (!isReference(entries) || !(Symbol.iterator in entries)) {
    throw invalidType('The values', 'a plain object, a Map or an iterable of pairs', entries);
  }
  const object: PlainObject = {};
  for (const pair of entries as Iterable<unknown>) {
    if (!Array.isArray(pair) || pair.length !== 2) {
      throw invalidType('Each entry', 'a [key, value] pair', pair);
    }
    setOwn(object, parseKey([pair[0]])[0]!, pair[1]);
  }
  return object;
}

const isObject = (value: unknown): boolean => shapeOf(value) === 'object';

/** Parts from outside, checked and in stored form. They share what they can with `base`. */
export function checkParts(
  given: PlainObject,
  base: Parts,
  isConfig: (value: unknown) => boolean,
): Parts {
  const { variables, spellings, omitted, ...required } = given;
  const parts = checkRecord<Omit<Parts, 'variables' | 'spellings' | 'omitted'>>(required, {
    name: isString,
    active: isBoolean,
    values: isObject,
    layers: isList,
    overrides: isObject,
    arrays: Array.isArray,
    secrets: Array.isArray,
    file: orNull(isString),
    origins: isAnything,
    naming: isAnything,
  });
  const origins = adopt(parts.origins, base.origins);
  if (!isOrigins(origins, base.origins)) throw broken('an origin is malformed', ['origins']);
  if (variables !== undefined && parts.naming === null) {
    throw broken('variables lack their naming', ['naming'], ['variables']);
  }
  if (parts.layers !== base.layers) checkLayers(parts.layers, base.layers, isConfig);
  return {
    ...parts,
    values: adopt(parts.values, base.values) as Dict,
    overrides: adoptOverrides(parts.overrides, base.overrides),
    arrays: checkPatterns(parts, base, 'arrays', (rules) =>
      parseArrayRules(rules.map((rule) => [rule?.key, rule?.policy] as const)),
    ),
    secrets: checkPatterns(parts, base, 'secrets', parseSecrets),
    origins,
    naming: equal(parts.naming, base.naming) ? base.naming : checkNaming(parts.naming),
    variables: checkTree(variables, base, 'variables', isVariables),
    spellings: checkTree(spellings, base, 'spellings', isSpellings),
    omitted: checkTree(omitted, base, 'omitted', (tree) => tree instanceof Dict),
  };
}

function checkTree(
  given: unknown,
  base: Parts,
  field: 'variables' | 'spellings' | 'omitted',
  isValid: (stored: unknown, known: Dict | undefined) => stored is Dict,
): Dict | undefined {
  const stored = adopt(given, base[field]);
  if (stored === undefined || isValid(stored, base[field])) return stored;
  throw broken(`"${field}" is malformed`, [field]);
}

function checkNaming(naming: unknown): Naming | null {
  if (naming === null) return null;
  const tests = { prefix: isString, separator: (text: unknown) => isString(text) && text !== '' };
  const { onlyKnown, ...rest } = isPlainObject(naming) ? naming : {};
  const checked = checkRecord<Required<EnvOptions>>(onlyKnown === true ? rest : naming, tests, [
    'naming',
  ]);
  return Object.freeze({ ...namingOf(checked), ...(onlyKnown === true && { onlyKnown }) });
}

function checkLayers(
  layers: List<Config>,
  known: List<Config>,
  isConfig: (value: unknown) => boolean,
): void {
  spend(layers.size);
  const names = new Set<string>();
  layers.forEach((layer, index) => {
    if (!isConfig(layer)) throw broken('a layer is not a Config', ['layers']);
    if (names.has(layer.name)) throw broken('two layers have one name', ['layers']);
    names.add(layer.name);
    if (layer !== known.get(index)) checkNesting(layer);
  });
}

/** Patterns are in stored form exactly if parsing them again changes nothing. */
function checkPatterns<F extends 'arrays' | 'secrets'>(
  parts: Parts,
  base: Parts,
  field: F,
  parse: (given: Parts[F]) => Parts[F],
): Parts[F] {
  if (equal(parts[field], base[field])) return base[field];
  try {
    const parsed = parse(parts[field]);
    if (equal(parsed, parts[field])) return parsed;
  } catch (error) {
    if (!hasCode(error, 'INVALID_ARGUMENT')) throw error;
  }
  throw broken(`the patterns in "${field}" are malformed or out of order`, [field]);
}
