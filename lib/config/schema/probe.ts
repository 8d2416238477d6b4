import type { Segments } from '../keys/keys.js';
import {
  adopt,
  frozen,
  mapChildren,
  readIn,
  withPositions,
  writeIn,
} from '../keys/stored-values.js';
import { idOf } from '../references/expansions.js';
import { TYPES, type Outline } from '../variables/outline.js';
import { runSchema, segmentsOf, type Schema, type SchemaIssue } from '../../core/value-checks.js';
import { byStrategy, deepMerge } from '../../core/values/deep-merge.js';
import { revealed, type Dict } from '../../core/values/dict.js';
import { shapeOf } from '../../core/values/shape.js';
import { ABSENT, isPlainObject } from '../../core/values/values.js';
import { joined, typeOf, type Survey } from './json-schema.js';

// A schema that tells nothing of itself is asked instead. Given sections with nothing in them, it names
// the keys that it misses, and looks for those that are optional. Some hand back their defaults too.

/** How deep required sections are followed. */
const MOST_ROUNDS = 8;

interface Reply {
  readonly value: unknown;
  readonly issues: readonly (readonly [key: Segments, issue: SchemaIssue])[];
  /** The keys that it looked for and did not find. */
  readonly sought: readonly Segments[];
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
  const { value, issues, input } = explore(schema, known, stray, true);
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

/**
 * Puts `blank` wherever the schema misses a key, and with `optionalToo` wherever it looks for one. Its
 * last value is given without what it refused.
 */
function explore(
  schema: Schema,
  start: unknown,
  blank: object,
  optionalToo = false,
): Reply & { input: unknown } {
  let input = adopt(start, undefined);
  let reply = ask(schema, input);
  for (let round = 0; round < MOST_ROUNDS; round++) {
    const wanted = [...reply.issues.map(([key]) => key), ...(optionalToo ? reply.sought : [])];
    const missed = wanted.filter((key) => readIn(input, key) === ABSENT);
    if (missed.length === 0) break;
    input = missed.reduce((more, key) => writeIn(more, key, blank), input);
    reply = ask(schema, input);
  }
  const value = reply.issues.reduce((rest, [key]) => writeIn(rest, key, ABSENT), reply.value);
  return { ...reply, input, value: revealed(value) };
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

/** What libraries look for on any object, to tell a promise or a collection. */
const NO_KEY = /^(?:then|catch|toJSON|length|size|\$\$typeof|[_~@].*)$/s;

/** A copy of `value` that adds to `sought` each key that is asked of it in vain. */
function watched(value: unknown, sought: Segments[], key: Segments = []): unknown {
  if (Array.isArray(value))
    return value.map((item, at) => watched(item, sought, [...key, String(at)]));
  if (!isPlainObject(value)) return value;
  const entries = Object.entries(value).map(([name, child]) => [
    name,
    watched(child, sought, [...key, name]),
  ]);
  const has = (object: object, name: string | symbol): boolean => {
    if (typeof name === 'string' && !(name in object) && !NO_KEY.test(name))
      sought.push([...key, name]);
    return name in object;
  };
  return new Proxy(Object.fromEntries(entries) as object, {
    has,
    get: (object, name): unknown => (has(object, name), Reflect.get(object, name)),
    getOwnPropertyDescriptor: (object, name) => (
      has(object, name),
      Reflect.getOwnPropertyDescriptor(object, name)
    ),
  });
}

function ask(schema: Schema, input: unknown): Reply {
  const sought: Segments[] = [];
  try {
    const { value, issues = [] } = runSchema(schema, watched(revealed(input), sought)) as {
      value?: unknown;
      issues?: SchemaIssue[];
    };
    const located = issues.map((issue) => [segmentsOf(issue).map(String), issue] as const);
    return {
      sought: [...sought],
      value: isPlainObject(value) ? frozen(value) : {},
      issues: located.filter(([key]) => key.length > 0),
    };
  } catch {
    // These are not the real settings. If it throws on those too, the caller hears of it then.
    return { value: {}, issues: [], sought };
  }
}

function expectedBy(issue: SchemaIssue): Outline {
  const { expected } = issue as { expected?: unknown };
  const types = TYPES.filter((type) => type === String(expected).toLowerCase());
  return types.length > 0 ? { types } : {};
}
