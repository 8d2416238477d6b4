import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { differences } from './differences';

const folder = process.env.CONFORMANCE_DIR ?? join(__dirname, 'data');

/**
 * Declares the test that replays `<file>.jsonl`. `check` gets each line and asserts on it. It makes
 * up for a deliberate difference only where `reshapes(rule)` says so, and a case counts for a rule
 * if it fails once that rule alone is withheld.
 */
export function replay(file, check) {
  const rules = Object.keys(differences).filter((rule) => differences[rule].includes(file));

  function failureOf(line, withheld?) {
    const reshapes = (rule) => {
      if (!rules.includes(rule)) throw new Error(`differences.ts has no ${rule} for ${file}.`);
      return rule !== withheld;
    };
    try {
      check(JSON.parse(line), reshapes);
    } catch (error) {
      return error;
    }
  }

  test(`${file} replays`, () => {
    const lines = readFileSync(join(folder, `${file}.jsonl`), 'utf8')
      .trim()
      .split('\n');
    const failures = lines.flatMap((line, index) => {
      const error = failureOf(line);
      return error ? `line ${index + 1}: ${line.slice(0, 300)}\n${error.message}` : [];
    });
    if (failures.length > 0) {
      throw new Error(`${failures.length} cases differ.\n\n${failures.slice(0, 10).join('\n\n')}`);
    }

    const byRule = rules.map((rule) => lines.filter((line) => failureOf(line, rule)));
    const affected = new Set(byRule.flat());
    const reshaped = lines.filter((line) => affected.has(line)).length;
    const counts = rules.map((rule, at) => `  ${rule}: ${byRule[at].length}\n`).join('');
    process.stdout.write(
      `${file}: ${lines.length} cases, 0 skipped, ${reshaped} reshaped\n${counts}`,
    );
  });
}

/** What `action` gives, in the shape of a recording: `{ expect }`, or `{ error }` by `labels[code]`. */
export function outcome(action, labels = {}) {
  try {
    return { expect: action() ?? null };
  } catch (error) {
    if (!Object.hasOwn(labels, error.code)) throw error;
    return { error: labels[error.code] };
  }
}

/** The `expect` or `error` of a recorded step, to compare with {@link outcome}. */
export function recordedOutcome(step) {
  return 'error' in step ? { error: step.error } : { expect: step.expect };
}
