import { VIEW, WITH, type Layer } from '../config-parts.js';
import { outsideArrays, type Steps } from '../keys/keys.js';
import { childOf, mapChildren, readIn, withPositions, writeIn } from '../keys/stored-values.js';
import { originsIn } from '../layers/explain.js';
import { touches } from '../layers/overrides.js';
import type { ConfigProblem } from '../problems.js';
import { showPath } from '../../core/errors.js';
import { PARTS } from '../../core/structure/protocol.js';
import { segmentsOf, type SchemaIssue } from '../../core/value-checks.js';
import { Dict } from '../../core/values/dict.js';
import { shapeOf } from '../../core/values/shape.js';
import { ABSENT, isReference } from '../../core/values/values.js';
import { refuse } from './invalid-config.js';
import type { Verdict } from './schema-runs.js';

/** What checking needs of a schema. */
export interface Judge {
  run(config: Layer, input: Dict): Verdict;
  problems(config: Layer, input: Dict, issues: readonly SchemaIssue[]): ConfigProblem[];
  unknownKeys(config: Layer, input: Dict, output: unknown): ConfigProblem[];
  /**
   * What the checks after a transform at `key` say of `value`, as far as the schema's library shows
   * them.
   */
  outputIssues(key: Steps, value: unknown): SchemaIssue[];
  /** The settings of `config` with its overrides, as the schema is to be given them. */
  inputOf(config: Layer): Dict;
}

/**
 * Refuses overrides that the schema does not take, or would give back as another type. Where it does not
 * take its own result, as one that makes a number of `'5s'`, an override is held to the type of the value
 * that it replaces, and to the checks that follow the transform.
 *
 * @throws `INVALID_CONFIG`
 */
export function judgeOverrides(config: Layer, judge: Judge): void {
  let input = judge.inputOf(config);
  let verdict = judge.run(config, input);
  const unknown = config[PARTS]().unknown ? judge.unknownKeys(config, input, verdict.value) : [];
  if (verdict.issues.length > 0) {
    const bare = config[WITH]({ overrides: Dict.EMPTY });
    const oneWay = new Set(
      judge.run(bare, bare[VIEW]).issues.map((issue) => sortOf(issue, bare[VIEW])),
    );
    const real = verdict.issues.filter(
      (issue) => !issue.path?.length || !oneWay.has(sortOf(issue, input)),
    );
    const keys = verdict.issues
      .filter((issue) => !real.includes(issue))
      .map((issue) => keyOf(issue, input));
    const afterwards = [...new Map(keys.map((key) => [showPath(key), key])).values()]
      .filter((key) => touches(config[PARTS]().overrides, key))
      .flatMap((key) => judge.outputIssues(key, readIn(input, key.map(String))));
    refuse(unknown, judge.problems(config, input, [...real, ...afterwards]));
    // A schema stops short of its rules across keys while one key is wrong.
    const original = judge.inputOf(bare);
    const excused = verdict.issues.map((issue) => outsideArrays(keyOf(issue, input)));
    input = excused.reduce((all, key) => writeIn(all, key, readIn(original, key)) as Dict, input);
    verdict = judge.run(config, input);
    refuse([], judge.problems(config, input, verdict.issues));
    const rest = excused.reduce((all, key) => writeIn(all, key, ABSENT), verdict.value);
    return refuse([], untrueTypes(config, rest));
  }
  refuse(unknown, untrueTypes(config, verdict.value));
}

/** An override reads back as written, so it has to be whole, and of the type that `output` has. */
function untrueTypes(config: Layer, output: unknown): ConfigProblem[] {
  const { overrides } = config[PARTS]();
  const originOf = originsIn(config[PARTS]());
  const problems: ConfigProblem[] = [];
  (function visit(wanted: unknown, read: unknown, path: Steps): unknown {
    if (read === ABSENT ? wanted === undefined : !touches(overrides, path)) return wanted;
    if (typeOf(wanted) === typeOf(read)) {
      return mapChildren(wanted, (child, step) =>
        visit(child, childOf(read, String(step)), [...path, step]),
      );
    }
    const message =
      read === ABSENT
        ? 'It would be absent, since an override gets no default. Set it too.'
        : `An override is not converted, so it must be of the type that the schema gives: ${typeOf(wanted)}.`;
    const origin = originOf(path.map(String));
    problems.push({ key: showPath(path), path, message, ...(origin && { origin }) });
    return wanted;
  })(output, config[VIEW], []);
  return problems;
}

function keyOf(issue: SchemaIssue, view: Dict): Steps {
  return withPositions(view, segmentsOf(issue).map(String));
}

/** The same for issues about values of one type at one key, in whichever item. */
function sortOf(issue: SchemaIssue, view: Dict): string {
  const key = keyOf(issue, view);
  const steps = key.map((step) => (typeof step === 'number' ? 0 : step));
  return JSON.stringify([typeOf(readIn(view, key.map(String))), ...steps]);
}

function typeOf(value: unknown): string {
  if (!isReference(value)) return value === null ? 'null' : typeof value;
  return shapeOf(value) === 'leaf' ? value.constructor?.name : shapeOf(value);
}
