import { changedKeys } from '../core/values/shared-nodes.js';
import { ABSENT } from '../core/values/values.js';
import { visibleChanges, type Change } from '../diff/change.js';
import type { FocusTree } from '../focus-tree/focus-tree.js';
import { isReachable, lineOf, valueOn, type Board } from './boards.js';
import { parseKey } from './pointers.js';

type Tree<V> = FocusTree<Board<V>>;

/** How the entries that `visibleEntries` lists differ between two trees, without listing them. */
export function changesBetween<V>(older: Tree<V>, newer: Tree<V>): Change<V>[] {
  const lines = [lineOf(older), lineOf(newer)];
  const ruled = lines.flat().flatMap(({ remap }) => [...remap.keys()]);
  // A key that no rule names ends on the nearest board that does not pass keys on.
  const [oldHome, newHome] = lines.map((line) => line.find(({ autoRemap }) => !autoRemap)!);
  const plain = changedOn(oldHome!, newHome!).filter((key) => parseKey(key).kind === 'plain');
  // Whether an own entry is listed as `_k` depends on `autoRemap`, and on any rule for `k`.
  const [was, is] = [older.node, newer.node];
  const own =
    was.autoRemap === is.autoRemap
      ? [...changedOn(was, is), ...ruled]
      : [...was.entries.keys(), ...is.entries.keys()];
  return visibleChanges(
    [...ruled, ...plain, ...own.map((key) => `_${key}`)],
    (key) => listedValue(older, key),
    (key) => listedValue(newer, key),
  );
}

function changedOn<V>(before: Board<V>, after: Board<V>): string[] {
  return changedKeys(before.entries, after.entries).map(([key]) => key);
}

/** An own entry that its plain key reaches is not listed a second time as `_k`. */
function listedValue<V>(tree: Tree<V>, text: string): unknown {
  const { kind, key } = parseKey(text);
  return kind === 'local' && isReachable(tree.node, key) ? ABSENT : valueOn(tree, text);
}
