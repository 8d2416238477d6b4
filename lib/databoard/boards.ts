import { Map } from 'immutable';
import { scopesError, show } from '../core/errors.js';
import { entriesInText, PRICE, type Meter } from '../core/meter.js';
import { broken, checkRecord, type KeyPath } from '../core/structure/protocol.js';
import { isBoolean, isIndex, isMap, isString, orNull } from '../core/values/guards.js';
import { changedKeys } from '../core/values/shared-nodes.js';
import { ABSENT, type Absent, type PlainObject } from '../core/values/values.js';
import { FocusTree, type TreeNode } from '../focus-tree/focus-tree.js';
import { parseKey, parsePointer, type ParsedPointer } from './pointers.js';

// The tree of boards behind a Databoard, and the routing of keys through it.

export interface Board<V> extends TreeNode {
  readonly autoRemap: boolean;
  readonly remap: Map<string, unknown>;
  readonly entries: Map<string, V>;
}

export type BoardTree<V> = FocusTree<Board<V>>;

/** Where a key ends up: under `key` on the board `id`, or at a `constant`. */
export type Resolution =
  { readonly id: number; readonly key: string } | { readonly constant: unknown };

const ROOT = 0;

type Rule = Exclude<ParsedPointer, { kind: 'constant' }> | { readonly kind: 'constant' };

function ruleOf(target: unknown): Rule {
  return typeof target === 'string' ? parsePointer(target) : { kind: 'constant' };
}

/** Why a rule is malformed, or `undefined` if it is valid. */
function faultOf(key: unknown, target: unknown): string | undefined {
  if (!isString(key) || parseKey(key).kind !== 'plain') {
    return 'its key must be a string that does not start with @ or _';
  }
  if (ruleOf(target).kind !== 'malformed') return undefined;
  return 'write {name}, {=}, {@name}, {_name}, or a constant that does not start with {';
}

export function checkRules(remap: Map<string, unknown>): Map<string, unknown> {
  for (const [key, rule] of remap) {
    const fault = faultOf(key, rule);
    if (fault === undefined) continue;
    const message = `The rule ${show(key)}: ${show(rule)} is malformed: ${fault}.`;
    throw scopesError('INVALID_RULE', message, { key, rule });
  }
  return remap;
}

/** Follows the key `text` from the focus towards the root, applying each board's rule for it. */
export function route<V>(tree: BoardTree<V>, text: string): Resolution {
  const parsed = parseKey(text);
  let [id, key] = [tree.focus, parsed.key];
  if (parsed.kind !== 'plain') return { id: parsed.kind === 'root' ? ROOT : id, key };
  for (let board = tree.node; board.parent !== null; board = tree.forest.get(id)) {
    const target = board.remap.get(key, ABSENT);
    if (target !== ABSENT) {
      const rule = ruleOf(target);
      if (rule.kind === 'constant') return { constant: target };
      if (rule.kind === 'root') return { id: ROOT, key: rule.key };
      if (rule.kind === 'local') return { id, key: rule.key };
      if (rule.kind === 'parent') key = rule.key;
    } else if (!board.autoRemap) {
      break;
    }
    id = board.parent;
  }
  return { id, key };
}

/** The value at the end of the route of `key`, or `ABSENT`. */
export function valueOn<V>(tree: BoardTree<V>, key: string): V | Absent {
  const end = route(tree, key);
  if ('constant' in end) return end.constant as V;
  return tree.forest.get(end.id).entries.get(end.key, ABSENT);
}

/**
 * Every key that has a value at the focus. An entry of the focused board that the plain key `k`
 * does not lead to is listed as `_k`.
 */
export function visibleEntries<V>(tree: BoardTree<V>): Map<string, V> {
  const boards = boardsToRoot(tree);
  const root = boards.at(-1)!;
  // Works out what each board sees from what its parent sees (`outer`), starting at the root.
  const plain = boards.reduceRight((outer, board) => {
    let view = board.autoRemap
      ? outer
      : board.entries.filter((_, key) => parseKey(key).kind === 'plain');
    for (const [key, target] of board.remap) {
      const rule = ruleOf(target);
      const source =
        rule.kind === 'root' ? root.entries : rule.kind === 'local' ? board.entries : outer;
      const value =
        rule.kind === 'constant' ? target : source.get('key' in rule ? rule.key : key, ABSENT);
      view = value === ABSENT ? view.delete(key) : view.set(key, value as V);
    }
    return view;
  }, Map<string, V>());
  return tree.node.entries.reduce(
    (view, value, key) => (readsOwnEntry(tree.node, key) ? view : view.set(`_${key}`, value)),
    plain,
  );
}

/** Whether the plain `key` reads the board's own entry of that name. */
export function readsOwnEntry<V>({ autoRemap, remap }: Board<V>, key: string): boolean {
  return !autoRemap && !remap.has(key) && parseKey(key).kind === 'plain';
}

/** The board in focus and its ancestors, nearest first. */
export function boardsToRoot<V>(tree: BoardTree<V>): Board<V>[] {
  const boards = [tree.node];
  while (boards.at(-1)!.parent !== null) boards.push(tree.forest.get(boards.at(-1)!.parent!));
  return boards;
}

export function rebuildBoards<V>(
  unchecked: PlainObject,
  base: BoardTree<V> | undefined,
  meter?: Meter,
): BoardTree<V> {
  type Parts = { focus: number; nextId: number; boards: Map<number, Board<V>> };
  const parts = checkRecord<Parts>(unchecked, { focus: isIndex, nextId: isIndex, boards: isMap });
  const check = (node: unknown, path: KeyPath): Board<V> =>
    checkBoard(node, path, base?.forest.nodes.get(path[1] as number), meter);
  return FocusTree.rebuild(parts.boards, 'boards', parts, base, check, meter);
}

function checkBoard<V>(
  node: unknown,
  path: KeyPath,
  old: Board<V> | undefined,
  meter?: Meter,
): Board<V> {
  const tests = {
    parent: orNull(isIndex),
    dropped: isBoolean,
    autoRemap: isBoolean,
    remap: isMap,
    entries: isMap,
  };
  const board = checkRecord<Board<V>>(node, tests, path);
  if (board.parent === null && (path[1] !== ROOT || board.autoRemap || board.remap.size > 0)) {
    throw broken('there is a second root, or a root that remaps', path);
  }
  const rules = changedKeys(old?.remap ?? Map<string, unknown>(), board.remap, meter);
  for (const [key, , target] of rules) {
    meter?.spend(1 + entriesInText(isString(target) ? target.length : 0), PRICE.found);
    if (faultOf(key, target)) throw broken('a rule is malformed', path);
  }
  if (!changedKeys(old?.entries ?? Map(), board.entries, meter).every(([key]) => isString(key))) {
    throw broken('a key is not a string', path);
  }
  return board;
}
