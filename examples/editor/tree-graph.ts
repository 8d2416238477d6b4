import type { HistoryStep } from 'immutable-scopes/history';
import { find } from './dom';

/** In pixels. The style sheet gives a row the same height. */
const [ROW, LANE] = [50, 20];

/** Draws a dot beside each row, and a lane for each branch. `trail` has the steps that are applied. */
export function drawGraph(
  steps: readonly HistoryStep[],
  current: number,
  trail: ReadonlySet<number | undefined>,
): void {
  const rows = new Map(steps.map(({ id }, row) => [id, row]));
  const lanes = lanesOf(steps, rows);
  const pointOf = (id: number): number[] => [
    LANE * (lanes.get(id)! + 1),
    ROW * (rows.get(id)! + 0.5),
  ];

  const lines = steps.map(({ id, parent = id }) => {
    const [[x0, y0], [x, y]] = [pointOf(parent), pointOf(id)];
    const bend = parent === id ? '' : `C${x0} ${y0! + 20} ${x} ${y0! + 10} ${x} ${y0! + 32}V${y}`;
    return `<path class="${trail.has(id) ? 'applied' : ''}" d="M${x0} ${y0}${bend}"/>`;
  });
  const dots = steps.map(({ id }) => {
    const [x, y] = pointOf(id);
    const state = id === current ? 'current' : trail.has(id) ? 'applied' : '';
    return `<circle class="${state}" cx="${x}" cy="${y}" r="5.5"/>`;
  });
  find('#graph').innerHTML = [...lines, ...dots].join('');
  find('#tree').style.setProperty('--indent', `${LANE * (Math.max(...lanes.values()) + 2)}px`);
}

/** A step goes on in the lane of its parent, unless a sibling has. It then takes the first free one. */
function lanesOf(steps: readonly HistoryStep[], rows: Map<number, number>): Map<number, number> {
  const lanes = new Map<number, number>();
  const tips: number[] = [];
  const hasChild = new Set(steps.map(({ parent }) => parent));
  for (const { id, parent = id } of steps) {
    const isFree = (tip: number): boolean =>
      !hasChild.has(tip) && rows.get(tip)! < rows.get(parent)!;
    const lane = [tips.indexOf(parent), tips.findIndex(isFree), tips.length].find((at) => at >= 0)!;
    lanes.set(id, lane);
    tips[lane] = id;
  }
  return lanes;
}
