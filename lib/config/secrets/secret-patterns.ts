import { fold, isPosition, type Segments } from '../keys/keys.js';

/**
 * A node in a trie of patterns. A key is matched as by a nondeterministic automaton: each segment
 * leads from one set of nodes to the next.
 */
export class PatternNode {
  /** Whether a pattern ends here. */
  ends = false;
  /** Whether this is the node of a `**`, which matches any further segment too. */
  #repeats = false;
  #any: PatternNode | undefined;
  #anyDepth: PatternNode | undefined;
  readonly #names = new Map<string, PatternNode>();
  readonly #lengths = new Set<number>();
  readonly #positions = new Set<PatternNode>();

  /** The tree of these patterns. */
  static of(patterns: readonly Segments[]): PatternNode {
    const root = new PatternNode();
    for (const pattern of patterns) {
      pattern.reduce((node, segment) => node.#branch(segment), root).ends = true;
    }
    return root;
  }

  /** Adds this node to `reached`, and those that `**` leads to without taking a segment. */
  enter(reached: Set<PatternNode>): void {
    reached.add(this);
    this.#anyDepth?.enter(reached);
  }

  /**
   * Adds the nodes that one segment leads to. `name` is folded; `isItem` says it is an array index.
   */
  follow(name: string, isItem: boolean, reached: Set<PatternNode>): void {
    if (this.#repeats) this.enter(reached);
    this.#any?.enter(reached);
    if (isItem) for (const node of this.#positions) node.enter(reached);
    // One name may match several segments of a pattern: `dbpassword` matches `db.password`.
    const open: [PatternNode, number][] = [[this, 0]];
    for (const [node, start] of open) {
      for (const length of node.#lengths) {
        const end = start + length;
        const next = end <= name.length && node.#names.get(name.slice(start, end));
        if (next && end === name.length) next.enter(reached);
        else if (next) open.push([next, end]);
      }
    }
  }

  #branch(segment: string): PatternNode {
    if (segment === '*') return (this.#any ??= new PatternNode());
    if (segment === '**') {
      const node = this.#repeats ? this : (this.#anyDepth ??= new PatternNode());
      node.#repeats = true;
      return node;
    }
    const name = fold(segment);
    const node = this.#names.get(name) ?? new PatternNode();
    this.#names.set(name, node);
    this.#lengths.add(name.length);
    if (isPosition(segment)) this.#positions.add(node);
    return node;
  }
}
