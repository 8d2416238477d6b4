import { rounded } from './report.js';
import type { Finding } from './row.js';

const [WIDTH, LINE, TOP, MIDDLE, DECADE] = [900, 30, 44, 610, 68];

/** An SVG with a bar for each finding, on a logarithmic scale: to the right, ours is better. */
export function chartOf(findings: readonly Finding[]): string {
  const height = TOP + LINE * findings.length + 10;
  const xOf = (ratio: number): number => Math.round(MIDDLE + DECADE * Math.log10(ratio));
  const text = (x: number, y: number, content: string, attributes = ''): string =>
    `<text x="${x}" y="${y}" ${attributes}>${content.replaceAll('`', '')}</text>`;

  const grid = [0.1, 1, 10, 100, 1000, 10_000].flatMap((ratio) => [
    `<path d="M${xOf(ratio)} ${TOP - 6}V${height - 8}" stroke="${ratio === 1 ? '#555' : '#ddd'}"/>`,
    text(xOf(ratio), TOP - 12, `${rounded(ratio)}×`, 'text-anchor="middle" fill="#555"'),
  ]);
  const bars = findings.flatMap(({ id, work, against, ours, theirs }, index) => {
    const [y, x] = [TOP + LINE * index, xOf(theirs / ours)];
    const fill = x < MIDDLE ? '#c2571a' : '#2457c5';
    return [
      text(10, y + 11, `${id}. ${work}`),
      text(10, y + 23, `against ${against}`, 'fill="#666" font-size="10"'),
      `<rect x="${Math.min(x, MIDDLE)}" y="${y + 5}" width="${Math.abs(x - MIDDLE)}" height="16" fill="${fill}"/>`,
    ];
  });
  return [
    `<svg xmlns="http://www.w3.org/2000/svg" viewBox="0 0 ${WIDTH} ${height}" font-family="sans-serif" font-size="11">`,
    '<rect width="100%" height="100%" fill="#fff"/>',
    text(
      10,
      18,
      'Their time or size divided by ours; to the right of 1×, ours is better',
      'font-weight="bold"',
    ),
    ...grid,
    ...bars,
    '</svg>\n',
  ].join('\n');
}
