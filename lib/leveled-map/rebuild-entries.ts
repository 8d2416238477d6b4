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
    const [old, entries] = [before, after].map((side) =>
      side === ABSENT ? Map() : side,
    ) as AnyLevel[] as [AnyLevel, AnyLevel];
    const changes = changedKeys(old, entries, meter);
    meter?.spend(1 + changes.length, 2 * PRICE.checked);
    for (const [key, , entry] of changes) {
      if (entry !== ABSENT) checkEntry(entry, level, key);
      touched.push([level, key]);
    }
    forest = withLevel(forest, level, entries, (families) => {
      for (const [key, was, now] of changes) {
        if (was !== ABSENT && now !== ABSENT && is(parentIn(was), parentIn(now))) continue;
        if (was !== ABSENT) families = withMember(families, parentIn(was), key, false);
        if (now !== ABSENT) families = withMember(families, parentIn(now), key, true);
      }
      return families;
    });
  }

  const orphans = touched.flatMap((place) => orphansAt(forest, place));
  if (orphans.length === 0) return forest;
  const [level, key] = orphans[0]!;
  throw broken(`the key ${show(key)} at level ${level} has no parent`, ...blame(orphans, forest));
}

function parentIn(entry: unknown): unknown {
  return (entry as AnyEntry).parent;
}

function checkEntry(entry: unknown, level: number, key: unknown): void {
  const tests = { parent: (parent: unknown) => level > 0 || parent === null, value: isAnything };
  checkRecord<AnyEntry>(entry, tests, ['levels', level, key]);
}

/** The entries that a change at `place` has left without a parent. */
function orphansAt(forest: AnyForest, [level, key]: Place): Place[] {
  const entry = entryAt(forest, level, key);
  if (!entry) return Array.from(childrenOf(forest, level, key), (child) => [level + 1, child]);
  return level === 0 || entryAt(forest, level - 1, entry.parent) ? [] : [[level, key]];
}

/** Past this many orphans, whole levels are blamed: each path becomes a conflict of its own. */
const MOST_BLAMED = 1000;

/** One orphan for each missing parent is not enough: a merge would go round once for each. */
function blame(orphans: readonly Place[], forest: AnyForest): KeyPath[] {
  if (orphans.length > MOST_BLAMED) {
    const levels = new Set(orphans.flatMap(([level]) => [level, level - 1]));
    return [...levels].slice(0, MOST_BLAMED).map((level) => ['levels', level]);
  }
  return orphans.flatMap(([level, key]) => [
    ['levels', level, key],
    ['levels', level - 1, entryAt(forest, level, key)!.parent],
  ]);
}
