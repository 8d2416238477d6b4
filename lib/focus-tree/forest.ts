import { Map, Set } from 'immutable';
import { sortedById } from '../core/compare/key-order.js';
import { broken, type KeyPath } from '../core/structure/protocol.js';
import { isIndex } from '../core/values/guards.js';
import { withMember } from '../core/values/keyed.js';
import { changedKeys } from '../core/values/shared-nodes.js';
import { ABSENT } from '../core/values/values.js';

export interface ForestNode {
  /** Always a smaller id, which rules out cycles. */
  readonly parent: number | null;
}

/** An id with its node in two forests; `undefined` where a forest lacks it. */
export type NodeChange<N> = readonly [id: number, before: N | undefined, after: N | undefined];

const NONE: Set<number> = /* @__PURE__ */ Set();

/** Nodes by id, each naming its parent, with an index the other way. Edits are O(log n). */
export class Forest<N extends ForestNode> {
  private constructor(
    readonly nodes: Map<number, N>,
    private readonly children: Map<number | null, Set<number>>,
  ) {}

  static empty<N extends ForestNode>(): Forest<N> {
    return new Forest<N>(Map(), Map());
  }

  get(id: number): N {
    return this.nodes.get(id)!;
  }

  /** The children of a node, or for `null` the roots. */
  childrenOf(id: number | null): Set<number> {
    return this.children.get(id, NONE);
  }

  /** Adds or replaces a node, or removes it if `node` is `undefined`. */
  with(id: number, node: N | undefined): Forest<N> {
    const nodes = node ? this.nodes.set(id, node) : this.nodes.delete(id);
    return new Forest(nodes, moved(this.children, [id, this.nodes.get(id), node]));
  }

  /** How `nodes` differ from this forest's, by ascending id. */
  changesTo(nodes: Map<number, N>): NodeChange<N>[] {
    const present = (node: unknown): N | undefined => (node === ABSENT ? undefined : (node as N));
    const changes = sortedById(changedKeys(this.nodes, nodes));
    return changes.map(([id, a, b]) => [id, present(a), present(b)]);
  }

  /** The forest of unchecked `nodes`, found at the part `field`. Only what differs is looked at. */
  rebuild(
    nodes: Map<number, N>,
    field: string,
    ids: { readonly next: number; readonly previous: number },
    check: (node: unknown, path: KeyPath) => void,
  ): Forest<N> {
    const changes = this.changesTo(nodes);
    for (const [id] of changes) if (nodes.has(id)) check(nodes.get(id), [field, id]);
    const forest = new Forest(nodes, changes.reduce(moved, this.children));
    const suspects = ids.next < ids.previous ? [...nodes.keys()] : [];
    for (const [id, , node] of changes) {
      if (node) suspects.push(id);
      else if (forest.childrenOf(id).size > 0) throw broken('a parent is missing', [field, id]);
    }
    for (const id of suspects) {
      const { parent } = forest.get(id);
      if (!isIndex(id) || id >= ids.next) {
        throw broken('an id is out of range', [field, id], ['nextId']);
      }
      if (parent !== null && !(parent < id && nodes.has(parent))) {
        throw broken('a parent is missing', [field, id], [field, parent]);
      }
    }
    return forest;
  }
}

function moved(
  children: Map<number | null, Set<number>>,
  [id, before, after]: NodeChange<ForestNode>,
): Map<number | null, Set<number>> {
  if (before?.parent === after?.parent) return children;
  const without = before ? withMember(children, before.parent, id, false) : children;
  return after ? withMember(without, after.parent, id, true) : without;
}
