import { keyedView, valueAt } from '../core/values/keyed.js';
import { itemAt, range, type Sequence } from '../core/values/sequence.js';
import { ABSENT } from '../core/values/values.js';
import { isSetLike } from './delta.js';
import type { Body } from './format.js';
import {
  editsIn,
  isDifference,
  isLink,
  itemSplicesIn,
  textSplicesIn,
  type Node,
  type Token,
} from './nodes.js';
import type { Writer } from './writer.js';

// A log starts over when most of its text is no longer needed, and has to find that out without
// visiting the whole value. So it counts the references to each node, as a garbage collector would.
// A node is *live* while the last value contains its value, and *dead* after that.
//
// A difference does not count as a reference to its base. If `[a, b, d]` is written as a splice of
// `[a, b, c]` and the old array dies, then `c` is garbage, but `a` and `b` are still needed.

interface NodeCount {
  readonly node: Node;
  /** The characters that this node contributes to the total. */
  length: number;
  /** How many links to it are still needed, or `DEAD`. */
  references: number;
  /** The differences that have this node as their base, and have not been freed. */
  derived?: Set<NodeCount>;
  /** Set once it is dead and nothing is derived from it, and its content has been released. */
  isFreed?: true;
}

/** A dead node stays dead, even if a later piece links to it again. */
const DEAD = -1;

const lengthOf = (data: readonly Token[]): number => JSON.stringify(data).length;

/**
 * Estimates how many characters of a log its last value still needs, which is about the length of a
 * snapshot of that value. Any error is an underestimate, which only makes the log start over early.
 */
export class LiveLength {
  length = lengthOf([null]);
  /** Indexed by node id. A padding node leaves a hole. */
  readonly #counts: NodeCount[] = [];
  #root: Token = null;

  constructor(private readonly writer: Writer) {}

  /**
   * Counts the writer's latest nodes, and releases the previous root. Costs the nodes that are
   * added or freed.
   */
  add({ nodes, root }: Body): void {
    const released: Token[] = [this.#root];
    let id = this.writer.values.length - nodes.length;
    for (const node of nodes) {
      const count: NodeCount = { node, length: lengthOf(node), references: 0 };
      const base = this.#baseOf(count);
      this.#counts[id++] = count;
      this.length += count.length;
      for (const token of heldBy(node)) this.#hold(token);
      if (base) (base.derived ??= new Set()).add(count);
      if (base?.references === DEAD) this.#dropReplaced(count, released);
    }
    this.#hold((this.#root = root));
    this.length += lengthOf([root]) - lengthOf([released[0]!]);
    while (released.length > 0) this.#release(released.pop()!, released);
  }

  #hold(token: Token): void {
    const count = this.#countOf(token);
    if (count && count.references !== DEAD) count.references++;
  }

  #release(token: Token, released: Token[]): void {
    const count = this.#countOf(token);
    if (!count || count.references <= 0 || --count.references > 0) return;
    count.references = DEAD;
    for (const difference of count.derived ?? []) this.#dropReplaced(difference, released);
    let dead: NodeCount | undefined = count;
    while (dead?.references === DEAD && !dead.derived?.size && !dead.isFreed) {
      const base = this.#baseOf(dead);
      dead.isFreed = true;
      this.length -= dead.length;
      for (const held of heldBy(dead.node)) released.push(held);
      base?.derived!.delete(dead);
      dead = base;
    }
  }

  /**
   * Called when the base of `difference` is dead. Subtracts and releases what the difference
   * replaced in the base, and subtracts the difference's own overhead, since a fresh snapshot would
   * have neither.
   */
  #dropReplaced(difference: NodeCount, released: Token[]): void {
    const { node, length } = difference;
    const replaced = this.#replacedBy(node);
    const textRemoved = node[0] === 'text' ? textSplicesIn(node).map(([, removed]) => removed) : [];
    difference.length = lengthOf(heldBy(node));
    this.length -=
      length - difference.length + textRemoved.reduce((sum, n) => sum + n, lengthOf(replaced));
    for (const token of replaced) released.push(token);
  }

  /** The tokens of the items and entries that a difference takes out of its base. */
  #replacedBy(node: Node): Token[] {
    const { writer } = this;
    const valueOf = (token: Token): unknown => (isLink(token) ? writer.values[token[0]] : token);
    const base = valueOf(node[1]!);
    if (node[0] === 'text') return [];
    if (node[0] === 'splice') {
      const indices = itemSplicesIn(node).flatMap(([at, removed]) => range(at, removed));
      return indices.map((at) => writer.tokenOf(itemAt(base as Sequence, at)));
    }
    const [removed, written] = editsIn(node);
    if (isSetLike(base)) return removed;
    return [...removed, ...written.filter((_, at) => at % 2 === 0)].flatMap((key) => {
      const old = valueAt(keyedView(base), valueOf(key));
      return old === ABSENT ? [] : [key, writer.tokenOf(old)];
    });
  }

  #countOf(token: Token | undefined): NodeCount | undefined {
    return isLink(token) ? this.#counts[token[0]] : undefined;
  }

  #baseOf({ node }: NodeCount): NodeCount | undefined {
    return isDifference(node) ? this.#countOf(node[1]) : undefined;
  }
}

/** The tokens of what `node` puts into its value. */
function heldBy(node: Node): Token[] {
  switch (node[0]) {
    case 'edit':
      return editsIn(node)[1];
    case 'splice':
      return itemSplicesIn(node).flatMap(([, , added]) => added);
    case 'text':
      return textSplicesIn(node).map(([, , added]) => added);
    default:
      return node.slice(node[0] === 'structure' ? 2 : 1);
  }
}
