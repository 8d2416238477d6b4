import { Trail } from '../depth.js';
import { PRICE, type Meter } from '../meter.js';
import { isDict } from './dict.js';
import { allKeysOf, valueAt, withValues, type ObjectLike } from './keyed.js';
import { shapeOf } from './shape.js';
import { ABSENT } from './values.js';

/**
 * What happens when two values meet and are not both objects: `keep` takes the old one, `replace`
 * the new one, and `combine` lists both, old first, flattening arrays one level.
 */
export type MergeStrategy = 'combine' | 'keep' | 'replace';

/** What a winning array does with the loser: `replace` it, or join it, old first, by `concat`. */
export type ArrayMerge = 'replace' | 'concat';

export const STRATEGIES: readonly MergeStrategy[] = ['combine', 'keep', 'replace'];
export const ARRAY_MERGES: readonly ArrayMerge[] = ['replace', 'concat'];

/**
 * Returns the merged value where the two values are not both objects. `older` may be `ABSENT`, and
 * a result of `ABSENT` removes the key. `path` is valid only during the call.
 */
export type Resolver = (older: unknown, newer: unknown, path: readonly string[]) => unknown;

/**
 * Merges objects key by key, and lets `resolve` decide everything else, including any object in
 * `newer` that passes `isWhole`. It costs the size of `newer` and of the plain objects that it has
 * to copy, and shares whatever it leaves alone.
 */
export function deepMerge(
  older: unknown,
  newer: unknown,
  resolve: Resolver,
  isWhole?: (object: unknown) => boolean,
  meter?: Meter,
): unknown {
  const trail = new Trail();
  const path: string[] = [];

  function visit(left: unknown, right: unknown): unknown {
    if (shapeOf(left) !== 'object' || shapeOf(right) !== 'object' || isWhole?.(right)) {
      return resolve(left, right, path);
    }
    trail.enter(right);
    const writes: [unknown, unknown][] = [];
    meter?.spend(isDict(right) ? right.orderSize : 0, PRICE.stored);
    for (const key of allKeysOf(right as ObjectLike)) {
      const old = valueAt(left as ObjectLike, key);
      path.push(String(key));
      const merged = visit(old, valueAt(right as ObjectLike, key));
      path.pop();
      if (!Object.is(old, merged)) writes.push([key, merged]);
    }
    trail.leave();
    return withValues(left as ObjectLike, writes);
  }

  return visit(older, newer);
}

/** The resolver of a strategy. */
export function byStrategy(strategy: MergeStrategy, arrays: ArrayMerge = 'replace'): Resolver {
  return (older, newer) => {
    if (older === ABSENT) return newer;
    const winner = strategy === 'keep' ? older : newer;
    const joins = strategy === 'combine' || (arrays === 'concat' && Array.isArray(winner));
    if (!joins) return winner;
    const addsNothing = Array.isArray(older) && Array.isArray(newer) && newer.length === 0;
    return addsNothing ? (older as unknown[]) : ([older, newer] as unknown[]).flat();
  };
}
