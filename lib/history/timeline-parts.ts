import { Map, type Set } from 'immutable';
import { MAX_DEPTH } from '../core/depth.js';
import { PRICE, type Meter } from '../core/meter.js';
import { ANY, ANY_DEPTH, areRules } from '../core/records/rules.js';
import { broken, checkRecord, type KeyPath } from '../core/structure/protocol.js';
import { childAt } from '../core/values/containers.js';
import { isAnything, isBoolean, isIndex, isMap, isString, orNull } from '../core/values/guards.js';
import { idsBetween, withMember } from '../core/values/keyed.js';
import { changedKeys, type KeyChange } from '../core/values/shared-nodes.js';
import { ABSENT, isPlainObject, type PlainObject } from '../core/values/values.js';
import { placeIn, type Delta } from './compact/delta.js';
import { isSpan } from './history-options.js';
import { treeOf } from './timeline/rebuild-tree.js';
import {
  hasNewerNotes,
  NO_EDITS,
  NO_TEXTS,
  type Step,
  type StepTexts,
  type TextEdits,
} from './timeline/step.js';
import {
  DEFAULTS,
  type Timeline,
  type TimelineParts,
  type Untracked,
} from './timeline/timeline.js';

// A timeline as snapshots have it.

export function partsOf<S>(timeline: Timeline<S>): PlainObject {
  const { steps, id, present, nextId, group, limit, ignore, checkpoints } = timeline;
  const { idField, rules, groupWithin, untracked, compact, pushed, skipEmpty } = timeline;
  return {
    ...{ steps, id, present, nextId, group, limit, ignore, checkpoints },
    ...(idField !== DEFAULTS.idField && { idField }),
    ...(rules && { rules }),
    ...(groupWithin !== null && { groupWithin }),
    ...(skipEmpty && { skipEmpty }),
    ...(untracked && { untracked: withoutSweep(untracked) }),
    ...(compact && { compact, pushed }),
  };
}

function withoutSweep<S>(untracked: Untracked<S>): Untracked<S> {
  const { sweep, ...parts } = untracked;
  return sweep ? parts : untracked;
}

/** The oldest format that can hold these parts, if the steps of `base` have been counted. */
export function formatOf(parts: PlainObject, base?: PlainObject): number {
  const { steps, ignore } = parts as unknown as TimelineParts<unknown>;
  const hasAny = (...names: string[]): boolean => names.some((name) => name in parts);
  const ignores = (key: string): boolean => ignore.some((path) => path.includes(key));
  if (hasAny('rules', 'compact', 'skipEmpty') || ignores(ANY_DEPTH)) return 3;
  const changed = changedKeys((base?.steps ?? Map()) as typeof steps, steps).flatMap(
    ([, , step]) => (step === ABSENT ? [] : (step as Step<unknown>)),
  );
  // A reducer may have taken away the rule that these were noted under.
  if (changed.some(({ texts }) => texts)) return 3;
  const isNewer = hasAny('idField', 'groupWithin', 'untracked') || ignores(ANY);
  return isNewer || changed.some(hasNewerNotes) ? 2 : 1;
}

/** Where `path`, in the parts, leads within the state that it passes. */
export function withinState(path: KeyPath, { steps, compact }: Timeline<unknown>): KeyPath {
  if (path[0] !== 'steps') return path.slice(path[0] === 'untracked' ? 3 : 1);
  const length = path[2] === 'rebased' ? 4 : 3;
  if (!compact || path[2] === 'meta') return path.slice(length);
  return placeIn(path.slice(1, length).reduce(childAt, steps) as Delta, path.slice(length));
}

const STEP_TESTS = {
  parent: /* @__PURE__ */ orNull(isIndex),
  redo: /* @__PURE__ */ orNull(isIndex),
  label: /* @__PURE__ */ orNull(isString),
  state: isAnything,
};

/** The timeline of unchecked parts. Only what differs from `base` is looked at. */
export function rebuildTimeline<S>(
  unchecked: PlainObject,
  base: Timeline<S> | undefined,
  meter?: Meter,
): Timeline<S> {
  const isPath = (path: unknown): boolean =>
    Array.isArray(path) && path.length > 0 && path.length <= MAX_DEPTH;
  const given = {
    idField: DEFAULTS.idField,
    rules: null,
    groupWithin: null,
    untracked: null,
    compact: false,
    skipEmpty: false,
    pushed: null,
    ...unchecked,
  };
  const parts = checkRecord<TimelineParts<S>>(given, {
    steps: isMap,
    id: isIndex,
    present: isAnything,
    nextId: isIndex,
    group: isAnything,
    checkpoints: isMap,
    limit: orNull(isIndex),
    ignore: (paths) => paths === base?.ignore || (Array.isArray(paths) && paths.every(isPath)),
    idField: isString,
    rules: (rules) => rules === null || rules === base?.rules || areRules(rules),
    groupWithin: orNull(isSpan),
    untracked: orNull(isPlainObject),
    compact: isBoolean,
    skipEmpty: isBoolean,
    pushed: (pushed) => pushed === null || given.compact,
  });
  const { steps, checkpoints, ignore, rules, untracked } = parts;
  if (ignore !== base?.ignore) meter?.spend(ignore.length);
  if (rules !== base?.rules) for (const key in rules) meter?.spend(1 + key.length, PRICE.found);

  const changed = changedKeys(base?.steps ?? Map<number, Step<S>>(), steps, meter).map(
    ([id]) => id,
  );
  // Whether a step is sound also depends on these two parts.
  const isAlike = base?.compact === parts.compact && (!!untracked || !base.untracked);
  const suspects = isAlike ? changed.filter((id) => steps.has(id)) : [...steps.keys()];
  meter?.spend(suspects.length, PRICE.checked);
  let known = NO_TEXTS;
  for (const id of suspects) {
    const step = steps.get(id)!;
    checkStep(step, id, parts);
    if (!step.texts) continue;
    checkTexts(step.texts, base?.steps.get(id)?.texts ?? known, id, meter);
    known = step.texts;
  }
  const timeline = { ...parts, ...treeOf(parts, base, changed, meter) };

  meter?.spend(checkpoints.size, PRICE.found);
  if (!checkpoints.every((id, name) => isString(name) && steps.has(id))) {
    throw broken('it names a step that it does not have');
  }
  const isLeaf = steps.get(parts.id)!.redo === null && !checkpoints.includes(parts.id);
  if (parts.group !== null && !isLeaf) throw broken('a group is open at a step that has ended');
  if (untracked) checkUntracked(timeline, base, changed, meter);
  return timeline;
}

function checkStep(
  step: Step<unknown>,
  id: number,
  { untracked, compact }: TimelineParts<unknown>,
): void {
  const count = untracked?.count;
  const isSeen = (seen: unknown): boolean => isIndex(seen) && seen <= (count ?? -1);
  const editTests = { before: isAnything, state: isAnything, seen: isSeen };
  const isPlain = !step || (count === undefined && !compact && !hasNewerNotes(step) && !step.texts);
  const tests = isPlain
    ? STEP_TESTS
    : {
        ...STEP_TESTS,
        ...(compact && { change: isAnything }),
        ...(step.at !== undefined && { at: Number.isFinite }),
        ...(step.meta !== undefined && { meta: isAnything }),
        ...(step.texts && { texts: isPlainObject }),
        ...(step.seen !== undefined && editTests),
        ...(step.rebased !== undefined && {
          rebased: (edit: unknown) => !!checkRecord<unknown>(edit, editTests, ['steps', id]),
        }),
      };
  checkRecord<unknown>(step, tests, ['steps', id]);
}

/** Only what differs from the `known` ones is looked at. */
function checkTexts(
  texts: StepTexts,
  known: StepTexts,
  id: number,
  meter: Meter | undefined,
): void {
  const isEdit = (edit: unknown): boolean => {
    if (!Array.isArray(edit) || edit.length !== 3 || !Array.isArray(edit[2])) return false;
    meter?.spend(3 + edit[2].length, PRICE.found);
    return [edit[0], edit[1], ...edit[2]].every(isIndex);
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

function checkUntracked(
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
    const suspects = known ? [...changedSteps, oldest, base.oldest] : [...steps.keys()];
    meter?.spend(suspects.length, PRICE.found);
    return [...suspects, ...changedRoots].every(
      (id) => roots.has(id) === (steps.get(id)?.parent === null && id !== oldest),
    );
  };
  checkRecord<Omit<Untracked<unknown>, 'sweep'>>(untracked, {
    count: isIndex,
    writes: (writes) =>
      isMap(writes) && changedKeys<unknown>(known?.writes ?? Map(), writes, meter).every(isWrite),
    roots: (roots) => isMap(roots) && areRoots(roots),
  });
  const seers = seersOf(timeline, base, changedSteps, meter);
  if (idsBetween(seers, untracked!.count + 1, (known?.count ?? 0) + 1, meter).length > 0) {
    throw broken('a step has "seen" more untracked changes than there were');
  }
}

/** For each count of untracked changes, the steps that have seen so many. Only a rebuilt timeline has this. */
const seersByTimeline = /* @__PURE__ */ new WeakMap<object, Map<number, Set<number>>>();

/** With this index, a version that had fewer changes than its base need not check every step again. */
function seersOf(
  timeline: Timeline<unknown>,
  base: Timeline<unknown> | undefined,
  changed: readonly number[],
  meter: Meter | undefined,
): Map<number, Set<number>> {
  const known = base && seersByTimeline.get(base);
  let seers = known ?? Map<number, Set<number>>();
  for (const id of known ? changed : timeline.steps.keys()) {
    meter?.spend(1, PRICE.checked);
    for (const [version, isIn] of [
      [known && base, false],
      [timeline, true],
    ] as const) {
      const step = version?.steps.get(id);
      if (step)
        seers = withMember(seers, Math.max(step.seen ?? 0, step.rebased?.seen ?? 0), id, isIn);
    }
  }
  seersByTimeline.set(timeline, seers);
  return seers;
}
