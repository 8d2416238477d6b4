import { Stack, type Map } from 'immutable';
import { packedFields, pack } from './states.js';
import { asRoot, stepOf, type Notes, type Step } from './step.js';
import { withFork, type Timeline } from './timeline.js';

// Most pushes follow a push, and at the limit each also forgets a step. In the Map of steps that is
// several edits, so the latest steps wait in a queue, and are filed when something else needs them.

/** A timeline as a push leaves it. Its oldest step may still name a parent that is gone. */
export interface Unfiled<S> extends Omit<Timeline<S>, 'steps'> {
  /** The steps that are neither waiting nor current. */
  readonly filed: Map<number, Step<S>>;
  /** The steps that wait, which lead to the current one: the older half oldest first, the rest newest first. */
  readonly older: Stack<Step<S>>;
  readonly newer: Stack<Step<S>>;
  readonly current: Step<S>;
}

export type AnyTimeline<S> = Timeline<S> | Unfiled<S>;

/** It bounds what filing costs, and what two versions may fail to share. */
const MOST_WAITING = 128;

const NONE: Stack<never> = /* @__PURE__ */ Stack();

export function currentStep<S>(timeline: AnyTimeline<S>): Step<S> {
  return 'steps' in timeline ? timeline.steps.get(timeline.id)! : timeline.current;
}

export function countSteps<S>(timeline: AnyTimeline<S>): number {
  if ('steps' in timeline) return timeline.steps.size;
  return timeline.filed.size + timeline.older.size + timeline.newer.size + 1;
}

/** The timeline with every step in its place. O(log steps) for each that waits. */
export function withStepsFiled<S>(timeline: AnyTimeline<S>): Timeline<S> {
  if ('steps' in timeline) return timeline;
  const { id, oldest, current, older, newer } = timeline;
  const steps = timeline.filed.withMutations((all) => {
    all.set(id, current);
    let child = current;
    for (const step of older.size + newer.size > 0 ? [...newer, ...older.reverse()] : []) {
      all.set(child.parent!, step);
      child = step;
    }
    const first = all.get(oldest)!;
    if (first.parent !== null) all.set(oldest, asRoot(first));
  });
  // Spelt out here and below because V8 copies a spread object several times slower.
  return {
    steps,
    id,
    present: timeline.present,
    pushed: timeline.pushed,
    nextId: timeline.nextId,
    group: timeline.group,
    checkpoints: timeline.checkpoints,
    limit: timeline.limit,
    ignore: timeline.ignore,
    idField: timeline.idField,
    rules: timeline.rules,
    groupWithin: timeline.groupWithin,
    compact: timeline.compact,
    skipEmpty: timeline.skipEmpty,
    untracked: timeline.untracked,
    oldest,
    depth: timeline.depth,
    forks: timeline.forks,
  };
}

/**
 * Adds a step after the current one and moves to it. At the limit it also forgets the oldest step,
 * if nothing else hangs on that; the rest is left to `trim`.
 */
export function append<S>(
  from: AnyTimeline<S>,
  state: S,
  notes: Notes,
  group: unknown,
): Unfiled<S> {
  const isFull = 'filed' in from && from.older.size + from.newer.size >= MOST_WAITING;
  const timeline = isFull ? withStepsFiled(from) : from;
  const {
    id: parent,
    nextId: id,
    present,
    untracked,
    checkpoints,
    limit,
    compact,
    pushed,
  } = timeline;
  const step = currentStep(timeline);
  const { change, texts } = step;
  const left = untracked
    ? { ...step, redo: id }
    : stepOf(step.parent, id, step, { state: pack(compact, pushed, present), change, texts });
  const added = stepOf(parent, null, notes, packedFields(compact, pushed, state));
  const forks =
    step.redo === null ? timeline.forks : withFork(timeline.forks, parent, step.redo, id);

  let filed = 'steps' in timeline ? timeline.steps.set(parent, left) : timeline.filed;
  let older = 'steps' in timeline ? NONE : timeline.older;
  let newer = 'steps' in timeline ? NONE : timeline.newer.push(left);
  let { oldest, depth } = timeline;
  if (depth !== limit || untracked || forks.has(oldest) || isNamed(checkpoints, oldest)) {
    depth++;
  } else if (filed.has(oldest)) {
    [filed, oldest] = [filed.delete(oldest), filed.get(oldest)!.redo!];
  } else {
    if (older.size === 0) [older, newer] = [Stack(newer.toArray().reverse()), NONE];
    oldest = older.peek()!.redo!;
    older = older.pop();
  }
  return {
    filed,
    older,
    newer,
    current: untracked
      ? { ...added, before: pack(compact, state, present), seen: untracked.count }
      : added,
    id,
    present: state,
    pushed: compact ? state : null,
    nextId: id + 1,
    group,
    checkpoints,
    limit,
    ignore: timeline.ignore,
    idField: timeline.idField,
    rules: timeline.rules,
    groupWithin: timeline.groupWithin,
    compact,
    skipEmpty: timeline.skipEmpty,
    untracked,
    oldest,
    depth,
    forks,
  };
}

function isNamed(checkpoints: Map<string, number>, id: number): boolean {
  return checkpoints.size > 0 && checkpoints.includes(id);
}
