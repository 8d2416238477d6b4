import type { Map as ImmutableMap, Set as ImmutableSet } from 'immutable';
import { checkOptions, checkType } from '../../core/arguments.js';
import { equal } from '../../core/compare/equal.js';
import { sortedByKey } from '../../core/compare/key-order.js';
import { Trail } from '../../core/depth.js';
import { hasCode } from '../../core/errors.js';
import { kindOf, PARTS, type HasParts, type KeyPath } from '../../core/structure/protocol.js';
import { revealed } from '../../core/values/dict.js';
import { isMap } from '../../core/values/guards.js';
import { changesBetween, symbolChangesBetween } from '../../core/values/keyed.js';
import type { Keyed, ObjectLike } from '../../core/values/keyed.js';
import type { Sequence } from '../../core/values/sequence.js';
import { commonContainer } from '../../core/values/shape.js';
import { changedKeys, membersOf, type KeyChange } from '../../core/values/shared-nodes.js';
import { ABSENT, same, type PlainObject } from '../../core/values/values.js';
import { changeAt } from '../../diff/change.js';
import { sealFrom } from '../../diff/sealed.js';
import { childAt, draftOf } from '../draft.js';
import { liesUnder, patch } from '../patch.js';
import { DEFAULT_ID } from './identities.js';
import { withCommonKeys, withMergedOrder } from './merge-keys.js';
import { mergeLists, type ListRules } from './merge-lists.js';
import { eachSide, type Sides } from './sides.js';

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

/** The settings of {@link merge3}. */
export interface Merge3Options {
  /** The field by which the items of lists are known. An item without it goes by `id`. */
  readonly id?: string | undefined;
}

/**
 * Merges two versions that came from `base`. At a conflict ours stands and all three sides are
 * reported. Changes that would together break a structure, such as a child added under a removed
 * parent, conflict too, so the value is always valid. The items of a list are known by their
 * `id`, or else by their content, so one side may move what the other edits.
 *
 * Costs what the two sides changed, and the length of each plain object or array that both did.
 *
 * @example
 * merge3({ a: 0, b: 0 }, { a: 1, b: 1 }, { a: 2, b: 0 });
 * // => { value: { a: 1, b: 1 }, conflicts: [{ path: ['a'], base: 0, ours: 1, theirs: 2 }] }
 */
export function merge3<T>(base: T, ours: T, theirs: T, options: Merge3Options = {}): Merged<T> {
  const { id = DEFAULT_ID } = checkOptions(options, ['id']);
  const rules = { id: checkType('id', id, 'string'), joinsInserts: false };
  return mergeBy(rules, [base, ours, theirs]);
}

/** {@link merge3} with rules that are not open to users. */
export function mergeBy<T>(rules: ListRules, sides: Sides<T>): Merged<T> {
  const merge = new Merge(rules);
  return { value: merge.visit(sides, [], undefined) as T, conflicts: merge.conflicts };
}

/** What the enclosing structure puts in place of a missing part. */
type Vacant = ((path: KeyPath) => unknown) | undefined;

/** Each repair of a structure may expose another fault. After this many, ours stands whole. */
const MOST_REPAIRS = 256;

class Merge {
  conflicts: Conflict[] = [];
  readonly #trail = new Trail();
  readonly #openKinds: unknown[] = [];

  constructor(private readonly rules: ListRules) {}

  visit(sides: Sides, path: KeyPath, vacant: Vacant): unknown {
    const [base, ours, theirs] = sides;
    if (same(ours, theirs) || same(base, theirs)) return ours;
    if (same(base, ours)) return theirs;
    const filled = eachSide(sides, (side) => (side === ABSENT ? (vacant?.(path) ?? side) : side));
    const container = commonContainer(filled[0], filled[1]);
    if (container === 'whole' || container !== commonContainer(filled[0], filled[2])) {
      return this.#whole(sides, path);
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
    if (container === 'structure')
      sealFrom(this.conflicts, earlier, path.length, filled as Sides<HasParts>);
    return merged === filled[1] ? ours : merged;
  }

  #whole(sides: Sides, path: KeyPath): unknown {
    const [base, ours, theirs] = sides;
    if (equal(ours, theirs) || equal(base, theirs)) return ours;
    return equal(base, ours) ? theirs : this.#conflict(sides, path);
  }

  #conflict(sides: Sides, path: KeyPath): unknown {
    const present = ['base', 'ours', 'theirs']
      .map((name, index) => [name, revealed(sides[index])] as const)
      .filter(([, side]) => side !== ABSENT);
    this.conflicts.push({ path, ...Object.fromEntries(present) });
    return sides[1];
  }

  #keyed(sides: Sides<Keyed>, path: KeyPath, vacant: Vacant): unknown {
    if (isMap(sides[0])) {
      const maps = withCommonKeys(sides as Sides<ImmutableMap<unknown, unknown>>);
      return this.#entries(maps, [], path, vacant);
    }
    const objects = sides as Sides<ObjectLike>;
    const symbols = symbolChangesBetween(objects[0], objects[2]);
    return withMergedOrder(this.#entries(objects, symbols, path, vacant) as ObjectLike, objects);
  }

  /** Ours, with what theirs did to its keys, and with `more` such changes. */
  #entries(sides: Sides<Keyed>, more: KeyChange[], path: KeyPath, vacant: Vacant): unknown {
    const [base, ours, theirs] = sides;
    const draft = draftOf(ours)!;
    for (const [key, before, after] of sortedByKey(changesBetween(base, theirs).concat(more))) {
      const mine = draft.get(key);
      const merged = this.visit([before, mine, after], [...path, key], vacant);
      if (!same(merged, mine)) draft.set(key, merged);
    }
    return draft.done();
  }

  #sequences(sides: Sides<Sequence>, path: KeyPath, vacant: Vacant): unknown {
    const earlier = this.conflicts.length;
    const merged = mergeLists(sides, {
      ...this.rules,
      merge: (index, items) => this.visit(items, [...path, index], vacant),
      conflict: (index, items) =>
        this.#conflict(items, index === undefined ? path : [...path, index]),
    });
    const indexOf = (conflict: Conflict): number => (conflict.path[path.length] ?? -1) as number;
    const inOrder = this.conflicts.splice(earlier).sort((a, b) => indexOf(a) - indexOf(b));
    for (const conflict of inOrder) this.conflicts.push(conflict);
    return merged ?? this.#whole(sides, path);
  }

  #structures(sides: Sides<HasParts>, path: KeyPath): unknown {
    const [, ours] = sides;
    const kind = kindOf(ours);
    const parts = eachSide(sides, (side) => side[PARTS]());
    const earlier = this.conflicts.length;
    const vacant: Vacant = (at) => kind.vacant?.(at.slice(path.length));
    const provenance = this.#openKinds.includes(kind) ? 'verbatim' : undefined;
    this.#openKinds.push(kind);
    let merged = this.#entries(parts, [], path, vacant);
    this.#openKinds.pop();
    const matters = ({ path: at }: Conflict): boolean => !kind.incidental?.(at.slice(path.length));
    for (const kept of this.conflicts.splice(earlier).filter(matters)) this.conflicts.push(kept);
    for (let repairs = 0; repairs < MOST_REPAIRS; repairs++) {
      if (merged === parts[1]) return ours;
      try {
        return kind.rebuild(merged as PlainObject, ours, provenance);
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
        [current, sides] = [childAt(current, key), eachSide(sides, (side) => childAt(side, key))];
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

function mergeSets(sides: Sides<ImmutableSet<unknown>>): unknown {
  const draft = draftOf(sides[1])!;
  const [base, , theirs] = withCommonKeys(eachSide(sides, membersOf));
  for (const [member, had, has] of changedKeys(base, theirs)) {
    if (had === ABSENT || has === ABSENT) draft.set(member, has);
  }
  return draft.done();
}
