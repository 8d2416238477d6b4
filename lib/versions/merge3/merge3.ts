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
  /** The result, with the changes of both sides. Where they conflict, it has ours. */
  readonly value: T;
  readonly conflicts: Conflict[];
}

/** The settings of {@link merge3}. */
export interface Merge3Options {
  /**
   * The field that holds a record's id, in lists at every depth. An item that lacks this field still
   * goes by `id`. An id of `null` or `undefined` counts as none.
   */
  readonly id?: string | undefined;
  /**
   * How the values at some paths merge: as one `whole` value, index by index (`positions`), as `items`
   * that can move even if they are numbers, as `text` by its characters, or as records with another
   * `id`.
   *
   * A pattern is keys joined by dots, where `*` is any key or item, `**` any number of them, and `''`
   * the whole state. In a scope, config or leveled map it goes by the visible keys. `whole` fits any
   * value, `text` only strings, and the others only lists. Among the patterns that match and fit, the
   * one with the most literal keys wins, then the one with the fewest `**`, then the one with the most
   * `*`, and then the one whose literal keys come first.
   *
   * Under `text`, each side's edit is taken to be the fewest characters inserted and removed. Letters
   * that stay only by chance do not count, so "red" to "green" is one replacement. An edit that could
   * be in several positions is taken to begin and end with a line, a sentence or a word. A surrogate
   * pair, a letter with its accents, a flag, and an emoji with its skin tone or joined emoji are never
   * split. One insertion or deletion costs a scan of the text, and any other change O(n log n).
   * Hundreds of edits with no 12 unchanged characters between them count as one replacement.
   */
  readonly rules?:
    | Readonly<Record<string, 'whole' | 'positions' | 'items' | 'text' | { readonly id: string }>>
    | undefined;
  /**
   * What happens when both sides insert at one place. With `both`, our items come first and then
   * theirs, and two objects added under one key merge as if an empty one had been there. The default is
   * `conflict`.
   */
  readonly additions?: 'both' | 'conflict' | undefined;
}

/**
 * Merges two versions that were both edited from `base`. Where they conflict, ours is kept and all
 * three sides are reported. A record is recognised by its `id` wherever it is, so one side may edit a
 * record that the other moves to another list.
 *
 * The order of keys merges too. A key that one side added to an object, or to a native Map or Set,
 * lands beside the neighbours that it had there. If both sides move a key, our move wins without a
 * conflict.
 *
 * Changes that would together break a structure, such as a child added under a removed parent, conflict
 * as well. The merge puts our side back at the broken places and checks again. If 256 such rounds do
 * not make the structure valid, it keeps ours for all of it.
 *
 * Costs what the two sides changed, plus the length of each plain or native container that either
 * changed. These cost more:
 *
 * - A List costs its length if items shift inside it, or if an item without an id moves or is added by
 *   both sides. Many moves among n items cost O(n log n).
 * - A record that was added or removed costs all that it holds, since another may have moved in or out.
 * - If one side both edits a record and moves it to another list, or both sides add one id, the two
 *   lists are read once, to see whether they share their ids.
 * - If both sides move rows of a normalised tree, the rows beneath those are read, to rule out a cycle.
 *
 * @throws `INVALID_ARGUMENT` for a malformed rule, naming its pattern; `CYCLE` or `TOO_DEEP` for data
 * that cannot be walked.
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

/** {@link merge3} with the internal settings, some of which only a history uses. */
export function mergeBy<T>(settings: MergeSettings, sides: Sides<T>): Merged<T> {
  const [base, ours, theirs] = sides;
  // Equal sides still need a merge if the state is a history's text. I delete a "b" and they type one,
  // so the present equals the state before my step. My undo has to restore my "b" beside theirs.
  if ((same(ours, theirs) && !settings.mergeText) || same(base, theirs))
    return { value: ours, conflicts: [] };
  if (same(base, ours) && !settings.written) return { value: theirs, conflicts: [] };
  const reading = new Reading(settings);
  const roots = eachSide(sides, (side, version) => Spot.root(side, reading, version));
  return locatingCycles(sides, () => {
    const written = settings.written?.(roots);
    const places = placesOf(roots, written);
    // A build may find that a record's new container is gone. It then refuses that move, and we build
    // again.
    for (;;) {
      breakCircles(places);
      const { decisions } = places;
      const build = new Build(settings, places, written);
      const value = build.result(roots) as T;
      if (places.decisions > decisions) continue;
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
  if ((our.hitDepthLimit || their.hitDepthLimit) && our !== unexplored && census.entries.length > 0)
    throw tooDeep();
  const places = new Places(census, written);
  for (const pair of their.pairs) {
    if (written?.has(pair[0])) for (const spot of pair) places.requireVisit(spot);
  }
  return places;
}

/**
 * Whether theirs added, removed and moved nothing, and ours still has everything that they edited in
 * the same place. Our other changes then need not be walked, so most undos cost only the size of their
 * own step.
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
