import { equal, type History } from 'immutable-scopes/history';
import type { Board } from './board';

const CHANGED = 'Somebody else has changed this since';
export const THEIRS_STAYS = `${CHANGED}, and their change stays.`;

/** Why a move through the history did less than one would expect, if it did. */
export function explainMove(
  before: History<Board>,
  after: History<Board>,
  move: 'undo' | 'redo' | 'goto',
): string | undefined {
  if (after === before) return move === 'goto' ? undefined : `There is nothing to ${move}.`;
  const hasConflict = after.conflicts.length > 0;
  if (move === 'goto' && !hasConflict) {
    return equal(before.present, after.present) ? 'The board is the same at that step.' : undefined;
  }
  // A conflict is reported only by the first move that meets it, and text has none. So this also
  // looks at what the move did.
  if (equal(before.present, after.present)) return `${CHANGED}, so the board stays as it is.`;
  const isOneStep = before.step.parent === after.id || after.step.parent === before.id;
  if (move !== 'goto' && !isOneStep) return `${CHANGED}, so a step was passed over.`;
  return hasConflict ? THEIRS_STAYS : undefined;
}
