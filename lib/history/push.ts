import { equal } from '../core/compare/equal.js';
import { indistinguishable } from '../core/compare/indistinguishable.js';
import { append, currentStep, withStepsFiled, type AnyTimeline } from './timeline/append.js';
import { carry, equalBut } from './ignored.js';
import { withRootsWhole } from './timeline/compacting.js';
import { firstKept, kept, States } from './timeline/states.js';
import { stepOf, type Notes } from './timeline/step.js';
import { retract, type Timeline } from './timeline/timeline.js';
import { isWithinLimit, trim } from './timeline/trim.js';
import { cross, withRootsOf } from './untracked/crossing.js';
import { extendedTexts } from './untracked/step-texts.js';
import { hasTexts } from './untracked/text-edits.js';
import { pushUntracked } from './untracked/untracked.js';

/** Makes `state` the present: as a new step, as more of the current one, or as no step at all. */
export function pushState<S>(
  timeline: AnyTimeline<S>,
  state: S,
  notes: Notes,
  group: unknown,
  isTracked: boolean,
): AnyTimeline<S> {
  const { present } = timeline;
  if (equalBut(timeline, present, state)) {
    if (indistinguishable(present, state)) return timeline;
    // Somebody else's order of keys has to survive too.
    const isNews = !isTracked && !indistinguishable(carry(state, present, timeline), state);
    if (!isNews) return { ...timeline, present: state };
  }
  if (!isTracked) return pushUntracked(withStepsFiled(timeline), state);
  const isTimed = timeline.groupWithin !== null && notes.at !== undefined;
  const own = group ?? (isTimed ? false : null);
  if (own === null || !continues(timeline, notes, own)) {
    return withinLimit(append(timeline, state, notes, own));
  }
  return extend(withStepsFiled(timeline), state, notes);
}

/** Enforces the limit. */
export function withinLimit<S>(timeline: AnyTimeline<S>): AnyTimeline<S> {
  if (isWithinLimit(timeline)) return timeline;
  const whole = withStepsFiled(timeline);
  const trimmed = withRootsWhole(trim(whole), whole);
  return whole.untracked ? withRootsOf(trimmed, whole) : trimmed;
}

/** Whether a push belongs to the current step. */
function continues<S>(timeline: AnyTimeline<S>, notes: Notes, group: unknown): boolean {
  if (!equal(group, timeline.group)) return false;
  const { groupWithin } = timeline;
  const { at, label } = currentStep(timeline);
  if (groupWithin === null || notes.at === undefined || at === undefined) return group !== false;
  return label === notes.label && Math.abs(notes.at - at) <= groupWithin;
}

/** Has the current step end at `state`. If that is where it began, the step goes. */
function extend<S>(timeline: Timeline<S>, state: S, notes: Notes): Timeline<S> {
  const { id, untracked, compact, present } = timeline;
  const step = timeline.steps.get(id)!;
  const { parent } = step;
  const states = new States(timeline);
  const latest = { ...step, ...notes, label: notes.label ?? step.label };
  const own = firstKept(compact, parent === null ? state : states.pushedAt(parent), state);
  const arrived = { ...timeline, present: state, pushed: compact ? state : null };
  if (parent === null)
    return { ...arrived, steps: timeline.steps.set(id, stepOf(null, null, latest, own)) };

  const { steps, present: before } = untracked
    ? cross(timeline, parent)
    : { steps: timeline.steps, present: states.at(parent) };
  if (equalBut(timeline, before, state)) return retract({ ...timeline, steps }, state);
  const texts = hasTexts(timeline)
    ? extendedTexts(timeline, steps.get(id)!, [before, present, state])
    : undefined;
  const extended = stepOf(parent, null, latest, { ...own, texts });
  const start = untracked && { before: kept(compact, state, before), seen: untracked.count };
  return { ...arrived, steps: steps.set(id, start ? { ...extended, ...start } : extended) };
}
