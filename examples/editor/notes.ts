import { diff, type HistoryStep } from 'immutable-scopes/history';
import { COLUMNS, type Board, type Card } from './board';

/** The `meta` of a step. */
export interface Note {
  /** The id of the card that the step is about. */
  readonly card?: string;
  /** What it changed, in words. */
  readonly summary?: string;
}

export function noteOf({ meta }: HistoryStep): Note {
  // Older versions of the page saved the summary alone.
  return typeof meta === 'string' ? { summary: meta } : { ...(meta as Note) };
}

/** What changed between two boards, in words. */
export function summaryOf(before: Board, after: Board): string {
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
