import { Map } from 'immutable';
import { locatingCycles } from '../../core/compare/hash.js';
import { Course } from '../../core/records/course.js';
import { Reading } from '../../core/records/reading.js';
import { carryIgnored } from '../ignored.js';
import { States } from '../timeline/states.js';
import { NO_EDITS } from '../timeline/step.js';
import { withPresentStored, restart, type Timeline, type Untracked } from '../timeline/timeline.js';
import { mergeEdit } from './crossing.js';
import { withUntrackedEdits } from './step-texts.js';
import { continueSweep } from './sweep.js';
import { hasTexts, TextCrossing, textEditsIn } from './text-edits.js';
import { withWritesOf } from './writes.js';

// An untracked change is applied only to the present and to the roots that the limit has cut off,
// so its cost does not depend on the number of steps. A step takes it in when a move crosses that
// step: see `crossing.ts`.

/** Makes `state` the present, in a way that no move takes back. */
export function pushUntracked<S>(timeline: Timeline<S>, state: S): Timeline<S> {
  const { steps, id, present, checkpoints } = timeline;
  if (steps.size === 1) return { ...restart(timeline, state), checkpoints };
  const old = timeline.untracked ?? firstUntracked(timeline);
  const count = old.count + 1;
  const before = carryIgnored(state, present, timeline);
  const [writes, edits] = locatingCycles([state, before], () => {
    const course = Course.of(before, state, new Reading(timeline));
    return [
      withWritesOf(old.writes, count, course),
      hasTexts(timeline) ? textEditsIn(course) : NO_EDITS,
    ];
  });
  const untracked = { ...old, count, writes };
  const next = {
    ...(timeline.untracked ? timeline : withPresentStored(timeline)),
    present: state,
    untracked,
  };
  next.steps = withUntrackedEdits(next, id, edits);
  // No chain of steps leads to a cut-off root, so the change is merged into its state right away.
  for (const [root, rootState] of old.roots) {
    const texts = new TextCrossing(NO_EDITS, edits, true);
    const { value } = mergeEdit(next, [present, state, rootState], old.count, texts);
    untracked.roots = untracked.roots.set(root, value);
    next.steps = withUntrackedEdits(next, root, texts.after('others'));
  }
  return continueSweep(next, writes.size - old.writes.size);
}

/** The `untracked` part before the first such change. O(steps), unless all are on the trail. */
function firstUntracked<S>(timeline: Timeline<S>): Untracked<S> {
  const { steps, depth, oldest } = timeline;
  const states = new States(timeline);
  const candidates = steps.size > depth + 1 ? [...steps] : [];
  const cutOff = candidates.filter(([id, { parent }]) => parent === null && id !== oldest);
  return { count: 0, writes: Map(), roots: Map(cutOff.map(([id]) => [id, states.at(id)])) };
}
