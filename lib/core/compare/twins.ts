import { lastIndexWhere } from '../values/arrays.js';
import type { KeyChange } from '../values/shared-nodes.js';
import { ABSENT, isReference, listAt } from '../values/values.js';
import { Catalog, type Matches } from './catalog.js';
import { hashOf } from './hash.js';

/**
 * Immutable knows a plain object, as a key or a member, by its identity. Here content counts. So
 * this pairs each key that `changes` remove with an equal one that they add; of several, one that
 * has an equal value.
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

/** `changes` without the entries that only gave way to equal ones. */
export function withoutTwins(
  changes: readonly KeyChange[],
  matches: Matches,
): readonly KeyChange[] {
  const alike = twinsAmong(changes, matches).filter(([old, now]) => matches(old[1], now[2]));
  if (alike.length === 0) return changes;
  const settled = new Set(alike.flat());
  return changes.filter((change) => !settled.has(change));
}
