import { byUniqueKey, Identities } from '../../core/records/identities.js';
import { isPlainObject, listAt } from '../../core/values/values.js';

// Matches the items of an old list with those of today's list, so that each gets its own secret.
// This is stricter than the matching in a merge, which falls back on position. If a deploy puts a
// new server first, the old first server must not be sent the new one's password.

/**
 * Maps the index of each of `items` to the index of the same item in `todays`, where that is clear.
 * Items are matched by id or equal content, then by values that no other item has, such as a host.
 * The rest are matched by position, but only if the length is the same and no item moved. O(size).
 */
export function sameItemsIn(
  items: readonly unknown[],
  todays: readonly unknown[],
): ReadonlyMap<number, number> {
  const identities = new Identities();
  const [pairs, taken] = [new Map<number, number>(), new Set<number>()];
  function pair(at: number, today: number | undefined): void {
    if (today === undefined || pairs.has(at) || taken.has(today)) return;
    if (identities.areStrangers(items[at], todays[today])) return;
    pairs.set(at, today);
    taken.add(today);
  }

  const byIdentity = new Map<number, number[]>();
  for (let at = todays.length - 1; at >= 0; at--)
    listAt(byIdentity, identities.of(todays[at])).push(at);
  items.forEach((item, at) => pair(at, byIdentity.get(identities.of(item))?.pop()));

  const [own, theirs] = [cluesOf(items), cluesOf(todays)];
  const reverse = closest(theirs, own);
  for (const [at, today] of closest(own, theirs)) if (reverse.get(today) === at) pair(at, today);

  const isUnmoved =
    items.length === todays.length && [...pairs].every(([at, today]) => at === today);
  if (isUnmoved) items.forEach((_, at) => pair(at, at));
  return pairs;
}

/** A field and value that only one item of a list has. `at` is the index of that item. */
interface Clue {
  readonly at: number;
  readonly field: string;
  /** A string identifies an item more reliably than a number does, and so weighs more. */
  readonly weight: number;
}

function cluesOf(items: readonly unknown[]): Map<string, Clue> {
  function cluesIn(value: unknown, at: number, key: readonly string[]): Clue[] {
    if (isPlainObject(value))
      return Object.entries(value).flatMap(([name, one]) => cluesIn(one, at, [...key, name]));
    const weight = typeof value === 'string' ? 2 : typeof value === 'number' ? 1 : 0;
    return weight > 0 ? [{ at, field: JSON.stringify([key, value]), weight }] : [];
  }
  return byUniqueKey(
    items.flatMap((item, at) => cluesIn(item, at, [])),
    ({ field }) => field,
  );
}

/**
 * For each item of one list, the item of the other that shares the most clues with it, ties aside.
 */
function closest(own: Map<string, Clue>, theirs: Map<string, Clue>): Map<number, number> {
  const scores = new Map<number, Map<number, number>>();
  for (const { at, field, weight } of own.values()) {
    const [other, row] = [theirs.get(field)?.at, scores.get(at) ?? new Map<number, number>()];
    if (other !== undefined) scores.set(at, row.set(other, (row.get(other) ?? 0) + weight));
  }
  const found = new Map<number, number>();
  for (const [at, row] of scores) {
    const most = Math.max(...row.values());
    const best = [...row.keys()].filter((other) => row.get(other) === most);
    if (best.length === 1) found.set(at, best[0]!);
  }
  return found;
}
