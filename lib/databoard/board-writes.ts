import type { Map as ImmutableMap } from 'immutable';
import { eachEntry, type Entries } from '../core/arguments.js';
import { scopesError, show } from '../core/errors.js';
import { withEntries } from '../core/values/keyed.js';
import { same } from '../core/values/values.js';
import { route, type BoardTree } from './boards.js';

/** An entry as the caller gave it, before its key is routed. */
type Given<V> = readonly [key: string, value: V];

/** The board and key that a write to `key` goes to. It throws if the route ends at a constant. */
export function targetOf<V>(tree: BoardTree<V>, key: string): { id: number; key: string } {
  const end = route(tree, key);
  if (!('constant' in end)) return end;
  const message = `A rule makes ${show(key)} a constant. Point it at a key to write to it.`;
  throw scopesError('CONSTANT_KEY', message, { key });
}

/** `tree` with `edit` applied to the entries of the board `id`. */
export function withEdit<V>(
  tree: BoardTree<V>,
  id: number,
  edit: (entries: ImmutableMap<string, V>) => ImmutableMap<string, V>,
): BoardTree<V> {
  const board = tree.forest.get(id);
  const entries = edit(board.entries);
  return entries === board.entries ? tree : tree.with(id, { ...board, entries });
}

/**
 * `tree` with each value stored at the end of its key's route. It throws if two different keys lead
 * to the same entry with different values.
 */
export function withAll<V>(tree: BoardTree<V>, entries: Entries<string, V>): BoardTree<V> {
  // Repeating the very same key is no error: its last value is used, as in every other structure.
  const latest = new Map<string, V>();
  eachEntry<string, V>(entries, (key, value) => latest.set(key, value));
  const byBoard = new Map<number, Map<string, Given<V>>>();
  for (const given of latest) {
    const { id, key } = targetOf(tree, given[0]);
    const writes = byBoard.get(id) ?? new Map<string, Given<V>>();
    const earlier = writes.get(key);
    if (earlier && !same(earlier[1], given[1])) throw sameTargetError(earlier[0], given[0], key);
    byBoard.set(id, writes.set(key, given));
  }
  return [...byBoard].reduce((result, [id, writes]) => {
    const values = Array.from(writes, ([key, [, value]]) => [key, value] as const);
    return withEdit(result, id, (old) => withEntries(old, values));
  }, tree);
}

function sameTargetError(first: string, second: string, name: string): Error {
  const message = `The keys ${show(first)} and ${show(second)} both lead to ${show(name)} on one board, so one value would be lost. Rename one: a leading _ or @ only says which board is meant.`;
  return scopesError('INVALID_ARGUMENT', message, { argument: 'Entries', value: [first, second] });
}
