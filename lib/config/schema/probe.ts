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
import { mergeOutlines, typeOf, type Survey } from './json-schema.js';

// Learns about a schema that cannot be inspected, by running it on empty sections. Its issues name
// the required keys, a Proxy records the optional keys that it looks for, and its output, if it
// gives one, shows its defaults.

/** Each round of probing goes one section deeper. */
const MAX_ROUNDS = 8;

interface Reply {
  readonly value: unknown;
  readonly issues: readonly (readonly [key: Segments, issue: SchemaIssue])[];
  /** The keys that the schema looked for and did not find. */
  readonly sought: readonly Segments[];
}

/** A key that no schema lists. A section that checks the value of this key is a record. */
const ANY_NAME = '\0';

/** The defaults that `schema` fills in when it is given only the sections of `given`. */
export function defaultsByProbing(schema: Schema, given: Dict): unknown {
  return explore(schema, sectionsOf(given, {}), {}).value;
}

/** The outline and defaults that `schema` reveals when it is given only the sections of `given`. */
export function surveyByProbing(schema: Schema, given: Dict): Survey {
  const defaults = defaultsByProbing(schema, given);
  const stray = { [ANY_NAME]: {} };
  const known = deepMerge(
    sectionsOf(defaults, stray),
    sectionsOf(given, stray),
    byStrategy('replace'),
  );
  const { value, issues, input } = explore(schema, known, stray, true);
  // A default that the schema rejects as input was transformed, so it does not show the input type.
  // Both results are tried, since a schema may give no `value` at all for the made-up keys.
  const rejected = [defaults, value].flatMap((result) => ask(schema, result).issues);
  const unfit = new Set(rejected.map(([key]) => idOf(key)));
  const required = issues.map(([key, issue]) =>
    withPositions(input, key).reduceRight<Outline>(
      (inner, step) => (typeof step === 'number' ? { rest: inner } : { keys: { [step]: inner } }),
      expectedBy(issue),
    ),
  );
  const showsType = (key: Segments): boolean => !unfit.has(idOf(key));
  const outlines = [outlineOf(defaults, showsType), outlineOf(value, showsType), ...required];
  return { outline: withRecords(mergeOutlines(outlines)), defaults };
}

/**
 * Runs the schema repeatedly, each time adding `blank` at every missing required key, and with
 * `optionalToo` at every key that it looked for. Returns the last reply and its input. The keys
 * that still have issues are removed from the reply's value.
 */
function explore(
  schema: Schema,
  start: unknown,
  blank: object,
  optionalToo = false,
): Reply & { input: unknown } {
  let input = adopt(start, undefined);
  let reply = ask(schema, input);
  for (let round = 0; round < MAX_ROUNDS; round++) {
    const wanted = [...reply.issues.map(([key]) => key), ...(optionalToo ? reply.sought : [])];
    const missed = wanted.filter((key) => readIn(input, key) === ABSENT);
    if (missed.length === 0) break;
    input = missed.reduce((more, key) => writeIn(more, key, blank), input);
    reply = ask(schema, input);
  }
  const value = reply.issues.reduce((rest, [key]) => writeIn(rest, key, ABSENT), reply.value);
  return { ...reply, input, value: revealed(value) };
}

/**
 * Turns what was learnt about `ANY_NAME` into the `rest` of a record. A loose object lets that key
 * through too, but reveals no keys or types for it, and so gets no `rest`.
 */
function withRecords({ types, keys, rest }: Outline): Outline {
  const { [ANY_NAME]: stray, ...named } = keys ?? {};
  const entry = stray && withRecords(stray);
  const isRecord =
    !!entry &&
    (Object.keys(entry.keys ?? {}).length > 0 || !!entry.types?.some((type) => type !== 'object'));
  const other = isRecord ? entry : rest && withRecords(rest);
  const inner = Object.entries(named).map(([name, one]) => [name, withRecords(one)] as const);
  return {
    ...(types && { types }),
    ...(keys && { keys: Object.fromEntries(inner) }),
    ...(other && { rest: other }),
  };
}

/** The outline of plain data. It has a type only for the keys that `showsType` accepts. */
export function outlineOf(
  value: unknown,
  showsType: (key: Segments) => boolean,
  key: Segments = [],
): Outline {
  const type = typeOf(value);
  const types = type && type !== 'null' && showsType(key) && { types: [type] };
  const inner = (child: unknown, name: string): Outline =>
    outlineOf(child, showsType, [...key, name]);
  if (Array.isArray(value) && value.length > 0) {
    return { ...types, rest: mergeOutlines(value.map((item, at) => inner(item, String(at)))) };
  }
  if (!isPlainObject(value)) return { ...types };
  const keys = Object.entries(value).map(([name, child]) => [name, inner(child, name)] as const);
  return { ...types, keys: Object.fromEntries(keys) };
}

/**
 * The skeleton of `value`: only its objects, each with the keys of `more` added. An array is cut to
 * its first item, if that is an object.
 */
function sectionsOf(value: unknown, more: object): unknown {
  if (Array.isArray(value)) return isPlainObject(value[0]) ? [sectionsOf(value[0], more)] : ABSENT;
  if (shapeOf(value) !== 'object') return ABSENT;
  return {
    ...(revealed(mapChildren(value, (child) => sectionsOf(child, more))) as object),
    ...more,
  };
}

/** Properties that libraries read from any object, to detect a promise or a collection. */
const NOT_A_KEY = /^(?:then|catch|toJSON|length|size|\$\$typeof|[_~@].*)$/s;

/** A copy of `value` that adds to `sought` each key that is looked up in it and not found. */
function watched(value: unknown, sought: Segments[], key: Segments = []): unknown {
  if (Array.isArray(value))
    return value.map((item, at) => watched(item, sought, [...key, String(at)]));
  if (!isPlainObject(value)) return value;
  const entries = Object.entries(value).map(([name, child]) => [
    name,
    watched(child, sought, [...key, name]),
  ]);
  const has = (object: object, name: string | symbol): boolean => {
    if (typeof name === 'string' && !(name in object) && !NOT_A_KEY.test(name))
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
    // This input is made up. If the schema throws on the real settings too, that is reported then.
    return { value: {}, issues: [], sought };
  }
}

function expectedBy(issue: SchemaIssue): Outline {
  const { expected } = issue as { expected?: unknown };
  const types = TYPES.filter((type) => type === String(expected).toLowerCase());
  return types.length > 0 ? { types } : {};
}
