import { differingIndices } from '../../core/compare/align.js';
import { changedCells, changedValues, reorderedItems } from '../../core/records/list-changes.js';
import {
  isRecordName,
  itemName,
  keyName,
  MOVED,
  nameOf,
  namesIn,
  placeOf,
  spotAt,
  WHOLE,
} from '../../core/records/names.js';
import { wasOneRecord } from '../../core/records/same-record.js';
import { eachSide, type Spot, type Sides } from '../../core/records/spot.js';
import { isString } from '../../core/values/guards.js';
import { same } from '../../core/values/values.js';
import type { Written } from '../../versions/merge3/merge-settings.js';
import type { Writes } from '../timeline/timeline.js';
import { lastWriteAt, listsOf } from './writes.js';

/**
 * Tells a merge where the untracked changes after number `seen` wrote. They are "our side" in
 * {@link Written}, which documents the methods. `roots` are the three states that are being merged.
 */
export class WrittenSince implements Written {
  readonly #places = new Map<Spot, readonly string[]>();
  readonly #lists = new Map<string, Sides<Spot>>();

  constructor(
    private readonly writes: Writes,
    private readonly seen: number,
    private readonly roots: Sides<Spot>,
  ) {}

  has(spot: Spot): boolean {
    return this.#placesOf(spot).length > 0;
  }

  hasReplaced(spot: Spot): boolean {
    // `#hasAt` may read two whole lists to compare their ids. Skip that if no list ever gained or lost this id.
    const name = spot.id !== undefined && spot.isItem ? nameOf(spot) : undefined;
    const lists = name && listsOf(this.writes).get(name);
    if (lists && !lists.some((list) => this.#isNewer(list + name + WHOLE))) return false;
    return this.#hasAt(spot, WHOLE);
  }

  hasEdited(spot: Spot): boolean {
    if (!this.has(spot) || spot.isList) return false;
    // A write at a container's own place may only mean that it was added or moved, so look at its fields.
    if (!spot.adapter) return !spot.isItem || spot.id === undefined || this.hasReplaced(spot);
    return spot.keys().some((key) => this.hasEdited(spot.child(key)));
  }

  hasPlaced(spot: Spot): boolean {
    if (!spot.isItem || spot.id !== undefined) return this.hasReplaced(spot);
    const [list, name] = [spot.parent!, itemName(spot.value, spot.parent!)];
    // A list inside an item without an id is named by an index that may have shifted, so its
    // current place is tried too.
    return (
      this.has(spot) || this.#hasAt(list, name) || (!!name && this.#isNewer(placeOf(list) + name))
    );
  }

  isStranded(spot: Spot): boolean {
    const name = itemName(spot.value, spot.parent!);
    return !!name && !this.hasPlaced(spot) && !this.#hasAt(spot.parent!, name + MOVED);
  }

  heldItems([base, ours, theirs]: Sides<Spot>): ReadonlySet<Spot> {
    if (!this.has(ours)) return new Set();
    const values = changedValues(base, theirs).filter(({ value }) =>
      this.#hasAt(ours, itemName(value, ours)),
    );
    const contested = [...reorderedItems(base, theirs)].filter(
      ([name, item]) =>
        this.#hasAt(ours, name + MOVED) ||
        this.#hasAt(ours, name + WHOLE) ||
        (item.id !== undefined && this.hasReplaced(item)),
    );
    // If our list shows that we moved the item, the merge sees that by itself.
    const shown = contested.length > 0 ? reorderedItems(base, ours) : undefined;
    return new Set([
      ...values,
      ...contested.flatMap(([name, item]) => (shown!.has(name) ? [] : item)),
    ]);
  }

  // Among repeated values, as in a grid, aligning the lists may mistake an overwritten cell for a
  // move. The writes show which cells were really overwritten.
  areCells([base, ours, theirs]: Sides<Spot>): boolean {
    const isCell = (at: number): boolean =>
      ours.child(at).id === undefined && this.has(ours.child(at));
    return (
      this.has(ours) &&
      !!changedCells(base, theirs) &&
      differingIndices(base.items, ours.items).every(isCell)
    );
  }

  #isNewer(place: string): boolean {
    return lastWriteAt(this.writes, place) > this.seen;
  }

  #hasAt(spot: Spot, name: string | undefined): boolean {
    return name !== undefined && this.#placesOf(spot).some((place) => this.#isNewer(place + name));
  }

  /**
   * The places of the newer writes at or beneath `spot`. A record can have one for each list that
   * it has been in.
   */
  #placesOf(spot: Spot): readonly string[] {
    let places = this.#places.get(spot);
    if (places) return places;
    const name = spot.parent ? nameOf(spot) : '';
    let above = spot.parent ? this.#placesOf(spot.parent) : [''];
    if (isRecordName(name)) {
      const elsewhere = [...(listsOf(this.writes).get(name) ?? [])].filter(
        (list) => !above.includes(list) && this.#isNewer(list + name) && this.#wasIn(list, spot),
      );
      above = [...above, ...elsewhere];
    }
    places = above
      .map((place) => place + name)
      .filter((place) => this.#isNewer(place) && this.#isStillAt(place, spot));
    this.#places.set(spot, places);
    return places;
  }

  /**
   * Whether the write at `place` is really about `spot`. Items shift, so an index is trusted only
   * for a row of a grid, under the rule `positions`, or if the item is the value that was written there.
   */
  #isStillAt(place: string, spot: Spot): boolean {
    if (!spot.parent || isRecordName(nameOf(spot))) return true;
    if (!spot.isItem) return keyName(spot.key) !== undefined;
    const write = this.writes.get(place)!;
    return typeof write === 'number'
      ? spot.isList || spot.parent.rule === 'positions'
      : same(write[1], spot.value);
  }

  /**
   * Whether `record` is the one that had its id in `list`, and not a record of another table with
   * the same id.
   */
  #wasIn(list: string, record: Spot): boolean {
    const own = placeOf(record.parent!);
    if (own === list) return true;
    const write = this.writes.get(list + nameOf(record) + WHOLE);
    const signature = typeof write === 'object' && isString(write[1]) ? write[1] : undefined;
    return wasOneRecord(record, this.#versionsOf(own), this.#versionsOf(list), signature);
  }

  #versionsOf(list: string): Sides<Spot> {
    let versions = this.#lists.get(list);
    if (!versions)
      this.#lists.set(
        list,
        (versions = eachSide(this.roots, (root) => spotAt(root, namesIn(list)))),
      );
    return versions;
  }
}
