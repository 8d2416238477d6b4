import { Map } from 'immutable';
import { locatingCycles } from '../../core/compare/hash.js';
import { Course } from '../../core/records/course.js';
import { Reading } from '../../core/records/reading.js';
import { carry } from '../ignored.js';
import { States } from '../timeline/states.js';
import { NO_EDITS } from '../timeline/step.js';
import { leave, looseRoots, restart, type Timeline, type Untracked } from '../timeline/timeline.js';
import { merged } from './crossing.js';
import { withUntrackedEdits } from './step-texts.js';
import { swept } from './sweep.js';
import { hasTexts, TextCrossing, textEditsIn } from './text-edits.js';
import { withChange } from './writes.js';

// An untracked change goes into the present alone, so its cost does not depend on the steps. They learn of
// it in `crossing.ts`.

/** Makes `state` the present, in a way that no move takes back. */
export function pushUntracked<S>(timeline: Timeline<S>, state: S): Timeline<S> {
  const { steps, id, present, checkpoints } = timeline;
  if (steps.size === 1) return { ...restart(timeline, state), checkpoints };
  const old = timeline.untracked ?? firstUntracked(timeline);
  const count = old.count + 1;
  const before = carry(state, present, timeline);
  const [writes, edits] = locatingCycles([state, before], () => {
    const course = Course.of(before, state, new Reading(timeline));
    return [
      withChange(old.writes, count, course),
      hasTexts(timeline) ? textEditsIn(course) : NO_EDITS,
    ];
  });
  const untracked = { ...old, count, writes };
  const next = { ...(timeline.untracked ? timeline : leave(timeline)), present: state, untracked };
  next.steps = withUntrackedEdits(next, id, edits);
  for (const [root, kept] of old.roots) {
    const texts = new TextCrossing(NO_EDITS, edits, true);
    const { value } = merged(next, [present, state, kept], old.count, texts);
    untracked.roots = untracked.roots.set(root, value);
    next.steps = withUntrackedEdits(next, root, texts.after('others'));
  }
  return swept(next, writes.size - old.writes.size);
}

function firstUntracked<S>(timeline: Timeline<S>): Untracked<S> {
  const states = new States(timeline);
  return { count: 0, writes: Map(), roots: looseRoots(timeline).map((_, id) => states.at(id)) };
}
