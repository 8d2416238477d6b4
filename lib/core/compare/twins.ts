import { lastIndexWhere } from '../values/arrays.js';
import type { KeyChange } from '../values/shared-nodes.js';
import { ABSENT, isReference, listAt } from '../values/values.js';
import { Catalog, type Matches } from './catalog.js';
import { hashOf } from './hash.js';

/**
 * Pairs each object key that `changes` remove with an equal object key that they add: its *twin*.
 * Maps and Sets compare such keys by identity, so replacing `{ x: 1 }` by a copy shows as a removal
 * and an addition. Among several equal keys, it prefers one whose value is equal too.
 */
export function twinsAmong(
  changes: readonly KeyChange[],
  matches: Matches,
): [removed: KeyChange, added: KeyChange][] {
  const removed = changes.filter(([key, , after]) => after === ABSENT && isReference(key));
  const added = changes.filter(([key, before]) => before === ABSENT && isReference(key));
  if (removed.length === 0 || added.length === 0) return [];
  const catalog = new Catalog(matches, hashOf);
  const waiting = new Map<unknown, KeyChange[]>();
  for (const change of removed) listAt(waiting, catalog.firstLike(change[0])).push(change);

  const twins: [KeyChange, KeyChange][] = [];
  const pairs = (change: KeyChange, byValue: boolean): boolean => {
    const candidates = listAt(waiting, catalog.firstLike(change[0]));
    const at = lastIndexWhere(candidates, ([, before]) => !byValue || matches(before, change[2]));
    if (at >= 0) twins.push([candidates.splice(at, 1)[0]!, change]);
    return at >= 0;
  };
  for (const change of added.filter((change) => !pairs(change, true))) pairs(change, false);
  return twins;
}

/** `changes` without the twins whose values are equal, since those are no change in content. */
export function withoutTwins(
  changes: readonly KeyChange[],
  matches: Matches,
): readonly KeyChange[] {
  const alike = twinsAmong(changes, matches).filter(([old, now]) => matches(old[1], now[2]));
  if (alike.length === 0) return changes;
  const settled = new Set(alike.flat());
  return changes.filter((change) => !settled.has(change));
}
