import { checkChoice, checkOptions, checkType } from '../../core/arguments.js';
import { locatingCycles } from '../../core/compare/hash.js';
import { tooDeep } from '../../core/depth.js';
import { Census } from '../../core/records/census.js';
import type { Pair } from '../../core/records/child-pairs.js';
import { Course } from '../../core/records/course.js';
import { DEFAULT_ID, isBareId } from '../../core/records/identities.js';
import { Reading } from '../../core/records/reading.js';
import { checkRules } from '../../core/records/rules.js';
import { eachSide, Spot, type Sides } from '../../core/records/spot.js';
import { itemAt } from '../../core/values/sequence.js';
import { same } from '../../core/values/values.js';
import { Build } from './build.js';
import { breakCircles } from './circles.js';
import type { Conflict } from './conflicts.js';
import type { MergeSettings, Written } from './merge-settings.js';
import { Places } from './places.js';

/** The outcome of {@link merge3}. */
export interface Merged<T> {
  /** Both sides' changes; at each conflict, ours. */
  readonly value: T;
  readonly conflicts: Conflict[];
}

/** The settings of {@link merge3}. */
export interface Merge3Options {
  /** The field by which the items of lists are known. An item without it goes by `id`. */
  readonly id?: string | undefined;
  /**
   * How the values at some paths merge: as one `whole` value, by their `positions`, as `items` that
   * can move even if they are numbers, as `text` by its characters, or as records known by another
   * `id`. In a pattern `*` is any key or item, `**` any number of them, and `''` the whole state. The most
   * specific that fits wins.
   */
  readonly rules?:
    | Readonly<Record<string, 'whole' | 'positions' | 'items' | 'text' | { readonly id: string }>>
    | undefined;
  /**
   * With `both`, what the two sides insert at one place is all kept, ours first, and two objects
   * added under one key are merged. The default is a `conflict`.
   */
  readonly additions?: 'both' | 'conflict' | undefined;
}

/**
 * Merges two versions that came from `base`. At a conflict ours stands and all three sides are
 * reported. A record is known by its `id` wherever it is, so one side may edit what the other takes to
 * another list, and the result has each record once. Changes that would together break a structure,
 * such as a child added under a removed parent, conflict too, so the value is always valid.
 *
 * Costs what the two sides changed, and the length of each plain or native container that either did.
 *
 * @throws `INVALID_ARGUMENT` for a malformed rule; `CYCLE` or `TOO_DEEP` for data that cannot be walked.
 * @example
 * merge3({ a: 0, b: 0 }, { a: 1, b: 1 }, { a: 2, b: 0 });
 * // => { value: { a: 1, b: 1 }, conflicts: [{ path: ['a'], base: 0, ours: 1, theirs: 2 }] }
 */
export function merge3<T>(base: T, ours: T, theirs: T, options: Merge3Options = {}): Merged<T> {
  const {
    id = DEFAULT_ID,
    rules,
    additions = 'conflict',
  } = checkOptions(options, ['id', 'rules', 'additions']);
  const settings: MergeSettings = {
    idField: checkType('id', id, 'string'),
    rules: rules === undefined ? null : checkRules(rules),
    joins: checkChoice('additions', additions, ['both', 'conflict']) === 'both' ? 'all' : 'none',
  };
  return mergeBy(settings, [base, ours, theirs]);
}

/** {@link merge3} with settings that are not open to users. */
export function mergeBy<T>(settings: MergeSettings, sides: Sides<T>): Merged<T> {
  const [base, ours, theirs] = sides;
  // Equal sides may still need a merge if the state is a text. I delete a "b" and they type one: undo gives two.
  if ((same(ours, theirs) && !settings.mergeText) || same(base, theirs))
    return { value: ours, conflicts: [] };
  if (same(base, ours) && !settings.written) return { value: theirs, conflicts: [] };
  const reading = new Reading(settings);
  const roots = eachSide(sides, (side, version) => Spot.root(side, reading, version));
  return locatingCycles(sides, () => {
    const written = settings.written?.(roots);
    const places = placesOf(roots, written);
    // Only building the result shows whether the container that a record is sent to is still there.
    for (;;) {
      breakCircles(places);
      const { verdicts } = places;
      const build = new Build(settings, places, written);
      const value = build.result(roots) as T;
      if (places.verdicts > verdicts) continue;
      build.conflicts.reportRecords(places.disputed);
      return { value, conflicts: build.conflicts.list };
    }
  });
}

function placesOf([base, ours, theirs]: Sides<Spot>, written: Written | undefined): Places {
  const their = Course.between(base, theirs);
  const unexplored = Course.unexplored(base, ours);
  const our = editsInPlace(their, unexplored) ? unexplored : Course.between(base, ours);
  const census = new Census([our, their]);
  if ((our.isCut || their.isCut) && our !== unexplored && census.entries.length > 0)
    throw tooDeep();
  const places = new Places(census, written);
  for (const pair of their.pairs) {
    if (written?.has(pair[0])) for (const spot of pair) places.attendTo(spot);
  }
  return places;
}

/**
 * Whether theirs only edited things, and ours still has each of those in its place. What else ours did
 * then needs no look, which makes most undos cost their own step and no more.
 */
function editsInPlace(their: Course, our: Course): boolean {
  const isInPlace = ([before]: Pair): boolean => {
    if (!before.adapter && before.id === undefined) return true;
    const mine = our.counterpart(before);
    return (
      mine.isLike(before) &&
      mine.id === before.id &&
      !(before.isList && isBareId(itemAt(before.items, 0)))
    );
  };
  const arrivals = their.moves.size + their.looseSpots().length + their.looseValues().length;
  return arrivals === 0 && their.pairs.every(isInPlace);
}
