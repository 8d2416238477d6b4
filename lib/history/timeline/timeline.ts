import { Map, Set } from 'immutable';
import { DEFAULT_ID } from '../../core/records/identities.js';
import type { RecordSettings } from '../../core/records/reading.js';
import type { KeyPath } from '../../core/structure/protocol.js';
import { listAt } from '../../core/values/values.js';

// A history is a tree of whole states, since keeping a state is free. The *trail* runs from the
// oldest step that undo can reach to the current one, and each step on it points to the next by
// `redo`. A step off the trail points to the child that was visited last.

/** What is recorded about a step. `at` and `meta` came with format 2, and are left out if not given. */
export interface Notes {
  readonly label: string | null;
  readonly at?: number;
  readonly meta?: unknown;
}

/** What a step did, as it stood once `seen` untracked changes had been made. */
export interface Edit<S> {
  readonly before: S;
  readonly state: S;
  readonly seen: number;
}

/**
 * One that was made after an untracked change is an {@link Edit}. Any other starts from the state of
 * its parent.
 */
export interface Step<S> extends Notes, Partial<Edit<S>> {
  readonly parent: number | null;
  readonly redo: number | null;
  readonly state: S;
  /** Its edit with the later untracked changes in it, as it was last undone or redone. */
  readonly rebased?: Edit<S>;
}

/** The options of a history. But for `limit` and `ignore`, they are among the parts only if they were given. */
export interface Settings extends RecordSettings {
  readonly limit: number | null;
  readonly ignore: readonly KeyPath[];
  readonly groupWithin: number | null;
}

export const DEFAULTS: Settings = {
  limit: null,
  ignore: [],
  idField: DEFAULT_ID,
  rules: null,
  groupWithin: null,
};

/** For each place, the number of the last untracked change to it; for some, with what that wrote. */
export type Writes = Map<string, number | readonly [number, unknown]>;

/** What a history knows of its untracked changes, once it has had one. */
export interface Untracked<S> {
  readonly count: number;
  readonly writes: Writes;
  /** The state, up to date, of each root that the limit has cut off from the trail. */
  readonly roots: Map<number, S>;
}

export interface TimelineParts<S> extends Settings {
  readonly steps: Map<number, Step<S>>;
  readonly id: number;
  /** The state of the current step, with the latest changes that made no step. */
  readonly present: S;
  readonly nextId: number;
  /** The group that the next push may join. `false` is one that only the time holds together. */
  readonly group: unknown;
  readonly checkpoints: Map<string, number>;
  readonly untracked: Untracked<S> | null;
}

export interface Timeline<S> extends TimelineParts<S> {
  /** The first step of the trail. */
  readonly oldest: number;
  /** How many undos are possible. */
  readonly depth: number;
  /** At least the steps with several children. Only they make trimming search for branches. */
  readonly forks: Set<number>;
}

/** A timeline of one step. */
export function startTimeline<S>(
  state: S,
  notes: Notes,
  settings: Settings,
  id = 0,
  nextId = 1,
): Timeline<S> {
  const { limit, ignore, idField, rules, groupWithin } = settings;
  return {
    steps: Map<number, Step<S>>().set(id, stepOf(null, null, notes, state)),
    id,
    present: state,
    nextId,
    group: null,
    checkpoints: Map(),
    limit,
    ignore,
    idField,
    rules,
    groupWithin,
    untracked: null,
    oldest: id,
    depth: 0,
    forks: Set(),
  };
}

/** The present as the only step. No id is given twice, so one that was kept leads nowhere else. */
export function restart<S>(timeline: Timeline<S>, present: S): Timeline<S> {
  const { steps, id, nextId } = timeline;
  return startTimeline(present, steps.get(id)!, timeline, id, nextId);
}

/** What step `id` did when it was made. A root did nothing. */
export function editOf<S>(steps: Map<number, Step<S>>, id: number): Edit<S> {
  const step = steps.get(id)!;
  if (step.seen !== undefined) return step as Edit<S>;
  return { before: steps.get(step.parent ?? id)!.state, state: step.state, seen: 0 };
}

/** The roots that the limit has cut off from the trail. O(steps), unless all are on the trail. */
export function looseRoots<S>({ steps, depth, oldest }: Timeline<S>): Map<number, Step<S>> {
  const others = steps.size > depth + 1 ? [...steps] : [];
  return Map(others.filter(([id, step]) => step.parent === null && id !== oldest));
}

/** The ids from `id` up to its root. */
export function ancestry<S>(steps: Map<number, Step<S>>, id: number): number[] {
  const ids: number[] = [];
  for (let at: number | null = id; at !== null; at = steps.get(at)!.parent) ids.push(at);
  return ids;
}

/** The children of each step, oldest first; under `null`, the roots. O(steps log steps). */
export function childrenByStep<S>(
  steps: Map<number, Step<S>>,
): globalThis.Map<number | null, number[]> {
  const children = new globalThis.Map<number | null, number[]>();
  for (const id of [...steps.keys()].sort((a, b) => a - b)) {
    listAt(children, steps.get(id)!.parent).push(id);
  }
  return children;
}

export function withStep<S>(
  steps: Map<number, Step<S>>,
  id: number,
  fields: Partial<Step<S>>,
): Map<number, Step<S>> {
  return steps.set(id, { ...steps.get(id)!, ...fields });
}

/** Whether `notes` has more than format 1 can hold. */
export function hasNewerNotes({ at, meta }: Notes): boolean {
  return at !== undefined || meta !== undefined;
}

/** `at` and `meta`, where they are given. */
export function newerNotesOf({ at, meta }: Omit<Notes, 'label'>): Omit<Notes, 'label'> {
  return { ...(at !== undefined && { at }), ...(meta !== undefined && { meta }) };
}

/** A step with nothing of untracked changes, and of `notes` only what {@link Notes} names. */
export function stepOf<S>(
  parent: number | null,
  redo: number | null,
  notes: Notes,
  state: S,
): Step<S> {
  const step = { parent, redo, label: notes.label, state };
  return hasNewerNotes(notes) ? { ...step, ...newerNotesOf(notes) } : step;
}

/** `step` once its parent is forgotten. */
export function asRoot<S>(step: Step<S>): Step<S> {
  return stepOf(null, step.redo, step, step.state);
}

/** Takes away the current step, which has no children, and makes `present` that of its parent. */
export function retract<S>(timeline: Timeline<S>, present: S): Timeline<S> {
  const id = timeline.steps.get(timeline.id)!.parent!;
  const rest = timeline.steps.delete(timeline.id);
  const others = timeline.forks.has(id) ? childrenByStep(rest).get(id) : undefined;
  const steps = withStep(rest, id, { redo: others?.at(-1) ?? null });
  return { ...timeline, steps, id, present, group: null, depth: timeline.depth - 1 };
}

/** Has the current step keep the present, so that a later move back finds it as it last was. */
export function leave<S>(timeline: Timeline<S>): Timeline<S> {
  const { steps, id, present: state } = timeline;
  if (Object.is(steps.get(id)!.state, state)) return timeline;
  return { ...timeline, steps: withStep(steps, id, { state }) };
}

/** Makes the trail lead to `id`. The caller sets the present. O(depth). */
export function retrace<S>(timeline: Timeline<S>, id: number): Timeline<S> {
  const trail = ancestry(timeline.steps, id);
  let { steps } = timeline;
  for (let i = 1; i < trail.length; i++) {
    const [parent, redo] = [trail[i]!, trail[i - 1]!];
    if (steps.get(parent)!.redo !== redo) steps = withStep(steps, parent, { redo });
  }
  return { ...timeline, steps, id, oldest: trail.at(-1)!, depth: trail.length - 1 };
}
