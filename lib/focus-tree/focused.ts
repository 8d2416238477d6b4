import { Bindings } from '../core/structure/bindings.js';
import { drawTree } from '../core/structure/drawing.js';
import type { FocusTree, TreeNode } from './focus-tree.js';

/** @internal */
export const TREE: unique symbol = Symbol('tree');
/** @internal */
export const REFOCUS: unique symbol = Symbol('refocus');

/** One version of a whole tree, plus a focus at which every call acts. */
export abstract class Focused<K, V> extends Bindings<K, V> {
  /** @internal */
  abstract get [TREE](): FocusTree<TreeNode>;

  /** @internal */
  abstract [REFOCUS](id: number): this;

  /**
   * The id of the focused scope or board. It stays valid in later versions, until that is dropped.
   * O(1).
   *
   * Two versions that branch from one may give the same id to different scopes, so use an id only
   * in versions that descend from the one that made it. After a merge of the two, no id that either
   * has used is given out again.
   */
  get id(): number {
    return this[TREE].focus;
  }

  /** This version, focused on the nearest remaining ancestor; `undefined` at a root. O(log n). */
  get parent(): this | undefined {
    const { parentId } = this[TREE];
    return parentId === null ? undefined : this.at(parentId);
  }

  /** This version, focused on the outermost ancestor. O(log n), or O(depth) once a root is cloned. */
  get root(): this {
    return this.at(this[TREE].rootId);
  }

  /** This version, focused on each child in turn, oldest first. O(log n) each. */
  get children(): this[] {
    return this[TREE].childIds(this.id).map((id) => this.at(id));
  }

  /**
   * This version, focused on `id`. O(log n).
   *
   * @throws `UNKNOWN_SCOPE`
   */
  at(id: number): this {
    return id === this.id ? this : this[REFOCUS](id);
  }
}

/** Draws every node that has not been dropped, and marks the focus. */
export function drawFocused(
  title: string,
  tree: FocusTree<TreeNode>,
  label: (id: number) => string,
): string {
  return drawTree(
    title,
    tree.childIds(null),
    (id) => tree.childIds(id),
    (id) => `#${id} ${label(id)}${id === tree.focus ? ' ◀' : ''}`,
  );
}
