import type { Map } from 'immutable';
import { follow, type Delta } from '../compact/delta.js';
import { deltaBetween } from '../compact/find-delta.js';
import type { Edit, Packed, Step } from './step.js';

// How a step keeps its states. Usually it keeps them as they are. In a compact history each step has a
// `change`, the delta from the state that its parent was pushed with to its own. Every other state of a
// step is a delta from that pushed one, so no edit of a step touches another. The timeline holds the
// pushed state of the current step whole, and the rest of its tree is reached from there. Any other
// tree, which the limit has cut off, is reached from its root, whose `change` is a delta from `null`.

/** What `States` needs of a timeline. */
interface Start<S> {
  readonly steps: Map<number, Step<S>>;
  readonly id: number;
  readonly compact: boolean;
  readonly pushed: S | null;
}

/** `state` as it is kept by a step that was pushed with `pushed`. */
export function pack<S>(isCompact: boolean, pushed: S | null, state: S): Packed<S> {
  return (isCompact ? deltaBetween(pushed, state) : state) as Packed<S>;
}

/** The fields of a new step for `state`, whose parent was pushed with `parent`. A root gives `state` again. */
export function packedFields<S>(
  isCompact: boolean,
  parent: S | null,
  state: S,
): Pick<Step<S>, 'state' | 'change'> {
  const own = { state: pack(isCompact, state, state) };
  return isCompact ? { ...own, change: deltaBetween(parent, state) } : own;
}

/**
 * Reads the states of a timeline. In a compact one it stays at the step that it read last, so each
 * read costs the changes between that step and the next.
 */
export class States<S> {
  readonly #steps: Map<number, Step<S>>;
  readonly #isCompact: boolean;
  #id: number | null;
  #pushed: unknown;

  constructor({ steps, id, compact, pushed }: Start<S>) {
    this.#steps = steps;
    this.#isCompact = compact;
    this.#id = id;
    this.#pushed = pushed;
  }

  /** What step `id` was pushed with; `null` if the history is not compact. */
  pushedAt(id: number): S | null {
    if (!this.#isCompact) return null;
    const down: Step<S>[] = [];
    // A child is younger than its parent, so the younger of two steps is not above the other.
    for (let target: number | null = id; this.#id !== target;) {
      if ((this.#id ?? -1) > (target ?? -1)) {
        const { parent, change } = this.#steps.get(this.#id!)!;
        this.#pushed = parent === null ? null : follow(this.#pushed, change!, 'back');
        this.#id = parent;
      } else {
        down.push(this.#steps.get(target!)!);
        target = down.at(-1)!.parent;
      }
    }
    this.#id = id;
    this.#pushed = down.reduceRight(
      (state, { change }) => follow(state, change!, 'forward'),
      this.#pushed,
    );
    return this.#pushed as S;
  }

  /** `steps`, in which the root `id` has all that it takes to reach its tree from another. */
  withRootState(steps: Map<number, Step<S>>, id: number): Map<number, Step<S>> {
    const root = steps.get(id)!;
    if (root.change !== null) return steps;
    return steps.set(id, { ...root, change: deltaBetween(null, this.pushedAt(id)) });
  }

  /** The `state` of step `id`. */
  at(id: number): S {
    return this.read(id, this.#steps.get(id)!.state);
  }

  /** Any of the states that step `id` keeps. */
  read(id: number, state: Packed<S>): S {
    return (this.#isCompact ? follow(this.pushedAt(id), state as Delta, 'forward') : state) as S;
  }

  /** `state` as step `id` would keep it. */
  packAt(id: number, state: S): Packed<S> {
    return pack(this.#isCompact, this.pushedAt(id), state);
  }

  /** What step `id` did when it was made, or else its `edit` as given. A root did nothing. */
  editOf(id: number, edit: Partial<Edit<Packed<S>>> = this.#steps.get(id)!): Edit<S> {
    const state = this.read(id, edit.state as Packed<S>);
    if (edit.seen !== undefined)
      return { before: this.read(id, edit.before as Packed<S>), state, seen: edit.seen };
    return { before: this.at(this.#steps.get(id)!.parent ?? id), state, seen: 0 };
  }
}
