import { Trail } from '../../core/depth.js';
import { PRICE, type Meter } from '../../core/meter.js';
import { broken } from '../../core/structure/protocol.js';
import { Dict, revealed } from '../../core/values/dict.js';
import { shapeOf } from '../../core/values/shape.js';
import { ABSENT, isReference } from '../../core/values/values.js';
import { isPosition, type Segments, type Steps } from '../keys/keys.js';
import { adopt, adoptEntries, childOf, readIn, writeIn } from '../keys/stored-values.js';

// Overrides are a tree. A Dict in it is a *branch*: it is not a value, and only leads to the keys
// that were written. Anything else is a *whole* override, which replaces the value at its key. `[]`
// is a deletion, `[x]` is the object or array `x` in a *box*, and any other value is itself.
//
//   set('db.port', 1)        gives  { db: { port: 1 } }
//   set('db', { port: 1 })   gives  { db: [{ port: 1 }] }

const DELETED: readonly unknown[] = /* @__PURE__ */ Object.freeze([]);

/** The value that an override stands for: `ABSENT` for a deletion. Not for a branch. */
export function unbox(override: unknown): unknown {
  if (!Array.isArray(override)) return override;
  return override.length === 0 ? ABSENT : override[0];
}

/** The whole override for `value`. Returns `old` if that is already the box of this value. */
export function box(value: unknown, old: unknown): unknown {
  if (value === ABSENT) return Array.isArray(old) && old.length === 0 ? old : DELETED;
  if (!(value instanceof Dict) && !Array.isArray(value)) return value;
  return Array.isArray(old) && old[0] === value ? old : Object.freeze([value]);
}

/** Whether an override sets any value. A branch with only deletions does not create its key. */
export function setsSomething(override: unknown, meter?: Meter): boolean {
  meter?.spend(1, PRICE.found);
  if (!(override instanceof Dict)) return unbox(override) !== ABSENT;
  return !override.every((inner) => !setsSomething(inner, meter));
}

/** Whether a tree in the form of overrides has anything at, above or beneath `key`. */
export function touches(branch: Dict | undefined, key: Steps): boolean {
  const reached = key.reduce<unknown>(
    (node, step) => (node instanceof Dict ? node.get(String(step)) : node),
    branch ?? ABSENT,
  );
  return reached !== ABSENT;
}

/**
 * If `path` lies strictly inside a whole override, the length of that override's key. Otherwise -1.
 */
export function wholeLength(branch: Dict, path: Segments): number {
  let node: unknown = branch;
  for (const [at, segment] of path.entries()) {
    if (!(node instanceof Dict)) return node === ABSENT ? -1 : at;
    node = node.get(segment);
  }
  return -1;
}

/**
 * The values that a branch sets, as an ordinary tree. Deletions show as `deleted`, if it is given.
 */
export function valuesOf(branch: Dict, deleted: unknown = ABSENT): Dict {
  return branch.keys().reduce((values, key) => {
    const override = branch.get(key);
    const value = override instanceof Dict ? valuesOf(override, deleted) : unbox(override);
    const nothing = value === ABSENT || (override instanceof Dict && (value as Dict).size === 0);
    return values.set(key, nothing ? deleted : value);
  }, branch);
}

/**
 * The overrides with `value` written at `path`; `ABSENT` deletes. Writing one item of an array
 * copies the rest of that array from `view`.
 */
export function withOverride(
  branch: Dict,
  view: unknown,
  path: Segments,
  value: unknown,
  at = 0,
): Dict {
  const key = path[at]!;
  const next = path[at + 1];
  const old = branch.get(key);
  if (next === undefined && !isReference(value) && value !== ABSENT)
    return branch.set(key, value, old);
  const whole = old !== ABSENT && !(old instanceof Dict);
  if (next === undefined || whole) {
    const written = writeIn(whole ? unbox(old) : ABSENT, path, value, at + 1);
    return branch.set(key, box(written, old), old);
  }
  // Only a position can lead into an array, so most writes need not look at the view.
  const seen = isPosition(next) ? readIn(view, path.slice(0, at + 1)) : ABSENT;
  if (Array.isArray(seen)) return branch.set(key, box(writeIn(seen, path, value, at + 1), old));
  const inner = old === ABSENT ? Dict.EMPTY : old;
  return branch.set(key, withOverride(inner, view, path, value, at + 1), old);
}

/**
 * The overrides without those at or beneath `path`. Inside an object or array that was overridden
 * whole, the key gets the value that it has in `beneath()`, the view without overrides.
 */
export function withoutOverride(branch: Dict, beneath: () => Dict, path: Segments, at = 0): Dict {
  const key = path[at]!;
  const old = branch.get(key);
  if (at === path.length - 1) return branch.set(key, ABSENT);
  if (old instanceof Dict) {
    const inner = withoutOverride(old, beneath, path, at + 1);
    return branch.set(key, inner.size === 0 ? ABSENT : inner);
  }
  const held = unbox(old);
  const parent = readIn(held, path.slice(at + 1, -1));
  const last = path.at(-1)!;
  const fits = Array.isArray(parent) && isPosition(last) && Number(last) <= parent.length;
  if (!fits && shapeOf(parent) !== 'object') return branch;
  const weaker = readIn(beneath(), path.slice(0, at + 1));
  const restored = writeIn(held, path, revealed(readIn(weaker, path.slice(at + 1))), at + 1);
  return branch.set(
    key,
    adopt(revealed(restored), weaker) === weaker ? ABSENT : box(restored, old),
  );
}

/**
 * Validates overrides from a snapshot, patch or merge, and stores them. Costs what differs from
 * `old`.
 */
export function adoptOverrides(given: unknown, old: Dict, meter?: Meter): Dict {
  const trail = new Trail();

  function visit(item: unknown, before: unknown, path: Segments): unknown {
    if (Object.is(item, before)) return item;
    meter?.spend(1, PRICE.stored + path.length / 8);
    if (shapeOf(item) === 'object') {
      trail.enter(item);
      const branch = visitBranch(
        item as object,
        before instanceof Dict ? before : Dict.EMPTY,
        path,
      );
      trail.leave();
      return branch.size === 0 ? ABSENT : branch;
    }
    if (item === ABSENT) return item;
    if (Array.isArray(item) && item.length > 0) {
      if (item.length > 1 || !['object', 'array'].includes(shapeOf(item[0]))) {
        throw broken('an override is malformed', ['overrides', ...path]);
      }
    }
    const held = before instanceof Dict ? ABSENT : unbox(before);
    return box(adopt(unbox(item), held, path.length, false, meter), before);
  }

  function visitBranch(item: object, before: Dict, path: Segments): Dict {
    const dict = item instanceof Dict ? item : Dict.of(Object.keys(item), (k) => childOf(item, k));
    return adoptEntries(dict, before, (is, was, key) => visit(is, was, [...path, key]), meter);
  }

  const result = visit(given, old, []);
  return result === ABSENT ? Dict.EMPTY : (result as Dict);
}
