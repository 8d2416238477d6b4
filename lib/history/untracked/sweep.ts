import { sortedById } from '../../core/compare/key-order.js';
import { lastingName, spellingsIn } from '../../core/records/names.js';
import { States } from '../timeline/states.js';
import type { Sweep, Timeline } from '../timeline/timeline.js';
import { collectSpellings } from './spellings.js';
import { withEditsAt } from './step-texts.js';
import { lastWriteAt, withoutPlaces } from './writes.js';

// Records that come and go would fill the record of writes for ever. But a merge asks only about places in the
// states that it merges. So a write can go, and no result changes, if its place names an id or a key that no
// kept state has.
//
// Finding those writes means reading every state, so a *sweep* does it in slices, one with each untracked
// change. It holds on to the version that it began with, and remembers its slices, so all versions that share it see
// the same ones. It is not saved: a history that is loaded waits for the next sweep.

/** Under a limit, a sweep may begin after so many untracked changes, and one more for each step. */
const LEAST_PERIOD = 256;
/** How many values or places a slice reads, which takes about a millisecond. */
const SLICE = 1024;
/** A sweep begins only if there is a write for every so many values that the last one read. */
const WORK_PER_WRITE = 16;

/** For every so many new places that a change notes, a sweep reads one more slice. So it keeps up with large changes. */
const PLACES_PER_SLICE = 128;

/** `timeline`, after an untracked change that noted so many new places, without the needless writes that are found next. */
export function continueSweep<S>(timeline: Timeline<S>, noted: number): Timeline<S> {
  const sweep = nextSlice(timeline);
  if (!sweep) return timeline;
  const old = timeline.untracked!;
  const places = sweep.places.filter((place) => lastWriteAt(old.writes, place) <= sweep.count);
  const untracked = { ...old, writes: withoutPlaces(old.writes, places), sweep };
  const steps = withEditsAt(timeline, timeline.id, (edits) =>
    edits.size > 0 ? edits.deleteAll(places.map(lastingName)) : edits,
  );
  const next = { ...timeline, steps, untracked };
  return sweep.next && noted >= PLACES_PER_SLICE
    ? continueSweep(next, noted - PLACES_PER_SLICE)
    : next;
}

/** The sweep of `timeline` after one more slice. It begins a new one if that is due. */
function nextSlice(timeline: Timeline<unknown>): Sweep | undefined {
  const { limit, untracked } = timeline;
  const { count, writes, sweep } = untracked!;
  if (sweep?.next) return sweep.next();
  const isDue = limit !== null && count % (LEAST_PERIOD + limit) === 0;
  const isWorthIt = writes.size * WORK_PER_WRITE >= (sweep?.work ?? 0);
  return isDue && isWorthIt ? sliceOf(needlessPlaces(timeline), count, 0) : undefined;
}

/** A task that yields a place for each needless write, and between those the amount of work that it did. */
type Search = Generator<string | number, void>;

function sliceOf(search: Search, count: number, done: number): Sweep {
  const places: string[] = [];
  let work = done;
  while (work < done + SLICE) {
    const { value } = search.next();
    if (value === undefined) return { count, places, work };
    if (typeof value === 'string') places.push(value);
    else work += value;
  }
  let next: Sweep | undefined;
  return { count, places, work, next: () => (next ??= sliceOf(search, count, work)) };
}

function* needlessPlaces(timeline: Timeline<unknown>): Search {
  const spellings = new Set<string>();
  yield* collectSpellings(keptStates(timeline), timeline, spellings);
  for (const place of timeline.untracked!.writes.keys()) {
    if (!spellingsIn(place).every((spelling) => spellings.has(spelling))) yield place;
    yield 1;
  }
}

/** Every state that a move can come to merge. The newest is first, since a compact history is read from there. */
function* keptStates<S>(timeline: Timeline<S>): Generator<S> {
  const states = new States(timeline);
  yield timeline.present;
  yield* timeline.untracked!.roots.values();
  for (const [id, { rebased }] of sortedById([...timeline.steps]).reverse()) {
    const { state, before } = states.editOf(id, rebased);
    yield* [state, before];
  }
}
