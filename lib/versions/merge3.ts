import type { Set as ImmutableSet } from 'immutable';
import { changeAt } from '../core/change.js';
import { revealed } from '../core/dict.js';
import { commonContainer } from '../core/diff.js';
import { equal } from '../core/equal.js';
import { hasCode } from '../core/errors.js';
import { changesBetween, type Keyed } from '../core/keyed.js';
import { Trail } from '../core/limits.js';
import { changedKeys, membersOf } from '../core/nodes.js';
import { sortedByKey } from '../core/order.js';
import { kindOf, PARTS, type HasParts, type KeyPath } from '../core/protocol.js';
import { sealFrom } from '../core/sealed.js';
import type { Sequence } from '../core/sequence.js';
import { ABSENT, same, type PlainObject } from '../core/values.js';
import { childOf, draftOf } from './draft.js';
import { editsOf, type Edit } from './list-edits.js';
import { liesUnder, patch } from './patch.js';

/** A place that both sides changed in ways that do not fit. A side with nothing there is left out. */
export interface Conflict {
  readonly path: readonly unknown[];
  readonly base?: unknown;
  readonly ours?: unknown;
  readonly theirs?: unknown;
}

/** The outcome of {@link merge3}. */
export interface Merged<T> {
  /** Both sides' changes; at each conflict, ours. */
  readonly value: T;
  readonly conflicts: Conflict[];
}

/**
 * Merges two versions that came from `base`. At a conflict ours stands and all three sides are
 * reported. Changes that would together break a structure, such as a child added under a removed
 * parent, conflict too, so the value is always valid. Costs what the two sides changed.
 *
 * @example
 * merge3({ a: 0, b: 0 }, { a: 1, b: 1 }, { a: 2, b: 0 });
 * // => { value: { a: 1, b: 1 }, conflicts: [{ path: ['a'], base: 0, ours: 1, theirs: 2 }] }
 */
export function merge3<T>(base: T, ours: T, theirs: T): Merged<T> {
  const merge = new Merge();
  return {
    value: merge.visit([base, ours, theirs], [], undefined) as T,
    conflicts: merge.conflicts,
  };
}

type Sides<T = unknown> = readonly [base: T, ours: T, theirs: T];

/** What the enclosing structure puts in place of a missing part. */
type Vacant = ((path: KeyPath) => unknown) | undefined;

function eachSide<T, U>([base, ours, theirs]: Sides<T>, convert: (side: T) => U): Sides<U> {
  return [convert(base), convert(ours), convert(theirs)];
}

/** Each repair of a structure may expose another fault. After this many, ours stands whole. */
const MOST_REPAIRS = 256;

class Merge {
  conflicts: Conflict[] = [];
  readonly #trail = new Trail();

  visit(sides: Sides, path: KeyPath, vacant: Vacant): unknown {
    const [base, ours, theirs] = sides;
    if (same(ours, theirs) || same(base, theirs)) return ours;
    if (same(base, ours)) return theirs;
    const filled = eachSide(sides, (side) => (side === ABSENT ? (vacant?.(path) ?? side) : side));
    const container = commonContainer(filled[0], filled[1]);
    if (container === 'whole' || container !== commonContainer(filled[0], filled[2])) {
      if (equal(ours, theirs) || equal(base, theirs)) return ours;
      return equal(base, ours) ? theirs : this.#conflict(sides, path);
    }
    this.#trail.enter(base);
    const earlier = this.conflicts.length;
    const merged =
      container === 'structure'
        ? this.#structures(filled as Sides<HasParts>, path)
        : container === 'sequence'
          ? this.#sequences(filled as Sides<Sequence>, path, vacant)
          : container === 'keyed'
            ? this.#keyed(filled as Sides<Keyed>, path, vacant)
            : mergeSets(filled as Sides<ImmutableSet<unknown>>);
    this.#trail.leave();
    if (container === 'structure' && this.conflicts.length > earlier) {
      const isSecret = kindOf(filled[1] as HasParts).secretsIn?.(filled as Sides<HasParts>);
      sealFrom(this.conflicts, earlier, path.length, isSecret);
    }
    return merged === filled[1] ? ours : merged;
  }

  #conflict(sides: Sides, path: KeyPath): unknown {
    const present = ['base', 'ours', 'theirs']
      .map((name, index) => [name, revealed(sides[index])] as const)
      .filter(([, side]) => side !== ABSENT);
    this.conflicts.push({ path, ...Object.fromEntries(present) });
    return sides[1];
  }

  #keyed([base, ours, theirs]: Sides<Keyed>, path: KeyPath, vacant: Vacant): unknown {
    const draft = draftOf(ours)!;
    for (const [key, before, after] of sortedByKey(changesBetween(base, theirs))) {
      const mine = draft.get(key);
      const merged = this.visit([before, mine, after], [...path, key], vacant);
      if (!same(merged, mine)) draft.set(key, merged);
    }
    return draft.done();
  }

  // Conflicts are reported at the index in the base.
  #sequences([base, ours, theirs]: Sides<Sequence>, path: KeyPath, vacant: Vacant): unknown {
    const [mine, other] = [editsOf(base, ours), editsOf(base, theirs)];
    const draft = draftOf(ours)!;
    let shift = 0;
    for (const at of [...new Set([...mine.keys(), ...other.keys()])].sort((a, b) => a - b)) {
      const original = childOf(base, at);
      const untouched: Edit = { inserted: [], item: original };
      const [a, b] = [mine.get(at) ?? untouched, other.get(at) ?? untouched];
      if (a.inserted.length === 0) {
        for (const item of b.inserted) draft.add(at + shift++, item);
      } else if (b.inserted.length > 0 && !equal(a.inserted, b.inserted)) {
        this.#conflict([ABSENT, a.inserted, b.inserted], [...path, at]);
      }
      shift += a.inserted.length;
      const merged = this.visit([original, a.item, b.item], [...path, at], vacant);
      if (a.item === ABSENT && merged !== ABSENT) draft.add(at + shift, merged);
      else if (!same(merged, a.item)) draft.set(at + shift, merged);
      if (merged === ABSENT) shift--;
    }
    return draft.done();
  }

  #structures(sides: Sides<HasParts>, path: KeyPath): unknown {
    const [, ours] = sides;
    const kind = kindOf(ours);
    const parts = eachSide(sides, (side) => side[PARTS]());
    const earlier = this.conflicts.length;
    let merged = this.#keyed(parts, path, (at) => kind.vacant?.(at.slice(path.length)));
    const matters = ({ path: at }: Conflict): boolean => !kind.incidental?.(at.slice(path.length));
    for (const kept of this.conflicts.splice(earlier).filter(matters)) this.conflicts.push(kept);
    for (let repairs = 0; repairs < MOST_REPAIRS; repairs++) {
      if (merged === parts[1]) return ours;
      try {
        return kind.rebuild(merged as PlainObject, ours);
      } catch (error) {
        if (!hasCode(error, 'INVALID_STRUCTURE')) throw error;
        const repaired = this.#restore(merged, parts, error.paths as KeyPath[], path);
        if (repaired === merged) break;
        merged = repaired;
      }
    }
    this.conflicts.length = earlier;
    return this.#conflict(sides, path);
  }

  /** Puts our side back at each of the `blamed` places in `merged`, and reports a conflict there. */
  #restore(merged: unknown, parts: Sides, blamed: readonly KeyPath[], prefix: KeyPath): unknown {
    const earlier = this.conflicts.length;
    const restored: KeyPath[] = [];
    for (const full of blamed) {
      let [current, sides, depth] = [merged, parts, 0];
      for (; depth < full.length && commonContainer(current, sides[1]) !== 'whole'; depth++) {
        const key = full[depth];
        [current, sides] = [childOf(current, key), eachSide(sides, (side) => childOf(side, key))];
      }
      if (equal(current, sides[1])) continue;
      const path = full.slice(0, depth);
      try {
        merged = patch(merged, [changeAt(path, current, sides[1])]);
      } catch (error) {
        if (hasCode(error, 'PATCH_CONFLICT')) continue;
        throw error;
      }
      restored.push([...prefix, ...path]);
      this.#conflict(sides, restored.at(-1)!);
    }
    this.conflicts = this.conflicts.filter(
      ({ path }, index) => index >= earlier || !restored.some((at) => liesUnder([...path, 0], at)),
    );
    return merged;
  }
}

function mergeSets([base, ours, theirs]: Sides<ImmutableSet<unknown>>): unknown {
  const draft = draftOf(ours)!;
  for (const [member, had, has] of changedKeys(membersOf(base), membersOf(theirs))) {
    if (had === ABSENT || has === ABSENT) draft.set(member, has);
  }
  return draft.done();
}
