import type { Body } from './format.js';
import { isLink, type Node, type Token } from './nodes.js';

// A long string gets its own node, so that it is written only once and can be the base of another.

/** A shorter string is always written in place. */
export const LEAST_SHARED = 64;

/**
 * V8 hashes a much longer string by its length alone, so versions of one text would collide in a
 * Map.
 */
const MOST_HASHED = 16_000;

interface Branch {
  id?: number;
  next?: Map<string, Branch>;
}

/**
 * Maps long strings to their node ids. It is a trie whose edges are chunks of `MOST_HASHED`
 * characters.
 */
export class StringIds {
  readonly #root: Branch = {};
  #last: readonly [text: string, branch: Branch] | undefined;

  /**
   * The record in which the id of `text` is read and set. O(length), but the last lookup is cached.
   */
  of(text: string): Branch {
    if (this.#last?.[0] === text) return this.#last[1];
    let branch = this.#root;
    for (let at = 0; at < text.length; at += MOST_HASHED) {
      const piece = text.slice(at, at + MOST_HASHED);
      const next = (branch.next ??= new Map<string, Branch>());
      branch = next.get(piece) ?? next.set(piece, {}).get(piece)!;
    }
    this.#last = [text, branch];
    return branch;
  }
}

/**
 * `body`, with each `string` node that is used only once replaced by the string itself. Format 1
 * has no such nodes, so this lets more values be saved in that format.
 */
export function withLoneStringsInline({ nodes, root }: Body): Body {
  if (!nodes.some((node) => node[0] === 'string')) return { nodes, root };
  const uses = new Uint32Array(nodes.length);
  for (const node of nodes) {
    // The base of a `text` node has to remain a node, so that use counts twice.
    for (const token of node) if (isLink(token)) uses[token[0]]! += node[0] === 'text' ? 2 : 1;
  }
  const kept: Node[] = [];
  const tokens: Token[] = [];
  const renamed = (token: Token): Token => (isLink(token) ? tokens[token[0]]! : token);
  nodes.forEach((node, id) => {
    const isLone = node[0] === 'string' && uses[id]! < 2;
    tokens.push(isLone ? node[1]! : [kept.push(node.map(renamed) as unknown as Node) - 1]);
  });
  return { nodes: kept, root: renamed(root) };
}
