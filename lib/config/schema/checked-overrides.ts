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
import { throwIfProblems } from './invalid-config.js';
import type { RunResult } from './schema-runs.js';

/** What `validateOverrides` needs of a schema. */
export interface SchemaRunner {
  run(config: Layer, input: Dict): RunResult;
  problems(config: Layer, input: Dict, issues: readonly SchemaIssue[]): ConfigProblem[];
  unknownKeys(config: Layer, input: Dict, output: unknown): ConfigProblem[];
  /**
   * The issues from the checks after the transform at `key`, if the library exposes those checks.
   */
  outputIssues(key: Steps, value: unknown): SchemaIssue[];
  /** The schema's input for `config`, with the overrides included. */
  inputOf(config: Layer): Dict;
}

/**
 * Refuses overrides that the schema rejects, or would convert to another type.
 *
 * A *one-way* transform, such as one from `'5s'` to `5000`, rejects its own output, and so would
 * reject every override. At such a key the override must instead have the type of the value that it
 * replaces, and pass the checks that follow the transform.
 *
 * @throws `INVALID_CONFIG`
 */
export function validateOverrides(config: Layer, runner: SchemaRunner): void {
  const input = runner.inputOf(config);
  const { value, issues } = runner.run(config, input);
  const unknown = config[PARTS]().unknown ? runner.unknownKeys(config, input, value) : [];
  if (issues.length === 0) return throwIfProblems(unknown, typeProblems(config, value));

  // An issue that the schema also has with its own output comes from a one-way transform.
  const bare = config[WITH]({ overrides: Dict.EMPTY });
  const oneWay = new Set(
    runner.run(bare, bare[VIEW]).issues.map((issue) => signatureOf(issue, bare[VIEW])),
  );
  const real = issues.filter(
    (issue) => !issue.path?.length || !oneWay.has(signatureOf(issue, input)),
  );
  const keys = issues.filter((issue) => !real.includes(issue)).map((issue) => keyOf(issue, input));
  const afterTransform = [...new Map(keys.map((key) => [showPath(key), key])).values()]
    .filter((key) => touches(config[PARTS]().overrides, key))
    .flatMap((key) => runner.outputIssues(key, readIn(input, key.map(String))));
  throwIfProblems(unknown, runner.problems(config, input, [...real, ...afterTransform]));

  // A schema skips its rules across keys while any key is invalid. So run it again, with the
  // layers' own values at the one-way keys.
  const original = runner.inputOf(bare);
  const excused = keys.map(outsideArrays);
  const valid = excused.reduce(
    (all, key) => writeIn(all, key, readIn(original, key)) as Dict,
    input,
  );
  const second = runner.run(config, valid);
  throwIfProblems([], runner.problems(config, valid, second.issues));
  const rest = excused.reduce((all, key) => writeIn(all, key, ABSENT), second.value);
  throwIfProblems([], typeProblems(config, rest));
}

/**
 * A problem wherever the settings lack a key of the schema's `output`, or an override has another
 * type than `output` has there. An override gets no defaults and is never converted.
 */
function typeProblems(config: Layer, output: unknown): ConfigProblem[] {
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

/**
 * A text that two issues share if they have the same key, array indexes aside, and type of value.
 */
function signatureOf(issue: SchemaIssue, view: Dict): string {
  const key = keyOf(issue, view);
  const steps = key.map((step) => (typeof step === 'number' ? 0 : step));
  return JSON.stringify([typeOf(readIn(view, key.map(String))), ...steps]);
}

function typeOf(value: unknown): string {
  if (!isReference(value)) return value === null ? 'null' : typeof value;
  return shapeOf(value) === 'leaf' ? value.constructor?.name : shapeOf(value);
}
