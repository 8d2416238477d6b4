import type { History } from 'immutable-scopes/history';
import { FIRST_BOARD, type Board } from './board';
import { load, start } from './load';
import { reduce, type Action } from './reducer';
import { SHARED, SharedBoard } from './shared-board';
import { keepAside, read, STORE } from './storage';
import { Store } from './store';

/** The history of this tab, which it saves, and keeps in step with the other tabs. */
export class Tab {
  history: History<Board>;
  /** Whether the last attempt to save worked. */
  isSaved = true;
  onChange = (): void => {};

  readonly #store: Store;
  readonly #shared: SharedBoard;
  readonly #report: (problem: string) => void;

  /** Tabs that have no seat still share the board, but only the last to edit keeps its steps. */
  constructor(seat: number | undefined, report: (problem: string) => void) {
    this.#store = new Store(seat ? `${STORE}-${seat}` : STORE);
    this.#shared = new SharedBoard(String(seat ?? Math.random()));
    this.#report = report;

    const { name } = this.#store;
    const saved = this.#open(name, this.#store.text(), (text) => load(name, text));
    const board = this.#pull();
    // A group that was open when the page was closed must not take in new edits.
    this.history = reduce(saved ?? start(board ?? FIRST_BOARD), { type: 'history/endGroup' });
    // Older versions of the page saved no shared board, so theirs is still to be shared.
    if (saved && !board) this.#shared.add(FIRST_BOARD, saved.present);
    if (board) this.history = reduce(this.history, { type: 'receive', board });
    this.#save(true);

    addEventListener('storage', ({ key }) => key === SHARED && this.#receive());
    // A page that comes back from the browser's back-forward cache has missed those events.
    addEventListener('pageshow', ({ persisted }) => persisted && this.#receive());
  }

  readonly dispatch = (action: Action): void => {
    const before = this.history;
    this.history = reduce(before, action);
    if (this.history === before) return;
    const { present } = this.history;
    if (present !== before.present) this.#shared.add(before.present, present);
    this.#save(true);
  };

  #pull(): Board | undefined {
    return this.#open(SHARED, read(SHARED), (text) => this.#shared.pull(text));
  }

  #receive(): void {
    const board = this.#pull();
    if (board) this.history = reduce(this.history, { type: 'receive', board });
    // Their edit adds no step, and the next load finds it in the shared board.
    this.#save(!this.isSaved);
  }

  #save(withSteps: boolean): void {
    try {
      // The board goes first. If only the steps were saved, the next load would take the older
      // board for somebody else's edit, which no undo or redo can take back.
      this.#shared.push(this.history.present);
      if (withSteps) this.#store.save(this.history);
      this.isSaved = true;
    } catch {
      this.isSaved = false;
    }
    this.onChange();
  }

  /** What `parse` gives. If it throws, the text that was saved under `key` is reported and kept. */
  #open<T>(key: string, text: string | undefined, parse: (text: string) => T): T | undefined {
    if (text === undefined) return undefined;
    try {
      return parse(text);
    } catch {
      const aside = keepAside(`${key}-damaged`, text);
      this.#report(`What was saved here cannot be loaded. It is kept as “${aside}”.`);
      return undefined;
    }
  }
}
