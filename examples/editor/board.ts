import { diff } from 'immutable-scopes/history';

export const COLUMNS = ['To do', 'Doing', 'Done'] as const;
export type Column = (typeof COLUMNS)[number];

export interface Card {
  readonly id: string;
  readonly title: string;
  readonly column: Column;
  readonly votes: number;
  readonly byGuest: boolean;
}

/** Plain data, and one list for all columns, so that a card can move while somebody else edits it. */
export type Board = readonly Card[];

export function newCard(title: string, column: Column, byGuest = false): Card {
  return { id: Math.random().toString(36).slice(2), title, column, votes: 0, byGuest };
}

export const firstBoard = (): Board => [
  newCard('Write the release notes', 'To do'),
  newCard('Record a demo', 'To do'),
  newCard('Choose a launch date', 'To do'),
  newCard('Fix the sign-up form', 'Doing'),
  newCard('Draw the logo', 'Done'),
];

export function edited(board: Board, id: string, fields: Partial<Card>): Board {
  return board.map((card) => (card.id === id ? { ...card, ...fields } : card));
}

/** Puts a card at `index` among the others of `column`. */
export function moved(board: Board, id: string, column: Column, index: number): Board {
  const card = board.find((one) => one.id === id)!;
  const others = board.filter((one) => one !== card);
  const neighbours = others.filter((one) => one.column === column);
  const now = board.filter((one) => one.column === column).indexOf(card);
  if (now === Math.min(index, neighbours.length)) return board;
  const next = neighbours[index];
  return others.toSpliced(next ? others.indexOf(next) : others.length, 0, { ...card, column });
}

/** What changed, in words. */
export function describe(before: Board, after: Board): string {
  const byId = (board: Board): Map<string, Card> => new Map(board.map((card) => [card.id, card]));
  const phrases = diff(byId(before), byId(after)).map(({ op, path, before: was, after: is }) => {
    if (op === 'replace') return `${String(path[1])}: ${String(was)} → ${String(is)}`;
    return op === 'add' ? `+ ${(is as Card).title}` : `− ${(was as Card).title}`;
  });
  return phrases.join(', ') || 'order of the cards';
}
