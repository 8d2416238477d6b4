import { INSERT_OR_REMOVE, align, fewestEdits } from '../../../../core/compare/align.js';
import { equal } from '../../../../core/compare/equal.js';
import { isPlainObject } from '../../../../core/values/values.js';
import { valueIn } from './outline.js';

/**
 * Where an item was in the old list, if anywhere. `isMoved` means that its order relative to other
 * items has changed.
 */
interface Origin {
  readonly from?: number;
  readonly isMoved?: true;
}

/** Positions in the old list and in the new one that are still to be paired up. */
type Stretch = [olds: number[], news: number[]];

/**
 * Matches each item of the new list `is` to an item of the old list `was`, so that comments stay
 * with their items. It matches in four rounds: unchanged items, items that only moved, items with
 * fields in common, and then the rest by position.
 */
export function originsOf(was: readonly unknown[], is: readonly unknown[]): Origin[] {
  const origins: Origin[] = is.map(() => ({}));

  /**
   * Pairs the items that match, keeping their order, and returns the unpaired stretches between
   * them.
   */
  function pair([olds, news]: Stretch, matches: (a: unknown, b: unknown) => boolean): Stretch[] {
    const [a, b] = [olds.map((from) => was[from]), news.map((to) => is[to])];
    // Try two alignments, and keep the one that pairs more items. `align` recognises an item that
    // was replaced among equal ones, but may give up a match to save an edit.
    const ways = [align(a, b, matches), fewestEdits(a, b, matches, undefined, INSERT_OR_REMOVE)];
    const [first, second] = ways.map(
      (way) => way?.reduce((lost, { removed }) => lost + removed, 0) ?? Infinity,
    );
    const hunks = ways[second! < first! ? 1 : 0]!;
    let [from, to] = [0, 0];
    return [...hunks, { from: olds.length, removed: 0, to: news.length, added: 0 }].map((hunk) => {
      while (to < hunk.to) origins[news[to++]!] = { from: olds[from++] };
      return [olds.slice(from, (from += hunk.removed)), news.slice(to, (to += hunk.added))];
    });
  }

  /** The share of the fields of `a` that `b` has too. */
  function likeness(a: unknown, b: unknown): number {
    const fields = isPlainObject(a) || Array.isArray(a) ? Object.entries(a) : [];
    return fields.filter(([name, value]) => equal(value, valueIn(b, name))).length / fields.length;
  }

  const stretches = pair([[...was.keys()], [...is.keys()]], equal);
  const free = new Set(stretches.flatMap(([olds]) => olds));
  const unpaired = stretches.flatMap(([, news]) => news);
  // The search for moves is quadratic, so it is skipped for long lists. Moved items are then
  // written as new ones.
  for (const to of free.size * unpaired.length > MOST_COMPARISONS ? [] : unpaired) {
    const from = [...free].find((one) => equal(was[one], is[to]));
    if (from !== undefined && free.delete(from)) origins[to] = { from, isMoved: true };
  }
  const changed = stretches.map(([olds, news]): Stretch => [
    olds.filter((from) => free.has(from)),
    news.filter((to) => !origins[to]!.isMoved),
  ]);
  changed
    .flatMap((stretch) => pair(stretch, (a, b) => likeness(a, b) > 0.5))
    .flatMap((stretch) => pair(stretch, (a, b) => likeness(a, b) > 0))
    .forEach((stretch) => pair(stretch, () => true));
  return origins;
}

const MOST_COMPARISONS = 1_000_000;
