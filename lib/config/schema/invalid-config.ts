import { showOrigin } from '../layers/explain.js';
import type { ConfigProblem } from '../problems.js';
import { scopesError } from '../../core/errors.js';

/** The most problems that the message lists. The error's field `problems` has them all. */
const MAX_LINES = 100;

/**
 * Throws one `INVALID_CONFIG` for all the problems, if there are any. A key that is reported as
 * `unknown` is not reported again by `others`.
 */
export function throwIfProblems(
  unknown: readonly ConfigProblem[],
  others: readonly ConfigProblem[] = [],
): void {
  const unknownKeys = new Set(unknown.map(({ key }) => key));
  const problems = [...others.filter(({ key }) => !unknownKeys.has(key)), ...unknown];
  if (problems.length === 0) return;
  const lines = problems.slice(0, MAX_LINES).map(({ key, message, origin }) => {
    const where = !origin || origin.variable === key ? [] : [showOrigin(origin)];
    const variable = origin?.file && origin.variable ? [origin.variable] : [];
    return [...where, ...variable, key, message.replaceAll('\n', ' ')].join(': ');
  });
  if (problems.length > MAX_LINES) lines.push(`… and ${problems.length - MAX_LINES} more.`);
  const heading = `The config has ${problems.length === 1 ? 'a problem' : `${problems.length} problems`}.`;
  const { file, line } = problems[0]!.origin ?? {};
  throw scopesError('INVALID_CONFIG', [heading, ...lines.map((line) => `  ${line}`)], {
    problems,
    ...(file !== undefined && { file }),
    ...(line !== undefined && { line }),
  });
}
