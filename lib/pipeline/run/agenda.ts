import { isListed, withFollowers, type Plan, type Task } from './plan.js';
import type { Stale } from './reuse.js';

/**
 * Which task comes next. One at a time, that is the first stale task, since a plan has sources
 * first. Where tasks overlap, each that a change can reach waits for the others that precede it.
 */
export class Agenda {
  readonly stale: Stale;
  /** If it `countsWaiting`, how many steps that a change can reach have not ended. */
  left = 0;
  readonly #ready = new Queue();
  /** If it `countsWaiting`, how many tasks each still waits for. */
  readonly #waiting: Map<number, number> | undefined;
  #firstFailure = Infinity;

  /** It has to count where tasks overlap, or progress is reported. */
  constructor(plan: Plan, stale: Stale, countsWaiting: boolean) {
    this.stale = stale;
    const positions = countsWaiting ? withFollowers(plan, stale.keys()) : stale;
    if (countsWaiting) {
      const waiting = (this.#waiting = new Map<number, number>());
      for (const at of positions.keys()) {
        if (isListed(plan.tasks[at]!)) this.left++;
        for (const { position } of plan.tasks[at]!.followers) {
          waiting.set(position, (waiting.get(position) ?? 0) + 1);
        }
      }
    }
    for (const at of positions.keys()) if (!this.#waiting?.has(at)) this.#ready.push(at);
  }

  /** Whether a failure before `task` has ended the run for it, so that no more of its items start. */
  isAbandoned(task: Task): boolean {
    return this.#firstFailure < task.position;
  }

  get hasNext(): boolean {
    return this.#ready.first < this.#firstFailure;
  }

  next(): number {
    return this.#ready.pop();
  }

  /** The task is up to date. If its outputs `changed`, those that they go to are stale. */
  settle(task: Task, changed: boolean): void {
    const [stale, waiting] = [this.stale, this.#waiting];
    stale.delete(task.position);
    if (isListed(task)) this.left--;
    for (const { position, input } of changed || waiting ? task.followers : []) {
      if (changed && input >= 0) {
        if (!stale.has(position)) {
          stale.set(position, []);
          if (!waiting) this.#ready.push(position);
        }
        stale.get(position)?.push(input);
      }
      waiting?.set(position, waiting.get(position)! - 1);
      if (waiting?.get(position) === 0) this.#ready.push(position);
    }
  }

  /**
   * The task stays stale. Those before it in the plan still start, so that the failure which is
   * reported does not depend on timing.
   */
  fail(task: Task, keepGoing: boolean): void {
    if (isListed(task)) this.left--;
    if (!keepGoing) this.#firstFailure = Math.min(this.#firstFailure, task.position);
  }
}

/** Positions in a plan, handed out lowest first: a binary heap. */
class Queue {
  readonly #heap: number[] = [];

  /** The lowest position, or `Infinity` if there is none. */
  get first(): number {
    return this.#heap[0] ?? Infinity;
  }

  push(position: number): void {
    const heap = this.#heap;
    let at = heap.length;
    while (at > 0 && heap[(at - 1) >> 1]! > position) {
      heap[at] = heap[(at - 1) >> 1]!;
      at = (at - 1) >> 1;
    }
    heap[at] = position;
  }

  /** Removes and returns {@link first}. The queue must not be empty. */
  pop(): number {
    const heap = this.#heap;
    const first = heap[0]!;
    const last = heap.pop()!;
    if (heap.length === 0) return first;
    let at = 0;
    for (let child = 1; child < heap.length; child = 2 * at + 1) {
      if (child + 1 < heap.length && heap[child + 1]! < heap[child]!) child++;
      if (heap[child]! >= last) break;
      heap[at] = heap[child]!;
      at = child;
    }
    heap[at] = last;
    return first;
  }
}
