import { mergedOf, VIEW, type Layer } from '../config-parts.js';
import type { Steps } from '../keys/keys.js';
import { readIn } from '../keys/stored-values.js';
import { originsIn, showOrigin } from '../layers/explain.js';
import { problemsOf, resultOf, type ConfigProblem } from '../problems.js';
import { maskOf } from '../references/built-secrets.js';
import { isTemplate } from '../references/templates.js';
import { outlineAt } from '../variables/outline.js';
import { reworded, ScopesError, showPath } from '../../core/errors.js';
import { PARTS } from '../../core/structure/protocol.js';
import type { Schema, SchemaIssue } from '../../core/value-checks.js';
import { Dict } from '../../core/values/dict.js';
import { throwIfProblems } from './invalid-config.js';

/** The result of one run. Some libraries return a value even if there are issues. */
export interface RunResult {
  readonly value: unknown;
  readonly issues: readonly SchemaIssue[];
}

/** Runs `schema` on `input`, made from `config`. If it throws, the error names the key at fault. */
export function runOn(schema: Schema, config: Layer, input: Dict): RunResult {
  const secrets = maskOf(config);
  try {
    const result = resultOf(schema, input, secrets);
    return { value: 'value' in result ? result.value : undefined, issues: result.issues ?? [] };
  } catch (error) {
    const path = keyThatThrows(input, (part) => resultOf(schema, part, secrets));
    const origin = path.length > 0 && originsIn(config[PARTS](), config[VIEW])(path);
    if (!origin) throw error;
    const [key, words] = [showPath(path), String((error as Error | undefined)?.message ?? error)];
    if (error instanceof ScopesError) {
      throw reworded(error, `${showOrigin(origin)}: ${key}: ${words}`);
    }
    throwIfProblems([], [{ key, path, message: `The schema threw: ${words}`, origin }]);
    throw error;
  }
}

/** The innermost key of `input` that makes `run` throw when it is passed that key alone. */
function keyThatThrows(input: Dict, run: (part: Dict) => unknown): string[] {
  const throws = (path: readonly string[], value: unknown): boolean => {
    try {
      run(path.reduceRight((inner, name) => Dict.EMPTY.set(name, inner), value) as Dict);
      return false;
    } catch {
      return true;
    }
  };
  const path: string[] = [];
  for (let node: unknown = input; node instanceof Dict && !throws(path, Dict.EMPTY);) {
    const section: Dict = node;
    const name = section.keys().find((one) => throws([...path, one], section.get(one)));
    if (name === undefined) break;
    path.push(name);
    node = section.get(name);
  }
  return path;
}

/** Turns the schema's `issues` into problems, and adds a hint where the likely cause is known. */
export function problemsIn(
  config: Layer,
  input: Dict,
  issues: readonly SchemaIssue[],
  isInspected: boolean,
): ConfigProblem[] {
  if (issues.length === 0) return [];
  const parts = config[PARTS]();
  const hintFor = (path: Steps, isVariable: boolean): string => {
    const value = readIn(mergedOf(config), path.map(String));
    if (!parts.expand && !isVariable && isTemplate(value))
      return 'to expand references, give the option expand';
    if (isVariable && value === '') return 'the variable is empty; fill it in, or do not set it';
    if (!isVariable || isInspected || typeof value !== 'string') return '';
    return outlineAt(parts.outline, path)?.types
      ? ''
      : 'the schema tells no type for this key, so it is text; let it coerce, or offer Standard JSON Schema';
  };
  return problemsOf(issues, parts, input, maskOf(config)).map((problem) => {
    const hint = hintFor(problem.path, problem.origin?.variable !== undefined);
    return hint ? { ...problem, message: `${problem.message} (${hint})` } : problem;
  });
}
