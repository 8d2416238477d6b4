import { Set } from 'immutable';
import { MAX_DEPTH } from '../core/depth.js';
import { ANY, ANY_DEPTH, areRules } from '../core/records/rules.js';
import { broken, checkRecord, type KeyPath } from '../core/structure/protocol.js';
import { isAnything, isIndex, isMap, isString, orNull } from '../core/values/guards.js';
import { isPlainObject, type PlainObject } from '../core/values/values.js';
import { isSpan } from './history-options.js';
import {
  DEFAULTS,
  hasNewerNotes,
  looseRoots,
  retrace,
  type Step,
  type Timeline,
  type TimelineParts,
  type Untracked,
} from './timeline/timeline.js';

// A timeline as snapshots have it.

export function partsOf<S>(timeline: Timeline<S>): PlainObject {
  const { steps, id, present, nextId, group, limit, ignore, checkpoints } = timeline;
  const { idField, rules, groupWithin, untracked } = timeline;
  return {
    ...{ steps, id, present, nextId, group, limit, ignore, checkpoints },
    ...(idField !== DEFAULTS.idField && { idField }),
    ...(rules && { rules }),
    ...(groupWithin !== null && { groupWithin }),
    ...(untracked && { untracked }),
  };
}

/** The oldest format that can hold these parts. */
export function formatOf(parts: PlainObject): number {
  const { steps, ignore } = parts as unknown as TimelineParts<unknown>;
  if ('rules' in parts || ignore.some((path) => path.includes(ANY_DEPTH))) return 3;
  const isNewer =
    ['idField', 'groupWithin', 'untracked'].some((part) => part in parts) ||
    ignore.some((path) => path.includes(ANY)) ||
    steps.some(hasNewerNotes);
  return isNewer ? 2 : 1;
}

/** Where `path`, in the parts, leads within the state that it passes. */
export function withinState(path: KeyPath): KeyPath {
  if (path[0] === 'steps') return path.slice(path[2] === 'rebased' ? 4 : 3);
  return path.slice(path[0] === 'untracked' ? 3 : 1);
}

const STEP_TESTS = {
  parent: /* @__PURE__ */ orNull(isIndex),
  redo: /* @__PURE__ */ orNull(isIndex),
  label: /* @__PURE__ */ orNull(isString),
  state: isAnything,
};

/** The timeline of unchecked parts. O(steps). */
export function rebuildTimeline<S>(unchecked: PlainObject): Timeline<S> {
  const isPath = (path: unknown): boolean =>
    Array.isArray(path) && path.length > 0 && path.length <= MAX_DEPTH;
  const given = {
    idField: DEFAULTS.idField,
    rules: null,
    groupWithin: null,
    untracked: null,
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
    ignore: (paths) => Array.isArray(paths) && paths.every(isPath),
    idField: isString,
    rules: orNull(areRules),
    groupWithin: orNull(isSpan),
    untracked: orNull(isPlainObject),
  });
  const { steps, checkpoints } = parts;
  steps.forEach((step, id) => checkStep(step, id, parts.untracked?.count));

  let forks = Set<number>();
  steps.forEach(({ parent, redo }, id) => {
    const linked =
      (parent === null || (parent < id && isIndex(steps.get(parent)?.redo))) &&
      (redo === null || steps.get(redo)?.parent === id);
    if (!linked || !isIndex(id) || id >= parts.nextId) throw broken('its steps do not form a tree');
    if (parent !== null && steps.get(parent)!.redo !== id) forks = forks.add(parent);
  });
  if (!steps.has(parts.id) || !checkpoints.every((id, name) => isString(name) && steps.has(id))) {
    throw broken('it names a step that it does not have');
  }
  const isLeaf = steps.get(parts.id)!.redo === null && !checkpoints.includes(parts.id);
  if (parts.group !== null && !isLeaf) throw broken('a group is open at a step that has ended');
  const timeline = retrace({ ...parts, oldest: 0, depth: 0, forks }, parts.id);
  if (timeline.steps !== steps) throw broken('redo does not lead to the current step');
  if (parts.untracked) checkUntracked(timeline);
  return timeline;
}

function checkStep(step: Step<unknown>, id: number, count: number | undefined): void {
  const isSeen = (seen: unknown): boolean => isIndex(seen) && seen <= (count ?? -1);
  const editTests = { before: isAnything, state: isAnything, seen: isSeen };
  const isPlain = !step || (count === undefined && !hasNewerNotes(step));
  const tests = isPlain
    ? STEP_TESTS
    : {
        ...STEP_TESTS,
        ...(step.at !== undefined && { at: Number.isFinite }),
        ...(step.meta !== undefined && { meta: isAnything }),
        ...(step.seen !== undefined && editTests),
        ...(step.rebased !== undefined && {
          rebased: (edit: unknown) => !!checkRecord<unknown>(edit, editTests, ['steps', id]),
        }),
      };
  checkRecord<unknown>(step, tests, ['steps', id]);
}

function checkUntracked(timeline: Timeline<unknown>): void {
  const isWrite = (write: unknown, place: unknown): boolean =>
    isString(place) && isIndex(Array.isArray(write) ? write[0] : write);
  const loose = looseRoots(timeline);
  checkRecord<Untracked<unknown>>(timeline.untracked, {
    count: isIndex,
    writes: (writes) => isMap(writes) && writes.every(isWrite),
    roots: (roots) =>
      isMap(roots) && roots.size === loose.size && loose.every((_, id) => roots.has(id)),
  });
}
