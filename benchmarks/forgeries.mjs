// Loads each forged snapshot of the tests at a million characters, in a process of its own, and prints
// the time and the memory that it takes. Arguments choose forgeries by a part of their names.
import { spawnSync } from 'node:child_process';
import { createRequire } from 'node:module';

const { collisions, forgeries } = createRequire(import.meta.url)('../spec/snapshot/forgeries.ts');

const LENGTH = 1_000_000;
const [MOST_SECONDS, MOST_MEGABYTES] = [5, 1024];

const LOAD = `
  const { deserialize } = require('immutable-scopes');
  const text = require('node:fs').readFileSync(0, 'utf8');
  const codecs = [{ name: 'f', test: () => false, encode: () => 0, decode: () => () => {} }];
  const start = performance.now();
  let outcome = 'read';
  try {
    deserialize(text, { codecs });
  } catch (error) {
    outcome = /maxWork/.test(error.message) ? 'refused' : error.message;
  }
  console.log(JSON.stringify([outcome, (performance.now() - start) / 1000, process.resourceUsage().maxRSS / 1024]));`;

/** The largest that fits, padded so that it gets all the allowance of its length. */
function largest(forged) {
  let n = Math.min(100_000, Math.floor((1000 * LENGTH) / forged(1000).length));
  let text = forged(n);
  while (text.length > LENGTH) text = forged((n = Math.floor((0.98 * n * LENGTH) / text.length)));
  return text.padEnd(LENGTH);
}

const words = process.argv.slice(2);
for (const [name, forged] of [...forgeries, ...collisions]) {
  if (words.length > 0 && !words.some((word) => name.includes(word))) continue;
  const options = { input: largest(forged), encoding: 'utf8', timeout: 30_000 };
  const { stdout } = spawnSync(process.execPath, ['--eval', LOAD], options);
  const [outcome, seconds, megabytes] = stdout ? JSON.parse(stdout) : ['no answer', NaN, NaN];
  const isWithin = seconds <= MOST_SECONDS && megabytes <= MOST_MEGABYTES;
  if (!isWithin) process.exitCode = 1;
  const figures = `${seconds.toFixed(1).padStart(5)} s ${megabytes.toFixed(0).padStart(5)} MB`;
  console.log(`${figures}${isWithin ? '  ' : ' !'} ${name}: ${outcome}`);
}
