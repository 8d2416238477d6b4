import { Map } from 'immutable';
import { PRICE, type Meter } from '../../core/meter.js';
import { broken } from '../../core/structure/protocol.js';
import { isIndex } from '../../core/values/guards.js';
import { idsBetween } from '../../core/values/keyed.js';
import type { Step } from './step.js';
import { withFork, type Forks, type Timeline, type TimelineParts } from './timeline.js';

// Checks that the steps of a loaded history form a tree, and finds their trail. Each piece of a
// `SnapshotLog` holds a version of the history, so the cost has to be only what differs from the
// previous version (`base`).

type Steps = Map<number, Step<unknown>>;
type Derived = Pick<Timeline<unknown>, 'oldest' | 'depth' | 'forks'>;

/**
 * Checks the links of `parts`, and derives the other fields of a timeline. `changed` has the ids of
 * the steps that differ from `base`.
 */
export function treeOf(
  parts: TimelineParts<unknown>,
  base: Timeline<unknown> | undefined,
  changed: readonly number[],
  meter?: Meter,
): Derived {
  const { steps, nextId } = parts;
  const relinked = changed.filter((id) => {
    const [was, is] = [base?.steps.get(id), steps.get(id)];
    return was?.parent !== is?.parent || was?.redo !== is?.redo;
  });
  // A step that is gone or has no `redo` must have no children, so its former children are checked too.
  const ended = base ? relinked.filter((id) => !isIndex(steps.get(id)?.redo)) : [];
  const toCheck = base
    ? [
        ...relinked.flatMap((id) => [
          id,
          base.steps.get(id)?.parent ?? id,
          base.steps.get(id)?.redo ?? id,
        ]),
        ...ended.flatMap((id) => [...(base.forks.get(id) ?? [])]),
      ]
    : [...steps.keys()];
  meter?.spend(toCheck.length, PRICE.stored);
  let forks: Forks = base?.forks.deleteAll(ended) ?? Map();
  for (const id of [...toCheck, ...idsBetween(steps, nextId, base?.nextId ?? 0, meter)]) {
    const step = steps.get(id);
    if (!step) continue;
    const { parent, redo } = step;
    const isLinked =
      (parent === null || (parent < id && isIndex(steps.get(parent)?.redo))) &&
      (redo === null || steps.get(redo)?.parent === id);
    if (!isLinked || !isIndex(id) || id >= nextId) throw broken('its steps do not form a tree');
    if (parent === null) continue;
    const redone = steps.get(parent)!.redo!;
    if (redone !== id) forks = withFork(forks, parent, id, redone);
  }
  if (!steps.has(parts.id)) throw broken('it names a step that it does not have');
  return { ...trailOf(steps, parts.id, base, relinked, meter), forks };
}

/**
 * Finds the root of step `id` and its depth, and checks that `redo` leads from there to `id`. It
 * skips the stretch of the trail that is unchanged from `base`.
 */
function trailOf(
  steps: Steps,
  id: number,
  base: Timeline<unknown> | undefined,
  relinked: readonly number[],
  meter: Meter | undefined,
): Omit<Derived, 'forks'> {
  let [at, depth] = [id, 0];
  const climb = (): boolean => {
    const { parent } = steps.get(at)!;
    if (parent === null) return false;
    meter?.spend(1, PRICE.found);
    if (steps.get(parent)!.redo !== at) throw broken('redo does not lead to the current step');
    [at, depth] = [parent, depth + 1];
    return true;
  };
  if (base) {
    // Climb both trails until they meet, always from the greater id. `above` is the depth of `old`
    // in `base`.
    let [old, above]: [number | null, number] = [base.id, base.depth];
    while (old !== null && old !== at && (old > at || climb())) {
      meter?.spend(1, PRICE.found);
      if (old > at) [old, above] = [base.steps.get(old)!.parent, above - 1];
    }
    if (old === at && steps.get(at)!.parent === base.steps.get(at)!.parent) {
      // Above the meeting point, links can have changed only up to the id `last`. Walk down the old
      // trail past that, and resume the climb from there.
      const last = relinked.reduce(
        (most, other) => (other < at ? Math.max(most, other) : most),
        -1,
      );
      for (at = base.oldest; at <= last; at = base.steps.get(at)!.redo!, above--)
        meter?.spend(1, PRICE.found);
      depth += above;
    }
  }
  while (climb());
  return { oldest: at, depth };
}
