import type { List } from 'immutable';
import { equalOn } from '../core/compare/equal.js';
import { hasCode } from '../core/errors.js';
import type { Meter } from '../core/meter.js';
import { broken, checkRecord } from '../core/structure/protocol.js';
import { Dict, isDict } from '../core/values/dict.js';
import { isAnything, isBoolean, isIndex, isList, isString, orNull } from '../core/values/guards.js';
import { shapeOf } from '../core/values/shape.js';
import { setOwn, type PlainObject } from '../core/values/values.js';
import { isLayer, NO_NEWER_PARTS, type Layer, type Parts } from './config-parts.js';
import { conformers } from './conformers.js';
import { parseArrayRules, parseSecrets } from './keys/key-patterns.js';
import { adopt } from './keys/stored-values.js';
import { isEdits } from './layers/edit-notes.js';
import { checkNesting } from './layers/layers.js';
import { isOrigins } from './layers/origins.js';
import { adoptOverrides } from './layers/overrides.js';
import { isOutline, type Outline } from './variables/outline.js';
import { isSpellings } from './variables/spellings.js';
import { isNaming, isVariables, type Naming } from './variables/variables.js';

const isObject = (value: unknown): boolean => shapeOf(value) === 'object';

type OptionalTree = {
  [Part in keyof Parts]-?: Parts[Part] extends Dict | undefined ? Part : never;
}[keyof typeof NO_NEWER_PARTS];

/** Parts from outside, checked and in stored form. They share what they can with `base`. */
export function checkParts(given: PlainObject, base: Parts, meter?: Meter): Parts {
  const { variables, spellings, omitted, expand, env, unknown, outline } = given;
  const { schemaDefaults, converted, misfits, edits, guessed, dotenv } = given;
  const { source, rollback, replaced } = given;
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
  const stored = (value: unknown, old: unknown): unknown => adopt(value, old, 0, false, meter);
  const origins = stored(parts.origins, base.origins);
  if (!isOrigins(origins, base.origins)) throw broken('an origin is malformed', ['origins']);
  if (variables !== undefined && parts.naming === null) {
    throw broken('variables lack their naming', ['naming'], ['variables']);
  }
  if (source !== undefined && parts.file === null) {
    throw broken('a source lacks its name', ['file'], ['source']);
  }
  if (rollback === undefined ? replaced !== undefined : !isIndex(rollback)) {
    throw broken('a rollback lacks its step', ['rollback'], ['replaced']);
  }
  if (parts.layers !== base.layers) checkLayers(parts.layers, base.layers, meter);
  return {
    name: parts.name,
    active: parts.active,
    layers: parts.layers,
    file: parts.file,
    values: stored(parts.values, base.values) as Dict,
    overrides: adoptOverrides(parts.overrides, base.overrides, meter),
    arrays: checkPatterns(
      parts,
      base,
      'arrays',
      (rules) =>
        parseArrayRules(
          rules.map((rule) => [rule?.key, rule?.policy] as const),
          meter,
        ),
      meter,
    ),
    secrets: checkPatterns(parts, base, 'secrets', (keys) => parseSecrets(keys, meter), meter),
    origins,
    naming: checkNaming(parts.naming, base.naming, meter),
    variables: checkTree(variables, base, 'variables', isVariables, meter),
    spellings: checkTree(spellings, base, 'spellings', isSpellings, meter),
    omitted: checkTree(omitted, base, 'omitted', isDict, meter),
    expand: checkSwitch(expand, 'expand', expand !== false),
    env: checkTree(env, base, 'env', isVariables, meter),
    unknown: checkSwitch(unknown, 'unknown', 'error'),
    outline: checkOutline(outline, base.outline, meter),
    schemaDefaults: checkTree(schemaDefaults, base, 'schemaDefaults', isDict, meter),
    converted: checkConverted(converted, base.converted, meter),
    misfits: checkSwitch(misfits, 'misfits', true),
    edits: checkTree(edits, base, 'edits', isEdits, meter),
    guessed:
      guessed === undefined
        ? undefined
        : checkPatterns(
            given as Parts,
            base,
            'guessed',
            (keys) => parseSecrets(keys!, meter),
            meter,
          ),
    dotenv: checkTree(dotenv, base, 'dotenv', isVariables, meter),
    source: checkSwitch(source, 'source', source === 'open' ? 'open' : 'secret'),
    rollback: rollback as number | undefined,
    replaced: checkTree(replaced, base, 'replaced', isDict, meter),
  };
}

function checkSwitch<const T>(given: unknown, field: string, on: T): T | undefined {
  if (given === undefined || given === on) return given as T | undefined;
  throw broken(`"${field}" is malformed`, [field]);
}

/** One that has its schema is kept as it is, since the schema is found by it. */
function checkOutline(
  given: unknown,
  known: Outline | undefined,
  meter?: Meter,
): Outline | undefined {
  if (given === undefined || conformers.has(given as Outline)) return given as Outline | undefined;
  if (equalOn(meter, given, known)) return known;
  const stored = adopt(given, undefined, 0, true, meter);
  if (isOutline(stored)) return stored;
  throw broken('"outline" is malformed', ['outline']);
}

function checkConverted(given: unknown, known = Dict.EMPTY, meter?: Meter): Dict | undefined {
  if (given === undefined) return undefined;
  if (isObject(given)) return adoptOverrides(given, known, meter);
  throw broken('"converted" is malformed', ['converted']);
}

function checkTree(
  given: unknown,
  base: Parts,
  field: OptionalTree,
  isValid: (stored: unknown, known: Dict | undefined) => stored is Dict,
  meter?: Meter,
): Dict | undefined {
  const stored = adopt(given, base[field], 0, false, meter);
  if (stored === undefined || isValid(stored, base[field])) return stored;
  throw broken(`"${field}" is malformed`, [field]);
}

function checkNaming(naming: unknown, known: Naming | null, meter?: Meter): Naming | null {
  if (naming === null) return null;
  if (equalOn(meter, naming, known)) return known;
  const stored = adopt(naming, undefined, 0, true, meter);
  if (isNaming(stored)) return stored;
  throw broken('"naming" is malformed', ['naming']);
}

function checkLayers(layers: List<Layer>, known: List<Layer>, meter?: Meter): void {
  const names = new Set<string>();
  layers.forEach((layer, index) => {
    if (!isLayer(layer)) throw broken('a layer is not a Config', ['layers']);
    if (names.has(layer.name)) throw broken('two layers have one name', ['layers']);
    names.add(layer.name);
    if (layer !== known.get(index)) checkNesting(layer, meter);
  });
}

/** Patterns are in stored form exactly if parsing them again changes nothing. */
function checkPatterns<F extends 'arrays' | 'secrets' | 'guessed'>(
  parts: Parts,
  base: Parts,
  field: F,
  parse: (given: Parts[F]) => Parts[F],
  meter?: Meter,
): Parts[F] {
  if (equalOn(meter, parts[field], base[field])) return base[field];
  try {
    const parsed = parse(parts[field]);
    if (equalOn(meter, parsed, parts[field])) return parsed;
  } catch (error) {
    if (!hasCode(error, 'INVALID_ARGUMENT')) throw error;
  }
  throw broken(`the patterns in "${field}" are malformed or out of order`, [field]);
}
