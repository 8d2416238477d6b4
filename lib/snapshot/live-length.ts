import { keyedView, valueAt } from '../core/values/keyed.js';
import { itemAt, range, type Sequence } from '../core/values/sequence.js';
import { ABSENT } from '../core/values/values.js';
import { isSetLike } from './delta.js';
import type { Body } from './format.js';
import {
  baseIdOf,
  editsIn,
  isLink,
  itemSplicesIn,
  textSplicesIn,
  type Node,
  type Token,
} from './nodes.js';
import type { Writer } from './writer.js';

// A log has to start over when most of it is no longer needed, and must find that out at the cost of
// one piece. So it counts references, as a garbage collector would. A difference is no reference to its
// base: when the base is no longer referred to, only what the difference replaced is garbage.

/** What is known of one node. */
interface Count {
  readonly node: Node;
  /** The characters that still count for it. */
  length: number;
  /** How many live nodes hold its value, or `GONE`. */
  holders: number;
  /** The differences from it whose content is live. */
  heirs?: Set<Count>;
  /** Whether it is gone and has no heirs left, so that its content is garbage too. */
  isFreed?: true;
}

/** A value that was let go stays so, even if a later piece refers to it again. */
const GONE = -1;

const lengthOf = (data: readonly Token[]): number => JSON.stringify(data).length;

/**
 * How much of a log the last value still needs, which is about the length of a snapshot of it. Where
 * it errs it says too little, and the log only starts over early.
 */
export class LiveLength {
  length = lengthOf([null]);
  /** By the number of each node. Padding has none. */
  readonly #counts: Count[] = [];
  #root: Token = null;

  constructor(private readonly writer: Writer) {}

  /** Counts the writer's next nodes, and lets go of the value before. Costs what came and went. */
  add({ nodes, root }: Body): void {
    const released: Token[] = [this.#root];
    let id = this.writer.values.length - nodes.length;
    for (const node of nodes) {
      const count: Count = { node, length: lengthOf(node), holders: 0 };
      const base = this.#baseOf(count);
      this.#counts[id++] = count;
      this.length += count.length;
      for (const token of heldBy(node)) this.#hold(token);
      if (base) (base.heirs ??= new Set()).add(count);
      if (base?.holders === GONE) this.#inherit(count, released);
    }
    this.#hold((this.#root = root));
    this.length += lengthOf([root]) - lengthOf([released[0]!]);
    while (released.length > 0) this.#release(released.pop()!, released);
  }

  #hold(token: Token): void {
    const count = isLink(token) ? this.#counts[token[0]]! : undefined;
    if (count && count.holders !== GONE) count.holders++;
  }

  #release(token: Token, released: Token[]): void {
    const count = isLink(token) ? this.#counts[token[0]]! : undefined;
    if (!count || count.holders <= 0 || --count.holders > 0) return;
    count.holders = GONE;
    for (const heir of count.heirs ?? []) this.#inherit(heir, released);
    let gone: Count | undefined = count;
    while (gone?.holders === GONE && !gone.heirs?.size && !gone.isFreed) {
      const base = this.#baseOf(gone);
      gone.isFreed = true;
      this.length -= gone.length;
      for (const held of heldBy(gone.node)) released.push(held);
      base?.heirs!.delete(gone);
      gone = base;
    }
  }

  /** The base of `heir` is gone. A snapshot would have the heir whole, without what it replaced. */
  #inherit(heir: Count, released: Token[]): void {
    const { node, length } = heir;
    const replaced = this.#replacedBy(node);
    const textRemoved = node[0] === 'text' ? textSplicesIn(node).map(([, removed]) => removed) : [];
    heir.length = lengthOf(heldBy(node));
    this.length -=
      length - heir.length + textRemoved.reduce((sum, n) => sum + n, lengthOf(replaced));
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

  #baseOf({ node }: Count): Count | undefined {
    const id = baseIdOf(node);
    return id === undefined ? undefined : this.#counts[id];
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
