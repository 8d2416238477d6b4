import type { Finding } from './row.js';

/** Two or three significant digits, which is all that a run can repeat. */
export function rounded(figure: number): string {
  return figure.toLocaleString('en', { maximumSignificantDigits: figure >= 100 ? 3 : 2 });
}

function amount(figure: number, unit: Finding['unit']): string {
  const names = unit === 'ns' ? ['ns', 'µs', 'ms', 's'] : ['B', 'KB', 'MB', 'GB'];
  const power = Math.min(3, Math.max(0, Math.floor(Math.log10(Math.abs(figure)) / 3)));
  return `${rounded(figure / 1000 ** power)} ${names[power]}`;
}

/** Whether a finding meets its target; `undefined` if it has none. */
export function meets({ ours, theirs, target }: Finding): boolean | undefined {
  if (!target) return undefined;
  return 'better' in target ? theirs / ours >= target.better : ours / theirs <= target.worse;
}

function ratio({ ours, theirs, unit, target }: Finding): string {
  const better = target ? 'better' in target : ours <= theirs;
  if (better) return `${rounded(theirs / ours)}× ${unit === 'ns' ? 'as fast' : 'smaller'}`;
  return `${rounded(ours / theirs)}× the ${unit === 'ns' ? 'time' : 'size'}`;
}

function verdict(finding: Finding): string {
  const { target } = finding;
  if (!target) return '';
  const bound = 'better' in target ? `≥ ${rounded(target.better)}×` : `≤ ${rounded(target.worse)}×`;
  return meets(finding) ? bound : `${bound}, **missed**`;
}

export function lineOf(finding: Finding): string {
  const { against, ours, theirs, unit } = finding;
  return `${amount(ours, unit)}; ${against}: ${amount(theirs, unit)}; ${ratio(finding)} ${verdict(finding)}`;
}

function table(header: string[], lines: string[][]): string {
  return [header, header.map(() => '---'), ...lines]
    .map((cells) => `| ${cells.join(' | ')} |`)
    .join('\n');
}

export function comparisonTable(findings: readonly Finding[]): string {
  const lines = findings.map((finding, index) => {
    const { id, work, against, ours, theirs, unit } = finding;
    const own = id === findings[index - 1]?.id ? ['', '', ''] : [id, work, amount(ours, unit)];
    return [...own, against, amount(theirs, unit), ratio(finding), verdict(finding)];
  });
  return table(['#', 'Work', 'Ours', 'Against', 'Theirs', 'Ratio', 'Target'], lines);
}

/** Each row has two findings, for time and then for memory. */
export function scalingTable(findings: readonly Finding[]): string {
  const cell = (finding: Finding): string =>
    `${amount(finding.theirs, finding.unit)} → ${rounded(finding.ours / finding.theirs)}×${meets(finding) ? '' : ', **missed**'}`;
  const lines = findings.flatMap((finding, index) =>
    index % 2 ? [] : [[finding.work, finding.against, cell(finding), cell(findings[index + 1]!)]],
  );
  return table(['Row', 'From size', 'Time', 'Memory'], lines);
}

/** For each row that races another library, the finding against the best of them. */
export function hardestRaces(findings: readonly Finding[]): Finding[] {
  const races = new Map<string, Finding>();
  for (const finding of findings) {
    const best = races.get(finding.id)?.theirs ?? Infinity;
    if (finding.isLibrary && finding.theirs < best) races.set(finding.id, finding);
  }
  return [...races.values()];
}

/** Ratios move by about this much from run to run. */
const TIE = 1.2;

/** How many of the `races` are won, tied and lost. */
export function scoreOf(races: readonly Finding[]): string {
  const won = races.filter(({ ours, theirs }) => theirs > ours * TIE).length;
  const lost = races.filter(({ ours, theirs }) => ours > theirs * TIE).map(({ id }) => id);
  const tied = races.length - won - lost.length;
  return `Of the ${races.length} rows that race another library, we win ${won} against the best one, tie ${tied} (within ${TIE}×), and lose ${lost.length}: ${lost.join(', ')}.`;
}

/** What the table of scaling comes to. */
export function scalingSummary(findings: readonly Finding[]): string {
  const growthOf = ({ ours, theirs }: Finding): number => ours / theirs;
  const medianIn = (unit: Finding['unit']): string => {
    const all = findings.filter((finding) => finding.unit === unit).map(growthOf);
    return `${rounded(all.toSorted((a, b) => a - b)[all.length >> 1]!)}×`;
  };
  const misses = findings
    .filter((finding) => !meets(finding))
    .map(
      (one) =>
        `the ${one.unit === 'ns' ? 'time' : 'memory'} of row ${one.work} (${rounded(growthOf(one))}×)`,
    );
  const verdict =
    misses.length === 0
      ? 'All meet it.'
      : `It is **missed** by ${new Intl.ListFormat('en').format(misses)}.`;
  return `Over ${findings.length / 2} rows, the median is ${medianIn('ns')} the time and ${medianIn('B')} the memory. The target is at most 15×. ${verdict}`;
}
