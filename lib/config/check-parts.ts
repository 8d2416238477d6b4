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
import { isNaming, isVariables } from './variables/variables.js';

const isObject = (value: unknown): boolean => shapeOf(value) === 'object';
const malformed = (part: string): Error => broken(`"${part}" is malformed`, [part]);

type Optional = keyof typeof NO_NEWER_PARTS;

/**
 * Validates parts that come from a snapshot, a patch or a merge, and converts them to stored form.
 * Whatever they share with `base` is reused, and not checked again.
 *
 * @throws `INVALID_STRUCTURE`
 */
export function checkParts(given: PlainObject, base: Parts, meter?: Meter): Parts {
  const stored = (part: keyof Parts): unknown => adopt(given[part], base[part], 0, false, meter);

  function tree(
    part: Optional,
    isValid: (value: unknown, known: Dict | undefined) => value is Dict,
  ): Dict | undefined {
    const value = stored(part);
    if (value === undefined || isValid(value, base[part] as Dict | undefined)) return value;
    throw malformed(part);
  }

  function record<T>(part: 'naming' | 'outline', isValid: (value: unknown) => value is T): T {
    if (equalOn(meter, given[part], base[part])) return base[part] as T;
    const value = adopt(given[part], undefined, 0, true, meter);
    if (isValid(value)) return value;
    throw malformed(part);
  }

  function oneOf<const T>(part: keyof Parts, ...allowed: T[]): T | undefined {
    const value = given[part] as T | undefined;
    if (value === undefined || allowed.includes(value)) return value;
    throw malformed(part);
  }

  /** Patterns are in stored form exactly if parsing them again changes nothing. */
  function patterns<P extends 'arrays' | 'secrets' | 'guessed'>(
    part: P,
    parse: (patterns: NonNullable<Parts[P]>, meter?: Meter) => Parts[P],
  ): Parts[P] {
    if (equalOn(meter, given[part], base[part])) return base[part];
    try {
      const parsed = parse(given[part] as NonNullable<Parts[P]>, meter);
      if (equalOn(meter, parsed, given[part])) return parsed;
    } catch (error) {
      if (!hasCode(error, 'INVALID_ARGUMENT')) throw error;
    }
    throw broken(`the patterns in "${part}" are malformed or out of order`, [part]);
  }

  const required: PlainObject = {};
  for (const part of Object.keys(given)) {
    if (!Object.hasOwn(NO_NEWER_PARTS, part)) setOwn(required, part, given[part]);
  }
  const { name, active, layers, file } = checkRecord<Omit<Parts, Optional>>(required, {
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
  const { naming, variables, outline, source, rollback, replaced } = given;
  const origins = stored('origins');
  if (!isOrigins(origins, base.origins)) throw broken('an origin is malformed', ['origins']);
  if (variables !== undefined && naming === null) {
    throw broken('variables lack their naming', ['naming'], ['variables']);
  }
  if (source !== undefined && file === null) {
    throw broken('a source lacks its name', ['file'], ['source']);
  }
  if (rollback === undefined ? replaced !== undefined : !isIndex(rollback)) {
    throw broken('a rollback lacks its step', ['rollback'], ['replaced']);
  }
  if (layers !== base.layers) checkLayers(layers, base.layers, meter);
  // A schema is looked up by the identity of its outline, so such an outline must not be copied.
  const keepsOutline = outline === undefined || conformers.has(outline as Outline);
  return {
    name,
    active,
    layers,
    file,
    values: stored('values') as Dict,
    overrides: adoptOverrides(given.overrides, base.overrides, meter),
    arrays: patterns('arrays', reparseRules),
    secrets: patterns('secrets', parseSecrets),
    origins,
    naming: naming === null ? null : record('naming', isNaming),
    variables: tree('variables', isVariables),
    spellings: tree('spellings', isSpellings),
    omitted: tree('omitted', isDict),
    expand: oneOf('expand', true, false),
    env: tree('env', isVariables),
    unknown: oneOf('unknown', 'error'),
    outline: keepsOutline ? (outline as Outline | undefined) : record('outline', isOutline),
    schemaDefaults: tree('schemaDefaults', isDict),
    converted: checkConverted(given.converted, base.converted, meter),
    misfits: oneOf('misfits', true),
    edits: tree('edits', isEdits),
    guessed: given.guessed === undefined ? undefined : patterns('guessed', parseSecrets),
    dotenv: tree('dotenv', isVariables),
    source: oneOf('source', 'open', 'secret'),
    rollback: rollback as number | undefined,
    replaced: tree('replaced', isDict),
  };
}

function reparseRules(rules: Parts['arrays'], meter?: Meter): Parts['arrays'] {
  const entries = rules.map((rule) => [rule?.key, rule?.policy] as const);
  return parseArrayRules(entries, meter);
}

function checkConverted(given: unknown, known = Dict.EMPTY, meter?: Meter): Dict | undefined {
  if (given === undefined) return undefined;
  if (isObject(given)) return adoptOverrides(given, known, meter);
  throw malformed('converted');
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
