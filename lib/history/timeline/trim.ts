import type { Map } from 'immutable';
import { lastWhere } from '../../core/values/arrays.js';
import { countSteps, type AnyTimeline } from './append.js';
import { asRoot, type Step } from './step.js';
import { ancestry, childrenByStep, childrenOf, withStep, type Timeline } from './timeline.js';

type Steps<S> = Map<number, Step<S>>;

/** Whether there are at most `limit` undos, and not too many steps off the trail. */
export function isWithinLimit<S>(timeline: AnyTimeline<S>): boolean {
  const { limit, depth } = timeline;
  return limit === null || (depth <= limit && !hasExcess(timeline, countSteps(timeline), depth));
}

/** Whether more of `count` steps are off the trail than `limit`, and one for each checkpoint. */
function hasExcess<S>(
  { limit, checkpoints }: AnyTimeline<S>,
  count: number,
  depth: number,
): boolean {
  return limit !== null && count - depth - 1 > limit + checkpoints.size;
}

/** Enforces the limit. A checkpointed step is never forgotten, only cut loose. */
export function trim<S>(timeline: Timeline<S>): Timeline<S> {
  const { limit, checkpoints } = timeline;
  if (limit === null) return timeline;
  let { steps, oldest, depth, forks } = timeline;
  const forget = (id: number, children: readonly number[]): void => {
    steps = cutLoose(steps, id, children);
    if (!checkpoints.includes(id)) steps = steps.delete(id);
    forks = forks.delete(id);
  };

  for (; depth > limit; depth--) {
    const next = steps.get(oldest)!.redo!;
    const doomed = [oldest];
    for (const id of doomed) {
      const own = childrenOf({ steps, forks }, id);
      forget(id, own);
      for (const child of own) if (child !== next) doomed.push(child);
    }
    oldest = next;
  }

  const excess = (): boolean => hasExcess(timeline, steps.size, depth);
  if (excess()) {
    const kept = new Set([...ancestry(steps, timeline.id), ...checkpoints.values()]);
    const children = childrenByStep(steps);
    const left = (id: number | null): number[] =>
      (children.get(id) ?? []).filter((child) => steps.has(child));
    const ids = [...steps.keys()].sort((a, b) => a - b);
    // Branches go from their tips, the oldest first. Then go the steps that lead to checkpoints.
    for (const tip of ids.filter((id) => !children.has(id))) {
      let id: number | null = tip;
      while (excess() && id !== null && !kept.has(id) && left(id).length === 0) {
        const { parent }: Step<S> = steps.get(id)!;
        steps = leaveParent(steps, id, left(parent));
        forget(id, []);
        id = parent;
      }
    }
    for (const id of ids) {
      if (!excess() || !steps.has(id) || kept.has(id)) continue;
      steps = leaveParent(steps, id, left(steps.get(id)!.parent));
      forget(id, left(id));
    }
  }
  return { ...timeline, steps, oldest, depth, forks };
}

/** Makes roots of the `children` of `id`. */
function cutLoose<S>(steps: Steps<S>, id: number, children: readonly number[]): Steps<S> {
  const alone = withStep(steps, id, { redo: null });
  return children.reduce((rest, child) => rest.set(child, asRoot(rest.get(child)!)), alone);
}

/** Turns the redo of the parent of `id` to its newest other child, if it led to `id`. */
function leaveParent<S>(steps: Steps<S>, id: number, siblings: readonly number[]): Steps<S> {
  const { parent } = steps.get(id)!;
  if (parent === null || steps.get(parent)!.redo !== id) return steps;
  return withStep(steps, parent, { redo: lastWhere(siblings, (other) => other !== id) ?? null });
}
