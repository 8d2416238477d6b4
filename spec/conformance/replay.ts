import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { differences } from './differences';

const folder = process.env.CONFORMANCE_DIR ?? join(__dirname, 'data');

/**
 * Declares the test that replays `<file>.jsonl`. `check` gets each line and asserts on it. Lines
 * that a deliberate difference applies to are counted and left out.
 */
export function replay(file, check) {
  test(`${file} replays`, () => {
    const lines = readFileSync(join(folder, `${file}.jsonl`), 'utf8')
      .trim()
      .split('\n');
    const rules = differences.filter((difference) => difference.file === file);
    const skipped = new Map(rules.map((rule) => [rule, 0]));
    const failures = [];
    lines.forEach((line, index) => {
      const recorded = JSON.parse(line);
      const rule = rules.find(({ applies }) => applies(recorded));
      if (rule) return skipped.set(rule, skipped.get(rule) + 1);
      try {
        check(recorded);
      } catch (error) {
        failures.push(`line ${index + 1}: ${line.slice(0, 300)}\n${error.message}`);
      }
    });
    const counts = [...skipped].map(([{ rule }, count]) => `; skipped ${count} (${rule})`);
    process.stdout.write(`${file}: ${lines.length} cases${counts.join('') || '; none skipped'}\n`);
    if (failures.length > 0) {
      throw new Error(`${failures.length} cases differ.\n\n${failures.slice(0, 10).join('\n\n')}`);
    }
    expect([...skipped.values()].reduce((a, b) => a + b, 0)).toBeLessThan(lines.length / 100);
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
