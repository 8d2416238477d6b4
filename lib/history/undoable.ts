import { checkOptions, checkType } from '../core/arguments.js';
import { isPlainObject } from '../core/values/values.js';
import { History } from './history.js';
import type { HistoryOptions } from './history-options.js';

/** The actions that move an {@link undoable} reducer through its history. */
export type HistoryAction =
  | { readonly type: 'history/undo' | 'history/redo'; readonly count?: number }
  | { readonly type: 'history/goto'; readonly target: number | string }
  | { readonly type: 'history/checkpoint'; readonly name: string };

/** The settings of an {@link undoable} reducer. */
export interface UndoableOptions<A> extends HistoryOptions {
  /** The label of the step that an action makes. Defaults to its `type`. */
  readonly label?: ((action: A) => string | undefined) | undefined;
  /** Consecutive actions with an equal group are one step. */
  readonly group?: ((action: A) => unknown) | undefined;
  /** Stands for `history` in the action types, to tell several histories in one store apart. */
  readonly prefix?: string | undefined;
}

/**
 * Wraps a reducer, for Redux or `useReducer`, so that its state is a `History`. The result also
 * answers each {@link HistoryAction}. An action costs the reducer plus one `push`.
 *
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
  checkOptions(options, ['limit', 'ignore', 'id', 'label', 'group', 'prefix']);
  const { label = typeOf, group, prefix = 'history', ...settings } = options;

  return (state, action) => {
    if (state === undefined) return History.of(reducer(undefined as S, action as A), settings);
    const history = state instanceof History ? state : History.of(state, settings);
    const { count, target, name } = (action ?? {}) as {
      count?: number;
      target: number;
      name: string;
    };
    switch (typeOf(action)) {
      case `${prefix}/undo`:
        return history.undo(count);
      case `${prefix}/redo`:
        return history.redo(count);
      case `${prefix}/goto`:
        return history.goto(target);
      case `${prefix}/checkpoint`:
        return history.checkpoint(name);
    }
    const next = reducer(history.present, action as A);
    if (next === history.present) return history;
    return history.push(next, { label: label(action as A), group: group?.(action as A) });
  };
}

function typeOf(action: unknown): string | undefined {
  return isPlainObject(action) && typeof action.type === 'string' ? action.type : undefined;
}
