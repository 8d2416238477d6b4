import { Map, Set } from 'immutable';
import { sortedById } from '../core/compare/key-order.js';
import { broken, type KeyPath } from '../core/structure/protocol.js';
import { isIndex } from '../core/values/guards.js';
import { withMember } from '../core/values/keyed.js';
import { changedKeys } from '../core/values/shared-nodes.js';
import { ABSENT, listAt } from '../core/values/values.js';

export interface ForestNode {
  /** Always a smaller id, which rules out cycles. */
  readonly parent: number | null;
}

/** An id with its node in two forests; `undefined` where a forest lacks it. */
export type NodeChange<N> = readonly [id: number, before: N | undefined, after: N | undefined];

const NONE: Set<number> = /* @__PURE__ */ Set();

/** So many of the newest nodes may wait to be filed. It bounds what two versions may fail to share. */
const MOST_RECENT = 16;

interface Recent<N> {
  readonly id: number;
  readonly node: N;
}

/**
 * Nodes by id, each naming its parent, with an index the other way. Edits are O(log n) amortised.
 * Most scopes last for one call, so a new node enters the Maps only once it has outlived some others,
 * or they are asked for.
 */
export class Forest<N extends ForestNode> {
  private constructor(
    private filed: Map<number, N>,
    private children: Map<number | null, Set<number>>,
    private recent: readonly Recent<N>[],
  ) {}

  static empty<N extends ForestNode>(): Forest<N> {
    return new Forest<N>(Map(), Map(), []);
  }

  /** Every node by its id. */
  get nodes(): Map<number, N> {
    if (this.recent.length > 0) this.file(this.recent.length);
    return this.filed;
  }

  find(id: number): N | undefined {
    const at = this.positionOf(id);
    return at < 0 ? this.filed.get(id) : this.recent[at]!.node;
  }

  get(id: number): N {
    return this.find(id)!;
  }

  /** The children of a node, or for `null` the roots. */
  childrenOf(id: number | null): Set<number> {
    let ids = this.children.get(id, NONE);
    for (const one of this.recent) if (one.node.parent === id) ids = ids.add(one.id);
    return ids;
  }

  /** The size of `childrenOf`, which it need not make. */
  countChildren(id: number): number {
    let count = this.children.get(id, NONE).size;
    const { recent } = this;
    for (let at = recent.length - 1; at >= 0 && recent[at]!.id > id; at--) {
      if (recent[at]!.node.parent === id) count++;
    }
    return count;
  }

  /** Adds a node under an id that is greater than all others. */
  add(id: number, node: N): Forest<N> {
    if (this.recent.length === MOST_RECENT) this.file(MOST_RECENT / 2);
    return new Forest(
      this.filed,
      this.children,
      this.recent.toSpliced(MOST_RECENT, 0, { id, node }),
    );
  }

  /** Replaces a node, or removes it if `node` is `undefined`. */
  with(id: number, node: N | undefined): Forest<N> {
    const { filed, children, recent } = this;
    const at = this.positionOf(id);
    if (at >= 0) {
      return new Forest(
        filed,
        children,
        node ? recent.with(at, { id, node }) : recent.toSpliced(at, 1),
      );
    }
    const nodes = node ? filed.set(id, node) : filed.delete(id);
    return new Forest(nodes, moved(children, [id, filed.get(id), node]), recent);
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
    const forest = new Forest(nodes, changes.reduce(moved, this.children), []);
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

  private positionOf(id: number): number {
    const { recent } = this;
    if (recent.length === 0 || id < recent[0]!.id) return -1;
    let at = recent.length - 1;
    while (at >= 0 && recent[at]!.id !== id) at--;
    return at;
  }

  /** Moves the oldest of the recent nodes into the Maps. The forest stands for the same nodes. */
  private file(count: number): void {
    const oldest = this.recent.slice(0, count);
    const byParent = new globalThis.Map<number | null, number[]>();
    this.filed = this.filed.withMutations((filed) => {
      for (const { id, node } of oldest) {
        filed.set(id, node);
        listAt(byParent, node.parent).push(id);
      }
    });
    for (const [parent, ids] of byParent) {
      const siblings = this.children.get(parent, NONE).asMutable();
      for (const id of ids) siblings.add(id);
      this.children = this.children.set(parent, siblings.asImmutable());
    }
    this.recent = this.recent.slice(count);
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
