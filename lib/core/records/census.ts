import { is } from 'immutable';
import { listAt, same } from '../values/values.js';
import { BareIds } from './bare-ids.js';
import { cached } from '../values/cached.js';
import { type Course, MOST_CANDIDATES } from './course.js';
import { areOneRecord } from './same-record.js';
import { BASE, eachSide, OURS, type Spot, THEIRS, type Sides } from './spot.js';
import { branchOf, mayBeAnnex, rowIn, tableOf, type Branch, type Row } from './tables.js';

// Lists each record that a side of a merge added, removed or moved to another container. Such a record
// gets an _entry_, with its three versions, and a _slot_ for each container that has it in some
// version. A record that stays in its container needs no entry. A card that we moved from `todo` to
// `done` has two slots: one that the base and theirs fill, and one that only ours fills.
//
// A table's row may have an _annex_: a list of its children that is kept outside the table under the
// row's id, as in `childrenOf[id]`. The annex is added and removed together with the row.

/** One record, through the three versions. */
export interface Entry {
  /** The record in each version that has it. All are missing for a bare id that has no table. */
  readonly versions: Sides<Spot | undefined>;
  readonly slots: Slot[];
  /**
   * If bare ids refer to the record: its id and its table, in the base or else in the side that added
   * it.
   */
  row?: Row;
  /** The three versions of each annex. They are collected only for a row that ours or theirs lacks. */
  readonly annexes: Sides<Spot>[];
}

/** One container in which some version has a record, or its bare id. */
export interface Slot {
  readonly entry: Entry;
  /** What each version has in that container, if anything. */
  readonly spots: [Spot | undefined, Spot | undefined, Spot | undefined];
}

/** The records that were added, removed or moved in a merge. Costs what the two sides changed. */
export class Census {
  readonly entries: Entry[] = [];
  readonly #slots = new Map<Spot, Slot>();
  /** For each list of bare ids, its {@link Branch}, if it holds the children of a row. */
  readonly #branches = new Map<Spot, Branch | undefined>();
  /** For each version of an annex, the entry of its row. */
  readonly #annexOwners = new Map<Spot, Entry>();
  readonly #slotAncestors = new Set<Spot>();
  /** The results of {@link canonical}. */
  readonly #canonicals = new Map<Spot, Spot>();
  /** For each canonical container, the first new child that was seen under each key or identity. */
  readonly #newChildren = new Map<Spot, Map<unknown, Spot>>();

  constructor(private readonly courses: readonly [ours: Course, theirs: Course]) {
    const loose = courses.flatMap((course) => course.looseSpots());
    for (const spot of courses.flatMap(({ moves }) => [...moves.keys()]))
      this.#entryFor(this.versionsOf(spot));
    const records = loose.filter(({ id, isItem }) => isItem && id !== undefined);
    for (const spot of records) if (spot.version === BASE) this.#entryFor(this.versionsOf(spot));
    this.#addNewRecords(records.filter(({ version }) => version !== BASE));
    this.#addBareIds(new BareIds(courses));
    this.#addAnnexes(loose.filter(mayBeAnnex));
  }

  /** The slot of a record or bare id that has an entry. */
  slotAt(spot: Spot | undefined): Slot | undefined {
    return spot && this.#slots.get(spot);
  }

  /** Whether `spot` contains, at any depth, a record or bare id that has an entry. */
  holdsSlots(spot: Spot): boolean {
    return this.#slotAncestors.has(spot);
  }

  /** Whether `spot` is a record, or a list of records or of their ids. */
  hasRecords(spot: Spot): boolean {
    if (!spot.isList) return spot.id !== undefined;
    return this.holdsSlots(spot) || spot.identities.startsWithRecord(spot.items);
  }

  /** The entry of the innermost record that contains `slot`, among those that have one. */
  holderOf({ spots }: Slot): Entry | undefined {
    let spot = (spots[OURS] ?? spots[THEIRS] ?? spots[BASE])!.parent;
    while (spot && !this.#slots.has(spot) && !this.#annexOwners.has(spot)) spot = spot.parent;
    return this.slotAt(spot)?.entry ?? this.ownerOf(spot);
  }

  /** The row that `list` is an annex of. */
  ownerOf(list: Spot | undefined): Entry | undefined {
    return list && this.#annexOwners.get(list);
  }

  /** The {@link Branch} of the list that has this slot, if that holds the children of a row. */
  branchAt({ spots }: Slot): Branch | undefined {
    return spots.map((spot) => spot && this.#branches.get(spot.parent!)).find(Boolean);
  }

  /** Whether `list` holds the children of a record, or their ids. */
  isChildList(list: Spot): boolean {
    return list.parent?.id !== undefined || !!this.#branches.get(list);
  }

  /** The three versions of the value at `spot`. If a side added the value, the other two are absent. */
  versionsOf(spot: Spot): Sides<Spot> {
    const [ours, theirs] = this.courses;
    const base = spot.version === BASE ? spot : this.courses[spot.version - 1]!.counterpart(spot);
    const on = (course: Course): Spot =>
      course.after.version === spot.version
        ? spot
        : base.isPresent
          ? course.counterpart(base)
          : course.after.gap();
    return [base, on(ours), on(theirs)];
  }

  /**
   * One spot that represents all the versions of a value, so that they can be compared with `===`. It
   * is the base's spot. If the base lacks the value, it is the spot of whichever side was asked about
   * first.
   */
  canonical(spot: Spot): Spot {
    if (spot.version === BASE) return spot;
    return cached(this.#canonicals, spot, () => {
      const base = this.courses[spot.version - 1]!.counterpart(spot);
      if (base.isPresent || !spot.parent) return base;
      const siblings = cached(this.#newChildren, this.canonical(spot.parent), () => new Map());
      const name = spot.isItem ? spot.parent.identities.of(spot.value) : spot.key;
      return cached(siblings, name, () => spot);
    });
  }

  /** The entry for these versions of a record, which is created if there is none yet. */
  #entryFor(spots: Sides<Spot | undefined>): Entry {
    const versions = eachSide(spots, (spot) => (spot?.isPresent ? spot : undefined));
    const known = versions.map((spot) => this.slotAt(spot)).find(Boolean);
    if (known) return known.entry;
    const entry = { versions, slots: [], annexes: [] };
    this.entries.push(entry);
    for (const spot of versions) if (spot) this.#fillSlot(entry, spot);
    return entry;
  }

  /** Puts `spot` into the slot that `entry` has for its container, and creates that slot if need be. */
  #fillSlot(entry: Entry, spot: Spot): void {
    if (this.#slots.has(spot)) return;
    const isThere = (other: Spot | undefined): boolean =>
      !!other &&
      this.canonical(other.parent!) === this.canonical(spot.parent!) &&
      (spot.isItem || is(other.key, spot.key));
    let slot = entry.slots.find(({ spots }) => !spots[spot.version] && spots.some(isThere));
    if (!slot) entry.slots.push((slot = { entry, spots: [undefined, undefined, undefined] }));
    slot.spots[spot.version] = spot;
    this.#slots.set(spot, slot);
    spot.parent!.addLineageTo(this.#slotAncestors);
  }

  /**
   * Makes entries for the records that the base lacks. One that both sides added, to any lists, gets a
   * single entry.
   */
  #addNewRecords(records: readonly Spot[]): void {
    const [ours, theirs] = [OURS, THEIRS].map((side) =>
      records.filter(({ version }) => version === side),
    ) as [Spot[], Spot[]];
    const [byCanonical, byId] = [new Map<Spot, Spot[]>(), new Map<unknown, Spot[]>()];
    for (const mine of ours) {
      listAt(byCanonical, this.canonical(mine)).push(mine);
      listAt(byId, mine.id).push(mine);
    }
    const partners = new Map<Spot, Spot>();
    for (const other of theirs) {
      const isSame = (mine: Spot): boolean =>
        !partners.has(mine) && areOneRecord(mine, other, (container) => this.versionsOf(container));
      const mine =
        byCanonical.get(this.canonical(other))?.shift() ??
        byId.get(other.id)?.slice(0, MOST_CANDIDATES).find(isSame);
      if (!mine || partners.has(mine)) continue;
      partners.set(mine, other);
      this.#canonicals.set(other, this.canonical(mine));
    }
    for (const mine of ours) this.#entryFor([undefined, mine, partners.get(mine)]);
    for (const other of theirs) this.#entryFor([undefined, undefined, other]);
  }

  /**
   * Makes an entry for each bare id that moved, or whose row was added or removed. The id and its row
   * share it.
   */
  #addBareIds(ids: BareIds): void {
    const tables = new Map<Spot, Spot | undefined>();
    for (const [id, spots] of ids.linked()) {
      const rows = ids.rowsOf(id);
      const byTable = new Map<Spot | undefined, Spot[]>();
      for (const spot of spots) {
        const list = spot.parent!;
        if (!tables.has(list)) {
          const suspects = rows
            .slice(0, MOST_CANDIDATES)
            .map((row) => this.versionsOf(row.parent!)[spot.version]);
          const found = tableOf(list, suspects);
          tables.set(list, found);
          this.#branches.set(list, found && branchOf(list, found));
        }
        const table = tables.get(list);
        if (table && rowIn(table, id).isPresent) listAt(byTable, this.canonical(table)).push(spot);
        else if (spot.reading.isStep && ids.mayMoveAlone(spot))
          listAt(byTable, undefined).push(spot);
      }
      for (const [table, own] of byTable) {
        const changed = table ? rows.filter((row) => this.canonical(row.parent!) === table) : [];
        if (changed.length === 0 && !ids.hasMove(own)) continue;
        const entry = this.#entryFor(
          table ? this.#rowVersions(rowIn(table, id), changed) : [undefined, undefined, undefined],
        );
        if (table) entry.row = { id, table };
        for (const spot of own) {
          const versions = spot.version === BASE ? this.versionsOf(spot) : [spot];
          for (const one of versions)
            if (one.isPresent && same(one.value, spot.value)) this.#fillSlot(entry, one);
        }
      }
    }
  }

  /**
   * Attaches each of `lists` to the row that its key names, if a side lacks that row. The others merge
   * as usual.
   */
  #addAnnexes(lists: readonly Spot[]): void {
    const rows = this.entries.filter(
      ({ row, versions }) => row && !(versions[OURS] && versions[THEIRS]),
    );
    const byId = new Map(rows.map((entry) => [entry.row!.id, entry]));
    for (const list of lists) {
      const entry = byId.get(String(list.key));
      if (!entry || this.#annexOwners.has(list)) continue;
      const versions = eachSide(this.versionsOf(list.parent!), (container) =>
        container.child(list.key),
      );
      entry.annexes.push(versions);
      for (const version of versions) this.#annexOwners.set(version, entry);
    }
  }

  /**
   * The three versions of a row. If the base lacks it, they are among `changed`, the rows that the
   * sides added.
   */
  #rowVersions(row: Spot, changed: readonly Spot[]): Sides<Spot | undefined> {
    if (row.isPresent && row.version === BASE) return this.versionsOf(row);
    const [ours, theirs] = [OURS, THEIRS].map((side) =>
      changed.find(({ version }) => version === side),
    );
    return [undefined, ours, theirs];
  }
}
