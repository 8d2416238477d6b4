import { MAX_DEPTH, tooDeep } from '../core/depth.js';
import { entriesInText } from '../core/meter.js';
import { isIndex } from '../core/values/guards.js';
import type { Splice } from '../diff/splices.js';

// A snapshot is a list of nodes, each of which describes one value. The id of a node is its index
// in the list. This file reads the fields of nodes, and measures them before any value is built.

/** A JSON scalar, or `[n]` for the value of an earlier node. */
export type Token = string | number | boolean | null | readonly [number];

/** A tag and its operands. A node that is a difference has its base as the first operand. */
export type Node = readonly [tag: string, ...operands: Token[]];

/** Whether `token` stands for the value of a node. */
export function isLink(token: Token | undefined): token is readonly [number] {
  return typeof token === 'object' && token !== null;
}

/** Whether `node` describes its value as changes to an earlier one, its base. */
export function isDifference([tag]: Node): boolean {
  return tag === 'edit' || tag === 'splice' || tag === 'text';
}

/** Throws for a malformed node. `readText` turns the error into `BAD_SNAPSHOT`. */
export function ensure(condition: boolean, what: string): asserts condition {
  if (!condition) throw new TypeError(`${what} is malformed.`);
}

/** The hunks of a `text` node. */
export function textSplicesIn(node: Node): Splice<string>[] {
  const splices: Splice<string>[] = [];
  for (let i = 2; i < node.length; i += 3) {
    const [at, removed, added] = [node[i], node[i + 1], node[i + 2]];
    ensure(isIndex(at) && isIndex(removed) && typeof added === 'string', 'an edit of a text');
    splices.push([at, removed, added]);
  }
  return splices;
}

/** The hunks of a `splice` node, with their indices converted from the result's to the base's. */
export function itemSplicesIn(node: Node): Splice<Token[]>[] {
  const splices: Splice<Token[]>[] = [];
  for (let i = 2, shift = 0; i < node.length;) {
    const [at, removed, added] = [node[i++], node[i++], node[i++]];
    ensure(
      isIndex(at) && isIndex(removed) && isIndex(added) && i + added <= node.length,
      'a splice',
    );
    splices.push([at - shift, removed, node.slice(i, (i += added))]);
    shift += added - removed;
  }
  return splices;
}

/** The tokens of an `edit` node: the keys that it removes, and then the entries or members that it sets. */
export function editsIn(node: Node): [removed: Token[], written: Token[]] {
  const count = node[2];
  ensure(isIndex(count) && 3 + count <= node.length, 'an edit');
  return [node.slice(3, 3 + count), node.slice(3 + count)];
}

/**
 * The smallest allowance (see budget.ts) that permits copying this many entries of plain containers
 * and of texts. Containers may use half of an allowance, and containers and texts together three
 * quarters. The releases that wrote formats 1 and 2 kept to the same rule.
 */
export function allowanceForCopies(entries: number, text = 0): number {
  return Math.max(2 * entries, (entries + text) / 0.75);
}

const SCALAR = new Set(['undefined', 'number', 'bigint', 'date', 'bytes', 'string', 'text']);

/**
 * Computes, from the nodes alone, how deeply each value nests and how much the differences will
 * copy. So a forged text is refused before it has used the stack or the memory.
 */
export class Measures {
  readonly #depths: number[] = [];
  /**
   * For each node, a lower bound on the length of its text or plain container, and 0 for any other
   * value.
   */
  readonly #lengths: number[] = [];
  #entriesCopied = 0;
  #textCopied = 0;

  /** The allowance that the copies need. */
  get copying(): number {
    return allowanceForCopies(this.#entriesCopied, this.#textCopied);
  }

  /** Measures the next node. @throws `TOO_DEEP` */
  add(node: Node): void {
    const tag = node[0];
    const hasBase = isDifference(node) || tag === 'structure';
    let depth = SCALAR.has(tag) ? 0 : 1;
    for (let i = tag === 'structure' ? 2 : 1; i < node.length; i++) {
      const token = node[i];
      if (isLink(token))
        depth = Math.max(depth, this.#depths[token[0]]! + (i === 1 && hasBase ? 0 : 1));
    }
    if (depth > MAX_DEPTH) throw tooDeep();
    this.#depths.push(depth);
    this.#lengths.push(isDifference(node) ? this.#copy(node) : lengthOfWhole(node));
  }

  /** Counts the copy that a difference makes of its base, and gives the length of the result. */
  #copy(node: Node): number {
    const [tag, base] = node;
    const length = isLink(base) ? this.#lengths[base[0]]! : 0;
    if (length <= 0) return 0;
    if (tag === 'text') this.#textCopied += entriesInText(length);
    else this.#entriesCopied += length;
    // Assume that an edit adds no keys, since only the base could tell which of its keys are new.
    if (tag === 'edit') return length - editsIn(node)[0].length;
    const splices: Splice<ArrayLike<unknown>>[] = (tag === 'text' ? textSplicesIn : itemSplicesIn)(
      node,
    );
    return splices.reduce((sum, [, removed, added]) => sum - removed + added.length, length);
  }
}

function lengthOfWhole(node: Node): number {
  const tag = node[0];
  if (tag === 'object' || tag === 'bare' || tag === 'nativeMap') return (node.length - 1) >>> 1;
  if (tag === 'array' || tag === 'nativeSet') return node.length - 1;
  return tag === 'string' ? String(node[1]).length : 0;
}
