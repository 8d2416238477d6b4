import type { Map } from 'immutable';
import { Course } from '../../core/records/course.js';
import { Reading } from '../../core/records/reading.js';
import { carryIgnored } from '../ignored.js';
import { NO_TEXTS, type Step, type StepTexts, type TextEdits } from '../timeline/step.js';
import { childrenOf, withStep, type Timeline } from '../timeline/timeline.js';
import { composedEdits, textEditsIn } from './text-edits.js';

// Keeps the `texts` of steps up to date. A redo enters a step at its start, and an undo at its end.
// For both, the step stores the untracked edits that have since been made to the state there. An
// untracked change updates only the steps next to the present: the current step and its children.
// Each move then passes the edits on to the steps next to the new present.

/** What was done to texts between two states of `timeline`. */
export function textEditsBetween<S>(timeline: Timeline<S>, before: S, after: S): TextEdits {
  return textEditsIn(
    Course.of(carryIgnored(after, before, timeline), after, new Reading(timeline)),
  );
}

/**
 * The `texts` of a grouped `step` after one more push. It led from `before` to `present`, and now
 * leads to `state`.
 */
export function extendedTexts<S>(
  timeline: Timeline<S>,
  step: Step<S>,
  [before, present, state]: readonly [S, S, S],
): StepTexts {
  const earlier = step.texts?.own ?? textEditsBetween(timeline, before, present);
  return { ...NO_TEXTS, own: composedEdits(earlier, textEditsBetween(timeline, present, state)) };
}

/** The steps, after untracked changes have made `edits` to the state at step `id`. */
export function withUntrackedEdits<S>(
  timeline: Timeline<S>,
  id: number,
  edits: TextEdits,
): Map<number, Step<S>> {
  if (edits.size === 0) return timeline.steps;
  return withEditsAt(timeline, id, (earlier) => composedEdits(earlier, edits));
}

/**
 * The steps, with `update` applied to the `atEnd` of step `id` and to the `atStart` of each of its
 * children.
 */
export function withEditsAt<S>(
  timeline: Timeline<S>,
  id: number,
  update: (edits: TextEdits) => TextEdits,
): Map<number, Step<S>> {
  return [id, ...childrenOf(timeline, id)].reduce((steps, other) => {
    const { parent, texts = NO_TEXTS } = steps.get(other)!;
    if (parent === null) return steps;
    const end = other === id ? 'atEnd' : 'atStart';
    const edits = update(texts[end]);
    return edits === texts[end]
      ? steps
      : withStep(steps, other, { texts: { ...texts, [end]: edits } });
  }, timeline.steps);
}
