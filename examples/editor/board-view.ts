import { added, cardsOf, COLUMNS, edited, moved, newCard, removed } from './board';
import type { Board, Card, Column } from './board';
import { find, stamp } from './dom';

/** Makes a step. Quick edits of one label and group are one. */
type Edit = (label: string, change: (board: Board) => Board, group?: string) => void;

const ARROWS: Record<string, readonly [across: number, down: number] | undefined> = {
  ArrowLeft: [-1, 0],
  ArrowRight: [1, 0],
  ArrowUp: [0, -1],
  ArrowDown: [0, 1],
};

/** Sets the board up, and gives the function that shows a version of it. */
export function boardView(edit: Edit): (board: Board) => void {
  const elements = new Map<string, HTMLElement>();
  const lists = COLUMNS.map(columnElement);
  let shown: Card[] = [];

  function move(id: string, column: Column, index: number): void {
    const card = shown.find((one) => one.id === id);
    if (card) edit(`Move “${card.title}”`, (board) => moved(board, card, column, index), id);
  }

  function columnElement(column: Column): HTMLElement {
    const section = find('#board').appendChild(stamp('column'));
    const list = find('ul', section);
    find('h2', section).textContent = section.ariaLabel = column;
    find('.add', section).onclick = () => {
      const card = newCard('New card');
      edit('Add a card', (board) => added(board, card, column), card.id);
      find<HTMLTextAreaElement>('textarea', elements.get(card.id)).select();
    };
    section.ondragover = (event) => event.preventDefault();
    section.ondrop = (event) => {
      event.preventDefault();
      const id = event.dataTransfer!.getData('application/x-card');
      const above = [...list.children].filter((item) => {
        const { top, height } = item.getBoundingClientRect();
        return item !== elements.get(id) && top + height / 2 < event.clientY;
      });
      move(id, column, above.length);
    };
    return list;
  }

  function cardElement(id: string): HTMLElement {
    const item = stamp('card');
    const title = find<HTMLTextAreaElement>('textarea', item);
    title.oninput = () =>
      edit('Rename a card', (board) => edited(board, id, { title: title.value }), id);
    find('.delete', item).onclick = () => edit('Delete a card', (board) => removed(board, id), id);
    item.ondragstart = (event) => event.dataTransfer!.setData('application/x-card', id);
    find('.grip', item).onkeydown = (event) => {
      const [across, down] = ARROWS[event.key] ?? [];
      if (across === undefined || down === undefined) return;
      event.preventDefault();
      const list = item.parentElement!;
      const column = COLUMNS[lists.indexOf(list) + across];
      if (column) move(id, column, Math.max(0, [...list.children].indexOf(item) + down));
    };
    elements.set(id, item);
    return item;
  }

  function showCard({ id, title, votes, byGuest }: Card): HTMLElement {
    const item = elements.get(id) ?? cardElement(id);
    const field = find<HTMLTextAreaElement>('textarea', item);
    // Setting it needlessly would move the caret.
    if (field.value !== title) field.value = title;
    find('.votes', item).textContent = votes > 0 ? `▲ ${votes}` : '';
    find('.author', item).hidden = !byGuest;
    return item;
  }

  return (board) => {
    const focused = document.activeElement as HTMLElement | null;
    shown = cardsOf(board);
    lists.forEach((list, at) => {
      const items = board[COLUMNS[at]!].map(showCard);
      const isAsShown =
        items.length === list.children.length &&
        items.every((item, n) => item === list.children[n]);
      if (!isAsShown) list.replaceChildren(...items);
    });
    focused?.focus();
  };
}
