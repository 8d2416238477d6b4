import { Map } from 'immutable';
import type { Spot, Sides } from '../../core/records/spot.js';
import { changedKeys } from '../../core/values/shared-nodes.js';
import { ABSENT } from '../../core/values/values.js';
import type { Written } from '../../versions/merge3/merge-settings.js';
import { mergeBy } from '../../versions/merge3/merge3.js';
import { carry } from '../ignored.js';
import { sidesOf } from '../timeline/compacting.js';
import { States } from '../timeline/states.js';
import type { Step } from '../timeline/step.js';
import {
  ancestry,
  leave,
  looseRoots,
  restart,
  withStep,
  type Timeline,
  type Untracked,
} from '../timeline/timeline.js';
import { withChange } from './writes.js';
import { WrittenSince } from './written-since.js';

// An untracked change goes into the present alone, so its cost does not depend on the steps. They
// learn of it as they are crossed: undo merges the reverse of a step's edit into the present, and redo
// the edit. The two ends are then kept as `rebased`, so the way back is exact, and needs no merge.

/** Under a limit, the record of writes is let go after so many changes, and some for each step. */
const LEAST_PERIOD = 1024;

/** Makes `state` the present, in a way that no move takes back. */
export function pushUntracked<S>(timeline: Timeline<S>, state: S): Timeline<S> {
  const { steps, present, checkpoints, limit } = timeline;
  if (steps.size === 1) return { ...restart(timeline, state), checkpoints };
  const old = timeline.untracked ?? firstUntracked(timeline);
  const count = old.count + 1;
  const writes = withChange(old.writes, count, [carry(state, present, timeline), state], timeline);
  const untracked = { ...old, count, writes };
  const next = { ...(timeline.untracked ? timeline : leave(timeline)), present: state, untracked };
  for (const [id, root] of old.roots) {
    untracked.roots = untracked.roots.set(id, merged(next, [present, state, root], old.count));
  }
  return limit !== null && count % (LEAST_PERIOD + 4 * limit) === 0 ? caughtUp(next) : next;
}

function firstUntracked<S>(timeline: Timeline<S>): Untracked<S> {
  const states = new States(timeline);
  return { count: 0, writes: Map(), roots: looseRoots(timeline).map((_, id) => states.at(id)) };
}

/** What theirs did to the base, done to ours wherever no untracked change after `seen` has a say. */
function merged<S>(timeline: Timeline<S>, [from, ours, to]: Sides<S>, seen: number): S {
  const { idField, rules, untracked } = timeline;
  const sides = [carry(ours, from, timeline), ours, carry(ours, to, timeline)] as const;
  const written = (roots: Sides<Spot>): Written => new WrittenSince(untracked!.writes, seen, roots);
  return mergeBy(
    { idField, rules, joins: 'all', isStep: true, entersOrdered: true, written },
    sides,
  ).value;
}

/** Moves to `next`, the parent or a child of the current step. The caller sees to the trail. */
export function cross<S>(timeline: Timeline<S>, next: number): Timeline<S> {
  const { steps, id, present } = timeline;
  const { count } = timeline.untracked!;
  // A child is younger than its parent.
  const isRedo = next > id;
  const child = isRedo ? next : id;
  const states = new States(timeline);
  const { before, state, seen } = states.editOf(child, steps.get(child)!.rebased);
  const [from, to] = isRedo ? [before, state] : [state, before];
  const arrived =
    seen === count
      ? carry(present, to, timeline)
      : merged(timeline, sidesOf(timeline, from, to), seen);
  const rebased = {
    before: states.keptAt(child, isRedo ? present : arrived),
    state: states.keptAt(child, isRedo ? arrived : present),
    seen: count,
  };
  const isAsKept = seen === count && Object.is(from, present) && Object.is(to, arrived);
  return {
    ...timeline,
    id: next,
    present: arrived,
    pushed: states.pushedAt(next),
    steps: isAsKept ? steps : withStep(steps, child, { rebased }),
  };
}

/** Moves to any step, by way of those between. The caller sees to the trail. */
export function travel<S>(start: Timeline<S>, target: number): Timeline<S> {
  const way = ancestry(start.steps, target);
  const isOnWay = new Set(way);
  let timeline = start;
  while (!isOnWay.has(timeline.id)) {
    const { parent } = timeline.steps.get(timeline.id)!;
    timeline = parent === null ? atRoot(timeline, way.at(-1)!) : cross(timeline, parent);
  }
  return way.slice(0, way.indexOf(timeline.id)).reduceRight(cross, timeline);
}

/** Moves from one root to another. */
function atRoot<S>(timeline: Timeline<S>, id: number): Timeline<S> {
  const untracked = timeline.untracked!;
  const present = carry(timeline.present, untracked.roots.get(id) as S, timeline);
  const roots = untracked.roots.delete(id).set(timeline.id, timeline.present);
  const states = new States(timeline);
  const steps = states.withRootWhole(timeline.steps, timeline.id);
  return {
    ...timeline,
    steps,
    id,
    present,
    pushed: states.pushedAt(id),
    untracked: { ...untracked, roots },
  };
}

/** `trimmed`, with the state of each step that it cut off, found while there was still a way to it. */
export function withRootsOf<S>(trimmed: Timeline<S>, whole: Timeline<S>): Timeline<S> {
  const untracked = trimmed.untracked!;
  let { roots } = untracked;
  for (const [id, , step] of changedKeys(whole.steps, trimmed.steps)) {
    if (step === ABSENT) roots = roots.delete(id);
    else if ((step as Step<S>).parent === null && id !== trimmed.oldest && !roots.has(id)) {
      roots = roots.set(id, travel(whole, id).present);
    }
  }
  return roots === untracked.roots ? trimmed : { ...trimmed, untracked: { ...untracked, roots } };
}

/** Crosses every step, after which no write need be remembered. */
function caughtUp<S>(timeline: Timeline<S>): Timeline<S> {
  const ends = [...timeline.steps].filter(([, step]) => step.parent === null || step.redo === null);
  const { steps } = ends.reduce((done, [id]) => travel(done, id), timeline);
  return { ...timeline, steps, untracked: { ...timeline.untracked!, writes: Map() } };
}
