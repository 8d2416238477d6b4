import { Trail } from '../../core/depth.js';
import { byStrategy, deepMerge } from '../../core/values/deep-merge.js';
import { allKeysOf, valueAt, type ObjectLike } from '../../core/values/keyed.js';
import { shapeOf } from '../../core/values/shape.js';
import { listAt, setOwn, type PlainObject } from '../../core/values/values.js';
import type { Policy } from '../graph/graph.js';

/** Up to this many values are simply merged pair by pair. */
const FEW = 8;

/**
 * One or more values merged from left to right by `deepMerge`. Done pair by pair, that would copy a
 * growing object or array once for each value, so many values are first grouped by key or joined.
 */
export function mergeMany(values: readonly unknown[], policy: Policy, trail?: Trail): unknown {
  if (values.length === 1) return values[0];
  const { strategy, arrays } = policy;
  if (values.length > FEW) {
    let objects = 0;
    while (shapeOf(values[objects]) === 'object') objects++;
    if (objects > 1) {
      const merged = mergeByKey(values.slice(0, objects) as ObjectLike[], policy, trail);
      return mergeMany([merged, ...values.slice(objects)], policy, trail);
    }
    if (strategy === 'combine' || (arrays === 'concat' && values.every(Array.isArray))) {
      return joined(values);
    }
  }
  const resolve = byStrategy(strategy, arrays);
  return values.reduce((older, newer) => deepMerge(older, newer, resolve));
}

function mergeByKey(objects: ObjectLike[], policy: Policy, trail = new Trail()): PlainObject {
  const groups = new Map<string | symbol, unknown[]>();
  for (const object of objects) {
    for (const key of allKeysOf(object)) listAt(groups, key).push(valueAt(object, key));
  }
  const merged: PlainObject = {};
  trail.enter(objects[0]);
  for (const [key, group] of groups) setOwn(merged, key, mergeMany(group, policy, trail));
  trail.leave();
  return merged;
}

// The same as `values.flat()`, but several times as fast.
function joined(values: readonly unknown[]): unknown[] {
  const items: unknown[] = [];
  for (const value of values) {
    if (Array.isArray(value)) value.forEach((item) => items.push(item));
    else items.push(value);
  }
  return items;
}
