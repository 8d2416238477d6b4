import type { Entry, Slot } from '../../core/records/census.js';
import { OURS, THEIRS } from '../../core/records/spot.js';
import { holdersOfRows, type Branch } from '../../core/records/tables.js';
import type { Places } from './places.js';

// If one side puts a inside b and the other puts b inside a, accepting both would cut them off from the
// root.

/**
 * The slot that a record ends up in. It has a `branch` if it is a child id in a tree that is stored as
 * a table.
 */
interface Home {
  readonly slot: Slot;
  readonly branch: Branch | undefined;
}

/** Refuses one of their moves in each circle of records that would hold each other. */
export function breakCircles(places: Places): void {
  const isOursAlone = ({ slot }: Home): boolean => !slot.spots[THEIRS];
  const isTheirsAlone = ({ slot }: Home): boolean => !slot.spots[OURS];
  // A refusal puts a record back, which may close another circle.
  for (let known = -1; known < places.decisions;) {
    known = places.decisions;
    const homes = homesOf(places);
    const all = [...homes.values()].filter((home) => home !== undefined);
    if (!all.some(isOursAlone) || !all.some(isTheirsAlone)) return;
    const holderOfRow = holdersOfRows([...homes].map(([entry, home]) => [entry, home?.branch]));
    const above = ({ slot, branch }: Home): Home | undefined =>
      homes.get(
        (branch
          ? holderOfRow(slot.entry.row!.table, branch.parent)
          : places.census.holderOf(slot))!,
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
      // A circle that one side made by itself is left alone, since the merge did not cause it.
      const theirs = circle.some(isOursAlone) && circle.find(isTheirsAlone);
      if (theirs) places.refuse(theirs.slot.entry);
    }
  }
}

/** The home of each record. A row is left out unless its id entered or left the children of another row. */
function homesOf(places: Places): Map<Entry, Home | undefined> {
  const homes = new Map<Entry, Home | undefined>();
  for (const entry of places.census.entries) {
    const candidates = entry.slots
      .map((slot) => ({ slot, branch: places.census.branchAt(slot) }))
      .filter(({ branch }) => branch || !entry.row);
    const home = candidates.find(({ slot }) => places.isFilled(slot));
    if (candidates.length > 0) homes.set(entry, home);
  }
  return homes;
}
