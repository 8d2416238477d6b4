import { deserialize, History } from 'immutable-scopes/history';
import { boardOf, isBoard, type Board, type Card } from './board';
import { keepAside } from './storage';

export function start<B>(board: B): History<B> {
  return History.of(board, { label: 'Start' });
}

/** The history that was saved under `key`. Throws if `text` is not a history of boards. */
export function load(key: string, text: string): History<Board> {
  const saved = deserialize<unknown>(text);
  if (!(saved instanceof History)) throw new Error('It is not a history.');
  const isOneList = Array.isArray(saved.present);
  const history: History<unknown> = isOneList ? start(fromOneList(saved.present)) : saved;
  if (!holdsBoards(history)) throw new Error('It is not a history of boards.');
  if (isOneList) keepAside(`${key}-1.1.0`, text);
  return history;
}

/** The page of 1.1.0 saved one list, in which each card named its column. */
function fromOneList(cards: readonly (Card & { column?: string })[]): Board | undefined {
  const board = boardOf((name) =>
    cards.flatMap(({ column, ...card }) => (column === name ? card : [])),
  );
  return Object.values(board).flat().length === cards.length ? board : undefined;
}

function holdsBoards(history: History<unknown>): history is History<Board> {
  // Each move starts where the last one ended, since a move costs the steps that it crosses.
  let visited = history;
  return history.steps.every(({ id }) => {
    visited = visited.goto(id);
    return isBoard(visited.present);
  });
}
