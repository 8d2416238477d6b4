import type { Map as ImmutableMap } from 'immutable';
import { eachEntry, type Entries } from '../core/arguments.js';
import { scopesError, show } from '../core/errors.js';
import { withEntries } from '../core/values/keyed.js';
import { same } from '../core/values/values.js';
import type { FocusTree } from '../focus-tree/focus-tree.js';
import { route, type Board } from './boards.js';

type Tree<V> = FocusTree<Board<V>>;

/** A value, and the key by which it was given. */
type Given<V> = readonly [key: string, value: V];

/** Where a write to `key` ends up. @throws `CONSTANT_KEY` */
export function targetOf<V>(tree: Tree<V>, key: string): { id: number; key: string } {
  const end = route(tree, key);
  if (!('constant' in end)) return end;
  const message = `A rule makes ${show(key)} a constant. Point it at a key to write to it.`;
  throw scopesError('CONSTANT_KEY', message, { key });
}

/** `tree` with what `edit` makes of the entries of the board `id`. */
export function withEdit<V>(
  tree: Tree<V>,
  id: number,
  edit: (entries: ImmutableMap<string, V>) => ImmutableMap<string, V>,
): Tree<V> {
  const board = tree.forest.get(id);
  const entries = edit(board.entries);
  return entries === board.entries ? tree : tree.with(id, { ...board, entries });
}

/** `tree` with each value at the end of the route of its key. Two routes to one place must agree. */
export function withAll<V>(tree: Tree<V>, entries: Entries<string, V>): Tree<V> {
  // A key that is simply repeated is settled first: the last one counts, as everywhere.
  const latest = new Map<string, V>();
  eachEntry<string, V>(entries, (key, value) => latest.set(key, value));
  const byBoard = new Map<number, Map<string, Given<V>>>();
  for (const given of latest) {
    const { id, key } = targetOf(tree, given[0]);
    const writes = byBoard.get(id) ?? new Map<string, Given<V>>();
    const rival = writes.get(key);
    if (rival && !same(rival[1], given[1])) throw onePlace(rival[0], given[0], key);
    byBoard.set(id, writes.set(key, given));
  }
  return [...byBoard].reduce((result, [id, writes]) => {
    const values = Array.from(writes, ([key, [, value]]) => [key, value] as const);
    return withEdit(result, id, (old) => withEntries(old, values));
  }, tree);
}

function onePlace(first: string, second: string, name: string): Error {
  const message = `The keys ${show(first)} and ${show(second)} both lead to ${show(name)} on one board, so one value would be lost. Rename one: a leading _ or @ only says which board is meant.`;
  return scopesError('INVALID_ARGUMENT', message, { argument: 'Entries', value: [first, second] });
}
