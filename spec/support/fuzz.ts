import { spawnSync } from 'node:child_process';
import fc from 'fast-check';
import { projectRoot } from './child';

/** A mutation that would make a text longer than this is skipped. */
const LONGEST = 200_000;

/** How many inputs one process is given. */
const BATCH = 2000;

// Each takes the three parts into which a stretch cuts the text, and gives the new text.
const MUTATIONS = {
  cut: (before, _, after) => before + after,
  truncate: (before) => before,
  insert: (before, stretch, after, { token }) => before + token + stretch + after,
  replace: (before, _, after, { token }) => before + token + after,
  splice: (before, _, after, { other, at, length }) =>
    before + other.slice(at % (other.length + 1)).slice(0, length * 4) + after,
  swap: (before, stretch, after, { length }) =>
    before + after.slice(0, length) + stretch + after.slice(length),
  repeat: (before, stretch, after, { times }) => before + stretch.repeat(times) + after,
  flood: (before, stretch, after, { token, times }) =>
    before + token.repeat(times) + stretch + after,
};

/**
 * An arbitrary of damaged texts: one of the valid `texts` after a few mutations, some of which put in
 * one of `tokens`. Draw from it with `fc.sample(…, runs(count))`, which follows `FC_SEED` and `FC_RUNS`.
 */
export function mutationsOf(texts, tokens) {
  const position = fc.noBias(fc.nat());
  const mutation = fc.record({
    mutate: fc.constantFrom(...Object.values(MUTATIONS)),
    start: position,
    width: fc.constantFrom(0, 1, 1, 2, 3, 5, 8, 20, 60),
    token: fc.constantFrom(...tokens),
    other: fc.constantFrom(...texts),
    at: position,
    length: fc.integer({ min: 1, max: 20 }),
    times: fc.constantFrom(2, 2, 2, 3, 3, 10, 70, 300, 10_000),
  });
  return fc
    .tuple(fc.constantFrom(...texts), fc.array(mutation, { minLength: 1, maxLength: 4 }))
    .map(([text, mutations]) => mutations.reduce(mutated, text));
}

function mutated(text, { mutate, start, width, ...choices }) {
  const from = start % (text.length + 1);
  const parts = [text.slice(0, from), text.slice(from, from + width), text.slice(from + width)];
  const result = mutate(...parts, choices);
  return result.length > LONGEST ? text : result;
}

/**
 * Gives each of `inputs`, which are JSON values, to the function `read` that the ES module `source`
 * declares. That runs against the built package in another process, so that a hang or a full heap ends
 * only that process. Returns how many inputs were read, and how many were refused with each code.
 *
 * @throws If `read` throws anything but a `ScopesError`, or if the process passes `megabytes` of heap
 * or takes `seconds` for one batch of inputs. The error shows the input.
 * @example
 * fuzz(`import { deserialize as read } from 'immutable-scopes';`, texts);
 * // => { read: 12, BAD_SNAPSHOT: 488 }
 */
export function fuzz(source, inputs, { megabytes = 256, seconds = 100 } = {}) {
  // An outcome is written at once, so the count of lines tells which input a crash was on.
  const program = `${source}
    {
      const { readFileSync, writeSync } = await import('node:fs');
      const { ScopesError } = await import('immutable-scopes');
      for (const input of JSON.parse(readFileSync(0, 'utf8'))) {
        let outcome = 'read';
        try {
          await read(input);
        } catch (error) {
          if (!(error instanceof ScopesError)) throw error;
          outcome = error.code;
        }
        writeSync(3, outcome + '\\n');
      }
    }`;
  const args = [`--max-old-space-size=${megabytes}`, '--input-type=module', '--eval', program];
  const counts = {};
  for (let start = 0; start < inputs.length; start += BATCH) {
    const batch = inputs.slice(start, start + BATCH);
    const { output, status, signal, stderr, error } = spawnSync(process.execPath, args, {
      cwd: projectRoot,
      input: JSON.stringify(batch),
      stdio: ['pipe', 'ignore', 'pipe', 'pipe'],
      encoding: 'utf8',
      timeout: seconds * 1000,
    });
    const outcomes = output[3].split('\n').slice(0, -1);
    if (status !== 0 || outcomes.length < batch.length) {
      const input = JSON.stringify(batch[outcomes.length]);
      const end = error?.code ?? signal ?? `status ${status}`;
      throw new Error(`The process ended with ${end} on this input:\n${input}\n${stderr}`);
    }
    for (const outcome of outcomes) counts[outcome] = (counts[outcome] ?? 0) + 1;
  }
  return counts;
}
