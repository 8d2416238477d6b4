import { invalidType, scopesError, show, showPath } from '../core/errors.js';
import { isReference } from '../core/values/values.js';
import { growForest } from './grow-forest.js';
import type { Forest } from './leveled-entries.js';
import { walk } from './walks.js';

// A forest as nested objects, and back.

/** An entry with its subtree, as `toNested` gives it. */
export interface LeveledNode<K, V> {
  key: K;
  value: V;
  children: LeveledNode<K, V>[];
}

/** An entry with its subtree, as `fromNested` takes it. */
export interface GivenNode<K, V> {
  readonly key: K;
  readonly value: V;
  readonly children?: readonly GivenNode<K, V>[] | undefined;
}

/** The roots of `forest`, with their subtrees in key order. */
export function nodesOf<K, V>(forest: Forest<K, V>): LeveledNode<K, V>[] {
  // At each level, the list that the next entry belongs to: the children of the last one above.
  const lists: LeveledNode<K, V>[][] = [[]];
  for (const { level, key, value } of walk(forest)) {
    lists[level]!.push({ key, value, children: (lists[level + 1] = []) });
  }
  return lists[0]!;
}

/** A node that was given, and where it stands. */
interface Placed<K, V> {
  readonly node: GivenNode<K, V>;
  readonly parent: Placed<K, V> | undefined;
}

/** The forest of these unchecked nodes. */
export function forestOfNodes<K, V>(roots: readonly GivenNode<K, V>[]): Forest<K, V> {
  const parents = new Set<GivenNode<K, V>>();
  return growForest(placed<K, V>(roots, undefined), {
    keyOf: ({ node }) => node.key,
    valueFor: ({ node }) => node.value,
    childrenOf: (place) => {
      const { node } = place;
      if (node.children === undefined) return [];
      // Only a node that has come before can be its own ancestor, and few come twice.
      if (parents.has(node)) refuseCycle(place);
      parents.add(node);
      return placed(node.children, place);
    },
    repeated: (place, level) => {
      const path = lineOf(place).map(({ key }) => key);
      const message = `The node at ${showPath(path)} has the key of another one at level ${level}, and keys are unique within a level.`;
      return scopesError('INVALID_ARGUMENT', message, { argument: 'The nodes', path });
    },
  });
}

const FIELDS = ['key', 'value', 'children'];

/** `nodes` under `parent`, once their form is checked. */
function placed<K, V>(nodes: unknown, parent: Placed<K, V> | undefined): Placed<K, V>[] {
  const where = (): string => (parent ? `The children of ${show(parent.node.key)}` : 'The nodes');
  if (!Array.isArray(nodes)) throw invalidType(where(), 'an array', nodes);
  return Array.from(nodes, (node: unknown, index) => {
    if (!isReference(node) || !('key' in node)) {
      const message = `${where()} must each be { key, value, children? }, but the one at index ${index} has no key.`;
      throw scopesError('INVALID_ARGUMENT', message, { argument: 'The nodes', index });
    }
    const stray = Object.keys(node).find((field) => !FIELDS.includes(field));
    if (stray === undefined) return { node: node as GivenNode<K, V>, parent };
    const message = `The node ${show(node.key)} has the field ${show(stray)}, which would be lost. Put it inside "value".`;
    throw scopesError('INVALID_ARGUMENT', message, { argument: 'The nodes', index });
  });
}

/** The nodes from a root down to `place`. */
function lineOf<K, V>(place: Placed<K, V>): GivenNode<K, V>[] {
  const line: GivenNode<K, V>[] = [];
  for (let one: typeof place.parent = place; one; one = one.parent) line.push(one.node);
  return line.reverse();
}

function refuseCycle<K, V>(place: Placed<K, V>): void {
  const line = lineOf(place);
  if (line.indexOf(place.node) === line.length - 1) return;
  const { key } = place.node;
  const message = `The node ${show(key)} is among its own descendants.`;
  throw scopesError('CYCLE', message, { key, path: line.map((node) => node.key) });
}
