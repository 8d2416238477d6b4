import type { Segments } from '../../../config/keys/keys.js';
import { readIn, writeIn } from '../../../config/keys/stored-values.js';
import { idOf } from '../../../config/references/expansions.js';
import { mapChildren } from '../../../config/references/templates.js';
import { TYPES, type Outline } from '../../../config/variables/outline.js';
import {
  runSchema,
  segmentsOf,
  type Schema,
  type SchemaIssue,
} from '../../../core/value-checks.js';
import { Dict, revealed } from '../../../core/values/dict.js';
import { ABSENT, isPlainObject } from '../../../core/values/values.js';
import { joined, typeOf, type Survey } from './json-schema.js';

// A schema that offers no JSON Schema is asked instead. Given sections with nothing in them, it names
// the keys that it misses, and some, valibot among them, hand back the defaults that they filled in.

/** How deep required sections are followed. */
const MOST_ROUNDS = 8;

interface Reply {
  readonly value: unknown;
  readonly issues: readonly (readonly [key: Segments, issue: SchemaIssue])[];
}

/** What `schema` lets on when it is given only the sections of `given`. */
export function surveyByProbing(schema: Schema, given: Dict): Survey {
  let input = sectionsOf(given);
  let reply = ask(schema, input);
  for (let round = 0; round < MOST_ROUNDS; round++) {
    const missed = reply.issues.filter(([key]) => key.length > 0 && readIn(input, key) === ABSENT);
    if (missed.length === 0) break;
    input = missed.reduce((more, [key]) => writeIn(more, key, {}) as Dict, input);
    reply = ask(schema, input);
  }

  const refused = reply.issues.filter(([key]) => key.length > 0);
  const defaults = refused.reduce((rest, [key]) => writeIn(rest, key, ABSENT), reply.value);
  // A default that the schema would not take has been transformed, and tells no type.
  const unfit = new Set(ask(schema, defaults).issues.map(([key]) => idOf(key)));
  const required = refused.map(([key, issue]) =>
    key.reduceRight<Outline>((inner, name) => ({ keys: { [name]: inner } }), expectedBy(issue)),
  );
  return {
    outline: joined([outlineOf(defaults, (key) => !unfit.has(idOf(key))), ...required]),
    defaults,
  };
}

/** The keys of plain data, and the types of those values that are `typical`. */
export function outlineOf(
  value: unknown,
  typical: (key: Segments) => boolean,
  key: Segments = [],
): Outline {
  const type = typeOf(value);
  const types = type && type !== 'null' && typical(key) && { types: [type] };
  const inner = (child: unknown, name: string): Outline =>
    outlineOf(child, typical, [...key, name]);
  if (Array.isArray(value) && value.length > 0) {
    return { ...types, rest: joined(value.map((item, at) => inner(item, String(at)))) };
  }
  if (!isPlainObject(value)) return { ...types };
  const keys = Object.entries(value).map(([name, child]) => [name, inner(child, name)] as const);
  return { ...types, keys: Object.fromEntries(keys) };
}

function sectionsOf(tree: Dict): Dict {
  return mapChildren(tree, (child) => (child instanceof Dict ? sectionsOf(child) : ABSENT)) as Dict;
}

function ask(schema: Schema, input: unknown): Reply {
  try {
    const { value, issues = [] } = runSchema(schema, revealed(input)) as {
      value?: unknown;
      issues?: SchemaIssue[];
    };
    const located = issues.map((issue) => [segmentsOf(issue).map(String), issue] as const);
    return { value: isPlainObject(value) ? value : {}, issues: located };
  } catch {
    // These are not the real settings. If it throws on those too, the caller hears of it then.
    return { value: {}, issues: [] };
  }
}

function expectedBy(issue: SchemaIssue): Outline {
  const { expected } = issue as { expected?: unknown };
  const types = TYPES.filter((type) => type === String(expected).toLowerCase());
  return types.length > 0 ? { types } : {};
}
