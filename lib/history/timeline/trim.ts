import { countSteps, type AnyTimeline } from './append.js';
import { ancestry, childrenOf, withoutStep, type Timeline, type Tree } from './timeline.js';

/** Whether there are at most `limit` undos, and not too many steps off the trail. */
export function isWithinLimit<S>(timeline: AnyTimeline<S>): boolean {
  const { limit, depth } = timeline;
  return limit === null || (depth <= limit && !hasExcess(timeline, countSteps(timeline), depth));
}

/** Whether too many of `count` steps are off the trail. There may be `limit`, plus one per checkpoint. */
function hasExcess<S>(timeline: AnyTimeline<S>, count: number, depth: number): boolean {
  return count - depth - 1 > timeline.limit! + timeline.checkpoints.size;
}

/**
 * Drops steps until a timeline is within its limit. A step with a checkpoint is never dropped, but
 * it becomes a root if its parent is.
 */
export function trim<S>(timeline: Timeline<S>): Timeline<S> {
  const { limit, checkpoints } = timeline;
  let { oldest, depth } = timeline;
  let tree: Tree<S> = timeline;

  // Shorten the trail from its start. The branches of each dropped step go with it.
  for (; depth > limit!; depth--) {
    const doomed = [oldest];
    oldest = tree.steps.get(oldest)!.redo!;
    for (const id of doomed) {
      for (const child of childrenOf(tree, id)) if (child !== oldest) doomed.push(child);
      tree = withoutStep(tree, id, checkpoints.includes(id));
    }
  }

  if (hasExcess(timeline, tree.steps.size, depth)) {
    const needed = new Set([...ancestry(tree.steps, timeline.id), ...checkpoints.values()]);
    const shouldDrop = (id: number): boolean =>
      hasExcess(timeline, tree.steps.size, depth) && tree.steps.has(id) && !needed.has(id);
    const isLeaf = (id: number): boolean => tree.steps.get(id)!.redo === null;
    const ids = [...tree.steps.keys()].sort((a, b) => a - b);
    // Drop abandoned branches from their leaves upwards, starting with the oldest leaf.
    for (const leaf of ids.filter(isLeaf)) {
      for (let id: number | null = leaf; id !== null && shouldDrop(id) && isLeaf(id);) {
        const parent: number | null = tree.steps.get(id)!.parent;
        tree = withoutStep(tree, id);
        id = parent;
      }
    }
    // If that was not enough, drop the steps that lead to checkpoints off the trail.
    for (const id of ids) if (shouldDrop(id)) tree = withoutStep(tree, id);
  }
  return { ...timeline, steps: tree.steps, forks: tree.forks, oldest, depth };
}
