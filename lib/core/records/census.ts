import { is } from 'immutable';
import { listAt, same } from '../values/values.js';
import { BareIds } from './bare-ids.js';
import { cached } from './cached.js';
import { type Course, MOST_CANDIDATES } from './course.js';
import { areOneRecord } from './same-record.js';
import { BASE, eachSide, OURS, type Spot, THEIRS, type Sides } from './spot.js';
import { branchOf, liesBeside, rowIn, tableOf, type Branch, type Row } from './tables.js';

// The flat view of a merge: each record that a side added, removed or took to another container, with
// its three versions and its places. Records that stay where they are need no entry.

/** One record, through the three versions. */
export interface Entry {
  /** Its content. None is present for a bare id that has no table. */
  readonly versions: Sides<Spot | undefined>;
  readonly slots: Slot[];
  /** If bare ids stand for it: its id, and the table of the base or of the side that added it. */
  row?: Row;
  /** If it is a row that a side lacks: the lists of its children that are kept beside the table, as `childrenOf[id]`. */
  readonly annexes: Sides<Spot>[];
}

/** One container in which some version has a record, or its bare id. */
export interface Slot {
  readonly entry: Entry;
  /** What each version has in that container, if anything. */
  readonly spots: [Spot | undefined, Spot | undefined, Spot | undefined];
}

/** The records that came, went or moved in a merge. Costs what the two sides changed. */
export class Census {
  readonly entries: Entry[] = [];
  readonly #slots = new Map<Spot, Slot>();
  /** The branch that each list of bare ids is, and the entry that each version of an annex belongs to. */
  readonly #branches = new Map<Spot, Branch | undefined>();
  readonly #owners = new Map<Spot, Entry>();
  readonly #aboveSlots = new Set<Spot>();
  /** What {@link homeOf} has answered, and the children that it has seen of each container, by key or identity. */
  readonly #firsts = new Map<Spot, Spot>();
  readonly #newChildren = new Map<Spot, Map<unknown, Spot>>();

  constructor(private readonly courses: readonly [ours: Course, theirs: Course]) {
    const loose = courses.flatMap((course) => course.looseSpots());
    for (const spot of courses.flatMap(({ moves }) => [...moves.keys()]))
      this.#enter(this.versionsOf(spot));
    const records = loose.filter(({ id, isItem }) => isItem && id !== undefined);
    for (const spot of records) if (spot.version === BASE) this.#enter(this.versionsOf(spot));
    this.#enterNew(records.filter(({ version }) => version !== BASE));
    this.#enterIds(new BareIds(courses));
    this.#enterAnnexes(loose.filter(liesBeside));
  }

  /** The slot of a record or bare id that has an entry. */
  slotAt(spot: Spot | undefined): Slot | undefined {
    return spot && this.#slots.get(spot);
  }

  /** Whether a record or bare id that has an entry lies beneath `spot`. */
  holdsSlots(spot: Spot): boolean {
    return this.#aboveSlots.has(spot);
  }

  /** Whether `spot` is a record, or a list of records or of their ids. */
  hasRecords(spot: Spot): boolean {
    if (!spot.isList) return spot.id !== undefined;
    return this.holdsSlots(spot) || spot.identities.startsWithRecord(spot.items);
  }

  /** The nearest record around `slot` that has an entry. */
  holderOf({ spots }: Slot): Entry | undefined {
    let spot = (spots[OURS] ?? spots[THEIRS] ?? spots[BASE])!.parent;
    while (spot && !this.#slots.has(spot) && !this.#owners.has(spot)) spot = spot.parent;
    return this.slotAt(spot)?.entry ?? this.ownerOf(spot);
  }

  /** The row that `list` is an annex of. */
  ownerOf(list: Spot | undefined): Entry | undefined {
    return list && this.#owners.get(list);
  }

  /** What the list of a bare id is in a tree of rows. */
  branchAt({ spots }: Slot): Branch | undefined {
    return spots.map((spot) => spot && this.#branches.get(spot.parent!)).find(Boolean);
  }

  /** Whether `list` holds the children of a record, or their ids. */
  isChildList(list: Spot): boolean {
    return list.parent?.id !== undefined || !!this.#branches.get(list);
  }

  /** The three versions of what is at `spot`. Of something new, only its own is present. */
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

  /** The one spot that stands for all versions of a container: the base's, or else that of the first side seen. */
  homeOf(spot: Spot): Spot {
    if (spot.version === BASE) return spot;
    return cached(this.#firsts, spot, () => {
      const base = this.courses[spot.version - 1]!.counterpart(spot);
      if (base.isPresent || !spot.parent) return base;
      const siblings = cached(this.#newChildren, this.homeOf(spot.parent), () => new Map());
      const name = spot.isItem ? spot.parent.identities.of(spot.value) : spot.key;
      return cached(siblings, name, () => spot);
    });
  }

  #enter(spots: Sides<Spot | undefined>): Entry {
    const versions = eachSide(spots, (spot) => (spot?.isPresent ? spot : undefined));
    const known = versions.map((spot) => this.slotAt(spot)).find(Boolean);
    if (known) return known.entry;
    const entry = { versions, slots: [], annexes: [] };
    this.entries.push(entry);
    for (const spot of versions) if (spot) this.#place(entry, spot);
    return entry;
  }

  /** Gives `spot` the slot of `entry` in its container. */
  #place(entry: Entry, spot: Spot): void {
    if (this.#slots.has(spot)) return;
    const isThere = (other: Spot | undefined): boolean =>
      !!other &&
      this.homeOf(other.parent!) === this.homeOf(spot.parent!) &&
      (spot.isItem || is(other.key, spot.key));
    let slot = entry.slots.find(({ spots }) => !spots[spot.version] && spots.some(isThere));
    if (!slot) entry.slots.push((slot = { entry, spots: [undefined, undefined, undefined] }));
    slot.spots[spot.version] = spot;
    this.#slots.set(spot, slot);
    spot.parent!.addLineageTo(this.#aboveSlots);
  }

  /** Enters the records that the base lacks. One that both sides added, in whatever list, gets one entry. */
  #enterNew(records: readonly Spot[]): void {
    const [ours, theirs] = [OURS, THEIRS].map((side) =>
      records.filter(({ version }) => version === side),
    ) as [Spot[], Spot[]];
    const [byHome, byId] = [new Map<Spot, Spot[]>(), new Map<unknown, Spot[]>()];
    for (const mine of ours) {
      listAt(byHome, this.homeOf(mine)).push(mine);
      listAt(byId, mine.id).push(mine);
    }
    const partners = new Map<Spot, Spot>();
    for (const other of theirs) {
      const isSame = (mine: Spot): boolean =>
        !partners.has(mine) && areOneRecord(mine, other, (home) => this.versionsOf(home));
      const mine =
        byHome.get(this.homeOf(other))?.shift() ??
        byId.get(other.id)?.slice(0, MOST_CANDIDATES).find(isSame);
      if (!mine || partners.has(mine)) continue;
      partners.set(mine, other);
      this.#firsts.set(other, this.homeOf(mine));
    }
    for (const mine of ours) this.#enter([undefined, mine, partners.get(mine)]);
    for (const other of theirs) this.#enter([undefined, undefined, other]);
  }

  /** Enters each bare id that moved, or whose row came or went, with that row. */
  #enterIds(ids: BareIds): void {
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
        if (table && rowIn(table, id).isPresent) listAt(byTable, this.homeOf(table)).push(spot);
        else if (spot.reading.isStep && ids.mayMoveAlone(spot))
          listAt(byTable, undefined).push(spot);
      }
      for (const [table, own] of byTable) {
        const changed = table ? rows.filter((row) => this.homeOf(row.parent!) === table) : [];
        if (changed.length === 0 && !ids.hasMove(own)) continue;
        const entry = this.#enter(
          table ? this.#rowVersions(rowIn(table, id), changed) : [undefined, undefined, undefined],
        );
        if (table) entry.row = { id, table };
        for (const spot of own) {
          const versions = spot.version === BASE ? this.versionsOf(spot) : [spot];
          for (const one of versions)
            if (one.isPresent && same(one.value, spot.value)) this.#place(entry, one);
        }
      }
    }
  }

  /** Gives each row that a side lacks those of `lists` that stand under its id. Other rows' lists merge as usual. */
  #enterAnnexes(lists: readonly Spot[]): void {
    const rows = this.entries.filter(
      ({ row, versions }) => row && !(versions[OURS] && versions[THEIRS]),
    );
    const byId = new Map(rows.map((entry) => [entry.row!.id, entry]));
    for (const list of lists) {
      const entry = byId.get(String(list.key));
      if (!entry || this.#owners.has(list)) continue;
      const versions = eachSide(this.versionsOf(list.parent!), (home) => home.child(list.key));
      entry.annexes.push(versions);
      for (const version of versions) this.#owners.set(version, entry);
    }
  }

  #rowVersions(row: Spot, changed: readonly Spot[]): Sides<Spot | undefined> {
    if (row.isPresent && row.version === BASE) return this.versionsOf(row);
    const [ours, theirs] = [OURS, THEIRS].map((side) =>
      changed.find(({ version }) => version === side),
    );
    return [undefined, ours, theirs];
  }
}
