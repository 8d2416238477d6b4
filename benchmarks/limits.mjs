// Loads the most costly config files that we know of, each in a process of its own, and prints the
// time and the peak memory. It fails if one is not loaded or refused within 10 s and 1 GB.
//
//   npm run build && node benchmarks/limits.mjs [pattern of names] [number of items]
import { spawnSync } from 'node:child_process';
import { mkdtempSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { MOST_ITEMS, SHAPES } from './limit-shapes.mjs';

const MOST_BYTES = 8 * 2 ** 20;
const [MOST_SECONDS, MOST_MEGABYTES] = [10, 1000];

const LOAD = `
  import { loadConfig } from 'immutable-scopes/node';
  const outcome = await loadConfig(...JSON.parse(process.argv[1])).then(
    () => 'loaded',
    (error) => (error.name === 'ScopesError' ? error.code : 'CRASH ' + error.message.slice(0, 60)),
  );
  const { userCPUTime, systemCPUTime, maxRSS } = process.resourceUsage();
  const cpu = (userCPUTime + systemCPUTime) / 1e6;
  console.log(JSON.stringify({ outcome, wall: process.uptime(), cpu, megabytes: maxRSS / 1024 }));`;

/** Writes a file of `count` items, or of as many as fit. */
function write(folder, { file, head = '', item, tail = '' }, count) {
  const pieces = [];
  for (let bytes = Buffer.byteLength(head + tail); pieces.length < count;) {
    const piece = item(pieces.length);
    if ((bytes += Buffer.byteLength(piece)) > MOST_BYTES) break;
    pieces.push(piece);
  }
  writeFileSync(join(folder, file), head + pieces.join('') + tail);
  return pieces.length;
}

function measure(folder, { file, weaker, entry, options }) {
  const files = [...(weaker ? [weaker.file] : []), { file, ...entry }];
  const load = JSON.stringify([files, { cwd: folder, ...options }]);
  const { stdout, signal } = spawnSync(
    process.execPath,
    ['--input-type=module', '-e', LOAD, load],
    {
      cwd: new URL('..', import.meta.url),
      encoding: 'utf8',
      timeout: (MOST_SECONDS + 2) * 1000,
    },
  );
  return stdout ? JSON.parse(stdout) : { outcome: `NO ANSWER (${signal})` };
}

const [pattern = '', items] = process.argv.slice(2);
const folder = mkdtempSync(join(tmpdir(), 'limits-'));
const row = (name, ...cells) =>
  console.log(name.padEnd(48), ...cells.map((cell) => String(cell ?? '').padStart(8)));

/** Prints what a file of at most `most` items takes, and returns how many it had. */
function run(name, shape, most) {
  if (shape.weaker) write(folder, shape.weaker, shape.weaker.most);
  const count = write(folder, shape, most);
  const { outcome, wall, cpu, megabytes } = measure(folder, shape);
  row(name, count, wall?.toFixed(1), cpu?.toFixed(1), megabytes?.toFixed(0), outcome);
  const isWithin = wall < MOST_SECONDS && megabytes < MOST_MEGABYTES;
  if (!isWithin || outcome.startsWith('CRASH')) process.exitCode = 1;
  return count;
}

row('', 'items', 'wall s', 'CPU s', 'MB');
for (const [name, shape] of Object.entries(SHAPES)) {
  if (!new RegExp(pattern).test(name)) continue;
  const count = items ? Number(items) : Infinity;
  const full = run(name, shape, count);
  // The largest file that a limit lets through costs the most.
  if (!items && MOST_ITEMS[name] < full) run(name, shape, MOST_ITEMS[name]);
}
rmSync(folder, { recursive: true });
