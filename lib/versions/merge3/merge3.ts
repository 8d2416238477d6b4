import { checkOptions, checkType } from '../../core/arguments.js';
import { equal } from '../../core/compare/equal.js';
import { locatingCycles } from '../../core/compare/hash.js';
import { sortedByKey } from '../../core/compare/key-order.js';
import { Trail } from '../../core/depth.js';
import { hasCode } from '../../core/errors.js';
import { kindOf, PARTS, type HasParts, type KeyPath } from '../../core/structure/protocol.js';
import { childAt, commonContainer, draftOf } from '../../core/values/containers.js';
import { revealed } from '../../core/values/dict.js';
import {
  changesBetween,
  keyedView,
  symbolChangesBetween,
  type Keyed,
  type ObjectLike,
} from '../../core/values/keyed.js';
import { isNative } from '../../core/values/native.js';
import type { Sequence } from '../../core/values/sequence.js';
import { shapeOf } from '../../core/values/shape.js';
import type { KeyChange } from '../../core/values/shared-nodes.js';
import { ABSENT, same, type PlainObject } from '../../core/values/values.js';
import { changeAt } from '../../diff/change.js';
import { sealFrom } from '../../diff/sealed.js';
import { liesUnder, patch } from '../patch.js';
import { DEFAULT_ID } from './identities.js';
import { withCommonKeys, withMergedOrder, withNativeOrder } from './merge-keys.js';
import { mergeLists, type ListRules } from './merge-lists.js';
import { eachSide, type Sides, type Written } from './sides.js';
import { rewrapped, unwrapped } from './unwrap.js';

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
 * `id`, or else by their content, so one side may move what the other edits. Records merge
 * field by field.
 *
 * Costs what the two sides changed, and the length of each plain or native container that both did.
 *
 * @example
 * merge3({ a: 0, b: 0 }, { a: 1, b: 1 }, { a: 2, b: 0 });
 * // => { value: { a: 1, b: 1 }, conflicts: [{ path: ['a'], base: 0, ours: 1, theirs: 2 }] }
 */
export function merge3<T>(base: T, ours: T, theirs: T, options: Merge3Options = {}): Merged<T> {
  const { id = DEFAULT_ID } = checkOptions(options, ['id']);
  return mergeBy({ id: checkType('id', id, 'string'), joins: 'none' }, [base, ours, theirs]);
}

/** How one merge treats what it meets. */
export interface MergeRules extends ListRules {
  /** Whether it goes inside an OrderedMap, OrderedSet or Stack. */
  readonly entersOrdered?: boolean;
}

/** {@link merge3} with rules that are not open to users. */
export function mergeBy<T>(rules: MergeRules, sides: Sides<T>, written?: Written): Merged<T> {
  const merge = new Merge(rules);
  const value = locatingCycles(sides, () =>
    merge.visit(sides, { path: [], vacant: undefined, written }),
  );
  return { value: value as T, conflicts: merge.conflicts };
}

/** Where a merge is. */
interface Place {
  readonly path: KeyPath;
  /** What the enclosing structure puts in place of a missing part. */
  readonly vacant: ((path: KeyPath) => unknown) | undefined;
  readonly written: Written | undefined;
}

/** Each repair of a structure may expose another fault. After this many, ours stands whole. */
const MOST_REPAIRS = 256;

class Merge {
  conflicts: Conflict[] = [];
  readonly #trail = new Trail();
  readonly #openKinds: unknown[] = [];

  constructor(private readonly rules: MergeRules) {}

  visit(sides: Sides, place: Place): unknown {
    const [base, ours, theirs] = sides;
    const { path, vacant, written } = place;
    if (same(ours, theirs) || same(base, theirs)) return ours;
    const full = written?.filled(sides);
    // Where each side made the collection, ours wrote only its own items.
    if (full)
      return this.visit(full, { ...place, written: full[0] === base ? written : undefined });
    if (written?.isWhole) return ours;
    if (same(base, ours) && !written) return theirs;
    const filled = eachSide(sides, (side) => (side === ABSENT ? (vacant?.(path) ?? side) : side));
    const container = commonContainer(filled[0], filled[1]);
    if (container === 'whole' || container !== commonContainer(filled[0], filled[2])) {
      const plain = unwrapped(sides, this.rules.entersOrdered ?? false);
      if (!plain) return written ? ours : this.#whole(sides, path);
      const merged = this.visit(plain, place);
      return merged === plain[1] ? ours : rewrapped(ours, merged);
    }
    this.#trail.enter(base);
    const earlier = this.conflicts.length;
    const merged =
      container === 'structure'
        ? this.#structures(filled as Sides<HasParts>, place)
        : container === 'sequence'
          ? this.#sequences(filled as Sides<Sequence>, place)
          : shapeOf(filled[0]) === 'object'
            ? this.#objects(filled as Sides<ObjectLike>, place)
            : this.#collections(filled, container === 'set', place);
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

  #objects(sides: Sides<ObjectLike>, place: Place): unknown {
    const symbols = symbolChangesBetween(sides[0], sides[2]);
    return withMergedOrder(this.#entries(sides, symbols, place) as ObjectLike, sides);
  }

  /** Maps or Sets, Immutable or native. */
  #collections(sides: Sides, areSets: boolean, place: Place): unknown {
    const views = withCommonKeys(eachSide(sides, keyedView));
    const merged = areSets ? mergeSets(sides[1], views, place) : this.#entries(views, [], place);
    return isNative(merged) ? withNativeOrder(merged, views) : merged;
  }

  /** Ours, with what theirs did to its keys, and with `more` such changes. */
  #entries(sides: Sides<Keyed>, more: KeyChange[], { path, vacant, written }: Place): unknown {
    const [base, ours, theirs] = sides;
    const draft = draftOf(ours)!;
    for (const [key, before, after] of sortedByKey(changesBetween(base, theirs).concat(more))) {
      const mine = draft.get(key);
      const inner = { path: [...path, key], vacant, written: written?.at(key) };
      const merged = this.visit([before, mine, after], inner);
      if (!same(merged, mine)) draft.set(key, merged);
    }
    return draft.done();
  }

  #sequences(sides: Sides<Sequence>, { path, vacant, written }: Place): unknown {
    const cells = written?.cells(sides);
    if (cells) {
      const draft = draftOf(sides[1])!;
      for (const [index, own] of cells) {
        const items = eachSide(sides, (list) => childAt(list, index));
        const merged = this.visit(items, { path: [...path, index], vacant, written: own });
        if (!same(merged, items[1])) draft.set(index, merged);
      }
      return draft.done();
    }
    const earlier = this.conflicts.length;
    const merged = mergeLists(written?.narrow(sides) ?? sides, {
      ...this.rules,
      merge: (index, items) =>
        this.visit(items, {
          path: [...path, index],
          vacant,
          written: written?.atItem(items[1]),
        }),
      conflict: (index, items) =>
        this.#conflict(items, index === undefined ? path : [...path, index]),
    });
    const indexOf = (conflict: Conflict): number => (conflict.path[path.length] ?? -1) as number;
    const inOrder = this.conflicts.splice(earlier).sort((a, b) => indexOf(a) - indexOf(b));
    for (const conflict of inOrder) this.conflicts.push(conflict);
    return merged ?? this.#whole(sides, path);
  }

  #structures(sides: Sides<HasParts>, { path, written }: Place): unknown {
    const [, ours] = sides;
    const kind = kindOf(ours);
    const parts = eachSide(sides, (side) => side[PARTS]());
    const earlier = this.conflicts.length;
    const vacant = (at: KeyPath): unknown => kind.vacant?.(at.slice(path.length));
    const provenance = this.#openKinds.includes(kind) ? 'verbatim' : undefined;
    this.#openKinds.push(kind);
    let merged = this.#entries(parts, [], { path, vacant, written });
    this.#openKinds.pop();
    const matters = ({ path: at }: Conflict): boolean => !kind.incidental?.(at.slice(path.length));
    for (const kept of this.conflicts.splice(earlier).filter(matters)) this.conflicts.push(kept);
    for (let repairs = 0; repairs < MOST_REPAIRS; repairs++) {
      if (merged === parts[1]) return ours;
      try {
        return kind.rebuild(merged as PlainObject, ours, provenance);
      } catch (error) {
        if (!hasCode(error, 'INVALID_STRUCTURE')) throw error;
        const repaired = this.#restore(merged, parts, error.paths, path);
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

function mergeSets(ours: unknown, [base, , theirs]: Sides<Keyed>, { written }: Place): unknown {
  const draft = draftOf(ours)!;
  for (const [member, had, has] of changesBetween(base, theirs)) {
    const isNews =
      (had === ABSENT || has === ABSENT) && (draft.get(member) === ABSENT) !== (has === ABSENT);
    if (isNews && !written?.at(member)) draft.set(member, has);
  }
  return draft.done();
}
