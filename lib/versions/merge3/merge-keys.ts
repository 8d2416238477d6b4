import { isKeyed } from 'immutable';
import { equal } from '../../core/compare/equal.js';
import { twinsAmong } from '../../core/compare/twins.js';
import { isDict } from '../../core/values/dict.js';
import { allKeysOf, changesBetween, keysOf, listedKeys, valueAt } from '../../core/values/keyed.js';
import type { Keyed, ObjectLike } from '../../core/values/keyed.js';
import { nativeLike, type NativeMap, type NativeSet } from '../../core/values/native.js';
import { isReference, sameItems, setOwn, type PlainObject } from '../../core/values/values.js';
import { mergeOrder } from './merge-order.js';
import { eachSide, type Sides } from './sides.js';

// The keys of objects and Maps in a merge: their order, and which of them are one.

/** `merged`, with its keys in the merged order of the sides. Where they disagree, ours counts. */
export function withMergedOrder(merged: ObjectLike, sides: Sides<ObjectLike>): ObjectLike {
  const [base, , theirs] = sides;
  if (isDict(base) && isDict(theirs) && base.sharesOrder(theirs)) return merged;
  const keys = reordered(() => keysOf(merged), sides);
  if (!keys) return merged;
  if (isDict(merged)) return merged.inOrder(keys);
  const ordered: PlainObject = {};
  for (const key of [...keys, ...allKeysOf(merged).slice(keys.length)]) {
    setOwn(ordered, key, valueAt(merged, key));
  }
  return ordered;
}

/** As {@link withMergedOrder}, for a native Map or Set. */
export function withNativeOrder(merged: NativeMap | NativeSet, sides: Sides<Keyed>): unknown {
  const keys = reordered(() => [...merged.keys()], sides);
  if (!keys) return merged;
  const entries = new Map(merged.entries());
  return nativeLike(merged, new Map(keys.map((key) => [key, entries.get(key)])));
}

/** The keys of a merged container in the merged order, unless that is the one that they have. */
function reordered<K>(list: () => readonly K[], sides: Sides<Keyed>): K[] | undefined {
  if (sameItems(listedKeys(sides[0]), listedKeys(sides[2]))) return undefined;
  const lists = eachSide(sides, listedKeys);
  const names = [...new Set(lists.flat())] as K[];
  const numbers = new Map<unknown, number>(names.map((name, at) => [name, at]));
  const [old, ...orders] = eachSide(lists, (keys) => keys.map((name) => numbers.get(name)!));
  const own = list();
  const kept = new Set(own);
  const keys = mergeOrder(old.length, ...orders)
    .order.map((at) => names[at]!)
    .filter((key) => kept.has(key));
  return sameItems(keys, own) ? undefined : keys;
}

/** The same Maps, but where keys are equal objects, all have the one that ours does. */
export function withCommonKeys(sides: Sides<Keyed>): Sides<Keyed> {
  const [base, ours, theirs] = sides;
  // A native Map also merges its order, for which every key has to be known.
  if (isKeyed(base) && !changesBetween(base, theirs).some(([key]) => isReference(key)))
    return sides;
  const common = withKeysOf(ours, base);
  return [common, ours, withKeysOf(ours, withKeysOf(common, theirs))];
}

function withKeysOf(model: Keyed, map: Keyed): Keyed {
  const twins = twinsAmong(changesBetween(model, map), equal);
  if (twins.length === 0) return map;
  if (isKeyed(map)) {
    return twins.reduce((done, [[key], [own, , value]]) => done.delete(own).set(key, value), map);
  }
  const keys = new Map(twins.map(([[key], [own]]) => [own, key]));
  return new Map([...(map as NativeMap)].map(([own, value]) => [keys.get(own) ?? own, value]));
}
