import { checkOptions, checkType } from '../core/arguments.js';
import { scopesError } from '../core/errors.js';
import { isPlainObject } from '../core/values/values.js';
import { History, PUSH, UNDER } from './history.js';
import { SETTINGS, settingsOf, type HistoryOptions, type PushOptions } from './history-options.js';

/**
 * The actions that move an {@link undoable} reducer through its history. Each calls the method of
 * `History` with the same name, and throws what that throws.
 */
export type HistoryAction =
  | { readonly type: 'history/undo' | 'history/redo'; readonly count?: number }
  | { readonly type: 'history/goto'; readonly target: number | string }
  | {
      readonly type: 'history/revert';
      readonly target: number | string;
      readonly options?: PushOptions;
    }
  | { readonly type: 'history/checkpoint'; readonly name: string }
  | { readonly type: 'history/clear' }
  | { readonly type: 'history/endGroup' | 'history/cancelGroup' };

/** The types of the actions that Redux and its DevTools send by themselves. */
const OF_REDUX = /^@@(?:redux\/|INIT$)/;

interface MoveFields {
  readonly count?: number;
  readonly target: number | string;
  readonly name: string;
  readonly options?: PushOptions;
}

/** The settings of an {@link undoable} reducer. */
export interface UndoableOptions<A> extends HistoryOptions {
  /** The label of the step that an action makes. Defaults to its `type`. */
  readonly label?: ((action: A) => string | undefined) | undefined;
  /** Consecutive actions with an equal group are one step. */
  readonly group?: ((action: A) => unknown) | undefined;
  /** Whether an action is the user's. One that it rejects is untracked: no undo takes it back. */
  readonly filter?: ((action: A) => boolean) | undefined;
  /** The time of the step that an action makes. Take it from the action: a reducer may run twice. */
  readonly at?: ((action: A) => number | Date | undefined) | undefined;
  /** The `meta` of the step that an action makes. */
  readonly meta?: ((action: A) => unknown) | undefined;
  /** Replaces `history` in the action types, to tell several histories in one store apart. */
  readonly prefix?: string | undefined;
}

/**
 * Wraps a reducer, for Redux or `useReducer`, so that its state is a `History`. The result also
 * handles each {@link HistoryAction}. An action costs the reducer plus one `push`. The options also
 * apply to a `History` that is given as the state.
 *
 * Redux's own actions are always untracked, so a slice that `replaceReducer` adds makes no step,
 * and no undo removes it.
 *
 * @throws `INVALID_ARGUMENT`, from the reducer, for a history that was copied by JSON, a spread or
 * `structuredClone`.
 * @example
 * const reducer = undoable((n: number = 0, action: { type: string }) => n + Number(action.type === 'add'));
 * const added = reducer(reducer(undefined, { type: 'init' }), { type: 'add' });
 * reducer(added, { type: 'history/undo' }).present; // => 0
 */
export function undoable<S, A>(
  reducer: (state: S, action: A) => S,
  options: UndoableOptions<A> = {},
): (state: History<S> | S | undefined, action: A | HistoryAction) => History<S> {
  checkType('reducer', reducer, 'function');
  checkOptions(options, [...SETTINGS, 'label', 'group', 'filter', 'at', 'meta', 'prefix']);
  const { label, group, filter, at, meta, prefix = 'history', ...own } = options;
  const settings = settingsOf(own);
  for (const [name, given] of Object.entries({ filter, at, meta })) {
    if (given !== undefined) checkType(name, given, 'function');
  }

  // `History.of(state, own)` would parse the paths again, and each action would then compare two copies.
  const start = (state: S): History<S> => History.of(state)[UNDER](settings);
  const moves = new Map<unknown, (history: History<S>, fields: MoveFields) => History<S>>([
    [`${prefix}/undo`, (history, { count }) => history.undo(count)],
    [`${prefix}/redo`, (history, { count }) => history.redo(count)],
    [`${prefix}/goto`, (history, { target }) => history.goto(target)],
    [`${prefix}/checkpoint`, (history, { name }) => history.checkpoint(name)],
    [`${prefix}/clear`, (history) => history.clear()],
    [`${prefix}/revert`, (history, { target, options }) => history.revert(target, options)],
    [`${prefix}/endGroup`, (history) => history.endGroup()],
    [`${prefix}/cancelGroup`, (history) => history.cancelGroup()],
  ]);

  return (state, action) => {
    if (state === undefined) return start(reducer(undefined as S, action as A));
    const history = state instanceof History ? state[UNDER](settings) : start(checkState(state));
    const type = typeOf(action);
    const move = moves.get(type);
    if (move) return move(history, action as MoveFields);
    const act = action as A;
    const next = reducer(history.present, act);
    if (next === history.present) return history;
    // No undo may take away a slice that `replaceReducer` has added.
    if (OF_REDUX.test(type ?? '') || (filter && !filter(act)))
      return history.push(next, { track: false });
    const notes = {
      label: label ? label(act) : type,
      group: group?.(act),
      at: at?.(act),
      meta: meta?.(act),
    };
    return history[PUSH](next, notes, true);
  };
}

/** Refuses what is left of a history that was spread, cloned or put through JSON. */
function checkState<S>(state: S): S {
  if (!isPlainObject(state)) return state;
  const { present, id, steps } = state;
  const isCurrent = (step: unknown): boolean => isPlainObject(step) && step.id === id;
  const isJson =
    present !== undefined &&
    typeof id === 'number' &&
    Array.isArray(steps) &&
    steps.some(isCurrent);
  if (!isJson && !('@@version' in state)) return state;
  const message = `The state is a History that was copied or went through JSON, which keeps no past. Store it with serialize(), and bring it back with deserialize().`;
  throw scopesError('INVALID_ARGUMENT', message, { argument: 'state' });
}

function typeOf(action: unknown): string | undefined {
  return isPlainObject(action) && typeof action.type === 'string' ? action.type : undefined;
}
