import type { History, HistoryStep } from 'immutable-scopes/history';
import { find, stamp } from './dom';

/** In pixels. The style sheet gives a row the same height. */
const [ROW, LANE] = [50, 20];

interface Handlers {
  goto(id: number): void;
  revert(id: number): void;
}

/** Draws a row for each step, oldest first, and beside them a lane for each branch. */
export function showTree(history: History<unknown>, on: Handlers): void {
  const { steps } = history;
  const rows = new Map(steps.map(({ id }, row) => [id, row]));
  const lanes = lanesOf(steps, rows);
  const trail = new Set<number | undefined>([history.id]);
  for (const { id, parent } of steps.toReversed()) if (trail.has(id)) trail.add(parent);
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
    const state = id === history.id ? 'current' : trail.has(id) ? 'applied' : '';
    return `<circle class="${state}" cx="${x}" cy="${y}" r="5.5"/>`;
  });
  find('#graph').innerHTML = [...lines, ...dots].join('');
  find('#tree').style.setProperty('--indent', `${LANE * (Math.max(...lanes.values()) + 2)}px`);

  const hadFocus = find('#steps').contains(document.activeElement);
  find('#steps').replaceChildren(
    ...steps.map(({ id, parent, label = '', meta }) => {
      const row = stamp('step');
      row.ariaCurrent = String(id === history.id);
      row.classList.toggle('applied', trail.has(id));
      find('strong', row).textContent = label;
      find('small', row).textContent = find('small', row).title = String(meta ?? '');
      find('.goto', row).onclick = () => on.goto(id);
      find('.revert', row).onclick = () => on.revert(id);
      find('.revert', row).hidden = parent === undefined || !trail.has(id);
      return row;
    }),
  );
  if (hadFocus) find('[aria-current=true] .goto').focus();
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
