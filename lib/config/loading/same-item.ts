import { byUniqueKey, Identities } from '../../core/records/identities.js';
import { isPlainObject, listAt } from '../../core/values/values.js';

// A merge takes an item for the one that stood in its place. That guess will not do for a secret: if a
// deploy puts a new server first, the one that was first must not be sent the new one's password.

/**
 * For each of `items`, the index of the same item among `todays`, if that can be told. It has the same id
 * or content, or else most of what no other item has, such as its host. Only if nothing has moved,
 * come or gone is it the one at the same index. O(size).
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

  const [own, theirs] = [marksOf(items), marksOf(todays)];
  const reverse = closest(theirs, own);
  for (const [at, today] of closest(own, theirs)) if (reverse.get(today) === at) pair(at, today);

  const isStill = items.length === todays.length && [...pairs].every(([at, today]) => at === today);
  if (isStill) items.forEach((_, at) => pair(at, at));
  return pairs;
}

/** A field with its value, and the index of the only item that has it. */
interface Mark {
  readonly at: number;
  readonly field: string;
  /** Text names a thing more surely than a number does. */
  readonly weight: number;
}

function marksOf(items: readonly unknown[]): Map<string, Mark> {
  function marksIn(value: unknown, at: number, key: readonly string[]): Mark[] {
    if (isPlainObject(value))
      return Object.entries(value).flatMap(([name, one]) => marksIn(one, at, [...key, name]));
    const weight = typeof value === 'string' ? 2 : typeof value === 'number' ? 1 : 0;
    return weight > 0 ? [{ at, field: JSON.stringify([key, value]), weight }] : [];
  }
  return byUniqueKey(
    items.flatMap((item, at) => marksIn(item, at, [])),
    ({ field }) => field,
  );
}

/** For each item of one list, the item of the other that shares more of its marks than any else does. */
function closest(own: Map<string, Mark>, theirs: Map<string, Mark>): Map<number, number> {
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
