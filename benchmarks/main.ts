// npm run bench                every row
// npm run bench -- 9 13a       just these
// npm run bench -- --write     every row, and renew the tables and the chart in the manual
import { execFileSync } from 'node:child_process';
import { readFileSync, writeFileSync } from 'node:fs';
import { cpus, totalmem } from 'node:os';
import { parseArgs } from 'node:util';
import { format, resolveConfig } from 'prettier';
import { chartOf } from './chart.js';
import {
  comparisonTable,
  hardestRaces,
  lineOf,
  scalingSummary,
  scalingTable,
  scoreOf,
} from './report.js';
import type { Finding } from './row.js';
import { groups, rows } from './rows/index.js';

const PAGE = 'docs/performance.md';
const SCALING = '17';

const { values, positionals } = parseArgs({
  options: { write: { type: 'boolean' } },
  allowPositionals: true,
});
const names = (id: string): string[] => [id, String(parseInt(id))];
const chosen = (id: string): boolean =>
  positionals.length === 0 || names(id).some((name) => positionals.includes(name));
const known = [SCALING, ...rows.flatMap(({ id }) => names(id))];
if (positionals.some((name) => values.write || !known.includes(name))) {
  console.error(`Pass --write alone, or any of these rows: ${[...new Set(known)].join(' ')}`);
  process.exit(2);
}

// `-- 17` scales every row, and `-- 17 9` just row 9.
const scaled = rows.filter(({ id }) => chosen(SCALING) && (positionals.length === 1 || chosen(id)));
const jobs = [
  ...rows
    .filter(({ id }) => chosen(id))
    .map((row) => ({ row, mode: 'compare', title: `${row.id}. ${row.work}` })),
  ...scaled
    .filter(({ metric }) => metric !== 'heap' && metric !== 'reported')
    .map((row) => ({
      row,
      mode: 'scale',
      title: `${SCALING}. row ${row.id} at ten times the size`,
    })),
];

// A process for each job, so that what one taught the compiler cannot help or harm the next.
const findings = jobs.flatMap(({ row, mode, title }, index) => {
  console.error(`[${index + 1}/${jobs.length}] ${title.replaceAll('`', '')}`);
  const args = [
    '--expose-gc',
    '--max-old-space-size=4096',
    'benchmarks/.build/worker.mjs',
    mode,
    row.id,
  ];
  const env = { ...process.env, NODE_ENV: 'production' };
  const found = JSON.parse(
    execFileSync(process.execPath, args, { env, encoding: 'utf8' }),
  ) as Finding[];
  for (const finding of found) console.error(`    ${lineOf(finding)}`);
  return found;
});

const comparisons = findings.filter(({ id }) => id !== SCALING);
const scalings = findings.filter(({ id }) => id === SCALING);
const machine = `${cpus().length} cores of ${cpus()[0]?.model}, ${Math.round(totalmem() / 2 ** 30)} GB`;
const platform = `Node ${process.versions.node} on ${process.platform}, ${machine}.`;
const report = [
  comparisons.length > 0 ? comparisonTable(comparisons) : [],
  scalings.length > 0 ? scalingTable(scalings) : [],
  platform,
];
console.log(await format(report.flat().join('\n\n'), { parser: 'markdown' }));

if (values.write) {
  const races = hardestRaces(comparisons);
  const sections: Record<string, string> = {
    machine: `${platform} ${scoreOf(races)}`,
    scaling: scalingSummary(scalings),
  };
  for (const [name, group] of Object.entries(groups)) {
    sections[name] = comparisonTable(
      comparisons.filter(({ id }) => group.some((row) => row.id === id)),
    );
  }
  const page = readFileSync(PAGE, 'utf8').replace(
    /<!-- (\w+) -->[^]*?<!-- end -->/g,
    (_, name: string) => `<!-- ${name} -->\n\n${sections[name]}\n\n<!-- end -->`,
  );
  writeFileSync(PAGE, await format(page, { ...(await resolveConfig(PAGE)), parser: 'markdown' }));
  writeFileSync('docs/images/performance.svg', chartOf(races));
}
