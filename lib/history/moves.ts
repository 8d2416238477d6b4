import type { Conflict } from '../versions/merge3/conflicts.js';
import { carryIgnored, equalIgnoring } from './ignored.js';
import { sharingWith } from './timeline/compacting.js';
import { States } from './timeline/states.js';
import {
  ancestry,
  withPresentStored,
  withTrailTo,
  dropCurrentStep,
  type Timeline,
} from './timeline/timeline.js';
import { cross, crossTo } from './untracked/crossing.js';

// Undo, redo, goto and cancelGroup. Until there is an untracked change, a move only reads the state
// of the step that it goes to. After one, it merges its way across each step, and appends to
// `conflicts` what it cannot take back or repeat.

/** Follows `link` from the current step `count` times, or as far as it leads. */
export function moveBy<S>(
  timeline: Timeline<S>,
  count: number,
  link: 'parent' | 'redo',
  conflicts: Conflict[],
): Timeline<S> {
  const { steps, untracked, present, skipEmpty } = timeline;
  const states = new States(timeline);
  let { id, depth } = timeline;
  let [crossed, passed] = [timeline, present];
  for (let left = count, next; left > 0 && (next = steps.get(id)![link]) !== null;) {
    id = next;
    depth += link === 'redo' ? 1 : -1;
    const before = crossed.present;
    if (untracked) crossed = cross(crossed, id, conflicts);
    else passed = carryIgnored(passed, states.at(id), timeline);
    if (!(skipEmpty && untracked && equalIgnoring(timeline, before, crossed.present))) left--;
  }
  if (id === timeline.id) return timeline;
  if (untracked) return sharingWith(timeline, { ...crossed, depth, group: null });
  // The present's ignored values win. `passed` supplies them where the present has no place for a path.
  const arrived = { present: carryIgnored(present, passed, timeline), pushed: states.pushedAt(id) };
  return sharingWith(timeline, {
    ...withPresentStored(timeline),
    ...arrived,
    id,
    depth,
    group: null,
  });
}

/** Takes back the open group, and forgets its step. */
export function cancel<S>(timeline: Timeline<S>, conflicts: Conflict[]): Timeline<S> {
  const { steps, present } = moveBy({ ...timeline, skipEmpty: false }, 1, 'parent', conflicts);
  return dropCurrentStep({ ...timeline, steps }, present);
}

/** Makes `id` the current step. */
export function moveTo<S>(timeline: Timeline<S>, id: number, conflicts: Conflict[]): Timeline<S> {
  if (id === timeline.id) return timeline;
  const arrived = timeline.untracked
    ? crossTo(timeline, id, conflicts)
    : jumpTo(withPresentStored(timeline), id);
  return sharingWith(timeline, { ...withTrailTo(arrived, id), group: null });
}

/** Sets the present to the state of step `id`. The caller updates `id` and the trail. */
function jumpTo<S>(timeline: Timeline<S>, id: number): Timeline<S> {
  const { steps, oldest, compact } = timeline;
  const states = new States(timeline);
  // A compact history can return to the tree that it leaves only if that tree's root has a whole state.
  const leavesTree = compact && ancestry(steps, id).at(-1) !== oldest;
  return {
    ...timeline,
    steps: leavesTree ? states.withRootState(steps, oldest) : steps,
    present: carryIgnored(timeline.present, states.at(id), timeline),
    pushed: states.pushedAt(id),
  };
}
