import type { Map } from 'immutable';
import { scopesError, show } from '../core/errors.js';
import type { Meter } from '../core/meter.js';
import { broken, type KeyPath } from '../core/structure/protocol.js';
import { Forest, type ForestNode } from './forest.js';

export interface TreeNode extends ForestNode {
  /** The user has called `drop` on it. It is kept for as long as it has descendants. */
  readonly dropped: boolean;
}

/**
 * One version of a tree of scopes or boards, and its *focus*: the id of the node on which calls
 * act. An id is never used twice.
 */
export class FocusTree<N extends TreeNode> {
  private constructor(
    readonly forest: Forest<N>,
    readonly focus: number,
    readonly nextId: number,
  ) {}

  static of<N extends TreeNode>(root: N): FocusTree<N> {
    return new FocusTree(Forest.empty<N>().add(0, root), 0, 1);
  }

  /** Checks `nodes` and makes their tree; see {@link Forest.rebuild}. */
  static rebuild<N extends TreeNode>(
    nodes: Map<number, N>,
    field: string,
    { focus, nextId }: { readonly focus: number; readonly nextId: number },
    base: FocusTree<N> | undefined,
    check: (node: unknown, path: KeyPath) => N,
    meter?: Meter,
  ): FocusTree<N> {
    const ids = { next: nextId, previous: base?.nextId ?? 0 };
    const checkNode = (item: unknown, path: KeyPath): void => {
      const { parent, dropped } = check(item, path);
      if (parent === null && dropped) throw broken('a root is dropped', path);
    };
    const forest = (base?.forest ?? Forest.empty<N>()).rebuild(nodes, field, ids, checkNode, meter);
    if (nodes.get(focus)?.dropped !== false) {
      throw broken('its focus is missing', ['focus'], [field, focus]);
    }
    return new FocusTree(forest, focus, nextId);
  }

  /** The node in focus. */
  get node(): N {
    return this.forest.get(this.focus);
  }

  /** The nearest ancestor that has not been dropped. */
  get parentId(): number | null {
    let id = this.node.parent;
    while (id !== null && this.forest.get(id).dropped) id = this.forest.get(id).parent;
    return id;
  }

  /** The outermost ancestor of the focus. There are several roots only after a root was cloned. */
  get rootId(): number {
    const roots = this.forest.childrenOf(null);
    if (roots.size === 1) return roots.first()!;
    let id = this.focus;
    for (let up = this.node.parent; up !== null; up = this.forest.get(up).parent) id = up;
    return id;
  }

  /** The children of `id`, oldest first. A dropped child is replaced by its own children. */
  childIds(id: number | null): number[] {
    const found: number[] = [];
    const open = this.forest.childrenOf(id).toArray();
    for (let next = open.pop(); next !== undefined; next = open.pop()) {
      if (!this.forest.get(next).dropped) found.push(next);
      else for (const child of this.forest.childrenOf(next)) open.push(child);
    }
    return found.sort((a, b) => a - b);
  }

  at(id: number): FocusTree<N> {
    const isLive = typeof id === 'number' && this.forest.find(id)?.dropped === false;
    if (isLive) return new FocusTree(this.forest, id, this.nextId);
    const message = `This version has no scope ${show(id)}: it was dropped, or made in another one.`;
    throw scopesError('UNKNOWN_SCOPE', message, { id });
  }

  with(id: number, node: N): FocusTree<N> {
    return new FocusTree(this.forest.with(id, node), this.focus, this.nextId);
  }

  /**
   * Adds `node` under the next id and focuses on it. `ids` is how many ids to use up: a fork takes
   * a second one for a layer.
   */
  add(node: N, ids = 1): FocusTree<N> {
    return new FocusTree(this.forest.add(this.nextId, node), this.nextId, this.nextId + ids);
  }

  /**
   * Drops the node in focus, and focuses on its nearest remaining ancestor. A node with children is
   * only marked as dropped. One without is removed, as is each dropped ancestor that this leaves
   * childless.
   */
  drop(): FocusTree<N> {
    const { parentId } = this;
    if (parentId === null) {
      const message = 'A root cannot be dropped. Let go of the whole value instead.';
      throw scopesError('NO_PARENT', message, { id: this.focus });
    }
    let { forest, focus: id } = this;
    while (id !== parentId && forest.countChildren(id) === 0) {
      const parent = forest.get(id).parent!;
      forest = forest.with(id, undefined);
      id = parent;
    }
    if (id === this.focus) forest = forest.with(id, { ...this.node, dropped: true });
    return new FocusTree(forest, parentId, this.nextId);
  }
}
