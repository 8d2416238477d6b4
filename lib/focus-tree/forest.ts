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

/** So many of the newest nodes may wait to be filed. It bounds what two versions may fail to share. */
const MOST_RECENT = 16;

interface Recent<N> {
  readonly id: number;
  readonly node: N;
  readonly older: Recent<N> | undefined;
  /** How many wait, from this one back. */
  readonly count: number;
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
    private recent: Recent<N> | undefined,
    /** No id that waits is smaller, and every filed one is. */
    private border: number,
  ) {}

  static empty<N extends ForestNode>(): Forest<N> {
    return new Forest<N>(Map(), Map(), undefined, 0);
  }

  /** Every node by its id. */
  get nodes(): Map<number, N> {
    if (this.recent) this.file(0);
    return this.filed;
  }

  find(id: number): N | undefined {
    if (id < this.border) return this.filed.get(id);
    let one = this.recent;
    while (one && one.id !== id) one = one.older;
    return one?.node;
  }

  get(id: number): N {
    return this.find(id)!;
  }

  /** The children of a node, or for `null` the roots. */
  childrenOf(id: number | null): Set<number> {
    let ids = this.children.get(id, NONE);
    for (let one = this.recent; one; one = one.older)
      if (one.node.parent === id) ids = ids.add(one.id);
    return ids;
  }

  /** The size of `childrenOf`, which it need not make. */
  countChildren(id: number): number {
    let count = id < this.border ? this.children.get(id, NONE).size : 0;
    for (let one = this.recent; one && one.id > id; one = one.older)
      if (one.node.parent === id) count++;
    return count;
  }

  /** Adds a node under an id that has not been given out yet. */
  add(id: number, node: N): Forest<N> {
    if (this.recent?.count === MOST_RECENT) this.file(MOST_RECENT / 4);
    return new Forest(this.filed, this.children, onTop(this.recent, id, node), this.border);
  }

  /** Replaces a node, or removes it if `node` is `undefined`. */
  with(id: number, node: N | undefined): Forest<N> {
    const { filed, children, recent, border } = this;
    if (id >= border) return new Forest(filed, children, replaced(recent!, id, node), border);
    const nodes = node ? filed.set(id, node) : filed.delete(id);
    return new Forest(nodes, moved(children, [id, filed.get(id), node]), recent, border);
  }

  /** How `nodes` differ from this forest's, by ascending id. */
  changesTo(nodes: Map<number, N>, meter?: Meter): NodeChange<N>[] {
    const present = (node: unknown): N | undefined => (node === ABSENT ? undefined : (node as N));
    const changes = sortedById(changedKeys(this.nodes, nodes, meter));
    return changes.map(([id, a, b]) => [id, present(a), present(b)]);
  }

  /** The forest of unchecked `nodes`, found at the part `field`. Only what differs is looked at. */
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
    const forest = new Forest(nodes, changes.reduce(moved, this.children), undefined, ids.next);
    const suspects = idsBetween(nodes, ids.next, ids.previous, meter);
    for (const [id, , node] of changes) {
      if (node) suspects.push(id);
      else if (forest.childrenOf(id).size > 0) throw broken('a parent is missing', [field, id]);
    }
    for (const id of suspects) {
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

  /** Moves all but the `kept` newest nodes into the Maps. The forest stands for the same nodes. */
  private file(kept: number): void {
    const all: Recent<N>[] = [];
    for (let one = this.recent; one; one = one.older) all.push(one);
    const leaving = all.splice(kept).reverse();
    const byParent = new globalThis.Map<number | null, number[]>();
    this.filed = this.filed.withMutations((filed) => {
      for (const { id, node } of leaving) {
        filed.set(id, node);
        listAt(byParent, node.parent).push(id);
      }
    });
    for (const [parent, ids] of byParent) {
      const siblings = this.children.get(parent, NONE).asMutable();
      for (const id of ids) siblings.add(id);
      this.children = this.children.set(parent, siblings.asImmutable());
    }
    this.border = leaving.at(-1)!.id + 1;
    this.recent = undefined;
    for (const { id, node } of all.reverse()) this.recent = onTop(this.recent, id, node);
  }
}

function onTop<N>(older: Recent<N> | undefined, id: number, node: N): Recent<N> {
  return { id, node, older, count: (older?.count ?? 0) + 1 };
}

function replaced<N>(one: Recent<N>, id: number, node: N | undefined): Recent<N> | undefined {
  if (one.id !== id) return onTop(replaced(one.older!, id, node), one.id, one.node);
  return node ? onTop(one.older, id, node) : one.older;
}

function moved(
  children: Map<number | null, Set<number>>,
  [id, before, after]: NodeChange<ForestNode>,
): Map<number | null, Set<number>> {
  if (before?.parent === after?.parent) return children;
  const without = before ? withMember(children, before.parent, id, false) : children;
  return after ? withMember(without, after.parent, id, true) : without;
}
