import { diff } from 'immutable-scopes/history';

export const COLUMNS = ['To do', 'Doing', 'Done'] as const;
export type Column = (typeof COLUMNS)[number];

export interface Card {
  readonly id: string;
  readonly title: string;
  readonly votes: number;
  readonly byGuest: boolean;
}

/** Plain data, with a list of cards for each column. */
export type Board = Readonly<Record<Column, readonly Card[]>>;

export function newCard(title: string, byGuest = false): Card {
  return { id: Math.random().toString(36).slice(2), title, votes: 0, byGuest };
}

export const firstBoard = (): Board => ({
  'To do': ['Write the release notes', 'Record a demo', 'Choose a launch date'].map((title) =>
    newCard(title),
  ),
  Doing: [newCard('Fix the sign-up form')],
  Done: [newCard('Draw the logo')],
});

export function boardOf(cardsIn: (column: Column) => readonly Card[]): Board {
  return Object.fromEntries(COLUMNS.map((column) => [column, cardsIn(column)])) as Board;
}

export function cardsOf(board: Board): Card[] {
  return COLUMNS.flatMap((column) => board[column]);
}

export function added(board: Board, card: Card, column: Column, index = Infinity): Board {
  return { ...board, [column]: board[column].toSpliced(index, 0, card) };
}

export function removed(board: Board, id: string): Board {
  return boardOf((column) => board[column].filter((card) => card.id !== id));
}

export function edited(board: Board, id: string, fields: Partial<Card>): Board {
  return boardOf((column) =>
    board[column].map((card) => (card.id === id ? { ...card, ...fields } : card)),
  );
}

/** Puts a card at `index` among the others of `column`. */
export function moved(board: Board, card: Card, column: Column, index: number): Board {
  return added(removed(board, card.id), card, column, index);
}

/** What changed, in words. */
export function describe(before: Board, after: Board): string {
  const byId = (board: Board): Map<string, Card> =>
    new Map(
      COLUMNS.flatMap((column) => board[column].map((card) => [card.id, { ...card, column }])),
    );
  const phrases = diff(byId(before), byId(after)).map(({ op, path, before: was, after: is }) => {
    if (op === 'replace') return `${String(path[1])}: ${String(was)} → ${String(is)}`;
    return op === 'add' ? `+ ${(is as Card).title}` : `− ${(was as Card).title}`;
  });
  return phrases.join(', ') || 'order of the cards';
}
