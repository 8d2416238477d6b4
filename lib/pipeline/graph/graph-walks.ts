import type { Edge, Graph } from './graph.js';

// Searches of a graph. None of them recurses.

/**
 * The names along some path from `start` to `end`, both included, if there is one.
 *
 * It searches from both ends in turn, one edge at a time, and stops when either search has no edges
 * left. So joining two chains costs the shorter one, and a chain of n steps builds in O(n log n)
 * whatever the order of connection.
 */
export function pathBetween(graph: Graph, start: string, end: string): string[] | undefined {
  if (start === end) return [start];
  if (!graph.targets.has(start) || !graph.inputs.has(end)) return undefined;
  const ahead = new Search(start, (name) => graph.targets.get(name)?.keys());
  const behind = new Search(end, (name) => graph.inputs.get(name)?.values());
  for (let [turn, other] = [ahead, behind]; ; [turn, other] = [other, turn]) {
    const name = turn.next();
    if (name === undefined) return undefined;
    if (other.has(name)) return [...ahead.trail(name).reverse(), ...behind.trail(name).slice(1)];
  }
}

type Neighbours = (name: string) => Iterator<string | Edge> | undefined;

/** A breadth-first search that follows one edge at each call. */
class Search {
  readonly #neighbours: Neighbours;
  readonly #cameFrom = new Map<string, string | undefined>();
  // This works as a queue, because an iterator of a Map also visits entries that are added later.
  readonly #queue = this.#cameFrom.keys();
  #at: string | undefined;
  #edges: Iterator<string | Edge> | undefined;

  constructor(origin: string, neighbours: Neighbours) {
    this.#neighbours = neighbours;
    this.#cameFrom.set(origin, undefined);
  }

  has(name: string): boolean {
    return this.#cameFrom.has(name);
  }

  /** The name at the end of the next edge, or `undefined` when there are no more. */
  next(): string | undefined {
    for (;;) {
      const edge = this.#edges?.next();
      if (edge && !edge.done) {
        const name = typeof edge.value === 'string' ? edge.value : edge.value.source;
        if (!this.has(name)) this.#cameFrom.set(name, this.#at);
        return name;
      }
      this.#at = this.#queue.next().value;
      if (this.#at === undefined) return undefined;
      this.#edges = this.#neighbours(this.#at);
    }
  }

  /** The way back from `name` to the origin. */
  trail(name: string): string[] {
    const names: string[] = [];
    for (let at: string | undefined = name; at !== undefined; at = this.#cameFrom.get(at)) {
      names.push(at);
    }
    return names;
  }
}

/**
 * `roots` and all that they depend on. Each name comes after its inputs, which are visited in the
 * order of connection. `onCycle` gets the names around a cycle, should the graph have one.
 */
export function sourcesFirst(
  graph: Graph,
  roots: Iterable<string>,
  onCycle?: (names: string[]) => never,
): string[] {
  const order: string[] = [];
  const isDone = new Map<string, boolean>();
  const open: { name: string; edges: Iterator<Edge> | undefined }[] = [];

  function enter(name: string): void {
    const done = isDone.get(name);
    if (done === undefined) {
      isDone.set(name, false);
      open.push({ name, edges: graph.inputs.get(name)?.values() });
    } else if (!done) {
      const names = open.map((frame) => frame.name);
      onCycle?.(names.slice(names.indexOf(name)));
    }
  }

  for (const root of roots) {
    enter(root);
    for (let top = open.at(-1); top; top = open.at(-1)) {
      const edge = top.edges?.next();
      if (edge && !edge.done) {
        enter(edge.value.source);
      } else {
        isDone.set(top.name, true);
        order.push(top.name);
        open.pop();
      }
    }
  }
  return order;
}

/** Every name, sources first: what the goals need in their order, then the rest. */
export function allInOrder(graph: Graph): string[] {
  return sourcesFirst(graph, [...graph.goals, ...[...graph.steps.keys()].sort()]);
}
