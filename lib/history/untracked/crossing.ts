import type { Spot, Sides } from '../../core/records/spot.js';
import type { Conflict } from '../../versions/merge3/conflicts.js';
import type { Written } from '../../versions/merge3/merge-settings.js';
import { mergeBy, type Merged } from '../../versions/merge3/merge3.js';
import { carryIgnored } from '../ignored.js';
import { sidesOf } from '../timeline/compacting.js';
import { States } from '../timeline/states.js';
import { NO_EDITS, NO_TEXTS, type Edit } from '../timeline/step.js';
import { ancestry, withStep, type Timeline } from '../timeline/timeline.js';
import { textEditsBetween, withUntrackedEdits } from './step-texts.js';
import { hasTexts, TextCrossing } from './text-edits.js';
import { WrittenSince } from './written-since.js';

// To *cross* a step is to undo or redo it. After an untracked change, redo merges the step's edit
// into the present, and undo merges the reverse of that edit. The states on both sides are then
// stored as the step's `rebased` edit. Until the next untracked change, crossing it again is exact
// and needs no merge.

/**
 * Applies the edit `from` → `to` to `ours`, by a three-way merge. `ours` wins each conflict, and
 * wherever an untracked change after number `seen` has written.
 */
export function mergeEdit<S>(
  timeline: Timeline<S>,
  [from, ours, to]: Sides<S>,
  seen: number,
  texts: TextCrossing,
): Merged<S> {
  const { idField, rules, untracked } = timeline;
  const sides = [
    carryIgnored(ours, from, timeline),
    ours,
    carryIgnored(ours, to, timeline),
  ] as const;
  const written = (roots: Sides<Spot>): Written => new WrittenSince(untracked!.writes, seen, roots);
  const mergeText = hasTexts(timeline) ? texts.merge : undefined;
  return mergeBy(
    { idField, rules, joins: 'all', isStep: true, entersOrdered: true, written, mergeText },
    sides,
  );
}

/**
 * Moves to `next`, which is the parent or a child of the current step, and appends to `conflicts`
 * whatever it cannot take back or repeat. The caller updates `depth` and the trail.
 */
export function cross<S>(
  timeline: Timeline<S>,
  next: number,
  conflicts: Conflict[] = [],
): Timeline<S> {
  const { id, present } = timeline;
  const { count } = timeline.untracked!;
  // A child has a greater id than its parent.
  const isRedo = next > id;
  const child = isRedo ? next : id;
  const states = new States(timeline);
  const edit = states.editOf(child, timeline.steps.get(child)!.rebased);
  const [from, to] = isRedo ? [edit.before, edit.state] : [edit.state, edit.before];
  const { value: arrived, steps } =
    edit.seen === count
      ? { value: carryIgnored(present, to, timeline), steps: timeline.steps }
      : mergedStep(timeline, next, edit, conflicts);
  const rebased = {
    before: states.packAt(child, isRedo ? present : arrived),
    state: states.packAt(child, isRedo ? arrived : present),
    seen: count,
  };
  const isAsStored = edit.seen === count && Object.is(from, present) && Object.is(to, arrived);
  return {
    ...timeline,
    id: next,
    present: arrived,
    pushed: states.pushedAt(next),
    steps: isAsStored ? steps : withStep(steps, child, { rebased }),
  };
}

/**
 * Crosses a step whose edit lacks some untracked changes. Returns the state at `next`, and the
 * steps with their `texts` updated.
 */
function mergedStep<S>(
  timeline: Timeline<S>,
  next: number,
  { before, state, seen }: Edit<S>,
  conflicts: Conflict[],
): Pick<Timeline<S>, 'steps'> & { readonly value: S } {
  const isRedo = next > timeline.id;
  const child = Math.max(next, timeline.id);
  const { own, atStart, atEnd } = timeline.steps.get(child)!.texts ?? NO_TEXTS;
  const edits = own ?? (hasTexts(timeline) ? textEditsBetween(timeline, before, state) : NO_EDITS);
  const texts = new TextCrossing(edits, isRedo ? atStart : atEnd, isRedo);
  const sides = isRedo ? sidesOf(timeline, before, state) : sidesOf(timeline, state, before);
  const { value, conflicts: found } = mergeEdit(timeline, sides, seen, texts);
  for (const conflict of found) conflicts.push(conflict);
  if (!hasTexts(timeline)) return { value, steps: timeline.steps };
  const steps = withUntrackedEdits(timeline, next, texts.after('others'));
  return {
    value,
    steps: withStep(steps, child, { texts: { ...NO_TEXTS, own: texts.after('own') } }),
  };
}

/** Moves to any step by crossing each step on the way. The caller updates `depth` and the trail. */
export function crossTo<S>(
  start: Timeline<S>,
  target: number,
  conflicts: Conflict[] = [],
): Timeline<S> {
  const way = ancestry(start.steps, target);
  const isOnWay = new Set(way);
  let timeline = start;
  while (!isOnWay.has(timeline.id)) {
    const { parent } = timeline.steps.get(timeline.id)!;
    timeline =
      parent === null ? switchRoot(timeline, way.at(-1)!) : cross(timeline, parent, conflicts);
  }
  return way
    .slice(0, way.indexOf(timeline.id))
    .reduceRight((at, next) => cross(at, next, conflicts), timeline);
}

/** Moves from the current step, which is a root, to the cut-off root `id`. The two swap places in `roots`. */
function switchRoot<S>(timeline: Timeline<S>, id: number): Timeline<S> {
  const untracked = timeline.untracked!;
  const present = carryIgnored(timeline.present, untracked.roots.get(id) as S, timeline);
  const roots = untracked.roots.delete(id).set(timeline.id, timeline.present);
  const states = new States(timeline);
  const steps = states.withRootState(timeline.steps, timeline.id);
  return {
    ...timeline,
    steps,
    id,
    present,
    pushed: states.pushedAt(id),
    untracked: { ...untracked, roots },
  };
}
