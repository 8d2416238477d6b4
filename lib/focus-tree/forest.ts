import { Map, Set } from 'immutable';
import { sortedById } from '../core/compare/key-order.js';
import { PRICE, type Meter } from '../core/meter.js';
import { broken, type KeyPath } from '../core/structure/protocol.js';
import { isIndex } from '../core/values/guards.js';
import { idsBetween, withMember } from '../core/values/keyed.js';
import { changedKeys } from '../core/values/shared-nodes.js';
import { ABSENT, listAt } from '../core/values/values.js';

export interface ForestNode {
  /** Always a smaller id, which rules out cycles. */
  readonly parent: number | null;
}

/** An id with its node in two forests; `undefined` where a forest lacks it. */
export type NodeChange<N> = readonly [id: number, before: N | undefined, after: N | undefined];

const NONE: Set<number> = /* @__PURE__ */ Set();

/**
 * The most nodes that can be pending. Two versions flush their pending nodes separately, so this
 * also limits the memory that they fail to share.
 */
const MOST_PENDING = 16;

/** A linked list of the nodes that are not yet in the Maps, newest first. */
interface Pending<N> {
  readonly id: number;
  readonly node: N;
  readonly older: Pending<N> | undefined;
  /** The length of the list from here on. */
  readonly count: number;
}

/**
 * Nodes by id, each with the id of its parent, and an index from each parent to its children. Edits
 * are O(log n) amortised.
 *
 * Most scopes are dropped soon after they are made, as those of function calls are. So a new node
 * is first *pending* in a short list, which is cheaper than the Maps. It is moved into them when
 * the list is full, or when `nodes` is read.
 */
export class Forest<N extends ForestNode> {
  private constructor(
    private stored: Map<number, N>,
    private children: Map<number | null, Set<number>>,
    private pending: Pending<N> | undefined,
    /** Ids from this one up are pending, and smaller ones are in `stored`. */
    private firstPendingId: number,
  ) {}

  static empty<N extends ForestNode>(): Forest<N> {
    return new Forest<N>(Map(), Map(), undefined, 0);
  }

  /** Every node by its id. */
  get nodes(): Map<number, N> {
    if (this.pending) this.flush(0);
    return this.stored;
  }

  find(id: number): N | undefined {
    if (id < this.firstPendingId) return this.stored.get(id);
    let item = this.pending;
    while (item && item.id !== id) item = item.older;
    return item?.node;
  }

  get(id: number): N {
    return this.find(id)!;
  }

  /** The children of a node, or for `null` the roots. */
  childrenOf(id: number | null): Set<number> {
    let ids = this.children.get(id, NONE);
    for (let item = this.pending; item; item = item.older)
      if (item.node.parent === id) ids = ids.add(item.id);
    return ids;
  }

  /** The size of `childrenOf(id)`, without building that Set. */
  countChildren(id: number): number {
    let count = id < this.firstPendingId ? this.children.get(id, NONE).size : 0;
    for (let item = this.pending; item && item.id > id; item = item.older)
      if (item.node.parent === id) count++;
    return count;
  }

  /** Adds a node under an id that has not been given out yet. */
  add(id: number, node: N): Forest<N> {
    if (this.pending?.count === MOST_PENDING) this.flush(MOST_PENDING / 4);
    return new Forest(
      this.stored,
      this.children,
      pushed(this.pending, id, node),
      this.firstPendingId,
    );
  }

  /** Replaces a node, or removes it if `node` is `undefined`. */
  with(id: number, node: N | undefined): Forest<N> {
    const { stored, children, pending, firstPendingId } = this;
    if (id >= firstPendingId)
      return new Forest(stored, children, replaced(pending!, id, node), firstPendingId);
    const nodes = node ? stored.set(id, node) : stored.delete(id);
    return new Forest(
      nodes,
      withChildMoved(children, [id, stored.get(id), node]),
      pending,
      firstPendingId,
    );
  }

  /** How `nodes` differ from this forest's, by ascending id. */
  changesTo(nodes: Map<number, N>, meter?: Meter): NodeChange<N>[] {
    const present = (node: unknown): N | undefined => (node === ABSENT ? undefined : (node as N));
    const changes = sortedById(changedKeys(this.nodes, nodes, meter));
    return changes.map(([id, a, b]) => [id, present(a), present(b)]);
  }

  /**
   * Checks `nodes` and makes their forest. Only what differs from this forest is checked and
   * indexed. `field` is the name of the part that holds the nodes, for the paths in errors.
   * `ids.next` is the next free id of the new forest, and `ids.previous` that of this one.
   */
  rebuild(
    nodes: Map<number, N>,
    field: string,
    ids: { readonly next: number; readonly previous: number },
    check: (node: unknown, path: KeyPath) => void,
    meter?: Meter,
  ): Forest<N> {
    const changes = this.changesTo(nodes, meter);
    meter?.spend(changes.length, 2 * PRICE.checked);
    for (const [id] of changes) if (nodes.has(id)) check(nodes.get(id), [field, id]);
    const forest = new Forest(
      nodes,
      changes.reduce(withChildMoved, this.children),
      undefined,
      ids.next,
    );
    // If the next free id has gone down, even unchanged nodes may now be out of range.
    const idsToCheck = idsBetween(nodes, ids.next, ids.previous, meter);
    for (const [id, , node] of changes) {
      if (node) idsToCheck.push(id);
      else if (forest.childrenOf(id).size > 0) throw broken('a parent is missing', [field, id]);
    }
    for (const id of idsToCheck) {
      const { parent } = nodes.get(id)!;
      if (!isIndex(id) || id >= ids.next) {
        throw broken('an id is out of range', [field, id], ['nextId']);
      }
      if (parent !== null && !(parent < id && nodes.has(parent))) {
        throw broken('a parent is missing', [field, id], [field, parent]);
      }
    }
    return forest;
  }

  /**
   * Moves all but the `kept` newest pending nodes into the Maps. This mutates the forest, but no
   * caller can see a difference.
   */
  private flush(kept: number): void {
    const all: Pending<N>[] = [];
    for (let item = this.pending; item; item = item.older) all.push(item);
    const flushed = all.splice(kept).reverse();
    const byParent = new globalThis.Map<number | null, number[]>();
    this.stored = this.stored.withMutations((stored) => {
      for (const { id, node } of flushed) {
        stored.set(id, node);
        listAt(byParent, node.parent).push(id);
      }
    });
    for (const [parent, ids] of byParent) {
      const siblings = this.children.get(parent, NONE).asMutable();
      for (const id of ids) siblings.add(id);
      this.children = this.children.set(parent, siblings.asImmutable());
    }
    this.firstPendingId = flushed.at(-1)!.id + 1;
    this.pending = undefined;
    for (const { id, node } of all.reverse()) this.pending = pushed(this.pending, id, node);
  }
}

function pushed<N>(older: Pending<N> | undefined, id: number, node: N): Pending<N> {
  return { id, node, older, count: (older?.count ?? 0) + 1 };
}

/** The list with the node `id` replaced, or removed if `node` is `undefined`. */
function replaced<N>(item: Pending<N>, id: number, node: N | undefined): Pending<N> | undefined {
  if (item.id !== id) return pushed(replaced(item.older!, id, node), item.id, item.node);
  return node ? pushed(item.older, id, node) : item.older;
}

/** The index of children after one node was added, removed or given another parent. */
function withChildMoved(
  children: Map<number | null, Set<number>>,
  [id, before, after]: NodeChange<ForestNode>,
): Map<number | null, Set<number>> {
  if (before?.parent === after?.parent) return children;
  const without = before ? withMember(children, before.parent, id, false) : children;
  return after ? withMember(without, after.parent, id, true) : without;
}
