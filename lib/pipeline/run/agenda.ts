/** Positions in a plan, handed out lowest first: a binary heap. */
export class Queue {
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
