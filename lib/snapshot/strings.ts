import { isLink, type Body, type Node, type Token } from './format.js';

// A long string is a node of its own, so that it is written once and can be the base of another.

/** A shorter string is always written where it stands. */
export const LEAST_SHARED = 64;
/** A shorter string is never a difference. */
export const LEAST_SPLICED = 256;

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

/** At this index of the base, so many code units give way to a text. */
export type TextHunk = readonly [at: number, removed: number, added: string];

/** A stretch of this length that both texts have is taken to be one that stayed. */
const ANCHOR = 32;
const MOST_SPLITS = 6;

/** Edits, in order, that turn `base` into `text`: not the fewest, but found in O(length). */
export function textHunks(
  base: string,
  text: string,
  offset = 0,
  splits = MOST_SPLITS,
): TextHunk[] {
  const start = commonLength(base, text, (side, from, to) => side.slice(from, to));
  const [a, b] = [base.slice(start), text.slice(start)];
  const end = commonLength(a, b, (side, from, to) =>
    side.slice(side.length - to, side.length - from),
  );
  const [removed, added] = [a.slice(0, a.length - end), b.slice(0, b.length - end)];
  const at = offset + start;
  for (const share of splits > 0 && added.length > 4 * ANCHOR ? [0.5, 0.25, 0.75] : []) {
    const cut = Math.floor(added.length * share);
    const anchor = added.slice(cut, cut + ANCHOR);
    // Text repeats, so look first where the anchor would be if the edits were short.
    const near = removed.indexOf(anchor, cut - Math.max(0, added.length - removed.length));
    const found = near < 0 ? removed.indexOf(anchor) : near;
    if (found < 0) continue;
    return [
      ...textHunks(removed.slice(0, found), added.slice(0, cut), at, splits - 1),
      ...textHunks(removed.slice(found), added.slice(cut), at + found, splits - 1),
    ];
  }
  return removed === added ? [] : [[at, removed.length, added]];
}

/** How far two texts agree. Comparing slices is many times quicker than comparing characters. */
function commonLength(
  a: string,
  b: string,
  slice: (side: string, from: number, to: number) => string,
): number {
  const most = Math.min(a.length, b.length);
  let length = 0;
  for (let step = 4096; step >= 1; step /= 8) {
    while (
      length + step <= most &&
      slice(a, length, length + step) === slice(b, length, length + step)
    )
      length += step;
  }
  return length;
}

/** `body`, with each whole string that is used only once written where it stands, as format 1 has it. */
export function withLoneStringsInline({ version, nodes, root }: Body): Body {
  if (!nodes.some((node) => node[0] === 'string')) return { version, nodes, root };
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
  return {
    version: kept.some(([tag]) => tag === 'string') ? Math.max(2, version) : version,
    nodes: kept,
    root: renamed(root),
  };
}
