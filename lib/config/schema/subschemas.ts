import { equal } from '../../core/compare/equal.js';
import { isSchema, type Schema } from '../../core/value-checks.js';
import { ABSENT } from '../../core/values/values.js';
import type { Steps } from '../keys/keys.js';
import { childOf } from '../keys/stored-values.js';
import { fromText, isJsonLike, type Reading } from '../variables/from-text.js';
import { levelOf, outputOf, type Level } from './libraries.js';

// Finds the part of a schema that checks one key, if the schema's library exposes it.

/** How many wrappers, such as `optional` and `default`, are looked through. */
const MAX_WRAPPERS = 16;

/**
 * The levels of `schema`, of the schemas that it wraps and of its union members, outermost first.
 */
function levelsIn(schema: unknown, depth = 0): Level[] {
  if (!isSchema(schema) || depth > MAX_WRAPPERS) return [];
  const level = levelOf(schema);
  const inner = [...(level.allOf ?? []), ...(level.anyOf ?? [])];
  return [level, ...inner.flatMap((one) => levelsIn(one, depth + 1))];
}

/** The subschema for `key`, if there is exactly one. */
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

/** Whether `schema` passes its input to a function before checking its type. */
export function preprocesses(schema: Schema): boolean {
  return levelsIn(schema).some((level) => level.preprocesses);
}

/** The schema that checks the result of the last transform of `schema`, if there is one. */
export function outputCheckOf(schema: Schema): Schema | undefined {
  const levels = levelsIn(schema);
  // In a union, there is no telling which member produced the value.
  if (levels.some(({ anyOf = [] }) => anyOf.filter(isSchema).length > 1)) return undefined;
  return levels.map(({ output }) => output).find(isSchema);
}

/** A value of each type that text can be converted to. */
const SAMPLES = [0, false, 0n, new Date(0), [], {}];

/**
 * What to pass for `text` to a schema that accepts any input and converts it itself. Its function
 * may expect text, as `(v) => v === 'true'` does, or a converted value, as `Boolean` does. So it
 * gets the `usual` conversion if it would return that unchanged, and otherwise the text.
 */
export function readingFor(schema: Schema, text: string, usual: Reading): Reading {
  const ofText = outputOf(schema, text);
  // Empty text means "not set" unless the result is a string. `Number('')` would make it 0.
  if (text.trim() === '' && ofText !== ABSENT && typeof (ofText ?? '') !== 'string')
    return { value: ABSENT };
  if (!('value' in usual)) return usual;
  const { value } = usual;
  // The schema rejects the text. If no type was known for it, try each type in turn.
  if (ofText === ABSENT) {
    const others = typeof value === 'string' ? SAMPLES.map((sample) => fromText(text, sample)) : [];
    return others.find((one) => 'value' in one && outputOf(schema, one.value) !== ABSENT) ?? usual;
  }
  // A function that splits text itself gets the text, since it may not split at commas.
  if (Array.isArray(value) && !isJsonLike(text))
    return typeof ofText === 'string' ? usual : { value: text };
  const samples = typeof value === 'boolean' ? [true, false] : [value];
  return samples.every((one) => equal(outputOf(schema, one), one)) ? usual : { value: text };
}
