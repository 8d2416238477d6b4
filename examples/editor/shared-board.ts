import { merge3 } from 'immutable-scopes/history';
import { isBoard, RULES, type Board } from './board';
import { STORE, write } from './storage';

// All tabs write the board to one key, and the last write wins. So that no edit is lost that way,
// each tab numbers its edits, and the key says up to which number it holds them. A tab that finds
// its edits overwritten merges them into the new board, and writes again. Each edit is thus in the
// board once, and all tabs end with the same board.

export const SHARED = `${STORE}-shared`;

interface Stored {
  readonly board: Board;
  /** For each tab, the number of its last edit that is in `board`. */
  readonly latest: Readonly<Record<string, number>>;
}

interface Edit {
  readonly number: number;
  readonly before: Board;
  readonly after: Board;
}

/** One tab's view of the board that all tabs share. */
export class SharedBoard {
  readonly #edits: Edit[] = [];
  #latest: Stored['latest'] = {};
  #isWritten = true;

  constructor(readonly tab: string) {}

  /** Notes an edit of this tab, for the next `push`. */
  add(before: Board, after: Board): void {
    const number = (this.#latest[this.tab] ?? 0) + 1;
    this.#edits.push({ number, before, after });
    this.#latest = { ...this.#latest, [this.tab]: number };
    this.#isWritten = false;
  }

  /** The board of a stored text, with any edits of this tab that it lacks. Throws if it is damaged. */
  pull(text: string): Board {
    const { board, latest } = JSON.parse(text) as Partial<Stored>;
    if (!isBoard(board) || !latest) throw new Error('It is not a board.');
    const missing = this.#edits.filter(({ number }) => number > (latest[this.tab] ?? 0));
    const last = missing.at(-1);
    this.#latest = last ? { ...latest, [this.tab]: last.number } : latest;
    this.#isWritten = !last;
    return missing.reduce(
      (theirs, { before, after }) =>
        merge3(before, after, theirs, { rules: RULES, additions: 'both' }).value,
      board,
    );
  }

  /** Writes the board, if it has edits of this tab that the stored one lacks. Throws as `write` does. */
  push(board: Board): void {
    if (this.#isWritten) return;
    write(SHARED, JSON.stringify({ board, latest: this.#latest } satisfies Stored));
    this.#isWritten = true;
  }
}
