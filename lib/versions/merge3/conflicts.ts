import { is } from 'immutable';
import { equal } from '../../core/compare/equal.js';
import { compareKeys } from '../../core/compare/key-order.js';
import type { Entry } from '../../core/records/census.js';
import { BASE, OURS, type Spot, THEIRS } from '../../core/records/spot.js';
import type { KeyPath } from '../../core/structure/protocol.js';
import { revealed } from '../../core/values/dict.js';
import { ABSENT } from '../../core/values/values.js';

/** A place that both sides changed in incompatible ways. A side that has nothing there is left out. */
export interface Conflict {
  readonly path: readonly unknown[];
  readonly base?: unknown;
  readonly ours?: unknown;
  readonly theirs?: unknown;
}

/** The conflicts of a merge. */
export class Conflicts {
  list: Conflict[] = [];
  /**
   * The values that a conflict already reports in full. A record inside one needs no conflict of its
   * own.
   */
  readonly #shown = new Set<Spot>();

  /**
   * Reports the base's, our and their value at `path`. `shown` lists the spots that those values
   * include.
   */
  report(
    path: KeyPath,
    values: readonly unknown[],
    shown: readonly (Spot | undefined)[] = [],
  ): void {
    const present = ['base', 'ours', 'theirs']
      .map((name, index) => [name, revealed(values[index])] as const)
      .filter(([, value]) => value !== ABSENT);
    this.list.push({ path, ...Object.fromEntries(present) });
    for (const spot of shown) if (spot) this.#shown.add(spot);
  }

  /** Reports three versions of a value, at its path in the first version that has a spot for it. */
  reportAt(spots: readonly (Spot | undefined)[]): void {
    const values = spots.map((spot) => (spot ? spot.value : ABSENT));
    this.report(spots.find(Boolean)!.path, values, spots);
  }

  /**
   * Reports each record whose place is disputed, unless a conflict about one of its ancestors already
   * includes it.
   */
  reportRecords(disputed: Iterable<Entry>): void {
    const earlier = this.list.length;
    const depthOf = ({ slots }: Entry): number => slots[0]!.spots.find(Boolean)!.depth;
    for (const { versions, slots } of [...disputed].sort((a, b) => depthOf(a) - depthOf(b))) {
      const [base, ours, theirs] = [BASE, OURS, THEIRS].map((side) =>
        slots.flatMap(({ spots }) => spots[side] ?? []),
      );
      const isShown = (spot: Spot): boolean =>
        spot.lineage().some((outer) => this.#shown.has(outer));
      // If they edited the record, a conflict has to include the record itself. One that shows only its
      // bare id will not do.
      const row = versions[THEIRS];
      const isWritten = row && !equal(row.value, versions[BASE]?.value);
      if ((isWritten ? [row] : theirs!.length > 0 ? theirs! : ours!).some(isShown)) continue;
      this.reportAt(versions.some(Boolean) ? versions : [base![0], ours![0], theirs![0]]);
    }
    if (this.list.length > earlier) this.sortFrom(0);
  }

  /**
   * Sorts the conflicts from index `start` on by their paths, comparing only the keys up to index
   * `depth`.
   */
  sortFrom(start: number, depth = Infinity): void {
    const compare = ({ path: a }: Conflict, { path: b }: Conflict): number => {
      const at = a.findIndex((key, n) => n > depth || n === b.length || !is(key, b[n]));
      if (at < 0 || at === b.length)
        return Math.min(a.length, depth + 1) - Math.min(b.length, depth + 1);
      return at > depth ? 0 : compareKeys(a[at], b[at]);
    };
    for (const conflict of this.list.splice(start).sort(compare)) this.list.push(conflict);
  }
}
