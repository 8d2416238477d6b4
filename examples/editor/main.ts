import { deserialize, History, ScopesError } from 'immutable-scopes/history';
import { boardOf, describe, firstBoard, type Board, type Card } from './board';
import { boardView } from './board-view';
import { find } from './dom';
import { guestEdit } from './guest';
import { save, savedText, STORE } from './store';
import { showTree } from './tree-view';

const showBoard = boardView(edit);
let history = load() ?? start(firstBoard());

function start(board: Board): History<Board> {
  return History.of(board, { label: 'Start', limit: 100, groupWithin: 1000 });
}

function load(): History<Board> | undefined {
  const saved = savedText();
  if (saved === undefined) return undefined;
  try {
    const loaded = deserialize<History<Board>>(saved);
    if (!Array.isArray(loaded.present)) return loaded;
    // The page of 1.1.0 saved one list, in which each card named its column.
    localStorage.setItem(`${STORE}-1.1.0`, saved);
    const cards = loaded.present as (Card & { column: string })[];
    return start(
      boardOf((name) => cards.flatMap(({ column, ...card }) => (column === name ? card : []))),
    );
  } catch (error) {
    localStorage.setItem(`${STORE}-damaged`, saved);
    say(`${(error as Error).message} It is kept as “${STORE}-damaged”.`);
    return undefined;
  }
}

function say(news: string): void {
  find('#news').textContent = news;
}

function show(next: History<Board>): void {
  const hasMoved = next.id !== history.id;
  history = next;
  showBoard(history.present);
  showTree(history, { goto: (id) => show(history.goto(id)), revert });
  if (hasMoved) find('[aria-current=true]').scrollIntoView({ block: 'nearest' });
  const [undo, redo] = [find<HTMLButtonElement>('#undo'), find<HTMLButtonElement>('#redo')];
  [undo.disabled, undo.title] = [!history.canUndo, history.undoLabel ?? ''];
  [redo.disabled, redo.title] = [!history.canRedo, history.redoLabel ?? ''];
  save(history);
}

/** Versions are free, so a step is made once to see all that it changes, and again with that as its note. */
function record(step: (meta?: string) => History<Board>): void {
  const trial = step();
  show(step(describe(trial.undo().present, trial.present)));
}

function edit(label: string, change: (board: Board) => Board, group?: string): void {
  const [board, at] = [change(history.present), Date.now()];
  record((meta) => history.push(board, { label, group, at, meta }));
}

function revert(id: number): void {
  try {
    record((meta) => history.revert(id, { meta }));
  } catch (error) {
    if (!(error instanceof ScopesError && error.code === 'PATCH_CONFLICT')) throw error;
    say('That step cannot be reverted alone: the same card has been changed since.');
  }
}

function letGuestEdit(): void {
  const { board, news } = guestEdit(history.present);
  show(history.push(board, { track: false }));
  say(`${news} No undo of yours takes that back.`);
}

document.onkeydown = (event) => {
  const key = event.key.toLowerCase();
  if (!(event.ctrlKey || event.metaKey) || event.altKey || (key !== 'z' && key !== 'y')) return;
  event.preventDefault();
  show(key === 'y' || event.shiftKey ? history.redo() : history.undo());
};
find('#undo').onclick = () => show(history.undo());
find('#redo').onclick = () => show(history.redo());
find('#clear').onclick = () => show(history.clear());
find('#guest').onclick = letGuestEdit;
setInterval(() => find<HTMLInputElement>('#busy').checked && letGuestEdit(), 3000);
show(history);
