import { Map as ImmutableMap } from 'immutable';
import { checkOptions } from '../core/arguments.js';
import { invalidArgument, invalidType, scopesError, show } from '../core/errors.js';
import { idIn } from '../core/values/item-id.js';
import { isReference } from '../core/values/values.js';
import { growForest } from './grow-forest.js';
import type { Forest } from './leveled-entries.js';

// A forest from rows that each name their parent, as a database gives them.

/** The name of a field, or a function of the row. */
type Column = string | ((row: never) => unknown);

/** A row, with links to its parent and its children. */
interface RowNode {
  readonly row: unknown;
  readonly index: number;
  readonly key: unknown;
  parent: RowNode | undefined;
  children: RowNode[] | undefined;
}

/** What a native and an Immutable Map have in common. */
interface NodesByKey {
  get(key: unknown): RowNode | undefined;
  set(key: unknown, node: RowNode): unknown;
}

/** The forest whose values are these rows. */
export function forestOfRows(
  rows: Iterable<unknown>,
  columns: { readonly key: Column; readonly parent: Column },
): Forest<unknown, unknown> {
  checkOptions(columns, ['key', 'parent']);
  const [keyOf, parentOf] = [readerOf('key', columns.key), readerOf('parent', columns.parent)];
  if (!isReference(rows) || !(Symbol.iterator in rows)) {
    throw invalidType('The rows', 'an array or another iterable', rows);
  }
  const nodes = Array.from(rows, (row, index): RowNode => {
    return { row, index, key: keyOf(row), parent: undefined, children: undefined };
  });
  const byKey = indexed(nodes);
  const roots: RowNode[] = [];
  for (const node of nodes) {
    const parentKey = parentOf(node.row);
    if (parentKey === undefined) {
      roots.push(node);
      continue;
    }
    node.parent = byKey.get(parentKey);
    if (!node.parent) throw missingParent(node, parentKey);
    (node.parent.children ??= []).push(node);
  }

  const forest = growForest(roots, {
    keyOf: (node) => node.key,
    valueFor: (node) => node.row,
    childrenOf: (node) => node.children ?? [],
  });
  if (forest.size === nodes.length) return forest;
  // Some rows were not reached from any root. Their parents all exist, so each is in a cycle or
  // descends from one.
  const reached = new Set(roots);
  for (const node of reached) for (const child of node.children ?? []) reached.add(child);
  throw cycleAbove(nodes.find((node) => !reached.has(node))!);
}

/** A function that reads a column, and gives `undefined` where that is null. */
function readerOf(option: string, column: Column): (row: unknown) => unknown {
  if (typeof column === 'function') return (row) => column(row as never) ?? undefined;
  if (typeof column === 'string') return (row) => idIn(row, column);
  throw invalidArgument(option, 'the name of a field, or a function of the row', column);
}

/** The nodes by key. It throws if a key is missing or repeated. */
function indexed(nodes: readonly RowNode[]): NodesByKey {
  // A native Map is several times quicker, but takes two equal Lists or Dates for different keys.
  const byKey: NodesByKey = nodes.some(({ key }) => isReference(key))
    ? ImmutableMap<unknown, RowNode>().asMutable()
    : new Map<unknown, RowNode>();
  for (const node of nodes) {
    const { key, index } = node;
    const duplicate = byKey.get(key);
    if (key === undefined || duplicate) {
      const message = duplicate
        ? `The rows at index ${duplicate.index} and ${index} both have the key ${show(key)}. Give each its own.`
        : `The row at index ${index} has no key. Check the option "key".`;
      throw scopesError('INVALID_ARGUMENT', message, { argument: 'The rows', index });
    }
    byKey.set(key, node);
  }
  return byKey;
}

function missingParent({ key, index }: RowNode, parentKey: unknown): Error {
  const message = `The row ${show(key)}, at index ${index}, has the parent ${show(parentKey)}, but no row has that key. A root has null or undefined there.`;
  return scopesError('KEY_NOT_FOUND', message, { key: parentKey, index });
}

/** The error `CYCLE`, for the cycle that is reached by following parents from `start`. */
function cycleAbove(start: RowNode): Error {
  const passed = new Set<RowNode>();
  let node = start;
  for (; !passed.has(node); node = node.parent!) passed.add(node);
  const { key, index, parent } = node;
  const message = `The row ${show(key)}, at index ${index}, is its own ancestor, through its parent ${show(parent!.key)}. Make one row of that circle a root.`;
  return scopesError('CYCLE', message, { key, index });
}
