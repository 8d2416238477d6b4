import { equal } from '../../core/compare/equal.js';
import { indistinguishable } from '../../core/compare/indistinguishable.js';
import { byUniqueKey, type Identities } from '../../core/records/identities.js';
import { BASE, eachSide, type Spot, THEIRS, type Sides } from '../../core/records/spot.js';
import type { Trace } from '../../core/records/trace.js';
import {
  itemAt,
  itemIn,
  lengthOf,
  matchingRun,
  range,
  type Sequence,
} from '../../core/values/sequence.js';
import { ABSENT, isReference, same } from '../../core/values/values.js';
import { assembled, type Piece } from '../../core/values/list-pieces.js';
import { mergeOrder } from './merge-order.js';
import type { MergeSettings } from './merge-settings.js';
import type { Walk } from './walk.js';

// Order and content merge separately. Both work on *units*: the base is cut into the items that a
// side touched and the stretches between, and each new item is a further unit. So a long List with
// few changes is a short list of units.

/** A unit as one side has it. */
interface Row {
  unit: number;
  /** Its index in that side. */
  readonly at: number;
}

const NEW = -1;

/** The merged list of items, or `undefined` if a side's changes cannot be made out. */
export function mergeLists(lists: Sides<Spot>, walk: Walk): Sequence | undefined {
  const [base, ours, theirs] = lists;
  const held = walk.written?.heldItems(lists) ?? new Set<Spot>();
  const [ourTrace, theirTrace] = [ours, theirs].map((side) => traceApart(base, side, held, walk));
  if (!ourTrace || !theirTrace) return undefined;

  const sides = eachSide(lists, ({ items }) => items);
  const cuts = cutsOf(sides, ourTrace, theirTrace);
  const count = cuts.length - 1;
  const rows = [rowsOf(ourTrace, cuts), rowsOf(theirTrace, cuts)] as const;
  const isCrossed = numberNewItems(sides, rows, cuts, base.identities, walk.settings);
  const sizeOf = (unit: number): number => (unit < count ? cuts[unit + 1]! - cuts[unit]! : 1);
  const [ourPlaces, theirPlaces] = rows.map(
    (side) => new Map(side.map(({ unit, at }) => [unit, at])),
  ) as [Map<number, number>, Map<number, number>];
  const spotIn = (list: Spot, at: number | undefined): Spot =>
    at === undefined ? list.gap() : list.child(at);

  // An item that stays where we have it, whatever they did, is ordered as if we had just put it there.
  const pinned = new Set(
    [...ourPlaces.keys()].filter((unit) => {
      const spot = unit < count ? base.reached(cuts[unit]) : undefined;
      const slot = walk.census.slotAt(spot);
      return held.has(spot!) || (!!slot && !slot.spots[THEIRS] && walk.places.isFilled(slot));
    }),
  );
  // A record that a step puts in, and that we have only because another step could not take it out.
  const isStranded = (unit: number): boolean =>
    unit >= count &&
    theirPlaces.has(unit) &&
    !!walk.census.slotAt(ours.reached(ourPlaces.get(unit))) &&
    !!walk.written?.isStranded(ours.child(ourPlaces.get(unit)));
  const firstPinned = count + ourPlaces.size + theirPlaces.size;
  const ourEdits = editedIn(ours, base, ourTrace);
  const theirEdits = editedIn(theirs, base, theirTrace);
  const { order, agreed, clashes } = mergeOrder(
    count,
    [...ourPlaces.keys()]
      .filter((unit) => !isStranded(unit))
      .map((unit) => (pinned.has(unit) ? firstPinned + unit : unit)),
    [...theirPlaces.keys()].filter((unit) => !pinned.has(unit)),
    {
      sizeOf,
      isEdited: (unit, isOurs) => (isOurs ? ourEdits : theirEdits).has(cuts[unit]!),
      isStep: !!walk.settings.isStep,
    },
  );
  // Theirs moves this item, and it stays where it is because our side has written its place.
  const isUnmoved = (unit: number): boolean =>
    theirPlaces.has(unit) && held.has(base.reached(cuts[unit])!);
  if (!agreed || isCrossed || [...pinned].some(isUnmoved)) {
    const values = lists.map(({ value }) => value);
    walk.conflicts.report(base.path, values);
  }
  const refused = new Set(held);
  for (const clash of clashes) {
    const mine = clash.ours
      .filter((unit) => unit < firstPinned)
      .map((unit) => ours.child(ourPlaces.get(unit)));
    const others = clash.theirs.map((unit) => theirs.child(theirPlaces.get(unit)));
    for (const spot of refusedInsertions(base.gap(cuts[clash.place]), mine, others, walk))
      refused.add(spot);
  }

  const pieces: Piece[] = [];
  let place = 0;
  for (const number of order) {
    if (pinned.has(number)) continue;
    const unit = number < firstPinned ? number : number - firstPinned;
    const old = unit < count ? cuts[unit] : undefined;
    const [at, other] = [ourPlaces.get(unit), theirPlaces.get(unit)];
    const mine = itemIn(ours.items, at);
    let item = mine;
    // Most items are the very same on all sides, and need no spots.
    const isShared =
      old !== undefined && mine === itemAt(base.items, old) && mine === itemIn(theirs.items, other);
    if (sizeOf(unit) === 1 && !isShared) {
      const spots = [
        old === undefined ? base.gap(place) : base.child(old),
        spotIn(ours, at),
        spotIn(theirs, other),
      ] as const;
      const isGuess = ourTrace.doubtful.has(old!) || theirTrace.doubtful.has(old!);
      const isHeld =
        other === undefined
          ? refused.has(spots[BASE])
          : at === undefined && refused.has(spots[THEIRS]);
      // If an item is held and just one side has it, theirs could not add it or remove it.
      if (!isHeld) item = mergeItem(spots, isGuess, walk);
      else if (spots.some((spot) => held.has(spot)) && (at ?? other) !== undefined)
        walk.conflicts.reportAt(spots);
    }
    if (unit < count) place = cuts[unit + 1]!;
    if (item === ABSENT) continue;
    pieces.push(Object.is(item, mine) ? { at: at!, length: sizeOf(unit) } : { item, length: 1 });
  }
  return assembled(ours.items, pieces);
}

/** The trace of `side`, in which no item is an edit of a record or an id that came or went in its place. */
function traceApart(
  base: Spot,
  side: Spot,
  held: ReadonlySet<Spot>,
  walk: Walk,
): Trace | undefined {
  const traced = side.traceFrom(base);
  if (!traced || (held.size === 0 && ![base, side].some((list) => walk.census.holdsSlots(list))))
    return traced;
  const isEdit = ([now, old]: [number, number]): boolean => {
    const [was, is] = [base.reached(old), side.reached(now)];
    const isHeld = (held.has(was!) || held.has(is!)) && !isReference(itemAt(base.items, old));
    if (isHeld) return same(itemAt(base.items, old), itemAt(side.items, now));
    return walk.census.slotAt(was) === walk.census.slotAt(is);
  };
  return { ...traced, origins: new Map([...traced.origins].filter(isEdit)) };
}

/** The indices in the base of the items that `side` has edited. */
function editedIn(side: Spot, base: Spot, { origins }: Trace): Set<number> {
  const edited = new Set<number>();
  for (const [now, old] of origins)
    if (!equal(itemAt(base.items, old), itemAt(side.items, now))) edited.add(old);
  return edited;
}

/** Of their items that came to the same `gap` as ours, those that conflict. A record that moved there never does. */
function refusedInsertions(gap: Spot, ours: Spot[], theirs: Spot[], walk: Walk): Spot[] {
  const [mine, others] = [ours, theirs].map((spots) =>
    spots.filter((spot) => isNew(spot, walk)),
  ) as [Spot[], Spot[]];
  const { joins } = walk.settings;
  const areRecords = others.every((spot) => spot.id !== undefined || walk.census.slotAt(spot));
  if (joins === 'all' || (joins === 'records' && areRecords) || mine.length * others.length === 0)
    return [];
  const values = [mine, others].map((spots) => spots.map(({ value }) => value));
  if (!equal(values[0], values[1])) walk.conflicts.report(gap.path, [ABSENT, ...values], others);
  return others;
}

function isNew(item: Spot, walk: Walk): boolean {
  return !walk.census.slotAt(item)?.entry.slots.some(({ spots }) => spots[BASE]);
}

function mergeItem(spots: Sides<Spot>, isGuess: boolean, walk: Walk): unknown {
  const [base, ours, theirs] = spots;
  const isAddedTwice = !base.isPresent && ours.isPresent && theirs.isPresent && isNew(ours, walk);
  if (isAddedTwice && !walk.mergesAdditions && !equal(ours.value, theirs.value)) {
    walk.conflicts.report(base.path, [ABSENT, [ours.value], [theirs.value]], spots);
  } else if (isGuess && allDiffer(eachSide(spots, ({ value }) => value))) {
    walk.conflicts.reportAt(spots);
  } else {
    return walk.visit(spots);
  }
  return walk.census.slotAt(ours) ? walk.visit(spots) : walk.keep(ours);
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
  { joins, isStep }: MergeSettings,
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
    if (joins === 'all' && isStep && item === '') continue;
    isCrossed ||= mine.unit !== NEW && other.unit !== NEW;
    mine.unit = other.unit = next++;
  }
  for (const row of [...ourRows, ...theirRows]) if (row.unit === NEW) row.unit = next++;
  return isCrossed;
}
