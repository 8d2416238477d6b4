import { Map, Set } from 'immutable';
import { DEFAULT_ID } from '../../core/records/identities.js';
import type { RecordSettings } from '../../core/records/reading.js';
import type { KeyPath } from '../../core/structure/protocol.js';
import { withMember } from '../../core/values/keyed.js';
import { packedFields, pack, States } from './states.js';
import { asRoot, stepOf, type Notes, type Step } from './step.js';

// A *timeline* is all the state of a `History`: a tree of steps, and the current position in it.
// Ids only grow, so a child always has a greater id than its parent.
//
// The *trail* is the path from the oldest step that undo can reach to the current step. Each step
// on it points to the next by `redo`, and any other step points to the child that was visited last.
// The limit can cut a checkpoint off from the trail, so there may be several roots.

/** The options of a history, checked and in stored form. */
export interface Settings extends RecordSettings {
  readonly limit: number | null;
  readonly ignore: readonly KeyPath[];
  readonly groupWithin: number | null;
  readonly compact: boolean;
  readonly skipEmpty: boolean;
}

export const DEFAULTS: Settings = {
  limit: null,
  ignore: [],
  idField: DEFAULT_ID,
  rules: null,
  groupWithin: null,
  compact: false,
  skipEmpty: false,
};

/**
 * Maps each place (see `core/records/names.ts`) to the number of the last untracked change at or
 * beneath it. A cell of a list also has the value that was written, and a record the names of its fields.
 */
export type Writes = Map<string, number | readonly [number, unknown]>;

/** How far the search for writes that can be forgotten has come. `untracked/sweep.ts` explains it. */
export interface Sweep {
  /** The number of the change at which it began. Later writes stay. */
  readonly count: number;
  /** The places whose writes the latest slice found to be no longer needed. */
  readonly places: readonly string[];
  /** How many values and places it has read. */
  readonly work: number;
  /** Reads the next slice. It is missing once the sweep has ended. */
  readonly next?: () => Sweep;
}

/** What a history knows of its untracked changes, once it has had one. */
export interface Untracked<S> {
  /** How many there have been. They are numbered from 1. */
  readonly count: number;
  readonly writes: Writes;
  /** The state of each root that is cut off from the trail, with all untracked changes merged in. */
  readonly roots: Map<number, S>;
  /** The latest sweep. It is not among the parts. */
  readonly sweep?: Sweep;
}

export interface TimelineParts<S> extends Settings {
  readonly steps: Map<number, Step<S>>;
  readonly id: number;
  /**
   * The state that users see. It differs from the current step's stored state after an untracked
   * change, a change at an ignored path, or a push of an equal state.
   */
  readonly present: S;
  /** In a compact history, what the current step was pushed with. In any other, `null`. */
  readonly pushed: S | null;
  readonly nextId: number;
  /** The open group, or `null`. It is `false` if only `groupWithin` holds the pushes together. */
  readonly group: unknown;
  readonly checkpoints: Map<string, number>;
  readonly untracked: Untracked<S> | null;
}

export interface Timeline<S> extends TimelineParts<S> {
  /** The first step of the trail. */
  readonly oldest: number;
  /** How many undos are possible. */
  readonly depth: number;
  readonly forks: Forks;
}

/**
 * The children of each step that has had several at once. An only child is found by `redo`. After a
 * load it may still list steps that are gone.
 */
export type Forks = Map<number, Set<number>>;

/** `forks`, with `children` added to those of `parent`. */
export function withFork(forks: Forks, parent: number, ...children: number[]): Forks {
  return forks.set(parent, forks.get(parent, Set<number>()).union(children));
}

/** The links between the steps of a timeline. */
export type Tree<S> = Pick<Timeline<S>, 'steps' | 'forks'>;

/** The children of step `id`, oldest first. Costs their number. */
export function childrenOf<S>({ steps, forks }: Tree<S>, id: number): number[] {
  const { redo } = steps.get(id)!;
  if (redo === null) return [];
  const children = [...(forks.get(id)?.add(redo) ?? [redo])];
  return children.filter((child) => steps.get(child)?.parent === id).sort((a, b) => a - b);
}

/** A timeline of one step. */
export function startTimeline<S>(
  state: S,
  notes: Notes,
  settings: Settings,
  id = 0,
  nextId = 1,
): Timeline<S> {
  const { limit, ignore, idField, rules, groupWithin, compact, skipEmpty } = settings;
  return {
    steps: Map<number, Step<S>>().set(
      id,
      stepOf(null, null, notes, packedFields(compact, state, state)),
    ),
    id,
    present: state,
    pushed: compact ? state : null,
    nextId,
    group: null,
    checkpoints: Map(),
    limit,
    ignore,
    idField,
    rules,
    groupWithin,
    compact,
    skipEmpty,
    untracked: null,
    oldest: id,
    depth: 0,
    forks: Map(),
  };
}

/** A timeline whose only step has `present`. It keeps `nextId`, so a stale id never names a new step. */
export function restart<S>(timeline: Timeline<S>, present: S): Timeline<S> {
  const { steps, id, nextId } = timeline;
  return startTimeline(present, steps.get(id)!, timeline, id, nextId);
}

/** The ids from `id` up to its root. */
export function ancestry<S>(steps: Map<number, Step<S>>, id: number): number[] {
  const ids: number[] = [];
  for (let at: number | null = id; at !== null; at = steps.get(at)!.parent) ids.push(at);
  return ids;
}

export function withStep<S>(
  steps: Map<number, Step<S>>,
  id: number,
  fields: Partial<Step<S>>,
): Map<number, Step<S>> {
  return steps.set(id, { ...steps.get(id)!, ...fields });
}

/**
 * `tree` without step `id`. Its children become roots, and if its parent's `redo` led to it, that now
 * leads to the newest other child. With `keepsRoot`, the root `id` only loses its children.
 */
export function withoutStep<S>(tree: Tree<S>, id: number, keepsRoot = false): Tree<S> {
  const { parent } = tree.steps.get(id)!;
  let steps = keepsRoot ? withStep(tree.steps, id, { redo: null }) : tree.steps.delete(id);
  let forks = tree.forks.delete(id);
  for (const child of childrenOf(tree, id)) steps = steps.set(child, asRoot(steps.get(child)!));
  if (parent === null) return { steps, forks };
  forks = withMember(forks, parent, id, false);
  if (steps.get(parent)!.redo === id) {
    steps = withStep(steps, parent, { redo: childrenOf({ steps, forks }, parent).at(-1) ?? null });
  }
  return { steps, forks };
}

/** Removes the current step, which has no children, and moves to its parent with this `present`. */
export function dropCurrentStep<S>(timeline: Timeline<S>, present: S): Timeline<S> {
  const id = timeline.steps.get(timeline.id)!.parent!;
  const pushed = new States(timeline).pushedAt(id);
  const tree = withoutStep(timeline, timeline.id);
  return { ...timeline, ...tree, id, present, pushed, group: null, depth: timeline.depth - 1 };
}

/** Stores the present in the current step, so that a move back to that step finds it as it was left. */
export function withPresentStored<S>(timeline: Timeline<S>): Timeline<S> {
  const { steps, id, present, compact, pushed } = timeline;
  const state = pack(compact, pushed, present);
  if (Object.is(steps.get(id)!.state, state)) return timeline;
  return { ...timeline, steps: withStep(steps, id, { state }) };
}

/** Makes `id` the current step, and the trail lead to it. The caller sets `present` and `pushed`. O(depth). */
export function withTrailTo<S>(timeline: Timeline<S>, id: number): Timeline<S> {
  const trail = ancestry(timeline.steps, id);
  let { steps } = timeline;
  for (let i = 1; i < trail.length; i++) {
    const [parent, redo] = [trail[i]!, trail[i - 1]!];
    if (steps.get(parent)!.redo !== redo) steps = withStep(steps, parent, { redo });
  }
  return { ...timeline, steps, id, oldest: trail.at(-1)!, depth: trail.length - 1 };
}
