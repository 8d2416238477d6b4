import { addedBy, align, differingIndices, removedBy, wholeOf } from '../compare/align.js';
import type { Matches } from '../compare/catalog.js';
import { equal } from '../compare/equal.js';
import { twinsAmong } from '../compare/twins.js';
import { unlessUnwalkable } from '../depth.js';
import { changesBetween, type Keyed } from '../values/keyed.js';
import { itemAt, lengthOf, range, type Sequence } from '../values/sequence.js';
import { same } from '../values/values.js';
import { byUniqueKey, type Identities } from './identities.js';
import { BASE, type Spot } from './spot.js';
import { destinationIn, originIn, trace, type Trace } from './trace.js';

// Pairs the children in two versions of one container.

/** Two versions of one child. Where a version lacks it, that spot is not present. */
export type Pair = readonly [before: Spot, after: Spot];

/** Beyond this many edits, it is quicker to look at every item than to search for the fewest edits. */
const MOST_QUICK_EDITS = 32;

/**
 * The indices at which each list differs from the other. All other items are identical, and in the same
 * order.
 */
export function unsharedItems(a: Sequence, b: Sequence): [olds: number[], news: number[]] {
  const hunks = align(a, b, Object.is, MOST_QUICK_EDITS);
  return [removedBy(hunks), addedBy(hunks)];
}

/**
 * Whether these look like versions of a point or a colour: lists of numbers, all of one length. To keep
 * the cost to the changes, only the first item and the items that differ are checked.
 */
export function areNumberTuples([first, ...others]: readonly Sequence[]): boolean {
  const areNumbers = (other: Sequence): boolean =>
    lengthOf(other) === lengthOf(first!) &&
    typeof itemAt(other, 0) === 'number' &&
    differingIndices(first!, other).every((at) =>
      [first!, other].every((list) => typeof itemAt(list, at) === 'number'),
    );
  return others.every(areNumbers);
}

/** Whether `side` is `base` in another order, and no number is repeated. */
export function isReordering(base: Sequence, side: Sequence): boolean {
  const indices = differingIndices(base, side);
  const news = new Set(indices.map((at) => itemAt(side, at)));
  return (
    indices.length > 0 &&
    indices.every((at) => news.has(itemAt(base, at))) &&
    new Set(base).size === lengthOf(base)
  );
}

/** Maps each key of `a` to its _twin_ in `b`: a key that is a different object with equal content. */
export function twinKeys(
  a: Keyed,
  b: Keyed,
  changes = changesBetween(a, b),
): Map<unknown, unknown> {
  return new Map(twinsAmong(changes, equal).map(([[old], [now]]) => [old, now]));
}

/** The children that differ between two versions of an object, Map or Set. */
export function changedEntries(before: Spot, after: Spot): Pair[] {
  const [a, b] = [before.view as Keyed, after.view as Keyed];
  const changes = changesBetween(a, b);
  const twins = twinKeys(a, b, changes);
  const taken = new Set(twins.values());
  return changes
    .filter(([key]) => !taken.has(key))
    .map(([key]) => [before.child(key), after.child(twins.get(key) ?? key)]);
}

/**
 * The items that were edited, removed or added between two versions of a list. One that only moved is
 * left out.
 */
export function changedItems(before: Spot, after: Spot): Pair[] {
  const [a, b] = [before.items, after.items];
  const { hunks, origins } = traceOf(before, after);
  const pairs: Pair[] = [];
  for (const now of addedBy(hunks)) {
    const old = origins.get(now);
    if (old === undefined) pairs.push([before.gap(), after.child(now)]);
    else if (!same(itemAt(a, old), itemAt(b, now)))
      pairs.push([before.child(old), after.child(now)]);
  }
  const olds = removedBy(hunks);
  if (olds.length === origins.size) return pairs;
  const kept = new Set(origins.values());
  for (const old of olds) if (!kept.has(old)) pairs.push([before.child(old), after.gap()]);
  return pairs;
}

/**
 * Maps the index of each item of `a` that `b` does not share to its index in `b`, or to `undefined` if
 * it is gone. Records pair up by id. The other items pair up in order if `fits` accepts every such
 * pair, and otherwise by {@link trace}.
 */
export function pairedItems(
  a: Sequence,
  b: Sequence,
  identities: Identities,
  fits: Matches,
): Map<number, number | undefined> {
  const unshared = unsharedItems(a, b);
  const [was, is] = [a, b].map((list, side) => {
    const idAt = (at: number): number | undefined => identities.idOf(itemAt(list, at));
    const byId = byUniqueKey(unshared[side]!, idAt);
    const rest = unshared[side]!.filter((at) => byId.get(idAt(at)!) !== at);
    return { byId, rest, items: rest.map((at) => itemAt(list, at)) };
  }) as [Unshared, Unshared];
  const pairs = new Map<number, number | undefined>(was.rest.map((old) => [old, undefined]));
  for (const [id, old] of was.byId) pairs.set(old, is.byId.get(id));
  const isInOrder =
    was.items.length === is.items.length && was.items.every((item, at) => fits(item, is.items[at]));
  const origins = isInOrder
    ? range(0, is.rest.length).entries()
    : trace(was.items, is.items, identities)?.origins;
  for (const [now, old] of origins ?? []) pairs.set(was.rest[old]!, is.rest[now]);
  return pairs;
}

/**
 * The unshared items of one list: the index of each record by id, and the indices and values of the
 * `rest`.
 */
interface Unshared {
  readonly byId: Map<number, number>;
  readonly rest: number[];
  readonly items: unknown[];
}

/**
 * The item `spot` as it is in `other`, which is another version of its list. It is absent if that lacks
 * it.
 */
export function sameItemIn(other: Spot, spot: Spot): Spot {
  const [list, index] = [spot.parent!, spot.key as number];
  if (same(list.value, other.value)) return other.child(index);
  const isForward = list.version === BASE;
  const known = isForward ? traceOf(list, other) : traceOf(other, list);
  const found = isForward ? destinationIn(known, index) : originIn(known, index);
  return found === undefined ? other.gap() : other.child(found);
}

/** The trace of `after`. If none can be found, all the items count as replaced. */
function traceOf(before: Spot, after: Spot): Trace {
  const traced = unlessUnwalkable(() => after.traceFrom(before), undefined);
  if (traced) return traced;
  return { hunks: [wholeOf(before.items, after.items)], origins: new Map(), doubtful: new Set() };
}
