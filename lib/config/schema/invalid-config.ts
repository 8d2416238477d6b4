import { showOrigin } from '../layers/explain.js';
import type { ConfigProblem } from '../problems.js';
import { scopesError } from '../../core/errors.js';

/** A message of thousands of lines helps nobody, and `problems` has them all. */
const MOST_LINES = 100;

/** Throws one `INVALID_CONFIG` if there are any problems. Of those with one key, `unknown` ones stand. */
export function refuse(
  unknown: readonly ConfigProblem[],
  others: readonly ConfigProblem[] = [],
): void {
  const told = new Set(unknown.map(({ key }) => key));
  const problems = [...others.filter(({ key }) => !told.has(key)), ...unknown];
  if (problems.length === 0) return;
  const lines = problems.slice(0, MOST_LINES).map(({ key, message, origin }) => {
    const where = !origin || origin.variable === key ? [] : [showOrigin(origin)];
    const variable = origin?.file && origin.variable ? [origin.variable] : [];
    return [...where, ...variable, key, message.replaceAll('\n', ' ')].join(': ');
  });
  if (problems.length > MOST_LINES) lines.push(`… and ${problems.length - MOST_LINES} more.`);
  const heading = `The config has ${problems.length === 1 ? 'a problem' : `${problems.length} problems`}.`;
  const { file, line } = problems[0]!.origin ?? {};
  throw scopesError('INVALID_CONFIG', [heading, ...lines.map((line) => `  ${line}`)], {
    problems,
    ...(file !== undefined && { file }),
    ...(line !== undefined && { line }),
  });
}
