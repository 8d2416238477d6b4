import { sortedById } from '../../core/compare/key-order.js';
import { lastingName, spellingsIn } from '../../core/records/names.js';
import { States } from '../timeline/states.js';
import type { Sweep, Timeline } from '../timeline/timeline.js';
import { collectSpellings } from './spellings.js';
import { withEditsAt } from './step-texts.js';
import { lastWriteAt, withoutPlaces } from './writes.js';

// Without cleaning, records that come and go would make `writes` grow for ever. A merge asks only
// about places in the states that it merges. So if a place has an id or a key that no stored state
// has, its write can be dropped without changing any result.
//
// Finding those writes means reading every state. A *sweep* spreads that work out, one slice with
// each untracked change. It reads the version of the history that it began with, and caches each
// slice, so all the versions that share a sweep get the same results. It is not saved: a loaded
// history waits for the next sweep.

/** Under a limit, a sweep may begin once in every `LEAST_PERIOD + limit` untracked changes. */
const LEAST_PERIOD = 256;
/** How many values or places a slice reads, which takes about a millisecond. */
const SLICE = 1024;
/** A sweep begins only if there is at least one write for this many values that the last sweep read. */
const WORK_PER_WRITE = 16;

/** A change reads one more slice for each this many places that it adds, so that the sweep keeps up. */
const PLACES_PER_SLICE = 128;

/**
 * Advances the sweep after an untracked change that added `noted` places, and drops the writes that
 * it finds.
 */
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

/** Yields strings, which are the places of needless writes, and numbers, which are amounts of work done. */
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

/** Every state that a move could merge. Newest first, since a compact history is cheapest to read that way. */
function* keptStates<S>(timeline: Timeline<S>): Generator<S> {
  const states = new States(timeline);
  yield timeline.present;
  yield* timeline.untracked!.roots.values();
  for (const [id, { rebased }] of sortedById([...timeline.steps]).reverse()) {
    const { state, before } = states.editOf(id, rebased);
    yield* [state, before];
  }
}
