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
import { judgeOverrides, type Judge } from './checked-overrides.js';
import {
  conversionsIn,
  defaultsFor,
  defaultsIn,
  withInstancesOf,
  type Likeness,
} from './conversions.js';
import { refuse } from './invalid-config.js';
import { joined, surveyIfTold, type Survey } from './json-schema.js';
import { defaultsByProbing, outlineOf, surveyByProbing } from './probe.js';
import { enteredBy, valuesFor, withCopies } from './schema-input.js';
import { problemsIn, runOn, type Verdict } from './schema-runs.js';
import { outputCheckOf, preprocesses, readingFor, subschemaAt } from './subschemas.js';
import { unknownKeysIn } from './unknown-keys.js';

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
  likeness: Likeness,
): Outline | undefined {
  const earlier = old && (conformers.get(old) as LiveSchema | undefined);
  if (schema === undefined && !old) return undefined;
  if (schema === undefined && !earlier) throw needsSchema();
  const live =
    earlier && (schema ?? earlier.schema) === earlier.schema
      ? earlier
      : new LiveSchema(schema!, likeness);
  const { outline } = live.survey(given);
  if (live === earlier && equal(outline, old)) return old;
  const stored = frozen(outline) as Outline;
  conformers.set(stored, live);
  return stored;
}

/** `config`, which has no overrides, as a load hands it out. @throws `INVALID_CONFIG`, or for a reference */
export function checkedAsLoaded(config: Layer): Layer {
  const { outline, unknown } = config[PARTS]();
  const next = outline ? schemaOf(outline).conform(config, !!unknown) : config;
  checkReferences(next);
  checkStrayNames(next);
  if (unknown && !outline) refuse(unknownKeysIn(config, config[VIEW], undefined));
  return next;
}

/** Holds the overrides of `config` to its schema too. @throws `INVALID_CONFIG` */
export function checkOverrides(config: Layer): void {
  const { outline, unknown } = config[PARTS]();
  if (outline) judgeOverrides(config, schemaOf(outline));
  else if (unknown) refuse(unknownKeysIn(config, config[VIEW], undefined));
}

function schemaOf(outline: Outline): LiveSchema {
  const live = conformers.get(outline);
  if (!live) throw needsSchema();
  return live as LiveSchema;
}

class LiveSchema implements Conformer, Judge {
  readonly #told: Survey | undefined;
  #runs: (readonly [input: Dict, output: PlainObject])[] = [];
  #outline: Outline | undefined;
  /** For each key that has been given text, its schema if that takes any input. */
  readonly #subschemas = new Map<string, Schema | undefined>();
  lists: Conformer['lists'] = [];

  constructor(
    readonly schema: Schema,
    private readonly likeness: Likeness,
  ) {
    this.#told = surveyIfTold(checkSchema(schema));
  }

  survey(given: () => Dict): Survey {
    const survey = this.#told ?? surveyByProbing(this.schema, given());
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
    const defaults = this.#told ? this.#told.defaults : defaultsByProbing(this.schema, given);
    const bare = expands
      ? plain[WITH]({ schemaDefaults: stored(defaultsFor(defaults, given)) })
      : plain;
    const whole = bare[WITH]({ overrides });
    checkReferences(whole);

    const { overrides: skipped, copies } = withCopies(config);
    const keys = this.#withSections(plain);
    const input = expands ? (valuesFor(keys, bare[VIEW], whole[VIEW], skipped) as Dict) : keys;
    const output = this.#outputFor(bare, input, isStrict);

    const schemaDefaults = stored(defaultsIn(defaults, given, output, expands), old);
    const merged = mergedOf(bare[WITH]({ schemaDefaults }));
    const all = conversionsIn(input.toObject(), output, merged, converted);
    const made = copies.reduce((rest, key) => pruned(rest, key), all);
    return config[WITH]({ schemaDefaults, converted: made.size > 0 ? made : undefined });
  }

  inputOf(config: Layer): Dict {
    const { schemaDefaults, overrides } = config[PARTS]();
    const plain = config[WITH]({ schemaDefaults: undefined });
    let keys;
    if (this.#told) {
      keys = this.#withSections(plain);
    } else {
      const given = mergedOf(plain[WITH]({ overrides: Dict.EMPTY }));
      keys = mergedOf(
        config[WITH]({ schemaDefaults: enteredBy(overrides, schemaDefaults, given) }),
      );
    }
    return valuesFor(keys, ABSENT, config[DERIVED]!.expanded, ABSENT) as Dict;
  }

  run(config: Layer, input: Dict): Verdict {
    return runOn(this.schema, config, input);
  }

  problems(config: Layer, input: Dict, issues: readonly SchemaIssue[]): ConfigProblem[] {
    return problemsIn(config, input, issues, !!this.#told);
  }

  /** A schema that does not list its keys knows those that it hands back. */
  unknownKeys(config: Layer, input: Dict, output: unknown): ConfigProblem[] {
    const outline = config[PARTS]().outline!;
    if (this.#told) return unknownKeysIn(config, input, outline);
    return isPlainObject(output)
      ? unknownKeysIn(config, input, joined([outlineOf(output, () => false), outline]))
      : [];
  }

  /**
   * The layers of `config` merged over the defaults of the sections that they give. A schema would drop
   * such a default whole, though one variable had set one key in it.
   */
  #withSections(config: Layer): Dict {
    const given = mergedOf(config);
    const beneath = (this.#told?.sections ?? []).reduce<unknown>((all, [key, value]) => {
      const section = readIn(given, key);
      if (!(section instanceof Dict)) return all;
      const nested = key.reduceRight(
        (inner, name) => ({ [name]: inner }),
        defaultsFor(value, section),
      );
      return deepMerge(nested, all, byStrategy('replace'));
    }, {});
    return mergedOf(config[WITH]({ schemaDefaults: stored(beneath as PlainObject) }));
  }

  #outputFor(config: Layer, input: Dict, isStrict: boolean): PlainObject {
    const { value, issues } = this.run(config, input);
    refuse(
      isStrict ? this.unknownKeys(config, input, value) : [],
      this.problems(config, input, issues),
    );
    if (!isPlainObject(value)) throw invalidType('What the schema gives', 'a plain object', value);
    refuse(omittedIn(config, input, value));

    const same = this.#runs.find(([earlier]) => equal(earlier, input));
    const output = withInstancesOf(
      (same ?? this.#runs[0])?.[1],
      value,
      !!same,
      this.likeness,
    ) as PlainObject;
    const others = this.#runs.filter((run) => run !== same).slice(0, RUNS_KEPT - 1);
    this.#runs = [[input, output], ...others];
    return output;
  }
}

function listsIn(value: unknown, key: Segments): Conformer['lists'] {
  if (Array.isArray(value)) return [[key, value]];
  const entries = isPlainObject(value) ? Object.entries(value) : [];
  return entries.flatMap(([name, inner]) => listsIn(inner, [...key, name]));
}

function stored(defaults: PlainObject, old?: Dict): Dict | undefined {
  return Object.keys(defaults).length > 0 ? (adopt(defaults, old) as Dict) : undefined;
}

/** A secret that a snapshot left out must not give way to a default, such as a test password. */
function omittedIn(config: Layer, input: Dict, output: PlainObject): ConfigProblem[] {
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
