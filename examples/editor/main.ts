import { boardView } from './board-view';
import { find } from './dom';
import { explainMove, THEIRS_STAYS } from './explain';
import { guestEdit } from './guest';
import { ignoreStrayClicks, onUndoAndRedo, type Direction } from './input';
import { noteOf } from './notes';
import { say } from './notice';
import type { Action } from './reducer';
import { takeSeat } from './seat';
import { Tab } from './tab';
import { treeView } from './tree-view';

function run(seat: number | undefined): void {
  const tab = new Tab(seat, (problem) => say(problem, find('h1'), 20_000));
  const { dispatch } = tab;
  const board = boardView(onBoard);
  const showTree = treeView(goto, revert);
  const buttons = { undo: find('#undo'), redo: find('#redo') };

  function show(): void {
    const { history, isSaved } = tab;
    board.show(history.present);
    showTree(history);
    // A button that is really disabled would drop the focus.
    const { undo, redo } = buttons;
    [undo.ariaDisabled, undo.title] = [String(!history.canUndo), history.undoLabel ?? ''];
    [redo.ariaDisabled, redo.title] = [String(!history.canRedo), history.redoLabel ?? ''];
    find('#unsaved').hidden = isSaved;
  }

  function onBoard(action: Action): void {
    const before = tab.history;
    dispatch(action);
    // Of the board's actions only `cancelGroup` is a move, which can meet a conflict.
    if (tab.history !== before && tab.history.conflicts.length > 0)
      say(THEIRS_STAYS, document.activeElement!);
  }

  function move(direction: Direction): void {
    const before = tab.history;
    dispatch({ type: `history/${direction}` });
    const after = tab.history;
    say(explainMove(before, after, direction), buttons[direction]);
    // Somebody who works on the board by keyboard is taken to the card that has changed.
    const { card } = noteOf(direction === 'undo' ? before.step : after.step);
    if (card && after !== before && document.activeElement?.closest('#board')) board.focus(card);
  }

  function goto(target: number, row: HTMLElement): void {
    const before = tab.history;
    dispatch({ type: 'history/goto', target });
    say(explainMove(before, tab.history, 'goto'), row);
  }

  function revert(target: number, row: HTMLElement): void {
    const before = tab.history;
    if (!before.canRevert(target)) {
      return say('That step cannot be reverted alone: the same card has been changed since.', row);
    }
    dispatch({ type: 'history/revert', target });
    say(tab.history === before ? 'That step has been taken back already.' : undefined, row);
  }

  function clear(): void {
    if (!confirm('Forget all your steps? The board stays as it is. This cannot be undone.')) return;
    dispatch({ type: 'history/clear' });
  }

  function letGuestEdit(): void {
    const { board, news } = guestEdit(tab.history.present);
    dispatch({ type: 'receive', board });
    find('#news').textContent = `${news} No undo of yours takes that back.`;
  }

  ignoreStrayClicks();
  onUndoAndRedo(move);
  buttons.undo.onclick = () => move('undo');
  buttons.redo.onclick = () => move('redo');
  find('#clear').onclick = clear;
  find('#guest').onclick = letGuestEdit;
  setInterval(() => find<HTMLInputElement>('#busy').checked && letGuestEdit(), 3000);
  tab.onChange = show;
  show();
}

void takeSeat().then(run);
