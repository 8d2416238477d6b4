import type { History } from 'immutable-scopes/history';
import { find, keepingFocus, setChildren, stamp } from './dom';
import { noteOf } from './notes';
import { drawGraph } from './tree-graph';

type Handler = (id: number, control: HTMLElement) => void;

/** Sets the tree up, and gives the function that shows a history as a row for each step. */
export function treeView(goto: Handler, revert: Handler): (history: History<unknown>) => void {
  const list = find('#steps');
  let rows = new Map<number, HTMLElement>();
  let current: number | undefined;

  function rowElement(id: number): HTMLElement {
    const row = stamp('step');
    find('.goto', row).onclick = () => goto(id, row);
    find('.revert', row).onclick = () => revert(id, row);
    return row;
  }

  return (history) => {
    const { steps } = history;
    const trail = new Set<number | undefined>([history.id]);
    for (const { id, parent } of steps.toReversed()) if (trail.has(id)) trail.add(parent);
    drawGraph(steps, history.id, trail);

    // Rows are kept from one drawing to the next, so that the focus and a click under way are too.
    rows = new Map(steps.map(({ id }) => [id, rows.get(id) ?? rowElement(id)]));
    const standIns = (focused: HTMLElement): HTMLElement[] =>
      [focused.parentElement!, rows.get(history.id)].map((row) => find('.goto', row));
    keepingFocus(list, standIns, () => {
      for (const step of steps) {
        const row = rows.get(step.id)!;
        row.ariaCurrent = String(step.id === history.id);
        row.classList.toggle('applied', trail.has(step.id));
        find('strong', row).textContent = step.label ?? '';
        find('small', row).textContent = find('small', row).title = noteOf(step).summary ?? '';
        find('.revert', row).hidden = step.parent === undefined || !trail.has(step.id);
      }
      setChildren(list, [...rows.values()]);
    });
    if (current !== history.id) reveal(rows.get(history.id)!);
    current = history.id;
  };
}

/** Scrolls the tree alone. `scrollIntoView` may also scroll the page from under a finger. */
function reveal({ offsetTop, offsetHeight }: HTMLElement): void {
  const scroller = find('.scroller');
  const least = offsetTop + offsetHeight - scroller.clientHeight;
  scroller.scrollTop = Math.min(offsetTop, Math.max(least, scroller.scrollTop));
}
