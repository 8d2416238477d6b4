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
  // `lists[level]` is where the next entry of that level goes: the `children` of the latest entry
  // one level up.
  const lists: LeveledNode<K, V>[][] = [[]];
  for (const { level, key, value } of walk(forest)) {
    lists[level]!.push({ key, value, children: (lists[level + 1] = []) });
  }
  return lists[0]!;
}

/** A caller's node with a link to its parent, from which an error can tell its path. */
interface LinkedNode<K, V> {
  readonly node: GivenNode<K, V>;
  readonly parent: LinkedNode<K, V> | undefined;
}

/** Checks these nodes and makes their forest. */
export function forestOfNodes<K, V>(roots: readonly GivenNode<K, V>[]): Forest<K, V> {
  const parents = new Set<GivenNode<K, V>>();
  return growForest(linkNodes<K, V>(roots, undefined), {
    keyOf: ({ node }) => node.key,
    valueFor: ({ node }) => node.value,
    childrenOf: (linked) => {
      const { node } = linked;
      if (node.children === undefined) return [];
      // Looking for a cycle costs the depth, so it is done only for a node that was seen before.
      if (parents.has(node)) refuseCycle(linked);
      parents.add(node);
      return linkNodes(node.children, linked);
    },
    repeated: (linked, level) => {
      const path = nodesFromRoot(linked).map(({ key }) => key);
      const message = `The node at ${showPath(path)} has the key of another one at level ${level}, and keys are unique within a level.`;
      return scopesError('INVALID_ARGUMENT', message, { argument: 'The nodes', path });
    },
  });
}

const FIELDS = ['key', 'value', 'children'];

/** Checks that `nodes` is an array of nodes, and links each to `parent`. */
function linkNodes<K, V>(nodes: unknown, parent: LinkedNode<K, V> | undefined): LinkedNode<K, V>[] {
  const where = (): string => (parent ? `The children of ${show(parent.node.key)}` : 'The nodes');
  if (!Array.isArray(nodes)) throw invalidType(where(), 'an array', nodes);
  return Array.from(nodes, (node: unknown, index) => {
    if (!isReference(node) || !('key' in node)) {
      const message = `${where()} must each be { key, value, children? }, but the one at index ${index} has no key.`;
      throw scopesError('INVALID_ARGUMENT', message, { argument: 'The nodes', index });
    }
    const unknownField = Object.keys(node).find((field) => !FIELDS.includes(field));
    if (unknownField === undefined) return { node: node as GivenNode<K, V>, parent };
    const message = `The node ${show(node.key)} has the field ${show(unknownField)}, which would be lost. Put it inside "value".`;
    throw scopesError('INVALID_ARGUMENT', message, { argument: 'The nodes', index });
  });
}

/** The nodes from a root down to `linked`. */
function nodesFromRoot<K, V>(linked: LinkedNode<K, V>): GivenNode<K, V>[] {
  const nodes: GivenNode<K, V>[] = [];
  for (let at: typeof linked.parent = linked; at; at = at.parent) nodes.push(at.node);
  return nodes.reverse();
}

/** Throws `CYCLE` if the node is among its own ancestors. */
function refuseCycle<K, V>(linked: LinkedNode<K, V>): void {
  const nodes = nodesFromRoot(linked);
  if (nodes.indexOf(linked.node) === nodes.length - 1) return;
  const { key } = linked.node;
  const message = `The node ${show(key)} is among its own descendants.`;
  throw scopesError('CYCLE', message, { key, path: nodes.map((node) => node.key) });
}
