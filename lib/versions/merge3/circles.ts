import type { Entry, Slot } from '../../core/records/census.js';
import { OURS, Spot, THEIRS } from '../../core/records/spot.js';
import { keysFromRow, listIn } from '../../core/records/tables.js';
import { Places } from './places.js';

// If one side puts a inside b, and the other b inside a, neither would be anywhere.

/** Where a record ends up. In a tree that is kept as a table, `keys` lead from the table to its list. */
interface Home {
  readonly slot: Slot;
  readonly keys?: readonly unknown[] | undefined;
}

/** Refuses one of their moves in each circle of records that would hold each other. */
export function breakCircles(places: Places): void {
  const isOursAlone = ({ slot }: Home): boolean => !slot.spots[THEIRS];
  const isTheirsAlone = ({ slot }: Home): boolean => !slot.spots[OURS];
  // A refusal puts a record back, which may close another circle.
  for (let known = -1; known < places.verdicts;) {
    known = places.verdicts;
    const homes = homesOf(places);
    const all = [...homes.values()].filter((home) => home !== undefined);
    if (!all.some(isOursAlone) || !all.some(isTheirsAlone)) return;
    const rows = holdersOfRows(homes);
    const above = ({ slot, keys }: Home): Home | undefined =>
      homes.get(
        (keys ? rows.get(slot.entry.row!.table)!.get(String(keys[0])) : places.holderOf(slot))!,
      );

    const done = new Set<Home>();
    for (const start of all) {
      const chain: Home[] = [];
      let home: Home | undefined = start;
      for (; home && !done.has(home); home = above(home)) done.add(chain[chain.push(home) - 1]!);
      const circle = home && chain.includes(home) ? chain.slice(chain.indexOf(home)) : [];
      // A circle that one side made by itself is that side's data.
      const theirs = circle.some(isOursAlone) && circle.find(isTheirsAlone);
      if (theirs) places.refuse(theirs.slot.entry);
    }
  }
}

/** The home of each record. A row has an entry here only if it came into or left a tree in its table. */
function homesOf(places: Places): Map<Entry, Home | undefined> {
  const homes = new Map<Entry, Home | undefined>();
  for (const entry of places.census.entries) {
    const { row, slots } = entry;
    const keysOf = ({ spots }: Slot): unknown[] | undefined => {
      const list = spots.find((spot) => spot && !entry.versions.includes(spot))?.parent;
      const table = list?.lineage().find((spot) => places.census.homeOf(spot) === row!.table);
      return table && keysFromRow(list!, table);
    };
    const candidates = slots
      .map((slot) => ({ slot, keys: row && keysOf(slot) }))
      .filter(({ keys }) => keys || !row);
    if (candidates.length > 0)
      homes.set(
        entry,
        candidates.find(({ slot }) => places.isFilled(slot)),
      );
  }
  return homes;
}

/**
 * By table and id, the nearest record of `homes` that is that row or holds it. No row names its
 * parent, so this lists the rows beneath each one that moved.
 */
function holdersOfRows(homes: ReadonlyMap<Entry, Home | undefined>): Map<Spot, Map<string, Entry>> {
  const tables = new Map<Spot, Map<string, Entry>>();
  for (const entry of homes.keys()) {
    const { table, id } = entry.row ?? {};
    if (table) tables.set(table, (tables.get(table) ?? new Map<string, Entry>()).set(id!, entry));
  }
  for (const [entry, home] of homes) {
    if (!home?.keys) continue;
    const { table, id } = entry.row!;
    const [holders, queue] = [tables.get(table)!, [id]];
    for (const parent of queue) {
      for (const child of Array.from(listIn(table, parent, home.keys.slice(1)), String)) {
        if (!holders.has(child) && queue.push(child)) holders.set(child, entry);
      }
    }
  }
  return tables;
}
