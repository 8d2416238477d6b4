import { equal } from '../../core/compare/equal.js';
import { indistinguishable } from '../../core/compare/indistinguishable.js';
import {
  itemAt,
  itemIn,
  lengthOf,
  matchingRun,
  range,
  type Sequence,
} from '../../core/values/sequence.js';
import { ABSENT } from '../../core/values/values.js';
import { byUniqueKey, Identities } from './identities.js';
import { assembled, type Piece } from './list-pieces.js';
import { mergeOrder } from './merge-order.js';
import type { Sides } from './sides.js';
import { trace, type Trace } from './trace-items.js';

// Order and content merge separately. Both work on *units*: the base is cut into the items that a
// side touched and the stretches between, and each new item is a further unit. So a long List with
// few changes is a short list of units.

/** How the lists of one merge are treated. */
export interface ListRules {
  /** The field that items are known by. */
  readonly id: string;
  /** Which of their new items go before ours at one place, and do not conflict: `records` have ids. */
  readonly joins: 'none' | 'records' | 'all';
}

/** What merging a list needs from the merge as a whole. Indices are those of the base. */
export interface ItemMerger extends ListRules {
  /** The merged item, or `ABSENT`. */
  merge(index: number, sides: Sides): unknown;
  /** Reports a conflict at an index, or over the order, and gives our side. */
  conflict(index: number | undefined, sides: Sides): unknown;
}

/** A unit as one side has it. */
interface Row {
  unit: number;
  /** Its index in that side. */
  readonly at: number;
}

const NEW = -1;

/** The merged list, or `undefined` if a side's changes cannot be made out. */
export function mergeLists(sides: Sides<Sequence>, merger: ItemMerger): Sequence | undefined {
  const [base, ours, theirs] = sides;
  const identities = new Identities(merger.id);
  const ourTrace = trace(base, ours, identities);
  const theirTrace = ourTrace && trace(base, theirs, identities);
  if (!ourTrace || !theirTrace) return undefined;

  const cuts = cutsOf(sides, ourTrace, theirTrace);
  const count = cuts.length - 1;
  const rows = [rowsOf(ourTrace, cuts), rowsOf(theirTrace, cuts)] as const;
  const isCrossed = numberNewItems(sides, rows, cuts, identities, merger);
  const sizeOf = (unit: number): number => (unit < count ? cuts[unit + 1]! - cuts[unit]! : 1);
  const [ourPlaces, theirPlaces] = rows.map(
    (side) => new Map(side.map(({ unit, at }) => [unit, at])),
  ) as [Map<number, number>, Map<number, number>];
  const ourItem = (unit: number): unknown => itemIn(ours, ourPlaces.get(unit));
  const theirItem = (unit: number): unknown => itemIn(theirs, theirPlaces.get(unit));

  const { order, agreed, clashes } = mergeOrder(
    count,
    [...ourPlaces.keys()],
    [...theirPlaces.keys()],
    { weightOf: sizeOf, theirsFirst: merger.joins !== 'none' },
  );
  if (!agreed || isCrossed) merger.conflict(undefined, sides);
  for (const { place, ...units } of merger.joins === 'all' ? [] : clashes) {
    const [mine, others] = [units.ours.map(ourItem), units.theirs.map(theirItem)];
    if (merger.joins === 'records' && others.every((item) => identities.idOf(item) !== undefined))
      continue;
    if (!equal(mine, others)) merger.conflict(cuts[place], [ABSENT, mine, others]);
    for (const unit of units.theirs) theirPlaces.delete(unit);
  }

  const pieces: Piece[] = [];
  let place = 0;
  for (const unit of order) {
    const [mine, other] = [ourItem(unit), theirItem(unit)];
    let item = mine;
    if (unit >= count) {
      if (mine === ABSENT) item = other;
      else if (other !== ABSENT && !equal(mine, other)) {
        merger.conflict(place, [ABSENT, [mine], [other]]);
      }
    } else if (sizeOf(unit) === 1) {
      const index = cuts[unit]!;
      const versions = [itemAt(base, index), mine, other] as const;
      const isDoubtful = ourTrace.doubtful.has(index) || theirTrace.doubtful.has(index);
      const step = isDoubtful && allDiffer(versions) ? 'conflict' : 'merge';
      item = merger[step](index, versions);
    }
    if (unit < count) place = cuts[unit + 1]!;
    if (item === ABSENT) continue;
    const isOurs = Object.is(item, mine);
    pieces.push(isOurs ? { at: ourPlaces.get(unit)!, length: sizeOf(unit) } : { item, length: 1 });
  }
  return assembled(ours, pieces);
}

function allDiffer([base, ours, theirs]: Sides): boolean {
  return !equal(base, ours) && !equal(base, theirs) && !equal(ours, theirs);
}

/** The index at which each unit of the base starts, and then its length. */
function cutsOf([base, , theirs]: Sides<Sequence>, ourTrace: Trace, theirTrace: Trace): number[] {
  const length = lengthOf(base);
  const cuts = new Set([0, length]);
  for (const { from, removed } of [...ourTrace.hunks, ...theirTrace.hunks]) {
    for (const at of range(from, removed + 1)) cuts.add(at);
  }
  // An item that is equal may yet have something to merge, such as the order of its keys.
  let [at, shift] = [0, 0];
  const end = { from: length, removed: 0, added: 0 };
  for (const { from, removed, added } of [...theirTrace.hunks, end]) {
    while ((at += matchingRun(base, at, theirs, at + shift, indistinguishable, from - at)) < from) {
      cuts.add(at).add(++at);
    }
    [at, shift] = [from + removed, shift + added - removed];
  }
  return [...cuts].sort((a, b) => a - b);
}

/** The units of one side, in its order. */
function rowsOf({ hunks, origins }: Trace, cuts: readonly number[]): Row[] {
  const units = new Map<number | undefined, number>();
  cuts.forEach((start, unit) => units.set(start, unit));
  const rows: Row[] = [];
  let [unit, shift] = [0, 0];
  const keepUpTo = (end: number): void => {
    for (; cuts[unit]! < end; unit++) rows.push({ unit, at: cuts[unit]! + shift });
  };
  for (const { from, removed, to, added } of hunks) {
    keepUpTo(from);
    for (const at of range(to, added)) rows.push({ unit: units.get(origins.get(at)) ?? NEW, at });
    [unit, shift] = [unit + removed, shift + added - removed];
  }
  keepUpTo(cuts.at(-1)!);
  return rows;
}

/**
 * Gives each new item a unit, and one that both sides brought in the same. Tells whether they put
 * such an item in the places of two different old ones.
 */
function numberNewItems(
  sides: Sides<Sequence>,
  [ourRows, theirRows]: readonly [Row[], Row[]],
  cuts: readonly number[],
  identities: Identities,
  { joins }: ListRules,
): boolean {
  const [base, ours, theirs] = sides;
  const newcomers = (side: Sequence, rows: Row[]): Map<number, Row> => {
    const isNewcomer = ({ unit, at }: Row): boolean => {
      if (unit === NEW) return true;
      const [old, item] = [itemAt(base, cuts[unit]!), itemAt(side, at)];
      return old !== item && identities.of(old) !== identities.of(item);
    };
    return byUniqueKey(rows.filter(isNewcomer), ({ at }) => identities.of(itemAt(side, at)));
  };
  const isDistinct = (list: Sequence): boolean => identities.countsIn(list).size === lengthOf(list);
  const others = newcomers(theirs, theirRows);
  let [next, isCrossed] = [cuts.length - 1, false];
  for (const [identity, mine] of newcomers(ours, ourRows)) {
    const other = others.get(identity);
    if (!other || (other.unit === mine.unit && mine.unit !== NEW)) continue;
    // Where values repeat, as in a row of counts, one value in two places is two items.
    const item = itemAt(ours, mine.at);
    if (identities.idOf(item) === undefined && !sides.every(isDistinct)) continue;
    if (joins === 'all' && item === '') continue;
    if (mine.unit !== NEW && other.unit !== NEW) {
      // So is one number in two places of a tuple, such as a point or the widths of columns.
      const isTuple = sides.every((side) => lengthOf(side) === lengthOf(base));
      if (isTuple && typeof item === 'number') continue;
      isCrossed = true;
    }
    mine.unit = other.unit = next++;
  }
  for (const row of [...ourRows, ...theirRows]) if (row.unit === NEW) row.unit = next++;
  return isCrossed;
}
