import { COLUMNS, newCard, type Board, type Card, type Column } from './board';
import { find, keepingFocus, setChildren, stamp } from './dom';
import { drag } from './drag';
import type { Dispatch } from './reducer';
import { showTitle } from './title-field';

const ARROWS: Record<string, readonly [across: number, down: number] | undefined> = {
  ArrowLeft: [-1, 0],
  ArrowRight: [1, 0],
  ArrowUp: [0, -1],
  ArrowDown: [0, 1],
};

export interface BoardView {
  show(board: Board): void;
  /** Puts the focus on a card, unless it is there already or the card is gone. */
  focus(id: string): void;
}

/**
 * Sets the board up. What you do in one visit to a title or a grip is one group, and so one step:
 * leaving it or Enter ends the group, and Escape cancels it.
 */
export function boardView(dispatch: Dispatch): BoardView {
  const root = find('#board');
  const lists = COLUMNS.map(columnElement);
  let elements = new Map<string, HTMLElement>();
  let isDrawing = false;

  function columnElement(column: Column): HTMLElement {
    const section = root.appendChild(stamp('column'));
    const add = find('.add', section);
    find('h2', section).textContent = section.ariaLabel = column;
    add.onclick = () => {
      // A tap need not move the focus, and the title that has it must end its group first.
      add.focus();
      const card = newCard('New card');
      dispatch({ type: 'add', card, column, group: card.id });
      const title = find<HTMLTextAreaElement>('textarea', elements.get(card.id));
      title.focus();
      title.select();
    };
    return find('ul', section);
  }

  function cardElement(id: string): HTMLElement {
    const item = stamp('card');
    const [grip, title] = [find('.grip', item), find<HTMLTextAreaElement>('textarea', item)];
    item.dataset.id = id;
    title.oninput = () => dispatch({ type: 'rename', id, title: title.value, group: id });
    find('.delete', item).onclick = () => dispatch({ type: 'delete', id });
    // A redraw that moves the card takes the focus for a moment, which is not leaving it.
    item.addEventListener('focusout', () => isDrawing || dispatch({ type: 'history/endGroup' }));

    title.onkeydown = grip.onkeydown = (event) => {
      const arrow = event.target === grip && ARROWS[event.key];
      if (event.isComposing || !(arrow || ['Enter', 'Escape'].includes(event.key))) return;
      event.preventDefault();
      if (arrow) nudge(id, ...arrow);
      else dispatch({ type: event.key === 'Enter' ? 'history/endGroup' : 'history/cancelGroup' });
      if (item.isConnected) grip.focus();
    };

    item.onpointerdown = (event) => {
      const target = event.target as Element;
      // A finger anywhere but on the grip scrolls the board.
      const isHandle =
        event.pointerType === 'mouse' ? !target.matches('textarea, button') : target === grip;
      if (!isHandle || !event.isPrimary || event.button !== 0) return;
      event.preventDefault();
      grip.focus({ preventScroll: true });
      dispatch({ type: 'history/endGroup' });
      drag(item, event, dispatch);
    };
    return item;
  }

  function nudge(id: string, across: number, down: number): void {
    const item = elements.get(id)!;
    const list = item.parentElement!;
    const column = COLUMNS[lists.indexOf(list) + across];
    const index = Math.max(0, [...list.children].indexOf(item) + down);
    if (column) dispatch({ type: 'move', id, column, index, group: id });
  }

  function focus(id: string): void {
    const item = elements.get(id);
    if (item && !item.contains(document.activeElement)) find('.grip', item).focus();
  }

  function showCard({ id, title, votes, byGuest }: Card): HTMLElement {
    const item = elements.get(id) ?? cardElement(id);
    showTitle(find<HTMLTextAreaElement>('textarea', item), title);
    find('.votes', item).textContent = votes > 0 ? `▲ ${votes}` : '';
    find('.author', item).hidden = !byGuest;
    return item;
  }

  function show(board: Board): void {
    isDrawing = true;
    keepingFocus(root, neighboursOf, () => {
      const columns = COLUMNS.map((column) => board[column].map(showCard));
      lists.forEach((list, at) => setChildren(list, columns[at]!));
      elements = new Map(columns.flat().map((item) => [item.dataset.id!, item]));
    });
    isDrawing = false;
  }

  return { show, focus };
}

/** Where the focus goes if its card is gone: to a grip, where a key that is still down does no harm. */
function neighboursOf(focused: HTMLElement): (HTMLElement | null | undefined)[] {
  const item = focused.closest('li');
  return [
    item?.nextElementSibling?.querySelector('.grip'),
    item?.previousElementSibling?.querySelector('.grip'),
    focused.closest('section')?.querySelector('.add'),
  ];
}
