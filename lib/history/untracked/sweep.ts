import { sortedById } from '../../core/compare/key-order.js';
import { unsharedItems } from '../../core/records/child-pairs.js';
import { LONGEST_NAME, spellingsIn } from '../../core/records/names.js';
import { Reading } from '../../core/records/reading.js';
import { PARTS, type HasParts } from '../../core/structure/protocol.js';
import { adapterOf, areOfOneKind, containerOf } from '../../core/values/containers.js';
import { changesBetween, listedKeys, valueAt, type Keyed } from '../../core/values/keyed.js';
import { itemAt, lengthOf, type Sequence } from '../../core/values/sequence.js';
import { ABSENT, isReference } from '../../core/values/values.js';
import { States } from '../timeline/states.js';
import type { Sweep, Timeline } from '../timeline/timeline.js';

// Records that come and go would fill the record of writes for ever. But a merge asks only about places in the
// states that it merges. So a write can go, and no result changes, if its place names an id or a key that no
// kept state has.
//
// Finding those writes means reading every state, so a *sweep* does it in slices, one with each untracked
// change. It reads the version that it began with and remembers its slices, so all versions that share it see
// the same ones. It is not saved: a history that is loaded waits for the next sweep.

/** Under a limit, a sweep may begin after so many untracked changes, and one more for each step. */
const LEAST_PERIOD = 256;
/** How many values or places a slice reads, which takes about a millisecond. */
const SLICE = 1024;
/** A sweep begins only if there is a write for every so many values that the last one read. */
const WORK_PER_WRITE = 16;

/** The sweep of `timeline` after one more slice. It begins a new one if that is due. */
export function advanced(timeline: Timeline<unknown>): Sweep | undefined {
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
  const reading = new Reading(timeline);
  const lists = [undefined, ...Object.values(timeline.rules ?? {})];
  const identities = new Set(lists.map((rule) => reading.identities(rule)));
  const seen = new WeakSet<object>();

  // The pairs wait on a stack, so that neither depth nor a cycle can harm.
  const waiting: Iterator<Change>[] = [];
  let last: unknown = ABSENT;
  for (const state of keptStates(timeline)) {
    waiting.push([['', last, state] as const].values());
    last = state;
    for (let changes; (changes = waiting.at(-1)); yield 1) {
      const { done, value: change } = changes.next();
      if (done) {
        waiting.pop();
        continue;
      }
      const [key, before, after] = change;
      // The id of an instance of a class is not among the children of any container.
      const ids = [...identities].map((known) => isReference(after) && known.rawIdOf(after));
      const value = typeof after === 'string' && after.length > LONGEST_NAME ? '' : after;
      for (const name of [key, value, ...ids]) if (!isReference(name)) spellings.add(String(name));
      if (!isReference(after) || seen.has(after)) continue;
      seen.add(after);
      waiting.push(changesIn(before, after));
      // Comparing two arrays takes a pass over them, however little differs.
      if (Array.isArray(after)) yield after.length / 64;
    }
  }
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

type Change = readonly [key: unknown, before: unknown, after: unknown];

/** The children of `after` that `before` does not share, each beside any child of `before` that may be like it. */
function* changesIn(before: unknown, after: unknown): Generator<Change> {
  const isAlike = areOfOneKind(before, after);
  if (containerOf(after) === 'structure') {
    return yield [
      '',
      isAlike ? (before as HasParts)[PARTS]() : ABSENT,
      (after as HasParts)[PARTS](),
    ];
  }
  const adapter = adapterOf(after);
  if (!adapter) return;
  const [was, is] = [isAlike && adapter.view(before), adapter.view(after)];
  if (adapter.sort !== 'sequence') {
    if (was) return yield* changesBetween(was as Keyed, is as Keyed);
    for (const key of listedKeys(is as Keyed)) yield [key, ABSENT, valueAt(is as Keyed, key)];
  } else if (was) {
    const [olds, news] = unsharedItems(was as Sequence, is as Sequence);
    for (const [n, at] of news.entries())
      yield ['', itemAt(was as Sequence, olds[n] ?? 0), itemAt(is as Sequence, at)];
  } else {
    for (let at = 0; at < lengthOf(is as Sequence); at++)
      yield ['', ABSENT, itemAt(is as Sequence, at)];
  }
}
