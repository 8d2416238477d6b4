import { Map, type Set } from 'immutable';
import { PRICE, type Meter } from '../../core/meter.js';
import { broken, checkRecord } from '../../core/structure/protocol.js';
import { isIndex, isMap, isString, orNull } from '../../core/values/guards.js';
import { idsBetween, withMember } from '../../core/values/keyed.js';
import { changedKeys, type KeyChange } from '../../core/values/shared-nodes.js';
import { ABSENT } from '../../core/values/values.js';
import { NO_EDITS, type StepTexts, type TextEdits } from '../timeline/step.js';
import type { Timeline, Untracked } from '../timeline/timeline.js';

// Checks the untracked changes and the `texts` of a history that is being loaded.

/** Checks the `texts` of step `id`. Only what differs from the `known` ones is looked at. */
export function checkTexts(
  texts: StepTexts,
  known: StepTexts,
  id: number,
  meter: Meter | undefined,
): void {
  const isEdit = (edit: unknown): boolean => {
    if (!Array.isArray(edit) || edit.length !== 3 || !Array.isArray(edit[2])) return false;
    meter?.spend(3 + edit[2].length, PRICE.found);
    return isIndex(edit[0]) && isIndex(edit[1]) && edit[2].every(isIndex);
  };
  const areEdits = (old: TextEdits | null) => (edits: unknown) =>
    isMap(edits) &&
    changedKeys<unknown>(old ?? NO_EDITS, edits, meter).every(
      ([name, , list]) =>
        list === ABSENT || (isString(name) && Array.isArray(list) && list.every(isEdit)),
    );
  const tests = {
    own: orNull(areEdits(known.own)),
    atStart: areEdits(known.atStart),
    atEnd: areEdits(known.atEnd),
  };
  checkRecord<StepTexts>(texts, tests, ['steps', id]);
}

/** Checks the part `untracked`, and that no step's `seen` exceeds its `count`. It skips what `base` shares. */
export function checkUntracked(
  timeline: Timeline<unknown>,
  base: Timeline<unknown> | undefined,
  changedSteps: readonly number[],
  meter: Meter | undefined,
): void {
  const { untracked, steps, oldest } = timeline;
  const known = base?.untracked;
  const isWrite = ([place, , write]: KeyChange): boolean =>
    write === ABSENT || (isString(place) && isIndex(Array.isArray(write) ? write[0] : write));
  const areRoots = (roots: Map<unknown, unknown>): boolean => {
    const changedRoots = changedKeys<unknown>(known?.roots ?? Map(), roots, meter).map(
      ([id]) => id as number,
    );
    const toCheck = known ? [...changedSteps, oldest, base.oldest] : [...steps.keys()];
    meter?.spend(toCheck.length, PRICE.found);
    return [...toCheck, ...changedRoots].every(
      (id) => roots.has(id) === (steps.get(id)?.parent === null && id !== oldest),
    );
  };
  checkRecord<Omit<Untracked<unknown>, 'sweep'>>(untracked, {
    count: isIndex,
    writes: (writes) =>
      isMap(writes) && changedKeys<unknown>(known?.writes ?? Map(), writes, meter).every(isWrite),
    roots: (roots) => isMap(roots) && areRoots(roots),
  });
  const stepsBySeen = stepsBySeenOf(timeline, base, changedSteps, meter);
  if (idsBetween(stepsBySeen, untracked!.count + 1, (known?.count ?? 0) + 1, meter).length > 0) {
    throw broken('a step has "seen" more untracked changes than there were');
  }
}

/** For a loaded timeline, an index from each value of `seen` to the steps that have it as their greatest. */
const stepsBySeenCache = /* @__PURE__ */ new WeakMap<object, Map<number, Set<number>>>();

/**
 * Builds that index. With it, a version whose `count` is lower than its base's need not check every
 * step again.
 */
function stepsBySeenOf(
  timeline: Timeline<unknown>,
  base: Timeline<unknown> | undefined,
  changed: readonly number[],
  meter: Meter | undefined,
): Map<number, Set<number>> {
  const known = base && stepsBySeenCache.get(base);
  let stepsBySeen = known ?? Map<number, Set<number>>();
  for (const id of known ? changed : timeline.steps.keys()) {
    meter?.spend(1, PRICE.checked);
    for (const [version, isIn] of [
      [known && base, false],
      [timeline, true],
    ] as const) {
      const step = version?.steps.get(id);
      if (step)
        stepsBySeen = withMember(
          stepsBySeen,
          Math.max(step.seen ?? 0, step.rebased?.seen ?? 0),
          id,
          isIn,
        );
    }
  }
  stepsBySeenCache.set(timeline, stepsBySeen);
  return stepsBySeen;
}
