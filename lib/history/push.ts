import { equal } from '../core/compare/equal.js';
import { indistinguishable } from '../core/compare/indistinguishable.js';
import { sortedById } from '../core/compare/key-order.js';
import { changedKeys } from '../core/values/shared-nodes.js';
import { append, currentStep, withStepsFiled, type AnyTimeline } from './timeline/append.js';
import { carryIgnored, equalIgnoring } from './ignored.js';
import { packedFields, pack, States } from './timeline/states.js';
import { stepOf, type Notes } from './timeline/step.js';
import { dropCurrentStep, type Timeline } from './timeline/timeline.js';
import { isWithinLimit, trim } from './timeline/trim.js';
import { cross, crossTo } from './untracked/crossing.js';
import { extendedTexts } from './untracked/step-texts.js';
import { hasTexts } from './untracked/text-edits.js';
import { pushUntracked } from './untracked/untracked.js';

/** Makes `state` the present: as a new step, as part of the current step's group, or without a step. */
export function pushState<S>(
  timeline: AnyTimeline<S>,
  state: S,
  notes: Notes,
  group: unknown,
  isTracked: boolean,
): AnyTimeline<S> {
  const { present } = timeline;
  if (equalIgnoring(timeline, present, state)) {
    if (indistinguishable(present, state)) return timeline;
    // The states differ only at ignored paths, or in what `equal` overlooks, such as the order of
    // keys. An untracked change of the second sort has to survive moves, so it is recorded like any other.
    const mustSurvive =
      !isTracked && !indistinguishable(carryIgnored(state, present, timeline), state);
    if (!mustSurvive) return { ...timeline, present: state };
  }
  if (!isTracked) return pushUntracked(withStepsFiled(timeline), state);
  const isTimed = timeline.groupWithin !== null && notes.at !== undefined;
  // `false` is the group of pushes that only `groupWithin` holds together.
  const own = group ?? (isTimed ? false : null);
  if (own === null || !joinsGroup(timeline, notes, own)) {
    return withinLimit(append(timeline, state, notes, own));
  }
  return extend(withStepsFiled(timeline), state, notes);
}

/** `timeline` without the steps that exceed its limit. */
export function withinLimit<S>(timeline: AnyTimeline<S>): AnyTimeline<S> {
  if (isWithinLimit(timeline)) return timeline;
  const whole = withStepsFiled(timeline);
  return whole.compact || whole.untracked ? withRootStates(trim(whole), whole) : trim(whole);
}

/**
 * `trimmed`, with the state of each root that the trim cut off from the trail. Deltas and merges
 * reach a state only by way of its neighbours, so it is worked out now, while `whole` still has those.
 */
function withRootStates<S>(trimmed: Timeline<S>, whole: Timeline<S>): Timeline<S> {
  const { untracked, oldest } = trimmed;
  const states = new States(whole);
  let { steps } = trimmed;
  let roots = untracked?.roots;
  // Newest first, since `states` starts at the current step.
  for (const [id] of sortedById(changedKeys(whole.steps, steps)).reverse()) {
    if (!steps.has(id)) {
      roots = roots?.delete(id);
    } else if (steps.get(id)!.parent === null && id !== oldest) {
      steps = states.withRootState(steps, id);
      if (roots && !roots.has(id)) roots = roots.set(id, crossTo(whole, id).present);
    }
  }
  const hasNewRoots = untracked && roots !== untracked.roots;
  return {
    ...trimmed,
    steps,
    untracked: hasNewRoots ? { ...untracked, roots: roots! } : untracked,
  };
}

/** Whether a push belongs to the current step. */
function joinsGroup<S>(timeline: AnyTimeline<S>, notes: Notes, group: unknown): boolean {
  if (!equal(group, timeline.group)) return false;
  const { groupWithin } = timeline;
  const { at, label } = currentStep(timeline);
  if (groupWithin === null || notes.at === undefined || at === undefined) return group !== false;
  return label === notes.label && Math.abs(notes.at - at) <= groupWithin;
}

/** Extends the current step so that it ends at `state`, or removes it if that is where it began. */
function extend<S>(timeline: Timeline<S>, state: S, notes: Notes): Timeline<S> {
  const { id, untracked, compact, present } = timeline;
  const step = timeline.steps.get(id)!;
  const { parent } = step;
  const states = new States(timeline);
  const latest = { ...step, ...notes, label: notes.label ?? step.label };
  const own = packedFields(compact, parent === null ? state : states.pushedAt(parent), state);
  const arrived = { ...timeline, present: state, pushed: compact ? state : null };
  if (parent === null)
    return { ...arrived, steps: timeline.steps.set(id, stepOf(null, null, latest, own)) };

  const { steps, present: before } = untracked
    ? cross(timeline, parent)
    : { steps: timeline.steps, present: states.at(parent) };
  if (equalIgnoring(timeline, before, state)) return dropCurrentStep({ ...timeline, steps }, state);
  const texts = hasTexts(timeline)
    ? extendedTexts(timeline, steps.get(id)!, [before, present, state])
    : undefined;
  const extended = stepOf(parent, null, latest, { ...own, texts });
  const start = untracked && { before: pack(compact, state, before), seen: untracked.count };
  return { ...arrived, steps: steps.set(id, start ? { ...extended, ...start } : extended) };
}
