import { DERIVED, mergedOf, VIEW, WITH, type Layer } from '../../../config/config-parts.js';
import { outsideArrays, type Steps } from '../../../config/keys/keys.js';
import {
  adopt,
  childOf,
  readIn,
  withPositions,
  writeIn,
} from '../../../config/keys/stored-values.js';
import { problemsOf, resultOf, type ConfigProblem } from '../../../config/problems.js';
import { secretsOf } from '../../../config/references/built-secrets.js';
import { PartsAround } from '../../../config/references/surroundings.js';
import { mapChildren } from '../../../config/references/templates.js';
import { hasOmissions } from '../../../config/secrets/omitted.js';
import { Secrets } from '../../../config/secrets/secrets.js';
import {
  checkReferences,
  conformers,
  needsSchema,
  type Conformer,
} from '../../../config/settle.js';
import type { Outline } from '../../../config/variables/outline.js';
import { equal } from '../../../core/compare/equal.js';
import { invalidType, showPath } from '../../../core/errors.js';
import { PARTS } from '../../../core/structure/protocol.js';
import {
  checkSchema,
  segmentsOf,
  type Schema,
  type SchemaIssue,
} from '../../../core/value-checks.js';
import { Dict, revealed } from '../../../core/values/dict.js';
import { shapeOf } from '../../../core/values/shape.js';
import { ABSENT, isPlainObject, type PlainObject } from '../../../core/values/values.js';
import { conversionsIn, defaultsFor, defaultsIn, withInstancesOf } from './conversions.js';
import { refuse } from './invalid-config.js';
import { joined, surveyByJsonSchema, type Survey } from './json-schema.js';
import { outlineOf, surveyByProbing } from './probe.js';
import { unknownKeysIn } from './unknown-keys.js';

// A schema is given what the layers say, and never its own defaults or an override: those are of the
// types that it gives, which need not be those that it takes.

/** A load may run the schema on several states of its layers, and the next load will on the same. */
const RUNS_KEPT = 4;

/**
 * The outline for a load whose files say `given`: that of `schema`, or of the one that `old` was made
 * from. It is `old` if it can be.
 */
export function outlineFor(
  schema: Schema | undefined,
  old: Outline | undefined,
  given: () => Dict,
): Outline | undefined {
  const earlier = old && (conformers.get(old) as LiveSchema | undefined);
  if (schema === undefined && !old) return undefined;
  if (schema === undefined && !earlier) throw needsSchema();
  const live =
    earlier && (schema ?? earlier.schema) === earlier.schema ? earlier : new LiveSchema(schema!);
  const { outline } = live.survey(given);
  if (live === earlier && equal(outline, old)) return old;
  const stored = adopt(outline, undefined, 0, true) as Outline;
  conformers.set(stored, live);
  return stored;
}

/** `config`, which has no overrides, as a load hands it out. @throws `INVALID_CONFIG`, or for a reference */
export function checkedAsLoaded(config: Layer): Layer {
  const { outline, unknown } = config[PARTS]();
  const next = outline ? schemaOf(outline).conform(config, !!unknown) : config;
  checkReferences(next);
  if (unknown && !outline) refuse(unknownKeysIn(config, config[VIEW], undefined));
  return next;
}

/** Holds the overrides of `config` to its schema too. @throws `INVALID_CONFIG` */
export function checkOverrides(config: Layer): void {
  const { outline, unknown } = config[PARTS]();
  if (outline) schemaOf(outline).checkOverrides(config, !!unknown);
  else if (unknown) refuse(unknownKeysIn(config, config[VIEW], undefined));
}

function schemaOf(outline: Outline): LiveSchema {
  const live = conformers.get(outline);
  if (!live) throw needsSchema();
  return live as LiveSchema;
}

class LiveSchema implements Conformer {
  readonly #told: Survey | undefined;
  #runs: (readonly [input: Dict, output: PlainObject])[] = [];

  constructor(readonly schema: Schema) {
    this.#told = surveyByJsonSchema(checkSchema(schema));
  }

  survey(given: () => Dict): Survey {
    return this.#told ?? surveyByProbing(this.schema, given());
  }

  conform(config: Layer, isStrict = false): Layer {
    const { overrides, schemaDefaults: old, converted } = config[PARTS]();
    const plain = config[WITH]({
      overrides: Dict.EMPTY,
      schemaDefaults: undefined,
      converted: undefined,
    });
    const [given, expands] = [mergedOf(plain), !!plain[DERIVED]!.references];
    const { defaults } = this.survey(() => given);

    const bare = expands
      ? plain[WITH]({ schemaDefaults: stored(defaultsFor(defaults, given)) })
      : plain;
    const whole = bare[WITH]({ overrides });
    checkReferences(whole);
    const input = expands ? (valuesFor(given, bare[VIEW], whole[VIEW], overrides) as Dict) : given;
    const output = this.#outputFor(bare, input, isStrict);

    const schemaDefaults = stored(defaultsIn(defaults, given, output, expands), old);
    const merged = mergedOf(bare[WITH]({ schemaDefaults }));
    const made = conversionsIn(input.toObject(), output, merged, converted);
    return config[WITH]({ schemaDefaults, converted: made.size > 0 ? made : undefined });
  }

  #outputFor(config: Layer, input: Dict, isStrict: boolean): PlainObject {
    const { value, issues } = this.#run(config, input);
    refuse(
      isStrict ? this.#unknownKeys(config, input, value) : [],
      problemsIn(config, input, issues),
    );
    if (!isPlainObject(value)) throw invalidType('What the schema gives', 'a plain object', value);
    refuse(omittedIn(config, input, value));

    const same = this.#runs.find(([earlier]) => equal(earlier, input));
    const output = withInstancesOf((same ?? this.#runs[0])?.[1], value, !!same) as PlainObject;
    this.#runs = [[input, output] as const, ...this.#runs.filter((run) => run !== same)].slice(
      0,
      RUNS_KEPT,
    );
    return output;
  }

  /**
   * Where the schema does not take its own result, as one that makes a number of `'5s'`, an override can
   * only be held to the type of the value that it replaces.
   */
  checkOverrides(config: Layer, isStrict: boolean): void {
    const inputOf = (version: Layer): Dict => {
      const given = mergedOf(version[WITH]({ schemaDefaults: undefined }));
      return valuesFor(given, ABSENT, version[DERIVED]!.expanded, ABSENT) as Dict;
    };
    let input = inputOf(config);
    const first = this.#run(config, input);
    const unknown = isStrict ? this.#unknownKeys(config, input, first.value) : [];
    if (first.issues.length === 0) return refuse(unknown);

    const bare = config[WITH]({ overrides: Dict.EMPTY });
    const oneWay = new Set(
      this.#run(bare, bare[VIEW]).issues.map((issue) => sortOf(issue, bare[VIEW])),
    );
    const isExcused = (issue: SchemaIssue): boolean =>
      issue.path?.length ? oneWay.has(sortOf(issue, input)) : false;
    const problems = problemsIn(
      config,
      input,
      first.issues.filter((issue) => !isExcused(issue)),
    );
    refuse(unknown, problems);
    // A schema stops short of its rules across keys while one key is wrong.
    const original = inputOf(bare);
    for (const key of first.issues.map((issue) => outsideArrays(keyOf(issue, input)))) {
      input = writeIn(input, key, readIn(original, key)) as Dict;
    }
    refuse([], problemsIn(config, input, this.#run(config, input).issues));
  }

  #run(config: Layer, input: Dict): { value: unknown; issues: readonly SchemaIssue[] } {
    const result = resultOf(this.schema, input, Secrets.of(secretsOf(config).shown));
    return { value: 'value' in result ? result.value : undefined, issues: result.issues ?? [] };
  }

  /** A schema that does not list its keys knows those that it hands back. */
  #unknownKeys(config: Layer, input: Dict, output: unknown): ConfigProblem[] {
    const outline = config[PARTS]().outline!;
    if (this.#told) return unknownKeysIn(config, input, outline);
    return isPlainObject(output)
      ? unknownKeysIn(config, input, joined([outlineOf(output, () => false), outline]))
      : [];
  }
}

function stored(defaults: PlainObject, old?: Dict): Dict | undefined {
  return Object.keys(defaults).length > 0 ? (adopt(defaults, old) as Dict) : undefined;
}

/** The keys of `given`, with their values in `whole`, or in `bare` where they are overridden. */
function valuesFor(given: unknown, bare: unknown, whole: unknown, overrides: unknown): unknown {
  if (!(given instanceof Dict)) return overrides === ABSENT ? whole : bare;
  return mapChildren(given, (child, step) => {
    const name = step as string;
    const override = overrides instanceof Dict ? overrides.get(name) : overrides;
    return valuesFor(child, childOf(bare, name), childOf(whole, name), override);
  });
}

function problemsIn(config: Layer, input: Dict, issues: readonly SchemaIssue[]): ConfigProblem[] {
  if (issues.length === 0) return [];
  return problemsOf(issues, config[PARTS](), input, Secrets.of(secretsOf(config).shown));
}

function keyOf(issue: SchemaIssue, view: Dict): Steps {
  return withPositions(view, segmentsOf(issue).map(String));
}

/** The same for issues about values of one type at one key, in whichever item. */
function sortOf(issue: SchemaIssue, view: Dict): string {
  const key = keyOf(issue, view);
  const value = revealed(readIn(view, key.map(String)));
  const type =
    shapeOf(value) === 'leaf'
      ? `${typeof value} ${(value as object | null)?.constructor?.name}`
      : shapeOf(value);
  return JSON.stringify([type, ...key.map((step) => (typeof step === 'number' ? 0 : step))]);
}

/** A secret that a snapshot left out must not give way to a default, such as a test password. */
function omittedIn(config: Layer, input: Dict, output: PlainObject): ConfigProblem[] {
  if (!hasOmissions(config[PARTS]())) return [];
  const around = new PartsAround(config[PARTS](), () => undefined);
  const message = 'A snapshot left this secret out. Give it again.';
  return (function visit(value: unknown, path: string[]): ConfigProblem[] {
    if (isPlainObject(value))
      return Object.keys(value).flatMap((name) => visit(value[name], [...path, name]));
    const isFilledIn = value !== undefined && readIn(input, path) === ABSENT;
    return isFilledIn && around.isOmitted(path) ? [{ key: showPath(path), path, message }] : [];
  })(output, []);
}
