import { DERIVED, mergedOf, VIEW, WITH, type Layer } from '../config-parts.js';
import { conformers, type Conformer } from '../conformers.js';
import type { Segments, Steps } from '../keys/keys.js';
import { adopt, frozen, pruned, readIn } from '../keys/stored-values.js';
import type { ConfigProblem } from '../problems.js';
import { checkStrayNames } from '../references/stray-names.js';
import { PartsAround } from '../references/surroundings.js';
import { hasOmissions } from '../secrets/omitted.js';
import { checkReferences, needsSchema } from '../settle.js';
import { equal } from '../../core/compare/equal.js';
import { invalidType, showPath } from '../../core/errors.js';
import { PARTS } from '../../core/structure/protocol.js';
import {
  checkSchema,
  runSchema,
  segmentsOf,
  type Schema,
  type SchemaIssue,
} from '../../core/value-checks.js';
import { byStrategy, deepMerge } from '../../core/values/deep-merge.js';
import { Dict, revealed } from '../../core/values/dict.js';
import { ABSENT, isPlainObject, type PlainObject } from '../../core/values/values.js';
import type { Reading } from '../variables/from-text.js';
import { outlineAt, type Outline } from '../variables/outline.js';
import { validateOverrides, type SchemaRunner } from './checked-overrides.js';
import {
  conversionsIn,
  missingDefaults,
  schemaDefaultsFrom,
  withInstancesOf,
  type InstanceComparer,
} from './conversions.js';
import { throwIfProblems } from './invalid-config.js';
import { mergeOutlines, surveyByInspecting, type Survey } from './json-schema.js';
import { defaultsByProbing, outlineOf, surveyByProbing } from './probe.js';
import { defaultsAroundOverrides, inputValues, overridesAndCopies } from './schema-input.js';
import { problemsIn, runOn, type RunResult } from './schema-runs.js';
import { outputCheckOf, preprocesses, readingFor, subschemaAt } from './subschemas.js';
import { unknownKeysIn } from './unknown-keys.js';

// Runs a Standard Schema on a config, and stores the result in two parts: `schemaDefaults`, which
// lies beneath all layers, and `converted`, which goes over them. Only a load imports this file.
// Later edits reach the schema through `conformers`, by the config's outline.

/**
 * How many recent runs are kept, so that their class instances can be reused. One load may run the
 * schema on several states of its layers, and the next load will go through the same states.
 */
const RUNS_KEPT = 4;

/**
 * The outline for a load: that of `schema`, or if none is given, of the schema behind the `old`
 * outline. Returns `old` itself if nothing changed. `given` returns the merged defaults and files,
 * which are needed only for a schema that has to be probed.
 */
export function outlineFor(
  schema: Schema | undefined,
  old: Outline | undefined,
  given: () => Dict,
  comparer: InstanceComparer,
): Outline | undefined {
  const earlier = old && (conformers.get(old) as LiveSchema | undefined);
  if (schema === undefined && !old) return undefined;
  if (schema === undefined && !earlier) throw needsSchema();
  const live =
    earlier && (schema ?? earlier.schema) === earlier.schema
      ? earlier
      : new LiveSchema(schema!, comparer);
  const { outline } = live.survey(given);
  if (live === earlier && equal(outline, old)) return old;
  const stored = frozen(outline) as Outline;
  conformers.set(stored, live);
  return stored;
}

/**
 * Applies the schema to `config`, which has no overrides, and makes the other checks of a load.
 *
 * @throws `INVALID_CONFIG`, or the error of a broken reference.
 */
export function checkLoaded(config: Layer): Layer {
  const { outline, unknown } = config[PARTS]();
  const next = outline ? schemaOf(outline).conform(config, !!unknown) : config;
  checkReferences(next);
  checkStrayNames(next);
  if (unknown && !outline) throwIfProblems(unknownKeysIn(config, config[VIEW], undefined));
  return next;
}

/** Checks the overrides of `config` against its schema. @throws `INVALID_CONFIG` */
export function checkOverrides(config: Layer): void {
  const { outline, unknown } = config[PARTS]();
  if (outline) validateOverrides(config, schemaOf(outline));
  else if (unknown) throwIfProblems(unknownKeysIn(config, config[VIEW], undefined));
}

function schemaOf(outline: Outline): LiveSchema {
  const live = conformers.get(outline);
  if (!live) throw needsSchema();
  return live as LiveSchema;
}

/** A schema, together with what has been learnt about it. */
class LiveSchema implements Conformer, SchemaRunner {
  /** The survey from inspecting the schema, or `undefined` if the schema has to be probed. */
  readonly #inspected: Survey | undefined;
  #runs: (readonly [input: Dict, output: PlainObject])[] = [];
  #outline: Outline | undefined;
  /**
   * A cache, by key: the key's subschema if that converts text itself, and otherwise `undefined`.
   */
  readonly #subschemas = new Map<string, Schema | undefined>();
  lists: Conformer['lists'] = [];

  constructor(
    readonly schema: Schema,
    private readonly comparer: InstanceComparer,
  ) {
    this.#inspected = surveyByInspecting(checkSchema(schema));
  }

  survey(given: () => Dict): Survey {
    const survey = this.#inspected ?? surveyByProbing(this.schema, given());
    const { defaults, sections = [[[], defaults]] } = survey;
    this.lists = sections.flatMap(([key, value]) => listsIn(value, key));
    this.#outline = survey.outline;
    return survey;
  }

  read(key: Steps, text: string, usual: Reading): Reading {
    const id = JSON.stringify(key);
    if (!this.#subschemas.has(id)) {
      const schema = subschemaAt(this.schema, key);
      const takesAny = schema && (!outlineAt(this.#outline, key)?.types || preprocesses(schema));
      this.#subschemas.set(id, takesAny ? schema : undefined);
    }
    const schema = this.#subschemas.get(id);
    return schema ? readingFor(schema, text, usual) : usual;
  }

  outputIssues(key: Steps, value: unknown): SchemaIssue[] {
    const schema = subschemaAt(this.schema, key);
    const check = schema && outputCheckOf(schema);
    const { issues = [] } = check ? runSchema(check, revealed(value)) : {};
    return Array.from(issues, (issue) => ({
      message: issue.message,
      path: [...key, ...segmentsOf(issue)],
    }));
  }

  conform(config: Layer, isStrict = false): Layer {
    const { overrides, schemaDefaults: old, converted } = config[PARTS]();
    const plain = config[WITH]({
      overrides: Dict.EMPTY,
      schemaDefaults: undefined,
      converted: undefined,
    });
    const [given, expands] = [mergedOf(plain), !!plain[DERIVED]!.references];
    const defaults = this.#inspected
      ? this.#inspected.defaults
      : defaultsByProbing(this.schema, given);
    // References may read the schema's defaults, so those go in before the schema runs.
    const bare = expands
      ? plain[WITH]({ schemaDefaults: stored(missingDefaults(defaults, given)) })
      : plain;
    const whole = bare[WITH]({ overrides });
    checkReferences(whole);

    const { overrides: skipped, copies } = overridesAndCopies(config);
    const keys = this.#withSectionDefaults(plain);
    const input = expands ? (inputValues(keys, bare[VIEW], whole[VIEW], skipped) as Dict) : keys;
    // `bare` has no overrides, so a problem is blamed on the layer that gave the value.
    const output = this.#outputFor(bare, input, isStrict);

    const schemaDefaults = stored(schemaDefaultsFrom(defaults, given, output, expands), old);
    const merged = mergedOf(bare[WITH]({ schemaDefaults }));
    const all = conversionsIn(input.toObject(), output, merged, converted);
    const made = copies.reduce((rest, key) => pruned(rest, key), all);
    return config[WITH]({ schemaDefaults, converted: made.size > 0 ? made : undefined });
  }

  inputOf(config: Layer): Dict {
    const { schemaDefaults, overrides } = config[PARTS]();
    const plain = config[WITH]({ schemaDefaults: undefined });
    let keys;
    if (this.#inspected) {
      keys = this.#withSectionDefaults(plain);
    } else {
      const given = mergedOf(plain[WITH]({ overrides: Dict.EMPTY }));
      keys = mergedOf(
        config[WITH]({ schemaDefaults: defaultsAroundOverrides(overrides, schemaDefaults, given) }),
      );
    }
    return inputValues(keys, ABSENT, config[DERIVED]!.expanded, ABSENT) as Dict;
  }

  run(config: Layer, input: Dict): RunResult {
    return runOn(this.schema, config, input);
  }

  problems(config: Layer, input: Dict, issues: readonly SchemaIssue[]): ConfigProblem[] {
    return problemsIn(config, input, issues, !!this.#inspected);
  }

  /** For a probed schema, a key also counts as known if it is in the schema's `output`. */
  unknownKeys(config: Layer, input: Dict, output: unknown): ConfigProblem[] {
    const outline = config[PARTS]().outline!;
    if (this.#inspected) return unknownKeysIn(config, input, outline);
    return isPlainObject(output)
      ? unknownKeysIn(config, input, mergeOutlines([outlineOf(output, () => false), outline]))
      : [];
  }

  /**
   * The layers of `config`, merged over the schema's default for each section that they set a key
   * in. Given `{ db: { port } }`, the schema by itself would ignore its default for `db`, and so
   * lose the default `db.host`.
   */
  #withSectionDefaults(config: Layer): Dict {
    const given = mergedOf(config);
    const beneath = (this.#inspected?.sections ?? []).reduce<unknown>((all, [key, value]) => {
      const section = readIn(given, key);
      if (!(section instanceof Dict)) return all;
      const nested = key.reduceRight(
        (inner, name) => ({ [name]: inner }),
        missingDefaults(value, section),
      );
      return deepMerge(nested, all, byStrategy('replace'));
    }, {});
    return mergedOf(config[WITH]({ schemaDefaults: stored(beneath as PlainObject) }));
  }

  /** Runs the schema and throws for any problem. Reuses the class instances of earlier runs. */
  #outputFor(config: Layer, input: Dict, isStrict: boolean): PlainObject {
    const { value, issues } = this.run(config, input);
    throwIfProblems(
      isStrict ? this.unknownKeys(config, input, value) : [],
      this.problems(config, input, issues),
    );
    if (!isPlainObject(value)) throw invalidType('What the schema gives', 'a plain object', value);
    throwIfProblems(defaultedSecrets(config, input, value));

    const same = this.#runs.find(([earlier]) => equal(earlier, input));
    const output = withInstancesOf(
      (same ?? this.#runs[0])?.[1],
      value,
      !!same,
      this.comparer,
    ) as PlainObject;
    const others = this.#runs.filter((run) => run !== same).slice(0, RUNS_KEPT - 1);
    this.#runs = [[input, output], ...others];
    return output;
  }
}

/** The arrays in `value`, each with its key. */
function listsIn(value: unknown, key: Segments): Conformer['lists'] {
  if (Array.isArray(value)) return [[key, value]];
  const entries = isPlainObject(value) ? Object.entries(value) : [];
  return entries.flatMap(([name, inner]) => listsIn(inner, [...key, name]));
}

function stored(defaults: PlainObject, old?: Dict): Dict | undefined {
  return Object.keys(defaults).length > 0 ? (adopt(defaults, old) as Dict) : undefined;
}

/**
 * A problem for each secret that a snapshot left out and that the schema then filled in with its
 * default, which may be a test password.
 */
function defaultedSecrets(config: Layer, input: Dict, output: PlainObject): ConfigProblem[] {
  if (!hasOmissions(config[PARTS]())) return [];
  const around = new PartsAround(config[PARTS]());
  const message = 'A snapshot left this secret out. Give it again.';
  return (function visit(value: unknown, path: string[]): ConfigProblem[] {
    if (isPlainObject(value))
      return Object.keys(value).flatMap((name) => visit(value[name], [...path, name]));
    const isFilledIn = value !== undefined && readIn(input, path) === ABSENT;
    return isFilledIn && around.isOmitted(path) ? [{ key: showPath(path), path, message }] : [];
  })(output, []);
}
