import { equal } from '../../core/compare/equal.js';
import type { Schema } from '../../core/value-checks.js';
import { isSchema } from '../../core/value-checks.js';
import { ABSENT } from '../../core/values/values.js';
import type { Steps } from '../keys/keys.js';
import { childOf } from '../keys/stored-values.js';
import { fromText, isJsonLike, type Reading } from '../variables/from-text.js';
import { levelOf, outputOf, type Level } from './libraries.js';

// The part of a schema that is for one key, where its library shows it.

/** How many wrappers, such as `optional` and `default`, are looked through. */
const MOST_WRAPPERS = 16;

/** The levels of `schema` and of all that it wraps or chooses from, outermost first. */
function levelsIn(schema: unknown, depth = 0): Level[] {
  if (!isSchema(schema) || depth > MOST_WRAPPERS) return [];
  const level = levelOf(schema);
  const inner = [...(level.allOf ?? []), ...(level.anyOf ?? [])];
  return [level, ...inner.flatMap((one) => levelsIn(one, depth + 1))];
}

/** The schema for `key`, if there is just one. */
export function subschemaAt(root: Schema, key: Steps): Schema | undefined {
  return key.reduce<Schema | undefined>((schema, step) => {
    const found = levelsIn(schema).map(
      ({ properties, additionalProperties, prefixItems, items }) => {
        if (typeof step === 'number') return prefixItems?.[step] ?? items;
        const named = childOf(properties, step);
        return named === ABSENT ? additionalProperties : named;
      },
    );
    const [only, ...others] = found.filter(isSchema);
    return others.length === 0 ? only : undefined;
  }, root);
}

/** Whether a function of `schema` sees its input before the type of that is checked. */
export function preprocesses(schema: Schema): boolean {
  return levelsIn(schema).some((level) => level.preprocesses);
}

/** What checks the result of the last transform of `schema`, if anything does. */
export function outputCheckOf(schema: Schema): Schema | undefined {
  const levels = levelsIn(schema);
  // Of several choices, none need be the one that gave a value.
  if (levels.some(({ anyOf = [] }) => anyOf.filter(isSchema).length > 1)) return undefined;
  return levels.map(({ output }) => output).find(isSchema);
}

/** A value of each type that text can stand for. */
const SAMPLES = [0, false, 0n, new Date(0), [], {}];

/**
 * What to give `schema` for `text`, if that schema takes any input and converts it by itself. Its function
 * may be written for text, as `(v) => v === 'true'` is, or for a value that has its type, as `Boolean`
 * is. So it gets the `usual` reading if it leaves that as it is, and otherwise the text.
 */
export function readingFor(schema: Schema, text: string, usual: Reading): Reading {
  const ofText = outputOf(schema, text);
  // Only a key for text can be empty, and `Number('')` is 0.
  if (text.trim() === '' && ofText !== ABSENT && typeof (ofText ?? '') !== 'string')
    return { value: ABSENT };
  if (!('value' in usual)) return usual;
  const { value } = usual;
  if (ofText === ABSENT) {
    const others = typeof value === 'string' ? SAMPLES.map((sample) => fromText(text, sample)) : [];
    return others.find((one) => 'value' in one && outputOf(schema, one.value) !== ABSENT) ?? usual;
  }
  // It may split at something other than commas.
  if (Array.isArray(value) && !isJsonLike(text))
    return typeof ofText === 'string' ? usual : { value: text };
  const samples = typeof value === 'boolean' ? [true, false] : [value];
  return samples.every((one) => equal(outputOf(schema, one), one)) ? usual : { value: text };
}
