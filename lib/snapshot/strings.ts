import type { Body } from './format.js';
import { isLink, type Node, type Token } from './nodes.js';

// A long string is a node of its own, so that it is written once and can be the base of another.

/** A shorter string is always written where it stands. */
export const LEAST_SHARED = 64;

/** V8 hashes a longer string by its length alone, so the versions of one text would collide. */
const MOST_HASHED = 16_000;

interface Branch {
  id?: number;
  next?: Map<string, Branch>;
}

/** The node of each long string that has one. */
export class StringIds {
  readonly #root: Branch = {};
  #last: readonly [text: string, branch: Branch] | undefined;

  /** Where the id of `text` is kept. O(length), or O(1) if it is asked for again at once. */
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

/** `body`, with each whole string that is used only once written where it stands, as format 1 has it. */
export function withLoneStringsInline({ nodes, root }: Body): Body {
  if (!nodes.some((node) => node[0] === 'string')) return { nodes, root };
  const uses = new Uint32Array(nodes.length);
  for (const node of nodes) {
    // A base has to stay a node.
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
