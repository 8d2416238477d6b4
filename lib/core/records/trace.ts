import {
  addedBy,
  byPosition,
  differingIndices,
  fewestEdits,
  MOST_EDITS,
  removedBy,
  wholeOf,
  type Hunk,
} from '../compare/align.js';
import { equal } from '../compare/equal.js';
import { heaviestRising } from '../compare/rising.js';
import { lastWhere } from '../values/arrays.js';
import { itemAt, lengthOf, matchingRun, range, type Sequence } from '../values/sequence.js';
import { cached } from '../values/cached.js';
import { byUniqueKey, type Identities } from './identities.js';
import { lookalikesOf, originsInPlace } from './likeness.js';

/** Where the items in a newer version of a list (the _side_) came from in the base. */
export interface Trace {
  /** The stretches that differ. Outside them the side is equal to the base. */
  readonly hunks: readonly Hunk[];
  /** From an index of the side, within a hunk, to the index in the base. New items are left out. */
  readonly origins: ReadonlyMap<number, number>;
  /** The indices in the base that were paired by resemblance alone, so that the pairing may be wrong. */
  readonly doubtful: ReadonlySet<number>;
}

/** Indices of items that have no partner yet, in the base and in the side. */
type Gap = readonly [olds: readonly number[], news: readonly number[]];

/**
 * Pairs the items of `side` with those of `base` in three passes: by identity, wherever they are; then
 * by position between the pairs found so far; and last by resemblance. It returns `undefined` if too
 * much has changed among items that cannot be told apart.
 */
export function trace(base: Sequence, side: Sequence, identities: Identities): Trace | undefined {
  if (areColumns(base, side, identities)) return traceByIndex(base, side);
  // Aligning first skips the unchanged items, and tells repeated items apart by their position.
  const hunks = fewestEdits(base, side, equal, editSearchLimit(base, identities)) ?? [
    wholeOf(base, side),
  ];
  const origins = new Map<number, number>();
  const taken = new Set<number>();
  const pair = (old: number, now: number): void => {
    origins.set(now, old);
    taken.add(old);
  };
  const unpaired = (within: readonly Hunk[]): Gap => [
    removedBy(within).filter((at) => !taken.has(at)),
    addedBy(within).filter((at) => !origins.has(at)),
  ];

  function pairByIdentity([olds, news]: Gap): void {
    const known = byUniqueKey(olds, (at) => identities.of(itemAt(base, at)));
    for (const [identity, now] of byUniqueKey(news, (at) => identities.of(itemAt(side, at)))) {
      const old = known.get(identity);
      if (old === undefined) continue;
      const hasId = identities.idOf(itemAt(side, now)) !== undefined;
      if (hasId || identities.countsIn(base).get(identity) === 1) pair(old, now);
    }
  }

  function pairByPlace([olds, news]: Gap): boolean {
    const [before, after] = [itemsAt(base, olds), itemsAt(side, news)];
    const inner = certainHunks(before, after, identities);
    if (!inner) return false;
    let [old, now] = [0, 0];
    for (const { from, removed, to, added } of inner) {
      while (old < from) pair(olds[old++]!, news[now++]!);
      [old, now] = [from + removed, to + added];
      originsInPlace(before.slice(from, old), after.slice(to, now), identities).forEach(
        (origin, at) => origin !== undefined && pair(olds[from + origin]!, news[to + at]!),
      );
    }
    while (old < olds.length) pair(olds[old++]!, news[now++]!);
    return true;
  }

  const doubtful = new Set<number>();
  const changed = unpaired(hunks);
  pairByIdentity(changed);
  // If all the old items or all the new ones are paired, as after records were reordered, nothing is
  // left to guess.
  if (changed.some(({ length }) => length === origins.size)) return { hunks, origins, doubtful };
  for (const hunk of hunks.flatMap((outer) => splitAtPairs(outer, origins))) {
    if (!pairByPlace(unpaired([hunk]))) return undefined;
  }
  const [gone, added] = unpaired(hunks);
  lookalikesOf(itemsAt(side, added), base, new Set(gone), identities).forEach((old, at) => {
    if (old === undefined) return;
    pair(old, added[at]!);
    doubtful.add(old);
  });
  return { hunks, origins, doubtful };
}

/**
 * Whether two lists of lists are fixed columns between which records moved, as in `[[a], []]` to
 * `[[], [a]]`. Columns are paired by index. They are rows that were reordered instead if an inner list
 * of several records is now at another index, and none of the changed inner lists is empty.
 */
export function areColumns(base: Sequence, side: Sequence, identities: Identities): boolean {
  const isColumn = (item: unknown): item is Sequence => identities.isRecordList(item);
  if (lengthOf(base) !== lengthOf(side) || !isColumn(itemAt(base, 0))) return false;
  const indices = differingIndices(base, side);
  const [olds, news] = [itemsAt(base, indices), itemsAt(side, indices)];
  if (!olds.every(isColumn) || !news.every(isColumn)) return false;
  if ([...olds, ...news].some((column) => lengthOf(column) === 0)) return true;
  const rows = new Set(olds.filter((row) => lengthOf(row) > 1).map((row) => identities.of(row)));
  return !news.some((row) => rows.has(identities.of(row)));
}

/** The trace in which each item came from the one at its own index. */
export function traceByIndex(base: Sequence, side: Sequence): Trace {
  const shorter = Math.min(lengthOf(base), lengthOf(side));
  const hunks: Hunk[] = [];
  const origins = new Map<number, number>();
  for (let at = 0; (at += matchingRun(base, at, side, at, Object.is)) < shorter; at++) {
    hunks.push({ from: at, removed: 1, to: at, added: 1 });
    origins.set(at, at);
  }
  const [removed, added] = [lengthOf(base) - shorter, lengthOf(side) - shorter];
  hunks.push({ from: shorter, removed, to: shorter, added });
  return { hunks, origins, doubtful: new Set() };
}

/** The index in the base of the side's item `index`, unless it is new. */
export function originIn({ hunks, origins }: Trace, index: number): number | undefined {
  const hunk = lastWhere(hunks, ({ to }) => to <= index);
  if (!hunk) return index;
  const beyond = index - hunk.to - hunk.added;
  return beyond < 0 ? origins.get(index) : hunk.from + hunk.removed + beyond;
}

const destinations = /* @__PURE__ */ new WeakMap<object, Map<number, number>>();

/** The index in the side of the base's item `index`, unless it is gone. */
export function destinationIn({ hunks, origins }: Trace, index: number): number | undefined {
  const hunk = lastWhere(hunks, ({ from }) => from <= index);
  if (!hunk) return index;
  const beyond = index - hunk.from - hunk.removed;
  if (beyond >= 0) return hunk.to + hunk.added + beyond;
  const reverse = (): Map<number, number> => new Map([...origins].map(([now, old]) => [old, now]));
  return cached(destinations, origins, reverse).get(index);
}

/**
 * The most edits that aligning `base` should search for, or `undefined` for the default. The search is
 * quadratic in the edits, so for records it soon costs more than looking each one up by its id.
 */
export function editSearchLimit(base: Sequence, identities: Identities): number | undefined {
  const hasIds = identities.startsWithRecord(base);
  return hasIds ? Math.min(MOST_EDITS, 16 + Math.sqrt(lengthOf(base))) : undefined;
}

/**
 * Splits `hunk` at the pairs that kept their order, and returns the parts that have both old and new
 * items.
 */
function splitAtPairs(hunk: Hunk, origins: ReadonlyMap<number, number>): Hunk[] {
  const places = new Map<number, number>();
  for (const now of range(hunk.to, hunk.added)) {
    const offset = (origins.get(now) ?? -1) - hunk.from;
    if (offset >= 0 && offset < hunk.removed) places.set(offset, now);
  }
  const inOrder = heaviestRising([...places.keys()]);
  places.set(hunk.removed, hunk.to + hunk.added);
  const parts: Hunk[] = [];
  let { from, to } = hunk;
  for (const offset of [...inOrder, hunk.removed]) {
    const [old, now] = [hunk.from + offset, places.get(offset)!];
    if (old > from && now > to) parts.push({ from, removed: old - from, to, added: now - to });
    [from, to] = [old + 1, now + 1];
  }
  return parts;
}

/** Where two stretches of items differ, or `undefined` if there are too many edits to tell. */
function certainHunks(a: unknown[], b: unknown[], identities: Identities): Hunk[] | undefined {
  const known = new Set(a.map((item) => identities.of(item)));
  if (!b.some((item) => known.has(identities.of(item)))) return [wholeOf(a, b)];
  const fewest = fewestEdits(a, b, equal);
  if (fewest) return fewest;
  const hunks = byPosition(a, b, equal);
  return a.length === b.length || hunks.length === 1 ? hunks : undefined;
}

function itemsAt(items: Sequence, indices: readonly number[]): unknown[] {
  return indices.map((at) => itemAt(items, at));
}
