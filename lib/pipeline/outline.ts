import { PARTS } from '../core/structure/protocol.js';
import { Structure } from '../core/structure/structure.js';
import { plainOf } from '../core/structure/to-plain.js';
import type { PlainObject } from '../core/values/values.js';
import { GRAPH, inputsOf, stepOf, type Graph } from './graph/graph.js';
import { allInOrder } from './graph/graph-walks.js';
import type { Known } from './value-types.js';

/** The base class of `Pipeline`, which holds its steps and edges and answers questions about them. */
export abstract class Outline<out Names, out W> extends Structure {
  readonly #graph: Graph;
  #goals: readonly string[] | undefined;

  /** @internal */
  protected constructor(graph: Graph) {
    super();
    this.#graph = graph;
  }

  /** The number of steps and goals. O(1). */
  get size(): number {
    return this.#graph.steps.size;
  }

  /** The goals, in the order in which they were added. Costs their number on first use. */
  get goals(): readonly string[] {
    return (this.#goals ??= Object.freeze(this.#graph.goals.toArray()));
  }

  /** The goal of a run that names none: the first, unless `withDefaultGoal` chose another. */
  get defaultGoal(): string | undefined {
    return this.#graph.defaultGoal ?? undefined;
  }

  /** Whether there is no step and no goal. O(1). */
  isEmpty(): boolean {
    return this.size === 0;
  }

  /** Whether there is a step or goal of this name. O(log n). */
  has(name: string): boolean {
    return this.#graph.steps.has(name);
  }

  /** The names that have an edge into `name`, in the order of connection. Costs their number. */
  sourcesOf<Name extends string>(name: Known<Name, Names, W>): string[] {
    stepOf(this.#graph, name);
    return [...new Set(inputsOf(this.#graph, name).map(({ source }) => source))];
  }

  /** The names that `name` has an edge into, sorted. Costs sorting them. */
  targetsOf<Name extends string>(name: Known<Name, Names, W>): string[] {
    stepOf(this.#graph, name);
    return [...(this.#graph.targets.get(name)?.keys() ?? [])].sort();
  }

  /** Every name, each after its sources. Reverse them to walk from the goals. O(n log n). */
  [Symbol.iterator](): IterableIterator<string> {
    return allInOrder(this.#graph).values();
  }

  /** The steps and edges as plain data, without the functions. */
  toJSON(): unknown {
    return plainOf(this);
  }

  /** @internal */
  get [GRAPH](): Graph {
    return this.#graph;
  }

  /** @internal */
  [PARTS](): PlainObject {
    const { targets, ...parts } = this.#graph;
    return parts;
  }
}
