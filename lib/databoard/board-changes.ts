import { changedKeys } from '../core/values/shared-nodes.js';
import { ABSENT } from '../core/values/values.js';
import { visibleChanges, type Change } from '../diff/change.js';
import { readsOwnEntry, boardsToRoot, valueOn, type Board, type BoardTree } from './boards.js';
import { parseKey } from './pointers.js';

/**
 * How `visibleEntries` differs between two trees. It does not list all entries, but collects the
 * keys that may have changed, and reads those in both trees.
 */
export function changesBetween<V>(older: BoardTree<V>, newer: BoardTree<V>): Change<V>[] {
  const paths = [boardsToRoot(older), boardsToRoot(newer)];
  const keysWithRules = paths.flat().flatMap(({ remap }) => [...remap.keys()]);
  // A key with no rule is stored on the nearest board without `autoRemap`.
  const [oldHolder, newHolder] = paths.map((boards) => boards.find(({ autoRemap }) => !autoRemap)!);
  const plain = changedOn(oldHolder!, newHolder!).filter((key) => parseKey(key).kind === 'plain');
  // Whether an own entry is listed as `_k` depends on `autoRemap`, and on any rule for `k`.
  const [before, after] = [older.node, newer.node];
  const own =
    before.autoRemap === after.autoRemap
      ? [...changedOn(before, after), ...keysWithRules]
      : [...before.entries.keys(), ...after.entries.keys()];
  return visibleChanges(
    [...keysWithRules, ...plain, ...own.map((key) => `_${key}`)],
    (key) => listedValue(older, key),
    (key) => listedValue(newer, key),
  );
}

function changedOn<V>(before: Board<V>, after: Board<V>): string[] {
  return changedKeys(before.entries, after.entries).map(([key]) => key);
}

/** The value of `text` in `visibleEntries`, which omits `_k` if `k` reads the same entry. */
function listedValue<V>(tree: BoardTree<V>, text: string): unknown {
  const { kind, key } = parseKey(text);
  return kind === 'local' && readsOwnEntry(tree.node, key) ? ABSENT : valueOn(tree, text);
}
