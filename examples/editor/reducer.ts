import { undoable, type History, type HistoryAction } from 'immutable-scopes/history';
import { added, cardsOf, edited, moved, removed, RULES } from './board';
import type { Board, Card, Column } from './board';
import { noteOf, summaryOf, type Note } from './notes';

/** Edits that have an equal `group` are one step, until that group is ended or cancelled. */
type OwnEdit = { readonly group?: string } & (
  | { readonly type: 'add'; readonly card: Card; readonly column: Column }
  | { readonly type: 'rename'; readonly id: string; readonly title: string }
  | { readonly type: 'move'; readonly id: string; readonly column: Column; readonly index: number }
  | { readonly type: 'delete'; readonly id: string }
);

/** `receive` has the board as somebody else has left it: the guest, or another tab. */
type Edit = OwnEdit | { readonly type: 'receive'; readonly board: Board };

export type Action = Edit | HistoryAction;
export type Dispatch = (action: Action) => void;

function edit(board: Board, action: Edit): Board {
  switch (action.type) {
    case 'add':
      return added(board, action.card, action.column);
    case 'rename':
      return edited(board, action.id, { title: action.title });
    case 'move':
      return moved(board, action.id, action.column, action.index);
    case 'delete':
      return removed(board, action.id);
    case 'receive':
      return action.board;
  }
}

const undoableEdit = undoable<Board, Edit & { group?: string; label?: string; note?: Note }>(edit, {
  limit: 100,
  rules: RULES,
  skipEmpty: true,
  filter: ({ type }) => type !== 'receive',
  group: ({ group }) => group,
  label: ({ label }) => label,
  meta: ({ note }) => note,
});

/**
 * The history after an action. A step is described by all that it changes, which for a group is
 * more than the last action. Versions are free, so the step is made once to see that, and then again
 * with its description.
 */
export function reduce(history: History<Board>, action: Action): History<Board> {
  const trial = undoableEdit(history, action);
  const { parent } = trial.step;
  if (trial === history || parent === undefined || !makesStep(action)) return trial;
  const before = trial.goto(parent).present;
  const summary = summaryOf(before, trial.present);
  if (action.type === 'history/revert') {
    const reverted = history.steps.find(({ id }) => id === action.target)!;
    const meta: Note = { ...noteOf(reverted), summary };
    return undoableEdit(history, { ...action, options: { meta } });
  }
  const card = action.type === 'add' ? action.card.id : action.id;
  const label = labelOf(action, card, before);
  return undoableEdit(history, { ...action, label, note: { card, summary } });
}

function makesStep(
  action: Action,
): action is OwnEdit | Extract<Action, { type: 'history/revert' }> {
  return ['add', 'rename', 'move', 'delete', 'history/revert'].includes(action.type);
}

function labelOf({ type }: OwnEdit, id: string, before: Board): string {
  const card = cardsOf(before).find((one) => one.id === id);
  // Naming a new card is a part of adding it.
  if (!card) return 'Add a card';
  if (type === 'move') return `Move “${card.title}”`;
  return type === 'delete' ? 'Delete a card' : 'Rename a card';
}
