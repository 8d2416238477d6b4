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

// States alone do not show every untracked change. I tick a box and clear it, and you tick it: the
// state is then as it was after my first step, and undoing that would clear your tick. So each such
// change is noted by its place, and by each place above that.

/** For the name of each record, the places of the lists in which something was written about it. */
type Lists = ImmutableMap<string, ImmutableSet<string>>;

const listsByWrites = /* @__PURE__ */ new WeakMap<Writes, Lists>();

/** The lists in which `writes` know each record. It is worked out once for a history that was loaded. */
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

/** `writes`, and the places that `course` changed as change number `count`. Costs what differs. */
export function withWritesOf(writes: Writes, count: number, course: Course): Writes {
  const draft = writes.asMutable();
  const places = new Map<Spot, string>();
  let lists = listsOf(writes);

  /** Notes that something was written at or beneath `spot`, and gives its place. */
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
      // A position says little without the value that was written there.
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
      // What is noted is saved, and an item of a config may yet be declared secret.
      noteList(before, after);
    }
  }
  for (const record of [...course.looseSpots(), ...[...course.moves].flat()]) {
    // Its fields tell it from a record of another table, once both are gone.
    if (record.isItem && record.id !== undefined)
      draft.set(noteWrite(record) + WHOLE, [count, signatureOf(record)]);
  }
  for (const id of [...new BareIds([course]).linked().values()].flat())
    if (id.isItem) noteValue(id);
  const noted = draft.asImmutable();
  listsByWrites.set(noted, lists);
  return noted;
}
