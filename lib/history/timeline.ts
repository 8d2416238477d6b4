import { Map, Set } from 'immutable';
import { MAX_DEPTH } from '../core/depth.js';
import { broken, checkRecord, type KeyPath } from '../core/structure/protocol.js';
import { isAnything, isIndex, isMap, isString, orNull } from '../core/values/guards.js';
import { listAt, type PlainObject } from '../core/values/values.js';
import { DEFAULT_ID } from '../versions/merge3/identities.js';

// A history is a tree of whole states, since keeping a state is free. The *trail* runs from the
// oldest step that undo can reach to the current one, and each step on it points to the next by
// `redo`. A step off the trail points to the child that was visited last.

/** What is recorded about a step. `at` and `meta` came with format 2, and are left out if not given. */
export interface Notes {
  readonly label: string | null;
  readonly at?: number;
  readonly meta?: unknown;
}

export interface Step<S> extends Notes {
  readonly parent: number | null;
  readonly redo: number | null;
  readonly state: S;
}

export interface TimelineParts<S> {
  readonly steps: Map<number, Step<S>>;
  readonly id: number;
  /** The state of the current step, with the latest changes that made no step. */
  readonly present: S;
  readonly nextId: number;
  /** The group that the next push may join. */
  readonly group: unknown;
  readonly checkpoints: Map<string, number>;
  readonly limit: number | null;
  readonly ignore: readonly KeyPath[];
  /** The field that items are known by. It is among the parts only if it is not the default. */
  readonly idField: string;
}

export interface Timeline<S> extends TimelineParts<S> {
  /** The first step of the trail. */
  readonly oldest: number;
  /** How many undos are possible. */
  readonly depth: number;
  /** At least the steps with several children. Only they make trimming search for branches. */
  readonly forks: Set<number>;
}

export function startTimeline<S>(
  state: S,
  notes: Notes,
  limit: number | null,
  ignore: readonly KeyPath[],
  idField: string,
): Timeline<S> {
  const steps = Map<number, Step<S>>().set(0, { parent: null, redo: null, ...notes, state });
  const parts = { steps, id: 0, present: state, nextId: 1, group: null, limit, ignore, idField };
  return { ...parts, checkpoints: Map(), oldest: 0, depth: 0, forks: Set() };
}

export function partsOf<S>(timeline: Timeline<S>): PlainObject {
  const { steps, id, present, nextId, group, limit, ignore, checkpoints, idField } = timeline;
  const parts = { steps, id, present, nextId, group, limit, ignore, checkpoints };
  return idField === DEFAULT_ID ? parts : { ...parts, idField };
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

function stepOf<S>(parent: number | null, redo: number | null, notes: Notes, state: S): Step<S> {
  const step = { parent, redo, label: notes.label, state };
  return hasNewerNotes(notes) ? { ...step, ...newerNotesOf(notes) } : step;
}

/** Adds a step after the current one and moves to it. */
export function append<S>(
  timeline: Timeline<S>,
  state: S,
  notes: Notes,
  group: unknown,
): Timeline<S> {
  const { id: parent, nextId: id, forks } = timeline;
  const step = timeline.steps.get(parent)!;
  const steps = timeline.steps
    .set(parent, stepOf(step.parent, id, step, timeline.present))
    .set(id, stepOf(parent, null, notes, state));
  // Spelt out because every push comes here, and V8 copies a spread object several times slower.
  return {
    steps,
    id,
    present: state,
    nextId: id + 1,
    group,
    checkpoints: timeline.checkpoints,
    limit: timeline.limit,
    ignore: timeline.ignore,
    idField: timeline.idField,
    oldest: timeline.oldest,
    depth: timeline.depth + 1,
    forks: step.redo === null ? forks : forks.add(parent),
  };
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

/** The timeline of unchecked parts. O(steps). */
export function rebuildTimeline<S>(unchecked: PlainObject): Timeline<S> {
  const isPath = (path: unknown): boolean =>
    Array.isArray(path) && path.length > 0 && path.length <= MAX_DEPTH;
  const given = { idField: DEFAULT_ID, ...unchecked };
  const parts = checkRecord<TimelineParts<S>>(given, {
    steps: isMap,
    id: isIndex,
    present: isAnything,
    nextId: isIndex,
    group: isAnything,
    checkpoints: isMap,
    limit: orNull(isIndex),
    ignore: (paths) => Array.isArray(paths) && paths.every(isPath),
    idField: isString,
  });
  const { steps, checkpoints } = parts;
  const link = orNull(isIndex);
  const stepTests = { parent: link, redo: link, label: orNull(isString), state: isAnything };
  steps.forEach((step, id) => {
    const tests =
      step && hasNewerNotes(step)
        ? {
            ...stepTests,
            ...(step.at !== undefined && { at: Number.isFinite }),
            ...(step.meta !== undefined && { meta: isAnything }),
          }
        : stepTests;
    checkRecord<unknown>(step, tests, ['steps', id]);
  });

  let forks = Set<number>();
  steps.forEach(({ parent, redo }, id) => {
    const linked =
      (parent === null || (parent < id && isIndex(steps.get(parent)?.redo))) &&
      (redo === null || steps.get(redo)?.parent === id);
    if (!linked || !isIndex(id) || id >= parts.nextId) throw broken('its steps do not form a tree');
    if (parent !== null && steps.get(parent)!.redo !== id) forks = forks.add(parent);
  });
  if (!steps.has(parts.id) || !checkpoints.every((id, name) => isString(name) && steps.has(id))) {
    throw broken('it names a step that it does not have');
  }
  const isLeaf = steps.get(parts.id)!.redo === null && !checkpoints.includes(parts.id);
  if (parts.group !== null && !isLeaf) throw broken('a group is open at a step that has ended');
  const timeline = retrace({ ...parts, oldest: 0, depth: 0, forks }, parts.id);
  if (timeline.steps !== steps) throw broken('redo does not lead to the current step');
  return timeline;
}
