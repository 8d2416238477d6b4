import { Map } from 'immutable';
import { MAX_DEPTH } from '../core/depth.js';
import { PRICE, type Meter } from '../core/meter.js';
import { ANY, ANY_DEPTH, areRules } from '../core/records/rules.js';
import { broken, checkRecord, type KeyPath } from '../core/structure/protocol.js';
import { childAt } from '../core/values/containers.js';
import { isAnything, isBoolean, isIndex, isMap, isString, orNull } from '../core/values/guards.js';
import { changedKeys } from '../core/values/shared-nodes.js';
import { ABSENT, isPlainObject, type PlainObject } from '../core/values/values.js';
import { pathInState, type Delta } from './compact/delta.js';
import { isSpan } from './history-options.js';
import { treeOf } from './timeline/rebuild-tree.js';
import { hasTimeOrMeta, NO_TEXTS, type Step } from './timeline/step.js';
import {
  DEFAULTS,
  type Timeline,
  type TimelineParts,
  type Untracked,
} from './timeline/timeline.js';
import { checkTexts, checkUntracked } from './untracked/rebuild-untracked.js';

// Converts a timeline to and from its parts, which snapshots save and equality compares. A part
// that format 1 lacks is left out while it has its default, so that older releases can read the snapshot.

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

/** The oldest snapshot format that can hold `parts`. Steps that `base` shares are not looked at again. */
export function formatOf(parts: PlainObject, base?: PlainObject): number {
  const { steps, ignore } = parts as unknown as TimelineParts<unknown>;
  const hasAny = (...names: string[]): boolean => names.some((name) => name in parts);
  const ignores = (key: string): boolean => ignore.some((path) => path.includes(key));
  if (hasAny('rules', 'compact', 'skipEmpty') || ignores(ANY_DEPTH)) return 3;
  const changed = changedKeys((base?.steps ?? Map()) as typeof steps, steps).flatMap(
    ([, , step]) => (step === ABSENT ? [] : (step as Step<unknown>)),
  );
  // A step keeps its `texts` even if `undoable` has since been given no `text` rule.
  if (changed.some(({ texts }) => texts)) return 3;
  const isNewer = hasAny('idField', 'groupWithin', 'untracked') || ignores(ANY);
  return isNewer || changed.some(hasTimeOrMeta) ? 2 : 1;
}

/** The rest of `path` inside the state that it enters: `['steps', 3, 'state', 'title']` gives `['title']`. */
export function withinState(path: KeyPath, { steps, compact }: Timeline<unknown>): KeyPath {
  if (path[0] !== 'steps') return path.slice(path[0] === 'untracked' ? 3 : 1);
  const length = path[2] === 'rebased' ? 4 : 3;
  if (!compact || path[2] === 'meta') return path.slice(length);
  return pathInState(path.slice(1, length).reduce(childAt, steps) as Delta, path.slice(length));
}

const STEP_TESTS = {
  parent: /* @__PURE__ */ orNull(isIndex),
  redo: /* @__PURE__ */ orNull(isIndex),
  label: /* @__PURE__ */ orNull(isString),
  state: isAnything,
};

/** Checks parts that come from outside, and makes their timeline. It skips what they share with `base`. */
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
  // Which fields a step may have depends on `compact` and `untracked`, so a change to those checks
  // all steps.
  const isAlike = base?.compact === parts.compact && (!!untracked || !base.untracked);
  const toCheck = isAlike ? changed.filter((id) => steps.has(id)) : [...steps.keys()];
  meter?.spend(toCheck.length, PRICE.checked);
  // Steps share much of their `texts`, so a new step is checked against the one checked before it.
  let known = NO_TEXTS;
  for (const id of toCheck) {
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
  const isPlain = !step || (count === undefined && !compact && !hasTimeOrMeta(step) && !step.texts);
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
