import { isListed, withFollowers, type Plan, type Task } from './plan.js';
import type { Stale } from './reuse.js';

/**
 * Decides which task comes next.
 *
 * If tasks run one at a time, that is simply the first stale task, since a plan lists sources
 * first. If they can overlap, or progress is reported, the agenda is made with `countsWaiting`. It
 * then takes every task downstream of a stale one, and counts how many sources each still waits
 * for.
 */
export class Agenda {
  readonly stale: Stale;
  /** With `countsWaiting`: how many of the steps that are stale, or downstream of one, have not ended. */
  left = 0;
  readonly #ready = new Queue();
  /** With `countsWaiting`: for each position, how many sources the task still waits for. */
  readonly #waiting: Map<number, number> | undefined;
  #firstFailure = Infinity;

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

  /** Whether a task earlier in the plan has failed, so that `task` should start no more items. */
  isAbandoned(task: Task): boolean {
    return this.#firstFailure < task.position;
  }

  get hasNext(): boolean {
    return this.#ready.first < this.#firstFailure;
  }

  next(): number {
    return this.#ready.pop();
  }

  /** Marks the task as up to date. If its outputs `changed`, the tasks that receive them become stale. */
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
   * Notes a failure. The task stays stale. Without `keepGoing` no later task starts, but earlier
   * ones still do, so the first failure in the plan is the one reported, whatever the timing.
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
