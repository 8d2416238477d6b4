import { sortedByKey } from '../../core/compare/key-order.js';
import { changedEntries, twinKeys } from '../../core/records/child-pairs.js';
import { BASE, eachSide, OURS, type Spot, THEIRS, type Sides } from '../../core/records/spot.js';
import { adapterOf } from '../../core/values/containers.js';
import { isDict } from '../../core/values/dict.js';
import { symbolsOf } from '../../core/values/extras.js';
import {
  listedKeys,
  symbolChangesBetween,
  type Keyed,
  type ObjectLike,
} from '../../core/values/keyed.js';
import { shapeOf } from '../../core/values/shape.js';
import { isPlainObject, isReference, same, sameItems } from '../../core/values/values.js';
import { mergeOrder } from './merge-order.js';
import type { Walk } from './walk.js';

// Objects, Records, Maps and Sets merge key by key. Two keys that are equal objects (_twins_) count as
// one key.

/** Our container, with their changes to its entries and to the order of its keys. */
export function mergeKeyed(spots: Sides<Spot>, walk: Walk): unknown {
  const [base, ours, theirs] = spots;
  const adapter = ours.adapter!;
  const views = eachSide(spots, ({ view }) => view as Keyed);
  const pairs = changedEntries(base, theirs);
  const isObject = shapeOf(ours.inside) === 'object';
  if (isObject) {
    const symbols = symbolChangesBetween(views[BASE] as ObjectLike, views[THEIRS] as ObjectLike);
    for (const [key] of symbols) pairs.push([base.child(key), theirs.child(key)]);
  }
  const mayHaveTwins =
    !isObject && (adapter.ordersKeys || pairs.some(([{ key }]) => isReference(key)));
  const twins = new Map(
    mayHaveTwins
      ? [views[THEIRS], views[BASE]].flatMap((view) => [...twinKeys(view, views[OURS])])
      : [],
  );

  const children = new Map<Spot, Sides<Spot>>();
  for (const mine of walk.places.childrenToVisit(ours) ?? []) {
    children.set(mine, [base.child(mine.key), mine, theirs.child(mine.key)]);
  }
  for (const [old, other] of pairs) {
    const mine = ours.child(twins.get(old.key) ?? twins.get(other.key) ?? old.key);
    children.set(mine, [old, mine, other]);
  }
  const draft = adapter.draft(ours.inside);
  const entries = [...children].map(([{ key }, child]) => [key, child] as const);
  for (const [key, child] of sortedByKey(entries)) {
    const merged = adapter.sort === 'set' ? mergeMember(child, walk) : walk.visit(child);
    if (!same(merged, child[OURS].value)) draft.set(key, merged);
  }
  const merged = draft.done();
  return adapter.ordersKeys && !ours.isStructure ? inMergedOrder(merged, views, twins) : merged;
}

/** Merges a member of a Set, which is either present or absent, and has no content to merge. */
function mergeMember(spots: Sides<Spot>, walk: Walk): unknown {
  const [base, ours, theirs] = spots;
  if (spots.some((spot) => walk.census.slotAt(spot))) return walk.visit(spots);
  const isTheirChange = base.isPresent !== theirs.isPresent && ours.isPresent !== theirs.isPresent;
  if (isTheirChange && !walk.written?.has(ours)) return theirs.value;
  if (isTheirChange) walk.conflicts.reportAt(spots);
  return ours.value;
}

/**
 * `merged`, with its keys in the merged order of the sides. Where they disagree, ours wins without a
 * conflict.
 */
function inMergedOrder(
  merged: unknown,
  views: Sides<Keyed>,
  twins: ReadonlyMap<unknown, unknown>,
): unknown {
  const [base, , theirs] = views;
  if (isDict(base) && isDict(theirs) && base.sharesOrder(theirs)) return merged;
  if (sameItems(listedKeys(base), listedKeys(theirs))) return merged;
  const lists = eachSide(views, (view) => [
    ...new Set(listedKeys(view).map((key) => twins.get(key) ?? key)),
  ]);
  const names = [...new Set(lists.flat())];
  const numbers = new Map(names.map((name, at) => [name, at]));
  const [old, ...orders] = eachSide(lists, (keys) => keys.map((name) => numbers.get(name)!));
  const ranks = new Map(
    mergeOrder(old.length, ...orders).order.map((at, rank) => [names[at], rank]),
  );

  const adapter = adapterOf(merged)!;
  const own = listedKeys(adapter.view(merged) as Keyed);
  const keys = [...own].sort(
    (a, b) => (ranks.get(a) ?? names.length) - (ranks.get(b) ?? names.length),
  );
  if (sameItems(keys, own)) return merged;
  if (isDict(merged)) return merged.inOrder(keys as string[]);
  const symbols = isPlainObject(merged) ? symbolsOf(merged) : [];
  return adapter.refill(
    merged,
    [...keys, ...symbols].map((key) => [key, adapter.get(merged, key)]),
  );
}
