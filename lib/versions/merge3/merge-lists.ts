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

// Merges a list whose items can move. `mergeOrder` decides the order, and then each item's content is
// merged.
//
// Both work on numbered _units_. The base is cut into single items that a side touched, and the
// untouched stretches between them. Those are the units 0, 1, 2, …, and each new item gets a higher
// number. So a long List with few changes has few units.
//
// In a history, an item is _held_ if the step would add, remove or reorder it, but an untracked change
// has done so since. A held item stays as we have it.

/** A unit in one side's list. */
interface Occurrence {
  unit: number;
  /** The index in that list at which the unit starts. */
  readonly at: number;
}

const NEW = -1;

/** The merged items, or `undefined` if one side's items cannot be traced to the base. */
export function mergeLists(lists: Sides<Spot>, walk: Walk): Sequence | undefined {
  const [base, ours, theirs] = lists;
  const held = walk.written?.heldItems(lists) ?? new Set<Spot>();
  const [ourTrace, theirTrace] = [ours, theirs].map((side) =>
    traceWithoutReplacements(base, side, held, walk),
  );
  if (!ourTrace || !theirTrace) return undefined;

  const sides = eachSide(lists, ({ items }) => items);
  const cuts = cutsOf(sides, ourTrace, theirTrace);
  const count = cuts.length - 1;
  const occurrences = [occurrencesIn(ourTrace, cuts), occurrencesIn(theirTrace, cuts)] as const;
  const isCrossed = numberNewItems(sides, occurrences, cuts, base.identities, walk.settings);
  const sizeOf = (unit: number): number => (unit < count ? cuts[unit + 1]! - cuts[unit]! : 1);
  const [ourPlaces, theirPlaces] = occurrences.map(
    (side) => new Map(side.map(({ unit, at }) => [unit, at])),
  ) as [Map<number, number>, Map<number, number>];
  const spotIn = (list: Spot, at: number | undefined): Spot =>
    at === undefined ? list.gap() : list.child(at);

  // A pinned unit stays where we have it, whatever they did: it is held, or their removal of it was
  // refused. `mergeOrder` gets it under a new number, from `firstPinned` up, as if we had just inserted
  // it.
  const pinned = new Set(
    [...ourPlaces.keys()].filter((unit) => {
      const spot = unit < count ? base.reached(cuts[unit]) : undefined;
      const slot = walk.census.slotAt(spot);
      return held.has(spot!) || (!!slot && !slot.spots[THEIRS] && walk.places.isFilled(slot));
    }),
  );
  // A record that the step adds, and that we have only because an earlier undo or redo could not remove
  // it. It is hidden from our order, so that the step decides where it goes.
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
  // They reordered this item, but it is held, so their move is lost.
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
    // Most items are identical on all sides, and need no spots.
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
      // Their addition or removal of a held item is a conflict. A refused insertion has been reported
      // above.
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

/**
 * The trace of `side`, less the pairs that are really a removal and an addition. By position, `['a']`
 * to `['b']` looks like an edit. It is none if one of the two is a record or id that moved, or a held
 * value.
 */
function traceWithoutReplacements(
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

/**
 * Which of their insertions at `gap` are refused because we inserted there too. A record that moved
 * there never is.
 */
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

/** Whether an item that a side put into this list is new, and was not moved from another. */
function isNew(item: Spot, walk: Walk): boolean {
  return !walk.census.slotAt(item)?.entry.slots.some(({ spots }) => spots[BASE]);
}

/**
 * Merges one item. `isGuess` says that its versions were paired by resemblance, which is too weak to
 * combine two edits.
 */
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

/** The index at which each unit of the base starts, followed by the length of the base. */
function cutsOf([base, , theirs]: Sides<Sequence>, ourTrace: Trace, theirTrace: Trace): number[] {
  const length = lengthOf(base);
  const cuts = new Set([0, length]);
  for (const { from, removed } of [...ourTrace.hunks, ...theirTrace.hunks]) {
    for (const at of range(from, removed + 1)) cuts.add(at);
  }
  // An item that is `equal` may still have a change to merge, such as the order of its keys, so it gets
  // a unit too.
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
function occurrencesIn({ hunks, origins }: Trace, cuts: readonly number[]): Occurrence[] {
  const units = new Map<number | undefined, number>();
  cuts.forEach((start, unit) => units.set(start, unit));
  const occurrences: Occurrence[] = [];
  let [unit, shift] = [0, 0];
  const keepUpTo = (end: number): void => {
    for (; cuts[unit]! < end; unit++) occurrences.push({ unit, at: cuts[unit]! + shift });
  };
  for (const { from, removed, to, added } of hunks) {
    keepUpTo(from);
    for (const at of range(to, added))
      occurrences.push({ unit: units.get(origins.get(at)) ?? NEW, at });
    [unit, shift] = [unit + removed, shift + added - removed];
  }
  keepUpTo(cuts.at(-1)!);
  return occurrences;
}

/**
 * Numbers the new items. An item that both sides added gets the same unit on both, so that the result
 * has it once. Returns whether the sides wrote such an item over two different old items, which is a
 * conflict.
 */
function numberNewItems(
  sides: Sides<Sequence>,
  [ourUnits, theirUnits]: readonly [Occurrence[], Occurrence[]],
  cuts: readonly number[],
  identities: Identities,
  { joins, isStep }: MergeSettings,
): boolean {
  const [base, ours, theirs] = sides;
  const newcomers = (side: Sequence, occurrences: Occurrence[]): Map<number, Occurrence> => {
    const isNewcomer = ({ unit, at }: Occurrence): boolean => {
      if (unit === NEW) return true;
      const [old, item] = [itemAt(base, cuts[unit]!), itemAt(side, at)];
      return old !== item && identities.of(old) !== identities.of(item);
    };
    return byUniqueKey(occurrences.filter(isNewcomer), ({ at }) => identities.of(itemAt(side, at)));
  };
  const isDistinct = (list: Sequence): boolean => identities.countsIn(list).size === lengthOf(list);
  const others = newcomers(theirs, theirUnits);
  let [next, isCrossed] = [cuts.length - 1, false];
  for (const [identity, mine] of newcomers(ours, ourUnits)) {
    const other = others.get(identity);
    if (!other || (other.unit === mine.unit && mine.unit !== NEW)) continue;
    // Where values repeat, as in a row of counts, one value in two places is two items.
    const item = itemAt(ours, mine.at);
    if (identities.idOf(item) === undefined && !sides.every(isDistinct)) continue;
    // In a history, a blank line from each side makes two blank lines.
    if (joins === 'all' && isStep && item === '') continue;
    isCrossed ||= mine.unit !== NEW && other.unit !== NEW;
    mine.unit = other.unit = next++;
  }
  for (const one of [...ourUnits, ...theirUnits]) if (one.unit === NEW) one.unit = next++;
  return isCrossed;
}
