import type { Segments } from '../../../config/keys/keys.js';
import { mapChildren, readIn, withPositions, writeIn } from '../../../config/keys/stored-values.js';
import { idOf } from '../../../config/references/expansions.js';
import { TYPES, type Outline } from '../../../config/variables/outline.js';
import {
  runSchema,
  segmentsOf,
  type Schema,
  type SchemaIssue,
} from '../../../core/value-checks.js';
import { byStrategy, deepMerge } from '../../../core/values/deep-merge.js';
import { revealed, type Dict } from '../../../core/values/dict.js';
import { shapeOf } from '../../../core/values/shape.js';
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

/** A name that no schema lists. Where it is taken, the section is a record. */
const ANY_NAME = '\0';

/** The defaults that `schema` fills in when it is given only the sections of `given`. */
export function defaultsByProbing(schema: Schema, given: Dict): unknown {
  return explore(schema, sectionsOf(given, {}), {}).value;
}

/** What `schema` lets on when it is given only the sections of `given`. */
export function surveyByProbing(schema: Schema, given: Dict): Survey {
  const defaults = defaultsByProbing(schema, given);
  const stray = { [ANY_NAME]: {} };
  const known = deepMerge(
    sectionsOf(defaults, stray),
    sectionsOf(given, stray),
    byStrategy('replace'),
  );
  const { value, issues, input } = explore(schema, known, stray);
  // A default that the schema would not take has been transformed, and tells no type.
  const unfit = new Set(ask(schema, value).issues.map(([key]) => idOf(key)));
  const required = issues.map(([key, issue]) =>
    withPositions(input, key).reduceRight<Outline>(
      (inner, step) => (typeof step === 'number' ? { rest: inner } : { keys: { [step]: inner } }),
      expectedBy(issue),
    ),
  );
  const typical = (key: Segments): boolean => !unfit.has(idOf(key));
  const outlines = [outlineOf(defaults, typical), outlineOf(value, typical), ...required];
  return { outline: withRecords(joined(outlines)), defaults };
}

/** Puts `blank` wherever the schema misses a key. Its last value is given without what it refused. */
function explore(schema: Schema, start: unknown, blank: object): Reply & { input: unknown } {
  let [input, reply] = [start, ask(schema, start)];
  for (let round = 0; round < MOST_ROUNDS; round++) {
    const missed = reply.issues.filter(([key]) => readIn(input, key) === ABSENT);
    if (missed.length === 0) break;
    input = missed.reduce((more, [key]) => writeIn(more, key, blank), input);
    reply = ask(schema, input);
  }
  const value = reply.issues.reduce((rest, [key]) => writeIn(rest, key, ABSENT), reply.value);
  return { input, value: revealed(value), issues: reply.issues };
}

/** A loose object takes the stray name too, but says nothing about it. */
function withRecords({ types, keys, rest }: Outline): Outline {
  const { [ANY_NAME]: stray, ...named } = keys ?? {};
  const entry = stray && withRecords(stray);
  const isTelling =
    !!entry &&
    (Object.keys(entry.keys ?? {}).length > 0 || !!entry.types?.some((type) => type !== 'object'));
  const other = isTelling ? entry : rest && withRecords(rest);
  const inner = Object.entries(named).map(([name, one]) => [name, withRecords(one)] as const);
  return {
    ...(types && { types }),
    ...(keys && { keys: Object.fromEntries(inner) }),
    ...(other && { rest: other }),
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

/** `value` with nothing but its objects, each with `more`, and of an array the first of those. */
function sectionsOf(value: unknown, more: object): unknown {
  if (Array.isArray(value)) return isPlainObject(value[0]) ? [sectionsOf(value[0], more)] : ABSENT;
  if (shapeOf(value) !== 'object') return ABSENT;
  return {
    ...(revealed(mapChildren(value, (child) => sectionsOf(child, more))) as object),
    ...more,
  };
}

function ask(schema: Schema, input: unknown): Reply {
  try {
    const { value, issues = [] } = runSchema(schema, revealed(input)) as {
      value?: unknown;
      issues?: SchemaIssue[];
    };
    const located = issues.map((issue) => [segmentsOf(issue).map(String), issue] as const);
    return {
      value: isPlainObject(value) ? value : {},
      issues: located.filter(([key]) => key.length > 0),
    };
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
