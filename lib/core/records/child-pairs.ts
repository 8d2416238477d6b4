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

// Which child is which, between two versions of one container.

/** Two versions of one child. Where a version lacks it, that spot is not present. */
export type Pair = readonly [before: Spot, after: Spot];

/** Beyond so many edits, it is quicker to look at every item than to find the fewest. */
const MOST_QUICK_EDITS = 32;

/** The indices, in each of two lists, outside which they hold the very same items in one order. */
export function unsharedItems(a: Sequence, b: Sequence): [olds: number[], news: number[]] {
  const hunks = align(a, b, Object.is, MOST_QUICK_EDITS);
  return [removedBy(hunks), addedBy(hunks)];
}

/**
 * Whether these are versions of a point, a colour or the like: lists of numbers with one length. Of
 * the items that they share, only the first is looked at.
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

/** Whether `side` only has the distinct numbers of `base` in a new order. */
export function isReordering(base: Sequence, side: Sequence): boolean {
  const indices = differingIndices(base, side);
  const news = new Set(indices.map((at) => itemAt(side, at)));
  return (
    indices.length > 0 &&
    indices.every((at) => news.has(itemAt(base, at))) &&
    new Set(base).size === lengthOf(base)
  );
}

/** For each key of `a` that `b` has as another, equal object, that object. */
export function twinKeys(
  a: Keyed,
  b: Keyed,
  changes = changesBetween(a, b),
): Map<unknown, unknown> {
  return new Map(twinsAmong(changes, equal).map(([[old], [now]]) => [old, now]));
}

/** The entries or members that are not the same in two containers with keys. */
export function changedEntries(before: Spot, after: Spot): Pair[] {
  const [a, b] = [before.view as Keyed, after.view as Keyed];
  const changes = changesBetween(a, b);
  const twins = twinKeys(a, b, changes);
  const taken = new Set(twins.values());
  return changes
    .filter(([key]) => !taken.has(key))
    .map(([key]) => [before.child(key), after.child(twins.get(key) ?? key)]);
}

/** The items that differ between two lists: edited, gone or new. One that only changed its order is left out. */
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
 * For each item that `a` does not share with `b`, its index in `a` and, if it has one, in `b`. Items
 * without an id pair up in order if each pair `fits`, and else by their trace.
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

/** The items of one list that the other does not share: the indices of the records by id, and the rest. */
interface Unshared {
  readonly byId: Map<number, number>;
  readonly rest: number[];
  readonly items: unknown[];
}

/** The spot in `other` of the item `spot`, where `other` is another version of its list. */
export function sameItemIn(other: Spot, spot: Spot): Spot {
  const [list, index] = [spot.parent!, spot.key as number];
  if (same(list.value, other.value)) return other.child(index);
  const isForward = list.version === BASE;
  const known = isForward ? traceOf(list, other) : traceOf(other, list);
  const found = isForward ? destinationIn(known, index) : originIn(known, index);
  return found === undefined ? other.gap() : other.child(found);
}

/** Where items cannot be traced, all of them count as replaced. */
function traceOf(before: Spot, after: Spot): Trace {
  const traced = unlessUnwalkable(() => after.traceFrom(before), undefined);
  if (traced) return traced;
  return { hunks: [wholeOf(before.items, after.items)], origins: new Map(), doubtful: new Set() };
}
