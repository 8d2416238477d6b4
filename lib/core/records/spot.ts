import { Map as ImmutableMap } from 'immutable';
import { kindOf, PARTS, type HasParts, type KeyPath } from '../structure/protocol.js';
import { adapterOf, areOfOneKind, containerOf, type Adapter } from '../values/containers.js';
import { listedKeys, type Keyed } from '../values/keyed.js';
import { isNative } from '../values/native.js';
import { itemIn, lengthOf, range, type Sequence } from '../values/sequence.js';
import { shapeOf } from '../values/shape.js';
import { ABSENT, isReference } from '../values/values.js';
import type { Identities } from './identities.js';
import type { Reading } from './reading.js';
import type { RulesAt, Rule } from './rules.js';
import { trace, traceByIndex, type Trace } from './trace.js';

// The versions in a merge. When only two are compared, the older is `BASE` and the newer is `OURS`.
export const BASE = 0;
export const OURS = 1;
export const THEIRS = 2;
export type Version = typeof BASE | typeof OURS | typeof THEIRS;

/** The three versions of one value in a merge. */
export type Sides<T = unknown> = readonly [base: T, ours: T, theirs: T];

export function eachSide<T, U>(
  [base, ours, theirs]: Sides<T>,
  convert: (side: T, version: Version) => U,
): Sides<U> {
  return [convert(base, BASE), convert(ours, OURS), convert(theirs, THEIRS)];
}

/** The nearest structure (Scope, Config, …) that contains a spot, and the spot's path within its parts. */
interface Within {
  readonly structure: Spot;
  readonly path: KeyPath;
}

/**
 * A value together with its position in one version of a state: its parent, its key, and the rule that
 * applies to it. Spots are created lazily, and `child(key)` always returns the same object for one key,
 * so spots can be compared with `===` and used as keys of a Map.
 */
export class Spot {
  readonly depth: number;
  /** How to read the children. It is `undefined` for a leaf, and for a value under the rule `whole`. */
  readonly adapter: Adapter | undefined;
  /** What `adapter` reads: the value, the parts of a structure, or an empty stand-in for a missing part. */
  readonly inside: unknown;
  readonly rule: Rule | undefined;
  /**
   * Whether it is inside a config. Records are not tracked there, so that no conflict can reveal a
   * secret.
   */
  readonly isInConfig: boolean;
  /** Whether records are tracked here. They are not in a config, or in a structure's own bookkeeping. */
  readonly isData: boolean;
  /** If the value is a record, the number that {@link Identities} gives to its id. */
  readonly id: number | undefined;
  readonly #rules: RulesAt;
  readonly #within: Within | undefined;
  #view: Keyed | Sequence | undefined;
  #children: Map<unknown, Spot> | undefined;
  #objectKeys: ImmutableMap<unknown, unknown> | undefined;
  #trace: readonly [base: Spot, trace: Trace | undefined] | undefined;

  private constructor(
    /** `ABSENT` if this version has nothing here. */
    readonly value: unknown,
    readonly reading: Reading,
    readonly version: Version,
    readonly parent?: Spot,
    readonly key?: unknown,
  ) {
    this.depth = parent ? parent.depth + 1 : 0;
    const outer = parent && (parent.isStructure ? { structure: parent, path: [] } : parent.#within);
    const within = (this.#within = outer && { ...outer, path: [...outer.path, key] });
    const owner = within?.structure.value as HasParts;
    const visible = within && kindOf(owner).visibleKeys?.(within.path, owner);
    if (within) this.#rules = within.structure.#rules.along(visible ?? []);
    else this.#rules = parent ? parent.#rules.at(key) : reading.rules;
    this.rule = within && !visible ? undefined : this.#rules.ruleFor(value);
    this.isInConfig = !!within && (within.structure.isInConfig || 'secretsIn' in kindOf(owner));
    this.isData = !within || (!!visible && !this.isInConfig);

    const standIn = value === ABSENT && within && kindOf(owner).vacant?.(within.path);
    const isStructure = containerOf(value) === 'structure';
    this.inside = isStructure ? (value as HasParts)[PARTS]() : standIn || value;
    this.adapter = this.rule === 'whole' ? undefined : adapterOf(this.inside);
    const mayBeRecord = this.isData && parent?.rule !== 'positions';
    this.id = mayBeRecord ? reading.identities(parent?.rule).idOf(value) : undefined;
  }

  static root(value: unknown, reading: Reading, version: Version): Spot {
    return new Spot(value, reading, version);
  }

  get isPresent(): boolean {
    return this.value !== ABSENT;
  }

  get isStructure(): boolean {
    return this.isPresent && this.inside !== this.value;
  }

  get isList(): boolean {
    return this.adapter?.sort === 'sequence';
  }

  /** Whether its parent is a list. */
  get isItem(): boolean {
    return !!this.parent?.isList;
  }

  /** The keys from the root to this spot. O(depth). */
  get path(): unknown[] {
    return this.lineage()
      .slice(0, -1)
      .map(({ key }) => key)
      .reverse();
  }

  /** Its children, if it has an `adapter`. */
  get view(): Keyed | Sequence {
    return (this.#view ??= this.adapter!.view(this.inside));
  }

  /** The items of a list. */
  get items(): Sequence {
    return this.view as Sequence;
  }

  /** How the items of this list are identified. */
  get identities(): Identities {
    return this.reading.identities(this.rule);
  }

  /** This spot and its ancestors, innermost first. */
  lineage(): Spot[] {
    const spots: Spot[] = [this];
    for (let spot = this.parent; spot; spot = spot.parent) spots.push(spot);
    return spots;
  }

  /**
   * Adds this spot and its ancestors to `spots`. It stops at the first one that is there already, so
   * the set must be filled by this method alone.
   */
  addLineageTo(spots: Set<Spot>): void {
    if (spots.has(this)) return;
    spots.add(this);
    this.parent?.addLineageTo(spots);
  }

  /** Whether both are containers, and of one kind. */
  isLike(other: Spot): boolean {
    const sampleOf = (spot: Spot): unknown => (spot.isPresent ? spot.value : spot.inside);
    return !!this.adapter && !!other.adapter && areOfOneKind(sampleOf(this), sampleOf(other));
  }

  /** The keys or indices of its children. O(their number). */
  keys(): readonly unknown[] {
    if (!this.adapter) return [];
    return this.isList ? range(0, lengthOf(this.items)) : listedKeys(this.view as Keyed);
  }

  /** The spot at `key`, whether or not anything is there. */
  child(key: unknown): Spot {
    const name = this.#nameOf(key);
    let child = this.#children?.get(name);
    if (!child) {
      const value = this.isList
        ? itemIn(this.items, key)
        : this.adapter
          ? this.adapter.get(this.inside, key)
          : ABSENT;
      child = new Spot(value, this.reading, this.version, this, name);
      (this.#children ??= new Map()).set(name, child);
    }
    return child;
  }

  /** The spot at `key`, if `child(key)` has been called before. */
  reached(key: unknown): Spot | undefined {
    return this.#children?.get(this.#nameOf(key));
  }

  /** The children that `child` has created so far. */
  allReached(): Spot[] {
    return [...(this.#children?.values() ?? [])];
  }

  /**
   * An absent child. It stands for an item that this version lacks, even if another item has the index
   * `key`.
   */
  gap(key?: unknown): Spot {
    return new Spot(ABSENT, this.reading, this.version, this, key);
  }

  /** A spot at this position that holds an empty container of the same kind as `model`. */
  emptyLike(model: Spot): Spot {
    const empty = model.adapter!.refill(model.inside, []);
    return new Spot(empty, this.reading, this.version, this.parent, this.key);
  }

  /** Where the items of this list came from in `base`. The result for the latest `base` is cached. */
  traceFrom(base: Spot): Trace | undefined {
    if (this.#trace?.[0] !== base) {
      const tracer = base.rule === 'positions' ? traceByIndex : trace;
      this.#trace = [base, tracer(base.items, this.items, base.identities)];
    }
    return this.#trace[1];
  }

  /**
   * The key under which a child is cached. Keys that the container treats as one get the same name: `1`
   * and `'1'` in an object, or two equal Dates in an Immutable Map.
   */
  #nameOf(key: unknown): unknown {
    if (shapeOf(this.inside) === 'object' && typeof key === 'number') return String(key);
    if (!isReference(key) || isNative(this.inside)) return key;
    const names = (this.#objectKeys ??= ImmutableMap().asMutable());
    return names.get(key) ?? names.set(key, key).get(key);
  }
}
