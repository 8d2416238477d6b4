import { deleteIn, updateIn } from 'immutable-scopes/history';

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

/** Two people may type in one title, so titles merge by their characters. */
export const RULES = { '*.*.title': 'text' } as const;

export function newCard(title: string, id = Math.random().toString(36).slice(2)): Card {
  return { id, title, votes: 0, byGuest: false };
}

/** Its ids are fixed, so that two tabs that start at the same time have the same cards. */
export const FIRST_BOARD: Board = {
  'To do': [
    newCard('Write the release notes', 'notes'),
    newCard('Record a demo', 'demo'),
    newCard('Choose a launch date', 'date'),
  ],
  Doing: [newCard('Fix the sign-up form', 'form')],
  Done: [newCard('Draw the logo', 'logo')],
};

export function boardOf(cardsIn: (column: Column) => readonly Card[]): Board {
  return Object.fromEntries(COLUMNS.map((column) => [column, cardsIn(column)])) as Board;
}

export function cardsOf(board: Board): Card[] {
  return COLUMNS.flatMap((column) => board[column]);
}

export function added(board: Board, card: Card, column: Column, index = Infinity): Board {
  return updateIn(board, [column], (cards) => cards.toSpliced(index, 0, card));
}

/** The path to a card, unless it has been deleted. */
function pathTo(board: Board, id: string): [Column, number] | undefined {
  for (const column of COLUMNS) {
    const index = board[column].findIndex((card) => card.id === id);
    if (index >= 0) return [column, index];
  }
  return undefined;
}

export function removed(board: Board, id: string): Board {
  const path = pathTo(board, id);
  return path ? deleteIn(board, path) : board;
}

export function edited(board: Board, id: string, fields: Partial<Card>): Board {
  const path = pathTo(board, id);
  return path ? updateIn(board, path, (card) => ({ ...card!, ...fields })) : board;
}

/** Puts a card at `index` among the others of `column`, unless it has been deleted. */
export function moved(board: Board, id: string, column: Column, index: number): Board {
  const card = cardsOf(board).find((one) => one.id === id);
  return card ? added(removed(board, id), card, column, index) : board;
}

/** Whether a value from storage can be shown: each column is a list of cards, with no id twice. */
export function isBoard(value: unknown): value is Board {
  const board = value as Board | undefined;
  if (!board || !COLUMNS.every((column) => Array.isArray(board[column]))) return false;
  const cards = cardsOf(board);
  return cards.every(isCard) && new Set(cards.map(({ id }) => id)).size === cards.length;
}

function isCard(card: Partial<Card> | undefined): boolean {
  return (
    typeof card?.id === 'string' && typeof card.title === 'string' && typeof card.votes === 'number'
  );
}
