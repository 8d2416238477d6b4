import { Map as ImmutableMap, type Set as ImmutableSet } from 'immutable';
import { equal } from '../../core/compare/equal.js';
import { BareIds } from '../../core/records/bare-ids.js';
import type { Course } from '../../core/records/course.js';
import { changedCells, changedValues, reorderedItems } from '../../core/records/list-changes.js';
import {
  isRecordName,
  itemName,
  keyName,
  MOVED,
  nameOf,
  namesIn,
  WHOLE,
} from '../../core/records/names.js';
import { signatureOf } from '../../core/records/same-record.js';
import type { Spot } from '../../core/records/spot.js';
import { withMember } from '../../core/values/keyed.js';
import type { Writes } from '../timeline/timeline.js';

// Comparing states does not reveal every untracked change. Say I tick a box, I clear it, and you
// tick it. The state is now what my first step made it, so undoing that step would clear your tick.
// To prevent that, each untracked change is recorded as a *write* at the place that it changed, and
// at each ancestor of that place. `core/records/names.ts` says how places are named.

/** An index of the writes: from the name of a record to the places of the lists in which it has a write. */
type Lists = ImmutableMap<string, ImmutableSet<string>>;

const listsByWrites = /* @__PURE__ */ new WeakMap<Writes, Lists>();

/** The index of `writes`. Edits keep it up to date, so it is built whole only for a history that was loaded. */
export function listsOf(writes: Writes): Lists {
  let lists = listsByWrites.get(writes);
  if (lists) return lists;
  lists = withPlaces(ImmutableMap(), writes.keys(), true);
  listsByWrites.set(writes, lists);
  return lists;
}

function withPlaces(lists: Lists, places: Iterable<string>, areIn: boolean): Lists {
  for (const place of places) {
    const name = place.includes(':') ? namesIn(place).at(-1)! : '';
    if (isRecordName(name)) lists = withMember(lists, name, place.slice(0, -name.length), areIn);
  }
  return lists;
}

/** The number of the last untracked change at `place`, or 0. */
export function lastWriteAt(writes: Writes, place: string): number {
  const write = writes.get(place, 0);
  return typeof write === 'number' ? write : write[0];
}

/** `writes` without these places. */
export function withoutPlaces(writes: Writes, places: readonly string[]): Writes {
  const rest = writes.deleteAll(places);
  listsByWrites.set(rest, withPlaces(listsOf(writes), places, false));
  return rest;
}

/** `writes`, plus the places that `course` changed, recorded as change number `count`. Costs what changed. */
export function withWritesOf(writes: Writes, count: number, course: Course): Writes {
  const draft = writes.asMutable();
  const places = new Map<Spot, string>();
  let lists = listsOf(writes);

  /** Records a write at `spot` and at its ancestors, and returns the place of `spot`. */
  function noteWrite(spot: Spot): string {
    let place = places.get(spot);
    if (place !== undefined) return place;
    const [above, name] = spot.parent ? [noteWrite(spot.parent), nameOf(spot)] : ['', ''];
    places.set(spot, (place = above + name));
    draft.set(place, count);
    if (isRecordName(name)) lists = withMember(lists, name, above, true);
    return place;
  }

  function noteValue({ parent, value }: Spot): void {
    const name = itemName(value, parent!);
    if (name)
      draft.set(noteWrite(parent!) + name, count).set(noteWrite(parent!) + name + WHOLE, count);
  }

  function noteList(before: Spot, after: Spot): void {
    for (const name of reorderedItems(before, after).keys())
      draft.set(noteWrite(after) + name + MOVED, count);
    changedValues(before, after).forEach(noteValue);
    for (const cell of (changedCells(before, after) ?? []).map((at) => after.child(at))) {
      // Items shift, so the value is kept too, to check later that the index still means this cell.
      if (keyName(cell.value)) draft.set(noteWrite(cell), [count, cell.value]);
    }
  }

  for (const [before, after] of course.pairs) {
    if (!before.isLike(after)) {
      const isNamed = before.isItem
        ? before.id !== undefined && before.id === after.id
        : !before.parent || keyName(after.key);
      if (isNamed && !equal(before.value, after.value)) draft.set(noteWrite(after) + WHOLE, count);
    } else if (after.isList && !after.isInConfig) {
      // Lists in a config are skipped: places contain item values and are saved, and an item may be
      // declared secret later.
      noteList(before, after);
    }
  }
  for (const record of [...course.looseSpots(), ...[...course.moves].flat()]) {
    // The names of its fields tell it from a record with the same id in another table, even after
    // both are gone.
    if (record.isItem && record.id !== undefined)
      draft.set(noteWrite(record) + WHOLE, [count, signatureOf(record)]);
  }
  for (const id of [...new BareIds([course]).linked().values()].flat())
    if (id.isItem) noteValue(id);
  const noted = draft.asImmutable();
  listsByWrites.set(noted, lists);
  return noted;
}
