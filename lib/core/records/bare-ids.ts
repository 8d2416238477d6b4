import { differingIndices } from '../compare/align.js';
import { hasFields } from '../values/containers.js';
import { listAt } from '../values/values.js';
import { areNumberTuples } from './child-pairs.js';
import { bareIdOf, type Course } from './course.js';
import { isBareId } from './identities.js';
import { BASE, type Spot } from './spot.js';

/**
 * The strings and numbers that lists gained or lost, grouped by the id that each may be. A _bare id_ is
 * such a value that refers to a row of a table, as in `{ cards: { c1: {…} }, todo: ['c1'] }`.
 */
export class BareIds {
  readonly #values = new Map<string, Spot[]>();
  readonly #rows = new Map<string, Spot[]>();
  /** For each value, the courses in which it was added or removed. */
  readonly #courses = new Map<Spot, Course[]>();
  /**
   * Numbers that changed in a list which kept its length. It may be a point, so they are ids only if a
   * table has them.
   */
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

  /** The objects that were added or removed under the key `id`. Any of them may be the row for that id. */
  rowsOf(id: string): readonly Spot[] {
    return this.#rows.get(id) ?? [];
  }

  /** The spots of each id that moved between lists, or for which a possible row was added or removed. */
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
      // A list of numbers that kept its length is either coordinates, as in [1, 2] to [2, 5], or ids of
      // which some were exchanged. They are ids if a row was added or removed for one of them, or if
      // every changed number also left or entered another list.
      const areIds =
        numbers.some((spot) => this.#rows.has(bareIdOf(spot)!)) ||
        numbers.every((spot) => linked.has(bareIdOf(spot)!));
      for (const spot of numbers) (areIds ? this.#inTuples : coordinates).add(spot);
    }
    const isId = (spot: Spot): boolean => !coordinates.has(spot);
    for (const [id, spots] of linked) linked.set(id, spots.filter(isId));
    return linked;
  }

  /** Whether one and the same side removed one of `spots` and added another. */
  hasMove(spots: readonly Spot[]): boolean {
    const coursesOf = (isGone: boolean): Course[] =>
      spots.flatMap((spot) => ((spot.version === BASE) === isGone ? this.#courses.get(spot)! : []));
    const leaving = new Set(coursesOf(true));
    return coursesOf(false).some((course) => leaving.has(course));
  }

  /**
   * Whether a value from {@link linked} can count as moved even though no table has it. It cannot if it
   * was only added or removed along with its list: the tag "bug" of a removed card has not moved to
   * another card that gains that tag.
   */
  mayMoveAlone(spot: Spot): boolean {
    return (
      !this.#inTuples.has(spot) && this.#courses.get(spot)!.some((course) => course.isDirect(spot))
    );
  }
}
