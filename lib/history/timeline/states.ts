import type { Map } from 'immutable';
import { follow, type Delta } from '../compact/delta.js';
import { deltaBetween } from '../compact/find-delta.js';
import type { Edit, Packed, Step } from './step.js';

// How steps store their states. Without `compact`, they store the states themselves.
//
// In a compact history, each step has a *pushed state*: the one that `push` was given. Only that of
// the current step is stored whole, as the timeline's `pushed`. A step's `change` is the delta from
// its parent's pushed state to its own, so the rest of the tree is reached by following deltas. A
// step's other states (`state`, `before`, `rebased`) are deltas from its pushed state, so updating
// them touches no other step.
//
// A tree that the limit has cut off is reached from its root, whose `change` is a delta from `null`.

/** What `States` needs of a timeline. */
interface Start<S> {
  readonly steps: Map<number, Step<S>>;
  readonly id: number;
  readonly compact: boolean;
  readonly pushed: S | null;
}

/** `state` in the form in which a step stores it, given that step's pushed state. */
export function pack<S>(isCompact: boolean, pushed: S | null, state: S): Packed<S> {
  return (isCompact ? deltaBetween(pushed, state) : state) as Packed<S>;
}

/**
 * The fields in which a new step stores `state`. `parent` is its parent's pushed state; for a root,
 * pass `state`.
 */
export function packedFields<S>(
  isCompact: boolean,
  parent: S | null,
  state: S,
): Pick<Step<S>, 'state' | 'change'> {
  const own = { state: pack(isCompact, state, state) };
  return isCompact ? { ...own, change: deltaBetween(parent, state) } : own;
}

/**
 * Reads the states of a timeline. In a compact one it is a cursor that stays at the step that it
 * read last, so a read costs the changes between that step and the one that is asked for.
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

  /** The pushed state of step `id`, or `null` if the history is not compact. */
  pushedAt(id: number): S | null {
    if (!this.#isCompact) return null;
    const down: Step<S>[] = [];
    // Find the common ancestor by always climbing from the greater id. `null` counts as the parent
    // of all roots.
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

  /**
   * `steps`, with the whole state of the root `id` in its `change`, so that it can be reached from
   * another tree.
   */
  withRootState(steps: Map<number, Step<S>>, id: number): Map<number, Step<S>> {
    const root = steps.get(id)!;
    if (root.change !== null) return steps;
    return steps.set(id, { ...root, change: deltaBetween(null, this.pushedAt(id)) });
  }

  /** The `state` of step `id`. */
  at(id: number): S {
    return this.read(id, this.#steps.get(id)!.state);
  }

  /** Unpacks any of the states that step `id` stores. */
  read(id: number, state: Packed<S>): S {
    return (this.#isCompact ? follow(this.pushedAt(id), state as Delta, 'forward') : state) as S;
  }

  /** `state` in the form in which step `id` would store it. */
  packAt(id: number, state: S): Packed<S> {
    return pack(this.#isCompact, this.pushedAt(id), state);
  }

  /**
   * The unpacked edit of step `id`: the original one, unless `edit` is given. A root's edit changes
   * nothing.
   */
  editOf(id: number, edit: Partial<Edit<Packed<S>>> = this.#steps.get(id)!): Edit<S> {
    const state = this.read(id, edit.state as Packed<S>);
    if (edit.seen !== undefined)
      return { before: this.read(id, edit.before as Packed<S>), state, seen: edit.seen };
    return { before: this.at(this.#steps.get(id)!.parent ?? id), state, seen: 0 };
  }
}
