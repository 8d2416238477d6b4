import type { Map as ImmutableMap } from 'immutable';
import { equal } from '../../core/compare/equal.js';
import { twinsAmong } from '../../core/compare/twins.js';
import { Dict } from '../../core/values/dict.js';
import { allKeysOf, keysOf, valueAt, type ObjectLike } from '../../core/values/keyed.js';
import { changedKeys } from '../../core/values/shared-nodes.js';
import { ABSENT, isReference, sameItems, setOwn } from '../../core/values/values.js';
import type { PlainObject } from '../../core/values/values.js';
import { mergeOrder } from './merge-order.js';
import { eachSide, type Sides } from './sides.js';

// The keys of objects and Maps in a merge: their order, and which of them are one.

type AnyMap = ImmutableMap<unknown, unknown>;

/** `merged`, with its keys in the merged order of the sides. Where they disagree, ours counts. */
export function withMergedOrder(merged: ObjectLike, sides: Sides<ObjectLike>): ObjectLike {
  const [base, , theirs] = sides;
  if (base instanceof Dict && theirs instanceof Dict && base.sharesOrder(theirs)) return merged;
  if (sameItems(keysOf(base), keysOf(theirs))) return merged;
  const lists = eachSide(sides, keysOf);
  const names = [...new Set(lists.flat())];
  const numbers = new Map(names.map((name, at) => [name, at]));
  const [old, ...orders] = eachSide(lists, (list) => list.map((name) => numbers.get(name)!));
  const keys = mergeOrder(old.length, ...orders)
    .order.map((at) => names[at]!)
    .filter((key) => valueAt(merged, key) !== ABSENT);
  if (sameItems(keys, keysOf(merged))) return merged;
  if (merged instanceof Dict) return Dict.ordered(merged.entries, keys);
  const ordered: PlainObject = {};
  for (const key of [...keys, ...allKeysOf(merged).slice(keys.length)]) {
    setOwn(ordered, key, valueAt(merged, key));
  }
  return ordered;
}

/** The same Maps, but where keys are equal objects, all have the one that ours does. */
export function withCommonKeys(sides: Sides<AnyMap>): Sides<AnyMap> {
  const [base, ours, theirs] = sides;
  if (!changedKeys(base, theirs).some(([key]) => isReference(key))) return sides;
  const common = withKeysOf(ours, base);
  return [common, ours, withKeysOf(ours, withKeysOf(common, theirs))];
}

function withKeysOf(model: AnyMap, map: AnyMap): AnyMap {
  return twinsAmong(changedKeys(model, map), equal).reduce(
    (done, [[key], [own, , value]]) => done.delete(own).set(key, value),
    map,
  );
}
