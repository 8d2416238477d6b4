import { Stack, type Map } from 'immutable';
import { packedFields, pack } from './states.js';
import { asRoot, stepOf, type Notes, type Step } from './step.js';
import { withFork, type Timeline } from './timeline.js';

// The fast path for a run of pushes. Adding a step and dropping the oldest takes several edits of
// the Map of steps. So the latest steps wait in a queue instead, and are *filed*, which is to say
// put into the Map, only when another operation needs it. Under a small limit most are dropped before that.

/** A timeline as a push leaves it. Its oldest step may still name a parent that is gone. */
export interface Unfiled<S> extends Omit<Timeline<S>, 'steps'> {
  /** The steps that are neither waiting nor current. */
  readonly filed: Map<number, Step<S>>;
  /**
   * The waiting steps, which lead to the current one, as a queue of two stacks. `older` has its
   * oldest step on top, and `newer` its newest.
   */
  readonly older: Stack<Step<S>>;
  readonly newer: Stack<Step<S>>;
  readonly current: Step<S>;
}

export type AnyTimeline<S> = Timeline<S> | Unfiled<S>;

/** This bounds the cost of filing, and the number of Map entries that two versions may fail to share. */
const MOST_WAITING = 128;

const NONE: Stack<never> = /* @__PURE__ */ Stack();

export function currentStep<S>(timeline: AnyTimeline<S>): Step<S> {
  return 'steps' in timeline ? timeline.steps.get(timeline.id)! : timeline.current;
}

export function countSteps<S>(timeline: AnyTimeline<S>): number {
  if ('steps' in timeline) return timeline.steps.size;
  return timeline.filed.size + timeline.older.size + timeline.newer.size + 1;
}

/** The timeline with all its steps in the Map. O(log steps) for each waiting step. */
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
  // The fields are listed one by one, here and in `append`, because a spread is several times slower in V8.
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
 * Adds a step after the current one and moves to it. At the limit it also drops the oldest step,
 * unless that has a branch or a checkpoint, or there are untracked changes. `trim` handles those cases.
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
