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

// The versions in a merge, by number. Of two that are compared, the older is the base.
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

/** Where a spot lies among the parts of the nearest structure. */
interface Within {
  readonly structure: Spot;
  readonly path: KeyPath;
}

/**
 * A value, together with where it stands in one version of a state. Spots are made as a walk reaches
 * them, and each only once, so they can be the keys of a Map.
 */
export class Spot {
  readonly depth: number;
  /** How to read its children. It has none if it is a leaf, or a rule says that it is `whole`. */
  readonly adapter: Adapter | undefined;
  /** What `adapter` reads: the value, the parts of a structure, or an empty stand-in for a missing part. */
  readonly inside: unknown;
  readonly rule: Rule | undefined;
  /** Whether it lies in a config. Records are not followed there, so that no report can name a secret. */
  readonly isInConfig: boolean;
  /** Whether it is a user's value in which records are followed, and not the frame of a structure. */
  readonly isData: boolean;
  /** The number of its id, if it is a record. */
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

  /** The top of one version. */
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

  /** Whether it stands in a list. */
  get isItem(): boolean {
    return !!this.parent?.isList;
  }

  /** The keys that lead to it. O(depth). */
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

  /** What the items of a list are known by. */
  get identities(): Identities {
    return this.reading.identities(this.rule);
  }

  /** This spot and all that hold it, innermost first. */
  lineage(): Spot[] {
    const spots: Spot[] = [this];
    for (let spot = this.parent; spot; spot = spot.parent) spots.push(spot);
    return spots;
  }

  /** Adds its {@link lineage} to a set that has only whole lineages. Costs what is new to the set. */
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

  /** The spot at `key`, if a walk has reached it. */
  reached(key: unknown): Spot | undefined {
    return this.#children?.get(this.#nameOf(key));
  }

  /** The children that a walk has reached. */
  allReached(): Spot[] {
    return [...(this.#children?.values() ?? [])];
  }

  /** A spot at `key` that has nothing, even where the list has an item: the gap before that item. */
  gap(key?: unknown): Spot {
    return new Spot(ABSENT, this.reading, this.version, this, key);
  }

  /** A spot in this place that has an empty container like that of `model`. */
  emptyLike(model: Spot): Spot {
    const empty = model.adapter!.refill(model.inside, []);
    return new Spot(empty, this.reading, this.version, this.parent, this.key);
  }

  /** Where the items of this list came from in `base`. It is worked out once. */
  traceFrom(base: Spot): Trace | undefined {
    if (this.#trace?.[0] !== base) {
      const tracer = base.rule === 'positions' ? traceByIndex : trace;
      this.#trace = [base, tracer(base.items, this.items, base.identities)];
    }
    return this.#trace[1];
  }

  /** One of the objects that this container takes for the same key, as it may take two equal Dates. */
  #nameOf(key: unknown): unknown {
    if (shapeOf(this.inside) === 'object' && typeof key === 'number') return String(key);
    if (!isReference(key) || isNative(this.inside)) return key;
    const names = (this.#objectKeys ??= ImmutableMap().asMutable());
    return names.get(key) ?? names.set(key, key).get(key);
  }
}
