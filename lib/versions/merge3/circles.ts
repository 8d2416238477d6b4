import type { Entry, Slot } from '../../core/records/census.js';
import { OURS, THEIRS } from '../../core/records/spot.js';
import { holdersOfRows, keysFromRow } from '../../core/records/tables.js';
import type { Places } from './places.js';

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
    const holderOfRow = holdersOfRows(
      [...homes].map(([entry, home]) => [entry, home?.keys?.slice(1)]),
    );
    const above = ({ slot, keys }: Home): Home | undefined =>
      homes.get(
        (keys ? holderOfRow(slot.entry.row!.table, keys[0]) : places.census.holderOf(slot))!,
      );

    const done = new Set<Home>();
    for (const start of all) {
      const chain: Home[] = [];
      let home: Home | undefined = start;
      for (; home && !done.has(home); home = above(home)) {
        done.add(home);
        chain.push(home);
      }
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
