import { differingIndices } from '../compare/align.js';
import { hasFields } from '../values/containers.js';
import { listAt } from '../values/values.js';
import { areNumberTuples } from './child-pairs.js';
import { bareIdOf, type Course } from './course.js';
import { isBareId } from './identities.js';
import { BASE, type Spot } from './spot.js';

/** The strings and numbers that came into lists or left them, sorted by the id that each may be. */
export class BareIds {
  readonly #values = new Map<string, Spot[]>();
  readonly #rows = new Map<string, Spot[]>();
  /** For each value, the courses in which it came or went. */
  readonly #courses = new Map<Spot, Course[]>();
  /** Numbers that changed in a list of one length. That may be a point, so only a table makes them ids. */
  readonly #inTuples = new Set<Spot>();

  constructor(private readonly courses: readonly Course[]) {
    for (const course of courses) {
      for (const spot of course.looseValues()) {
        if (listAt(this.#courses, spot).push(course) === 1)
          listAt(this.#values, bareIdOf(spot)!).push(spot);
      }
    }
    if (this.#values.size === 0) return;
    for (const row of courses.flatMap((course) => course.looseSpots())) {
      if (!row.isItem && isBareId(row.key) && hasFields(row.value))
        listAt(this.#rows, String(row.key)).push(row);
    }
  }

  /** The objects that came or went under the key `id`, any of which may be its row. */
  rowsOf(id: string): readonly Spot[] {
    return this.#rows.get(id) ?? [];
  }

  /** The ids that left one list and came to another, or came or went with a row, and all their spots. */
  linked(): Map<string, Spot[]> {
    const linked = new Map(
      [...this.#values].filter(([id, spots]) => this.#rows.has(id) || this.hasMove(spots)),
    );
    if (linked.size === 0) return linked;
    const coordinates = new Set<Spot>();
    for (const [before, after] of this.courses.flatMap(({ pairs }) => pairs)) {
      const isTuple =
        before.isList &&
        before.isLike(after) &&
        before.rule !== 'items' &&
        areNumberTuples([before.items, after.items]);
      if (!isTuple) continue;
      const numbers = differingIndices(before.items, after.items)
        .flatMap((at) => [before.child(at), after.child(at)])
        .filter((spot) => this.#courses.has(spot));
      // A list of ids keeps its length if one is exchanged for another. Then a row came or went too, or each
      // number is gone from, or new in, another list. Otherwise these are coordinates, as in [1, 2] to [2, 5].
      const areIds =
        numbers.some((spot) => this.#rows.has(bareIdOf(spot)!)) ||
        numbers.every((spot) => linked.has(bareIdOf(spot)!));
      for (const spot of numbers) (areIds ? this.#inTuples : coordinates).add(spot);
    }
    const isId = (spot: Spot): boolean => !coordinates.has(spot);
    for (const [id, spots] of linked) linked.set(id, spots.filter(isId));
    return linked;
  }

  /** Whether one side has taken one of `spots` away and put another in. */
  hasMove(spots: readonly Spot[]): boolean {
    const coursesOf = (isGone: boolean): Course[] =>
      spots.flatMap((spot) => ((spot.version === BASE) === isGone ? this.#courses.get(spot)! : []));
    const leaving = new Set(coursesOf(true));
    return coursesOf(false).some((course) => leaving.has(course));
  }

  /**
   * Whether a value that {@link linked} gave can count as moved though no table has it. One that went along
   * with its list cannot: the tag "bug" of a removed card has not moved to a card that gains that tag.
   */
  mayMoveAlone(spot: Spot): boolean {
    return (
      !this.#inTuples.has(spot) && this.#courses.get(spot)!.some((course) => course.isDirect(spot))
    );
  }
}
