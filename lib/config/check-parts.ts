import type { List } from 'immutable';
import { equal } from '../core/compare/equal.js';
import { hasCode } from '../core/errors.js';
import { broken, checkRecord } from '../core/structure/protocol.js';
import { Dict, isDict } from '../core/values/dict.js';
import { isAnything, isBoolean, isList, isString, orNull } from '../core/values/guards.js';
import { shapeOf } from '../core/values/shape.js';
import { setOwn, type PlainObject } from '../core/values/values.js';
import { isLayer, NO_NEWER_PARTS, type Layer, type Parts } from './config-parts.js';
import { conformers } from './conformers.js';
import { parseArrayRules, parseSecrets } from './keys/key-patterns.js';
import { adopt, frozen } from './keys/stored-values.js';
import { isEdits } from './layers/edit-notes.js';
import { checkNesting } from './layers/layers.js';
import { isOrigins } from './layers/origins.js';
import { adoptOverrides } from './layers/overrides.js';
import { isOutline, type Outline } from './variables/outline.js';
import { isSpellings } from './variables/spellings.js';
import { isNaming, isVariables, type Naming } from './variables/variables.js';

const isObject = (value: unknown): boolean => shapeOf(value) === 'object';

/** Parts from outside, checked and in stored form. They share what they can with `base`. */
export function checkParts(given: PlainObject, base: Parts): Parts {
  const { variables, spellings, omitted, expand, env, unknown, outline } = given;
  const { schemaDefaults, converted, misfits, edits, guessed, dotenv } = given;
  const required: PlainObject = {};
  for (const part of Object.keys(given)) {
    if (!Object.hasOwn(NO_NEWER_PARTS, part)) setOwn(required, part, given[part]);
  }
  const parts = checkRecord<Omit<Parts, keyof typeof NO_NEWER_PARTS>>(required, {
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
  if (parts.layers !== base.layers) checkLayers(parts.layers, base.layers);
  return {
    name: parts.name,
    active: parts.active,
    layers: parts.layers,
    file: parts.file,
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
    omitted: checkTree(omitted, base, 'omitted', isDict),
    expand: checkSwitch(expand, 'expand', expand !== false),
    env: checkTree(env, base, 'env', isVariables),
    unknown: checkSwitch(unknown, 'unknown', 'error'),
    outline: checkOutline(outline, base.outline),
    schemaDefaults: checkTree(schemaDefaults, base, 'schemaDefaults', isDict),
    converted: checkConverted(converted, base.converted),
    misfits: checkSwitch(misfits, 'misfits', true),
    edits: checkTree(edits, base, 'edits', isEdits),
    guessed:
      guessed === undefined
        ? undefined
        : checkPatterns(given as Parts, base, 'guessed', (keys) => parseSecrets(keys!)),
    dotenv: checkTree(dotenv, base, 'dotenv', isVariables),
  };
}

function checkSwitch<const T>(given: unknown, field: string, on: T): T | undefined {
  if (given === undefined || given === on) return given as T | undefined;
  throw broken(`"${field}" is malformed`, [field]);
}

/** One that has its schema is kept as it is, since the schema is found by it. */
function checkOutline(given: unknown, known: Outline | undefined): Outline | undefined {
  if (given === undefined || conformers.has(given as Outline)) return given as Outline | undefined;
  if (equal(given, known)) return known;
  const stored = frozen(given);
  if (isOutline(stored)) return stored;
  throw broken('"outline" is malformed', ['outline']);
}

function checkConverted(given: unknown, known = Dict.EMPTY): Dict | undefined {
  if (given === undefined) return undefined;
  if (isObject(given)) return adoptOverrides(given, known);
  throw broken('"converted" is malformed', ['converted']);
}

function checkTree(
  given: unknown,
  base: Parts,
  field: 'variables' | 'spellings' | 'omitted' | 'env' | 'schemaDefaults' | 'edits' | 'dotenv',
  isValid: (stored: unknown, known: Dict | undefined) => stored is Dict,
): Dict | undefined {
  const stored = adopt(given, base[field]);
  if (stored === undefined || isValid(stored, base[field])) return stored;
  throw broken(`"${field}" is malformed`, [field]);
}

function checkNaming(naming: unknown): Naming | null {
  if (naming === null) return null;
  const stored = frozen(naming);
  if (isNaming(stored)) return stored;
  throw broken('"naming" is malformed', ['naming']);
}

function checkLayers(layers: List<Layer>, known: List<Layer>): void {
  const names = new Set<string>();
  layers.forEach((layer, index) => {
    if (!isLayer(layer)) throw broken('a layer is not a Config', ['layers']);
    if (names.has(layer.name)) throw broken('two layers have one name', ['layers']);
    names.add(layer.name);
    if (layer !== known.get(index)) checkNesting(layer);
  });
}

/** Patterns are in stored form exactly if parsing them again changes nothing. */
function checkPatterns<F extends 'arrays' | 'secrets' | 'guessed'>(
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
