import { equal } from '../../core/compare/equal.js';
import { Trail } from '../../core/depth.js';
import type { Census, Entry, Slot } from '../../core/records/census.js';
import { isEdited } from '../../core/records/content.js';
import { BASE, OURS, type Spot, THEIRS, type Sides } from '../../core/records/spot.js';
import { kindOf, type HasParts } from '../../core/structure/protocol.js';
import { lastWhere } from '../../core/values/arrays.js';
import { lengthOf, type Sequence } from '../../core/values/sequence.js';
import { shapeOf } from '../../core/values/shape.js';
import { ABSENT, same, type PlainObject } from '../../core/values/values.js';
import { Conflicts } from './conflicts.js';
import { areOptionalLists, countsAsEmpty, withEmpty } from './empty-collections.js';
import { mergeKeyed } from './merge-keyed.js';
import { mergeSequences } from './merge-sequences.js';
import type { MergeSettings, Written } from './merge-settings.js';
import { mergeStructures } from './merge-structures.js';
import { mergeText } from './merge-text.js';
import { isRemovedByThem, type Places } from './places.js';
import type { Walk } from './walk.js';

/**
 * One attempt to build the result of a merge, from the top down. `places` says which container gets
 * each record. The content of a record is merged from its three versions, wherever each side has it.
 */
export class Build implements Walk {
  readonly census: Census;
  readonly conflicts = new Conflicts();
  readonly #trail = new Trail();
  readonly openKinds: unknown[] = [];
  /** The slots that this attempt has filled. */
  readonly #placed = new Set<Slot>();
  /** The values of theirs that went into the result whole, with all the records inside them. */
  readonly #taken = new Set<Spot>();
  readonly dropped = new Set<Spot>();

  constructor(
    readonly settings: MergeSettings,
    readonly places: Places,
    readonly written: Written | undefined,
  ) {
    this.census = places.census;
  }

  /**
   * The merged state. If they put a record into a container that the result lacks, this refuses the
   * record, and the caller has to build again.
   */
  result(roots: Sides<Spot>): unknown {
    const value = this.#content(roots);
    const lost = new Map<Spot, Entry>();
    for (const slot of this.census.entries.flatMap(({ slots }) => slots)) {
      if (slot.spots[OURS] || !this.places.isFilled(slot)) continue;
      const lineage = slot.spots[THEIRS]!.lineage();
      const isThere = this.#placed.has(slot) || lineage.some((spot) => this.#taken.has(spot));
      if (!isThere || lineage.some((spot) => this.dropped.has(spot)))
        lost.set(lineage[0]!, slot.entry);
    }
    // Only the outermost are refused. Their children may have a place again in the next attempt.
    for (const [spot, entry] of lost) {
      if (!spot.parent!.lineage().some((outer) => lost.has(outer))) this.places.refuse(entry);
    }
    return value;
  }

  visit(spots: Sides<Spot>): unknown {
    const [base, ours, theirs] = spots;
    // An annex, such as `childrenOf[id]`, is kept or removed together with its row.
    const owner = this.census.ownerOf(ours);
    if (owner && this.places.isRefused(owner)) {
      if (theirs.isPresent && !equal(base.value, theirs.value)) this.conflicts.reportAt(spots);
      return this.keep(ours);
    }
    const isRowAsInBase = owner && !owner.versions[BASE] === !owner.versions[OURS];
    if (
      isRowAsInBase &&
      (!theirs.isPresent || !ours.isPresent) &&
      base.isPresent === ours.isPresent
    )
      return this.keep(theirs);
    // These are the slots of the three values. A value has one if it is a record that was added,
    // removed or moved.
    const [old, mine, other] = spots.map((spot) => this.census.slotAt(spot));
    if (!old && !mine && !other) return this.#content(spots);
    if (mine && this.places.isFilled(mine)) {
      if (!other && theirs.isPresent && !equal(base.value, theirs.value))
        this.conflicts.reportAt(spots);
      return this.#record(mine, base);
    }
    if (!other) {
      // Our record ends up elsewhere, which leaves this position to whatever they have here.
      if (mine) return this.keep(theirs);
      const differ = ours.isPresent && theirs.isPresent && !equal(ours.value, theirs.value);
      if (differ) this.conflicts.reportAt(spots);
      return this.keep(ours);
    }
    // Their record may come here if ours went elsewhere, or we put nothing here.
    const isVacant = !!mine || !ours.isPresent || (!old && equal(base.value, ours.value));
    if (isVacant && this.places.isFilled(other) && !other.spots[OURS])
      return this.#record(other, base);
    if (!mine) return this.keep(ours);
    // Their record does not take this field after all, so our record has to stay in it.
    if (!ours.isItem) this.places.refuse(mine.entry, false);
    return ABSENT;
  }

  keep(spot: Spot): unknown {
    if (!this.census.holdsSlots(spot)) return spot.value;
    const draft = spot.adapter!.draft(spot.inside);
    const children = spot.allReached().filter(({ isPresent }) => isPresent);
    // Go backwards, so that removing an item does not shift the indices that are still to come.
    if (spot.isList) children.sort((a, b) => (b.key as number) - (a.key as number));
    this.#trail.enter(spot.value);
    for (const child of children) {
      const slot = this.census.slotAt(child);
      // They removed this record along with its container. The container is being kept, so the record
      // is too.
      if (slot && spot.version === OURS && isRemovedByThem(slot.entry))
        this.places.refuse(slot.entry, false);
      const value = !slot
        ? this.keep(child)
        : this.places.isFilled(slot)
          ? this.#record(slot, child)
          : ABSENT;
      if (!same(value, child.value)) draft.set(child.key, value);
    }
    this.#trail.leave();
    const inside = draft.done();
    if (inside === spot.inside) return spot.value;
    return spot.isStructure
      ? kindOf(spot.value as HasParts).rebuild(inside as PlainObject, spot.value as HasParts)
      : inside;
  }

  /**
   * The value for a slot: a bare id, or a record's merged content. `place` gives the path for a new
   * record's conflicts.
   */
  #record(slot: Slot, place: Spot): unknown {
    this.#placed.add(slot);
    const { versions } = slot.entry;
    const spot = (slot.spots[OURS] ?? slot.spots[THEIRS])!;
    if (!versions.includes(spot)) return spot.value;
    const [base, ours, theirs] = versions;
    if (!ours || !theirs) return this.keep(spot);
    if (base || this.mergesAdditions)
      return this.#content([base ?? place.parent!.gap(place.key), ours, theirs]);
    if (!equal(ours.value, theirs.value)) this.places.disputed.add(slot.entry);
    return this.keep(ours);
  }

  get mergesAdditions(): boolean {
    return this.settings.joins === 'all' && !this.settings.isStep;
  }

  /** The merge of three versions of one value. */
  #content(given: Sides<Spot>): unknown {
    const [base, ours, theirs] = given;
    if (given.every(({ rule }) => rule === 'text') && base.value !== theirs.value)
      return this.settings.mergeText?.(given) ?? mergeText(given, this);
    // If only one side changed the value, and no record inside needs attention, take that side's as it is.
    if (!given.some((spot) => this.places.childrenToVisit(spot))) {
      if (same(base.value, theirs.value)) return ours.value;
      if (
        same(ours.value, theirs.value) ||
        (same(base.value, ours.value) && !this.written?.has(ours))
      ) {
        this.#taken.add(theirs);
        return theirs.value;
      }
    }
    const isOptional = areOptionalLists(given, this);
    const spots = isOptional || countsAsEmpty(given, this) ? withEmpty(given) : given;
    // If an untracked change replaced the whole value, a step does not edit inside it, unless it has
    // records.
    const isOneValue = spots[BASE] === base && !given.some((spot) => this.census.hasRecords(spot));
    const isReplaced = isOneValue && this.written?.hasReplaced(ours);
    if (isReplaced || !this.#canEnter(spots)) return this.#whole(given, isReplaced);

    this.#trail.enter(base.value);
    const merged = ours.isStructure
      ? mergeStructures(spots, this)
      : spots[OURS].isList
        ? mergeSequences(spots, this)
        : mergeKeyed(spots, this);
    this.#trail.leave();
    if (merged === undefined) return this.#whole(given);
    // An optional list that ends up empty is omitted, if ours or theirs omits it.
    if (isOptional && lengthOf(merged as Sequence) === 0)
      return (lastWhere(given, ({ adapter }, at) => !adapter && at > 0) ?? { value: merged }).value;
    return merged === spots[OURS].inside ? ours.value : merged;
  }

  #canEnter([base, ours, theirs]: Sides<Spot>): boolean {
    if (!base.isLike(ours) || !base.isLike(theirs)) return false;
    return (
      !base.adapter!.isWhole || shapeOf(base.value) === 'record' || !!this.settings.entersOrdered
    );
  }

  /**
   * Picks one side, for values that cannot be merged child by child. If both changed, that is ours,
   * with a conflict.
   */
  #whole(spots: Sides<Spot>, isReplaced = false): unknown {
    const [base, ours, theirs] = spots;
    if (equal(ours.value, theirs.value)) this.#taken.add(theirs);
    else if (!equal(base.value, theirs.value)) {
      const isOurs =
        isReplaced ||
        this.places.holdsRefused(ours) ||
        this.written?.hasEdited(ours) ||
        isEdited(this.census, base, ours);
      if (!isOurs) return this.keep(theirs);
      if (ours.isPresent || isEdited(this.census, base, theirs)) this.conflicts.reportAt(spots);
    }
    return this.keep(ours);
  }
}
