import { is, Map } from 'immutable';
import { show } from '../core/errors.js';
import { PRICE, type Meter } from '../core/meter.js';
import { broken, checkRecord, type KeyPath } from '../core/structure/protocol.js';
import { isAnything, isIndex, isMap } from '../core/values/guards.js';
import { withMember } from '../core/values/keyed.js';
import { changedKeys } from '../core/values/shared-nodes.js';
import { ABSENT, type PlainObject } from '../core/values/values.js';
import { childrenOf, entryAt, withLevel } from './leveled-entries.js';
import type { Forest, Level, StoredEntry } from './leveled-entries.js';

type AnyForest = Forest<unknown, unknown>;
type AnyLevel = Level<unknown, unknown>;
type AnyEntry = StoredEntry<unknown, unknown>;
type Place = readonly [level: number, key: unknown];

/** The forest that has these parts. It checks and indexes only what differs from `base`. */
export function rebuildForest(parts: PlainObject, base: AnyForest, meter?: Meter): AnyForest {
  const { levels } = checkRecord<Pick<AnyForest, 'levels'>>(parts, { levels: isMap });
  const touched: Place[] = [];
  let forest = base;

  for (const [level, before, after] of changedKeys(base.levels, levels, meter)) {
    if (!isIndex(level) || (after !== ABSENT && !isMap(after))) {
      throw broken('a level is not a numbered Map', ['levels', level]);
    }
    const entries = levelOrEmpty(after);
    const changes = changedKeys(levelOrEmpty(before), entries, meter);
    meter?.spend(1 + changes.length, 2 * PRICE.checked);
    for (const [key, , entry] of changes) {
      if (entry !== ABSENT) checkEntry(entry, level, key);
      touched.push([level, key]);
    }
    forest = withLevel(forest, level, entries, (childIndex) => {
      for (const [key, was, now] of changes) {
        if (was !== ABSENT && now !== ABSENT && is(parentIn(was), parentIn(now))) continue;
        if (was !== ABSENT) childIndex = withMember(childIndex, parentIn(was), key, false);
        if (now !== ABSENT) childIndex = withMember(childIndex, parentIn(now), key, true);
      }
      return childIndex;
    });
  }

  const orphans = touched.flatMap((place) => orphansAt(forest, place));
  if (orphans.length === 0) return forest;
  const [level, key] = orphans[0]!;
  throw broken(
    `the key ${show(key)} at level ${level} has no parent`,
    ...conflictPaths(orphans, forest),
  );
}

function levelOrEmpty(level: unknown): AnyLevel {
  return level === ABSENT ? Map() : (level as AnyLevel);
}

function parentIn(entry: unknown): unknown {
  return (entry as AnyEntry).parent;
}

function checkEntry(entry: unknown, level: number, key: unknown): void {
  const tests = { parent: (parent: unknown) => level > 0 || parent === null, value: isAnything };
  checkRecord<AnyEntry>(entry, tests, ['levels', level, key]);
}

/**
 * The entries that have no parent after a change at (`level`, `key`): the children of an entry that
 * was removed, or the entry itself if its parent is missing.
 */
function orphansAt(forest: AnyForest, [level, key]: Place): Place[] {
  const entry = entryAt(forest, level, key);
  if (!entry) return Array.from(childrenOf(forest, level, key), (child) => [level + 1, child]);
  return level === 0 || entryAt(forest, level - 1, entry.parent) ? [] : [[level, key]];
}

/**
 * With more orphans than this, the error names whole levels, since a merge makes a conflict of each
 * path.
 */
const MOST_ORPHANS_NAMED = 1000;

/**
 * The paths at which a merge has to restore our side: each orphan and its missing parent. All
 * orphans are named at once, or the merge would have to try again for each of them.
 */
function conflictPaths(orphans: readonly Place[], forest: AnyForest): KeyPath[] {
  if (orphans.length > MOST_ORPHANS_NAMED) {
    const levels = new Set(orphans.flatMap(([level]) => [level, level - 1]));
    return [...levels].slice(0, MOST_ORPHANS_NAMED).map((level) => ['levels', level]);
  }
  return orphans.flatMap(([level, key]) => [
    ['levels', level, key],
    ['levels', level - 1, entryAt(forest, level, key)!.parent],
  ]);
}
